"""A raw record of one search, from which features, labels and hints are derived later."""

import threading
from dataclasses import dataclass, field

import numpy as np

from master_service.cuts.cut import Cut
from master_service.problem.model import Solution
from scuc.arrays import Floats, Ints
from scuc.learning.splits import Splits
from scuc.learning.trajectories import Trajectories
from scuc.results.price_points import PricePoints


@dataclass(frozen=True, eq=False)
class Batch:
    """Cuts that a solution of the round before them violates."""

    solution: Solution
    cuts: list[Cut]


@dataclass(frozen=True, eq=False)
class Round:
    """One solve of the master, and the cuts that followed it."""

    is_integer: bool
    solutions: list[Solution]
    batches: list[Batch] = field(default_factory=list)


@dataclass(eq=False)
class Journal:
    first_cuts: list[Cut] = field(default_factory=list)
    rounds: list[Round] = field(default_factory=list)
    # With hourly cuts, once the search has ended with a schedule:
    step_costs: Floats = field(default_factory=lambda: np.zeros(0))  # (T,) of the best schedule
    prices: PricePoints | None = None  # the whole pool
    price_uses: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # near the optimum
    limits: Ints = field(default_factory=lambda: np.zeros((0, 4), np.int64))  # ever priced
    trajectories: Trajectories | None = None
    splits: Splits | None = None
    closed: threading.Event = field(default_factory=threading.Event)

    def add_round(self, new: Round) -> None:
        """A round that neither follows cuts nor leads to any says nothing about them."""
        latest = self.rounds[-2:]
        if len(latest) == 2 and all(
            not each.batches and each.is_integer == new.is_integer for each in latest
        ):
            self.rounds.pop()
        self.rounds.append(new)

    def last_solutions(self, is_integer: bool, count: int) -> list[Solution]:
        rounds = (each for each in self.rounds if each.is_integer == is_integer)
        return [solution for each in rounds for solution in each.solutions][-count:]
