"""Finished jobs' warm starts, within a limit on their age and on their total size."""

import threading
import time
import zlib
from dataclasses import dataclass, field

from cut_store.backend import Backend, StartNote


@dataclass(frozen=True)
class StartLimits:
    lifetime_s: float = 7 * 24 * 3600.0
    most_bytes: int = 256 * 2**20


@dataclass(frozen=True)
class Starts:
    """A start is bytes that the store does not look into."""

    backend: Backend
    limits: StartLimits
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def put(self, job: str, content: bytes) -> bool:
        """The oldest make room. False for one that is over the limit by itself."""
        fits = 0 < len(content) <= self.limits.most_bytes
        with self._lock:
            notes = self.backend.start_notes()
            notes.pop(job, None)
            room = self.limits.most_bytes - (len(content) if fits else 0)
            for other in sorted(notes, key=notes.__getitem__, reverse=True):
                if (room := room - notes[other].size) < 0:
                    self.backend.delete_start(other)
            if fits:
                note = StartNote(time.time_ns(), len(content), zlib.crc32(content))
                self.backend.put_start(job, content, note, self.limits.lifetime_s)
        return fits

    def get(self, job: str) -> bytes | None:
        """A damaged one counts as gone."""
        content, note = self.backend.read_start(job) or (b"", None)
        return content if note and zlib.crc32(content) == note.checksum else None

    def sizes(self, job: str = "") -> list[int]:
        """Of one job's start, or of all."""
        return [note.size for own, note in self.backend.start_notes().items() if job in ("", own)]
