"""Where jobs are kept: for each job, named lists of serialised messages."""

import os
import shutil
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, Protocol

from scuc.errors import InputError
from scuc.system.locks import hold_folder

FORMAT_VERSION = 1
_LENGTH = struct.Struct("<Q")


class Storage(Protocol):
    is_durable: bool

    def job_ids(self) -> list[str]: ...

    def read(self, job_id: str, name: str) -> Iterator[bytes]:
        """Nothing, if it was never written."""

    def write(self, job_id: str, name: str, messages: Iterable[bytes]) -> None:
        """Replaces the list whole or not at all."""

    def append(self, job_id: str, name: str, message: bytes) -> None: ...

    def remove(self, job_id: str, name: str) -> None:
        """One list, if it is there."""

    def delete(self, job_id: str) -> None: ...


class MemoryStorage:
    is_durable = False

    def __init__(self) -> None:
        self._jobs: dict[str, dict[str, list[bytes]]] = {}

    def job_ids(self) -> list[str]:
        return list(self._jobs)

    def read(self, job_id: str, name: str) -> Iterator[bytes]:
        return iter(list(self._jobs.get(job_id, {}).get(name, ())))

    def write(self, job_id: str, name: str, messages: Iterable[bytes]) -> None:
        self._jobs.setdefault(job_id, {})[name] = list(messages)

    def append(self, job_id: str, name: str, message: bytes) -> None:
        self._jobs[job_id].setdefault(name, []).append(message)

    def remove(self, job_id: str, name: str) -> None:
        self._jobs.get(job_id, {}).pop(name, None)

    def delete(self, job_id: str) -> None:
        self._jobs.pop(job_id, None)


class FolderStorage:
    """A folder for each job, and a file for each list, in which a message follows its length."""

    is_durable = True

    def __init__(self, folder: Path) -> None:
        self.folder, self._jobs = folder, folder / "jobs"

    def claim(self) -> None:
        """Set the folder up if it is new, and keep other masters out until this process ends."""
        hold_folder(self.folder)
        marker = self.folder / "format_version"
        version = marker.read_text().strip() if marker.exists() else ""
        if version not in ("", str(FORMAT_VERSION)):
            cause = f"it has format {version}, and this release reads format {FORMAT_VERSION}"
            raise InputError(cause, source=str(self.folder), fix="Upgrade cutwise.")
        marker.write_text(f"{FORMAT_VERSION}\n")
        self._jobs.mkdir(exist_ok=True)

    def job_ids(self) -> list[str]:
        return [entry.name for entry in self._jobs.iterdir() if entry.is_dir()]

    def read(self, job_id: str, name: str) -> Iterator[bytes]:
        try:
            with open(self._jobs / job_id / name, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                while len(head := file.read(_LENGTH.size)) == _LENGTH.size:
                    (length,) = _LENGTH.unpack(head)
                    if file.tell() + length > size:
                        return  # an append that is under way, or that a crash cut short
                    yield file.read(length)
        except FileNotFoundError:
            return

    def write(self, job_id: str, name: str, messages: Iterable[bytes]) -> None:
        folder = self._jobs / job_id
        folder.mkdir(exist_ok=True)
        with open(folder / f"{name}.partial", "wb") as file:
            for message in messages:
                _put(file, message)
            file.flush()
            os.fsync(file.fileno())
        os.replace(file.name, folder / name)

    def append(self, job_id: str, name: str, message: bytes) -> None:
        with open(self._jobs / job_id / name, "ab") as file:
            _put(file, message)

    def remove(self, job_id: str, name: str) -> None:
        (self._jobs / job_id / name).unlink(missing_ok=True)

    def delete(self, job_id: str) -> None:
        # Renaming first makes the job vanish at once, however the rest goes.
        doomed = self.folder / f"deleted-{job_id}"
        os.replace(self._jobs / job_id, doomed)
        shutil.rmtree(doomed)


def _put(file: BinaryIO, message: bytes) -> None:
    file.write(_LENGTH.pack(len(message)))
    file.write(message)
