"""Each heuristic proposes commitments. To add one, write its file and list it in `loop.py`."""

from collections.abc import Iterator
from typing import Protocol

from master_service.problem.relaxation import Relaxed
from scuc.arrays import Ints


class Heuristic(Protocol):
    name: str  # the phase that the progress display shows

    def propose(self, relaxed: Relaxed, best: Ints | None) -> Iterator[Ints]:
        """Commitments that obey the rules, from the relaxed solution and the best schedule."""
