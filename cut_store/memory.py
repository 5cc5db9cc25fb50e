"""Cuts and warm starts held in this process."""

import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cut_store.backend import StartNote


@dataclass(frozen=True)
class _Held:
    cuts: dict[int, bytes] = field(default_factory=dict)
    prices: bytes | None = None
    expires: float = 0.0


@dataclass(frozen=True)
class _Start:
    content: bytes
    note: StartNote
    expires: float


class MemoryBackend:
    def __init__(self) -> None:
        self._jobs: dict[str, _Held] = {}
        self._starts: dict[str, _Start] = {}
        self._lock = threading.RLock()

    def update(
        self,
        job: str,
        added: Mapping[int, bytes],
        dropped: Sequence[int],
        prices: bytes | None,
        lifetime_s: float,
    ) -> None:
        with self._lock:
            cuts, old_prices = self.read(job)
            cuts.update(added)
            for cut in dropped:
                cuts.pop(cut, None)
            prices = old_prices if prices is None else prices
            self._jobs[job] = _Held(cuts, prices, time.monotonic() + lifetime_s)

    def read(self, job: str) -> tuple[dict[int, bytes], bytes | None]:
        held = self._unexpired().get(job, _Held())
        return dict(held.cuts), held.prices

    def sizes(self, job: str) -> list[int]:
        return [len(cut) for cut in self.read(job)[0].values()]

    def jobs(self) -> list[str]:
        return [job for job, held in self._unexpired().items() if held.cuts]

    def delete(self, job: str) -> None:
        with self._lock:
            self._jobs.pop(job, None)

    def put_start(self, job: str, content: bytes, note: StartNote, lifetime_s: float) -> None:
        with self._lock:
            self._starts[job] = _Start(content, note, time.monotonic() + lifetime_s)

    def read_start(self, job: str) -> tuple[bytes, StartNote] | None:
        start = self._unexpired_starts().get(job)
        return (start.content, start.note) if start else None

    def start_notes(self) -> dict[str, StartNote]:
        return {job: start.note for job, start in self._unexpired_starts().items()}

    def delete_start(self, job: str) -> None:
        with self._lock:
            self._starts.pop(job, None)

    def is_up(self) -> bool:
        return True

    def note(self) -> str:
        return ""

    def _unexpired(self) -> dict[str, _Held]:
        with self._lock:
            now = time.monotonic()
            self._jobs = {job: held for job, held in self._jobs.items() if held.expires > now}
            return dict(self._jobs)

    def _unexpired_starts(self) -> dict[str, _Start]:
        with self._lock:
            now = time.monotonic()
            self._starts = {job: each for job, each in self._starts.items() if each.expires > now}
            return dict(self._starts)
