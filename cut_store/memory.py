"""Cuts held in this process."""

import threading
from collections.abc import Iterable, Mapping


class MemoryBackend:
    """Holds serialised cuts and price points for each job."""

    def __init__(self) -> None:
        self._cuts: dict[str, dict[int, bytes]] = {}
        self._prices: dict[str, bytes] = {}
        self._lock = threading.Lock()

    def update(
        self, job: str, added: Mapping[int, bytes], dropped: Iterable[int], prices: bytes | None
    ) -> tuple[int, int]:
        """The number and the size of the job's cuts afterwards."""
        with self._lock:
            cuts = self._cuts.setdefault(job, {})
            cuts.update(added)
            for cut in dropped:
                cuts.pop(cut, None)
            if prices is not None:
                self._prices[job] = prices
            return len(cuts), sum(map(len, cuts.values()))

    def read(self, job: str) -> tuple[dict[int, bytes], bytes | None]:
        with self._lock:
            return dict(self._cuts.get(job, {})), self._prices.get(job)

    def delete(self, job: str) -> None:
        with self._lock:
            self._cuts.pop(job, None)
            self._prices.pop(job, None)
