"""The scenarios of one dispatch, as workers take them, finish them or give them back."""

import threading

from master_service.outcome import Outcome
from master_service.workers.pool import Worker

_MOST_FAULTS = 3


class Tasks:
    def __init__(self, scenarios: list[int], repeatable_among: int | None) -> None:
        self.is_over = False
        self.error: Exception | None = None
        self.outcomes: dict[int, Outcome] = {}
        self.worker_count = 1
        self._scenarios, self._waiting = scenarios, list(scenarios)
        self._repeatable_among, self._faults = repeatable_among, 0
        self._changed = threading.Condition()

    def take(self, worker: Worker) -> list[int]:
        """The worker's next batch, once there is one. Empty when the dispatch is over."""
        with self._changed:
            self._changed.wait_for(lambda: self.is_over or self._batch(worker))
            batch = [] if self.is_over else self._batch(worker)
            taken = set(batch)
            self._waiting = [scenario for scenario in self._waiting if scenario not in taken]
            return batch

    def finish(self, outcome: Outcome) -> None:
        with self._changed:
            self.outcomes[outcome.scenario] = outcome
            if len(self.outcomes) == len(self._scenarios):
                self.end()

    def give_back(self, batch: list[int], fault: Exception | None = None) -> None:
        """A `fault` is one that the worker reported; a few of those end the dispatch."""
        with self._changed:
            self._waiting += [scenario for scenario in batch if scenario not in self.outcomes]
            self._faults += fault is not None
            if self._faults >= _MOST_FAULTS:
                self.end(fault)
            self._changed.notify_all()

    def end(self, error: Exception | None = None) -> None:
        with self._changed:
            if not self.is_over:
                self.is_over, self.error = True, error
            self._changed.notify_all()

    def wait(self, seconds: float) -> bool:
        """Whether the dispatch is over."""
        with self._changed:
            return self._changed.wait_for(lambda: self.is_over, seconds)

    def _batch(self, worker: Worker) -> list[int]:
        if self._repeatable_among:
            waiting, own = (
                set(self._waiting),
                self._scenarios[worker.warm_lp :: self._repeatable_among],
            )
            return [scenario for scenario in own if scenario in waiting]
        # Batches shrink towards the end, so that faster workers take more and all finish together.
        return self._waiting[: len(self._waiting) // (2 * self.worker_count) + 1]
