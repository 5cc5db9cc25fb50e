"""What a running solve has found and proven so far, and when it must stop."""

import math
import threading
import time
from dataclasses import dataclass
from typing import Literal

from scuc.arrays import Ints
from scuc.results.dispatch import ScenarioDispatch

Status = Literal["optimal", "time_limit", "iteration_limit", "cancelled", "estimated"]

ONE_CENT = 0.01


def relative_gap(objective: float, lower_bound: float) -> float:
    """The proven gap; inf without a schedule, without a bound, or over a bound of zero."""
    if objective - lower_bound < ONE_CENT:
        return 0.0
    if lower_bound == 0 or math.isinf(lower_bound):
        return math.inf
    return (objective - lower_bound) / abs(lower_bound)


def closing_bound(objective: float, gap: float) -> float:
    """A lower bound that proves this gap, with a little to spare for rounding."""
    gap = 0.999 * gap
    bound = objective / (1 + gap if objective > 0 else 1 - min(gap, 0.5))
    return min(bound, objective - ONE_CENT / 2)


@dataclass(frozen=True)
class Progress:
    """The state of a solve after an iteration. What is not known yet is None."""

    iteration: int
    phase: str
    seconds: float
    lower_bound: float | None
    objective: float | None
    gap: float | None
    cuts: int


@dataclass(frozen=True, eq=False)
class Schedule:
    """A commitment that has been dispatched in every scenario under every limit."""

    commitment: Ints  # (G, T) 0 or 1
    startup_cost: float
    shutdown_cost: float
    dispatch: tuple[ScenarioDispatch, ...]
    objective: float


class Stopped(Exception):
    """Unwinds a method whose time is up, or that was cancelled."""


class Tracker:
    """Where a method posts each finding at once, so that another thread can end it any time."""

    def __init__(
        self,
        gap: float,
        time_limit: float,
        max_iterations: int | None = None,
        seconds_spent: float = 0.0,
    ) -> None:
        self.target_gap = gap
        self.best: Schedule | None = None
        self.lower_bound = -math.inf
        self.estimated_bound = -math.inf  # it rests on predicted floors
        self.history: list[Progress] = []
        self.master_seconds = 0.0
        self.cuts_generated = self.cuts_kept = self.cut_bytes = 0
        self.warnings: list[str] = []
        self._began = time.monotonic() - seconds_spent
        self._time_limit = time_limit
        self._max_iterations = max_iterations
        self._cancelled = threading.Event()
        self._lock, self._closed = threading.Lock(), False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return self._time_limit - self.seconds

    @property
    def is_past_halfway(self) -> bool:
        return self.seconds_left < self.seconds

    @property
    def objective(self) -> float:
        return self.best.objective if self.best else math.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.lower_bound)

    @property
    def proven(self) -> bool:
        return self.gap <= self.target_gap

    @property
    def estimated(self) -> bool:
        """Whether the gap would be closed if the predicted floors were true."""
        return relative_gap(self.objective, self.estimated_bound) <= self.target_gap

    @property
    def has_iteration_limit(self) -> bool:
        return self._max_iterations is not None

    @property
    def out_of_iterations(self) -> bool:
        return self._max_iterations is not None and len(self.history) >= self._max_iterations

    def offer(self, schedule: Schedule) -> None:
        with self._lock:
            if schedule.objective < self.objective and not self._closed:
                self.best = schedule

    def prove(self, lower_bound: float) -> None:
        with self._lock:
            self.lower_bound = max(self.lower_bound, lower_bound)

    def end_iteration(self, phase: str) -> None:
        self.history.append(self.snapshot(len(self.history) + 1, phase))

    def snapshot(self, iteration: int, phase: str) -> Progress:
        objective = self.objective
        # Solver tolerances can put a bound a hair above the optimum.
        lower_bound = min(self.lower_bound, objective)
        bound, cost, gap = (
            value if math.isfinite(value) else None
            for value in (lower_bound, objective, relative_gap(objective, lower_bound))
        )
        return Progress(iteration, phase, self.seconds, bound, cost, gap, self.cuts_kept)

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        """The best schedule is final, though the method may still be winding down."""
        with self._lock:
            self._closed = True

    def must_stop(self) -> bool:
        return self._cancelled.is_set() or self.seconds_left <= 0

    def raise_if_stopped(self) -> None:
        if self.must_stop():
            raise Stopped

    def status(self, trusts_predictions: bool = False) -> Status:
        """Why the solve ended. A method that can make no more progress is out of iterations."""
        if self.proven:
            return "optimal"
        if trusts_predictions and self.estimated and self.estimated_bound <= self.objective:
            return "estimated"
        if self._cancelled.is_set():
            return "cancelled"
        return "time_limit" if self.seconds_left <= 0 else "iteration_limit"
