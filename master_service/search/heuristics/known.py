"""A commitment from elsewhere: a model's prediction, or the schedule that a resumed job had."""

from collections.abc import Iterator

from master_service.problem.relaxation import Relaxed
from scuc.arrays import Ints


class Known:
    name = "known"

    def __init__(self, commitment: Ints) -> None:
        self._commitment = commitment

    def propose(self, relaxed: Relaxed, best: Ints | None) -> Iterator[Ints]:
        yield self._commitment
