"""The relaxed master, cut from the price pool and from dispatches without ramps."""

from collections.abc import Sequence

import numpy as np

from master_service.cuts.cut import Cut, tighter
from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.relaxation import Relaxation, Relaxed
from master_service.problem.restriction import Restriction
from master_service.search.cut_source import CutSource
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from scuc.arrays import Floats


class RelaxedMaster:
    """Cuts between a running centre and the LP solution settle it sooner than cuts at it."""

    latest: Relaxed  # with no restriction

    def __init__(
        self,
        lp: Relaxation,
        centre: Floats,
        source: CutSource,
        cuts: MasterCuts,
        board: Scoreboard,
        tuning: Tuning,
    ) -> None:
        self.lp, self.centre, self.has_pool = lp, centre, source.maker.has_free_cuts
        self.has_solution = False
        self._source, self._cuts, self._board, self._tuning = source, cuts, board, tuning

    def start(self) -> None:
        """The first solution, no more exact than the first prices deserve."""
        self._cuts.add_first(self.centre)
        self.settle(self._tuning.rough_gap * self.has_pool)
        self.has_solution = True

    def solve(self, restriction: Restriction, enough: float = np.inf) -> Relaxed:
        """Under the cuts as they are. It stops early at a bound that is `enough`."""
        tolerance = self._tuning.lp_tolerance * self._board.working_gap
        with self._board.in_master():
            relaxed = self.lp.solve(self._cuts.in_force, tolerance, restriction, enough)
        self._cuts.note_binding(relaxed.binding_cuts)
        return relaxed

    def settle(self, rough_gap: float = 0.0, most_passes: int | None = None) -> None:
        """Solve, and add the cuts that need no dispatch until none is violated."""
        board, cuts, tuning = self._board, self._cuts, self._tuning
        gap, free_cuts = max(board.working_gap, rough_gap), self._source.maker.free_cuts
        for passes_left in reversed(range(most_passes or tuning.most_pool_passes)):
            with board.in_master():
                self.latest = relaxed = self.lp.solve(cuts.in_force, tuning.lp_tolerance * gap)
            board.post_bound(relaxed.bound, relaxed.is_proven)
            cuts.note_binding(relaxed.binding_cuts)
            solution = relaxed.solution
            cuts.review([solution], is_integer=False)
            if board.tracker.proven or not passes_left:
                return
            self.centre = (self.centre + solution.point) / 2
            is_cut_off = any(
                cuts.add_violated(free_cuts(point), solution, tuning.least_violation * gap)
                for point in (self.centre, solution.point)
            )
            if relaxed.is_optimal and not is_cut_off:
                return

    def find_rough_prices(self) -> None:
        self._sample_until(self._tuning.rough_gap)

    def find_prices(self) -> None:
        self._sample_until(self._board.working_gap)

    def finish(self) -> None:
        """The relaxed bound, as high as the prices so far make it."""
        self.settle()
        if self._cuts.selection.folds:
            self._cuts.drop_slack(self.latest.solution)
        self._board.end_iteration("relaxed")

    def _sample_until(self, gap: float) -> None:
        """Dispatch sampled scenarios at the LP solution until that adds little against this gap."""
        board, tuning, source = self._board, self._tuning, self._source
        missed, point = tuning.notable_share * board.tracker.gap, None
        for _ in range(tuning.most_rounds):
            # Settling further than the prices are known is wasted.
            self.settle(min(missed, tuning.rough_gap) * self.has_pool)
            if board.tracker.proven:
                return
            solution = self.latest.solution
            self._cuts.drop_slack(solution)
            board.end_iteration("relaxed")
            # Far from the end, solutions jump about, and a point between them teaches more.
            if point is not None and self.has_pool and missed > tuning.far_gaps * gap:
                point = (point + solution.point) / 2
                source.sampled_cuts(point)
                cuts, may_end = source.maker.free_cuts(solution.point), False
            else:
                cuts, point, may_end = source.sampled_cuts(solution.point), solution.point, True
            self._cuts.add_violated(cuts, solution)
            missed = source.maker.underrating(cuts, solution) / (abs(self.latest.bound) + 1)
            if (may_end and missed <= tuning.notable_share * gap) or board.tracker.is_past_halfway:
                return

    def add_tighter(self, cuts: Sequence[Cut], point: Floats) -> None:
        """Keep the cuts that say anything new about the point that they were made at."""
        self._cuts.add_violated(cuts, self.latest.solution)
        if self.has_pool:
            self._cuts.add_unchecked(tighter(cuts, self._cuts.proven, point))
