"""warm_start.bin: what a solve left for a later one to start from.

After its mark come two records, as in result.bin: the digest of its owner, which is a result's
summary or a simulated day, and a WarmStart message.
"""

from collections.abc import Iterator
from pathlib import Path

from scuc.errors import InputError
from scuc.results.files.cells import Bytes
from scuc.results.files.layout import START_MARK
from scuc.results.files.records import marked_records, read_record


def start_contents(start: bytes, owner: bytes) -> Iterator[Bytes]:
    return marked_records(START_MARK, [owner, start])


def read_start(path: Path, owner: bytes) -> bytes | None:
    """None if there is no such file. Raises InputError if it cannot be used."""
    try:
        with path.open("rb") as file:
            is_marked = file.read(len(START_MARK)) == START_MARK
            digest = read_record(file) if is_marked else None
            if digest not in (None, owner):
                raise InputError("it belongs to another result", source=str(path))
            if digest and (start := read_record(file)) is not None:
                return start
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})", source=str(path)) from error
    raise InputError("it is cut short, damaged or of a later format", source=str(path))
