"""An estimate of a commitment's cost, for finding a good one before any is dispatched."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from master_service.cuts.cut import Cut, difference
from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.cut_model import CutModel
from master_service.problem.first_stage import FirstStage
from master_service.problem.relaxation import Relaxation, Relaxed
from master_service.problem.restriction import Restriction
from master_service.problem.unit_paths import UnitPaths
from master_service.search.cut_source import CutSource
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from master_service.search.warm.reach import reach_requests
from scuc.arrays import Floats, Ints


class Surrogate:
    """The steps' costs without ramps, plus one more proxy for what ramps add. It proves nothing.

    The master takes the larger of the hourly cuts and a cut on all steps, so under the latter it
    does not see a step run short. A sum does.
    """

    def __init__(
        self,
        first: FirstStage,
        paths: UnitPaths,
        source: CutSource,
        cuts: MasterCuts,
        board: Scoreboard,
        tuning: Tuning,
        known: Ints,
    ) -> None:
        self._first, self._source, self._cuts = first, source, cuts
        self._board, self._tuning, steps = board, tuning, first.shape[1]
        self._lp = Relaxation(first, paths, np.ones(steps + 1), known)
        self.known = known
        self._nothing = Cut(range(steps, steps + 1), 0.0, np.zeros(0, np.int64), np.zeros(0))
        self._premiums: list[Cut] = []
        self.requests: list[Cut] = []

    @property
    def cuts(self) -> list[Cut]:
        hourly = [cut for cut in self._cuts.proven if len(cut.proxies) == 1]
        return [*hourly, *self.requests, *(self._premiums or [self._nothing])]

    def cost(self, commitment: Ints) -> float:
        point = self._first.point(commitment)
        model = CutModel([*self.cuts, *self._source.maker.free_cuts(point)], point.size)
        return self._first.switching_cost(commitment) + model.cost(point)

    def ask_for_reach(self, points: Sequence[Floats]) -> None:
        """Each step is taken to cost, with no shortage, its least at these points."""
        costs = [[cut.value(each) for cut in self._source.maker.free_cuts(each)] for each in points]
        self.requests += reach_requests(self._source.stage, np.min(costs, axis=0))

    def learn(self, ramped: Sequence[Cut], point: Floats) -> float:
        """From cuts at the point that know ramps. Returns the dollars that it had not foreseen."""
        assert self._source.splicer
        plain = self._source.splicer.cuts_without_ramps(point)
        premium = replace(difference(ramped, plain), proxies=self._nothing.proxies)
        foreseen = max((cut.value(point) for cut in self._premiums), default=0.0)
        self._premiums = [*self._premiums, premium][-self._tuning.most_premiums :]
        return premium.value(point) - foreseen

    def solve(self, restriction: Restriction | None = None) -> Relaxed:
        tolerance = self._tuning.lp_tolerance * self._board.working_gap
        with self._board.in_master():
            return self._lp.solve(self.cuts, tolerance, restriction)

    def settle(self) -> Relaxed:
        """Solve, with the pool's cuts at the solutions. The master keeps those too."""
        for _ in range(self._tuning.passes_between_dispatches):
            relaxed = self.solve()
            point, proxy = relaxed.solution.point, relaxed.solution.proxy
            least = self._tuning.least_violation * self._board.working_gap * np.abs(proxy).mean()
            cuts = self._source.maker.free_cuts(point)
            self._cuts.add_unchecked(new := [c for c in cuts if c.violation(point, proxy) > least])
            if relaxed.is_optimal and not new:
                break
        return relaxed
