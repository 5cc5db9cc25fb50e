"""The cuts and floors that the master holds, and which new cuts join them."""

from collections.abc import Sequence

import numpy as np

from master_service.cuts.active_cuts import ActiveCuts
from master_service.cuts.cut import Cut, Floor, folded
from master_service.cuts.kinds import CutMaker
from master_service.cuts.selection import Selection
from master_service.learning.journal import Batch, Journal, Round
from master_service.problem.first_stage import FirstStage
from master_service.problem.model import Solution
from scuc.arrays import Floats, Ints
from scuc.results.progress import Tracker

# Both are shares of a proxy's size.
_LEAST_VIOLATION, _MOST_SLACK = 1e-7, 1e-3


class MasterCuts:
    def __init__(
        self, maker: CutMaker, active: ActiveCuts, tracker: Tracker, journal: Journal | None
    ) -> None:
        self.active, self.selection = active, Selection()
        self.floors: list[Floor] = []
        self.trusts_floors, self.proxy_weights = False, maker.proxy_weights
        self._maker, self._tracker = maker, tracker
        self._journal, self._is_integer = journal, False
        self._last_bound: dict[Cut, int] = {}
        self._solves = 0

    @property
    def in_force(self) -> list[Cut]:
        return [*self.floors, *self.active.cuts]

    @property
    def proven(self) -> list[Cut]:
        return self.active.cuts

    @property
    def drops_slack(self) -> bool:
        return self._maker.has_free_cuts or self.selection.folds

    @property
    def selects(self) -> bool:
        """Whether a method of the paper filters the new cuts."""
        return type(self.selection) is not Selection

    @property
    def keeps_journal(self) -> bool:
        return self._journal is not None

    def save(self) -> None:
        self.active.save(self._maker.price_points())

    def set_floors(self, dollars: Floats, are_trusted: bool) -> None:
        self.floors = [Floor.on(proxy, floor) for proxy, floor in enumerate(dollars.tolist())]
        self.trusts_floors = are_trusted

    def lift_floors(self) -> None:
        self.floors, self._tracker.estimated_bound = [], -np.inf

    def add_first(self, point: Floats) -> None:
        """Cuts that bound the master's objective."""
        cuts = self._maker.first_cuts(point)
        if self.selection.folds:
            self._tracker.cuts_generated += len(cuts) - 1
            cuts = [folded(cuts, self._maker.proxy_weights)]
        self.add_unchecked(cuts)

    def add_unchecked(self, cuts: Sequence[Cut]) -> None:
        """Keep cuts that come before any solution to test them on."""
        self.active.add(cuts)
        if self._journal and not self._journal.rounds:
            self._journal.first_cuts += cuts

    def add_violated(self, cuts: Sequence[Cut], solution: Solution, share: float = 0.0) -> int:
        """Keep the cuts that the solution breaks by more than this share of a proxy's size."""
        least = max(share, _LEAST_VIOLATION) * np.abs(solution.proxy).mean() + 1e-4
        violated = [cut for cut in cuts if cut.violation(solution.point, solution.proxy) > least]
        if not violated or self._maker.underrating(cuts, solution) <= 0:
            return 0
        if self._journal:
            self._journal.rounds[-1].batches.append(Batch(solution, violated))
        admitted = self.selection.admit(violated, cuts, solution, self._is_integer)
        self._tracker.cuts_generated += len(violated) - len(admitted)
        self.active.add(admitted)
        return len(violated)

    def review(self, solutions: Sequence[Solution], is_integer: bool) -> None:
        """Call it after each solve of the master, with what that found."""
        self._is_integer = is_integer
        self.active.drop(self.selection.review(solutions))
        if self._journal:
            self._journal.add_round(Round(is_integer, list(solutions)))

    def solution_at(self, commitment: Ints, first: FirstStage) -> Solution:
        """The commitment with each proxy at the least that its own cuts allow."""
        point, proxy = first.point(commitment), np.zeros(len(self.proxy_weights))
        values = [(cut.value(point), cut.proxies) for cut in self.in_force]
        for value, proxies in sorted(values, key=lambda each: each[0]):
            if len(proxies) == 1:
                proxy[proxies.start] = value
        cost = first.switching_cost(commitment) + float(proxy @ self.proxy_weights)
        return Solution(point, proxy, cost)

    def note_binding(self, cuts: Sequence[Cut]) -> None:
        self._solves += 1
        self._last_bound.update(dict.fromkeys(cuts, self._solves))

    def drop_idle(self, most: int) -> None:
        """Keep so many: those that were binding, or new, most recently."""
        last = {cut: self._last_bound.get(cut, self._solves) for cut in self.active.cuts}
        idle = [cut for cut in sorted(last, key=last.__getitem__) if last[cut] < self._solves]
        self.active.drop(idle[: max(len(last) - most, 0)])
        self._last_bound = {cut: last[cut] for cut in self.active.cuts}

    def drop_slack(self, solution: Solution) -> None:
        if self.drops_slack:
            most = _MOST_SLACK * (np.abs(solution.proxy).mean() + 1)
            cuts = self.active.cuts
            self.active.drop(c for c in cuts if -c.violation(solution.point, solution.proxy) > most)
