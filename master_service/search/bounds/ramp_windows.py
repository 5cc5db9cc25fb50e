"""Raises the relaxed bound by cuts on windows of steps that ramps tie together."""

from collections.abc import Callable, Sequence

import numpy as np

from master_service.cuts.cut import Cut
from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.cut_model import CutModel
from master_service.problem.first_stage import FirstStage
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.cut_source import CutSource
from master_service.search.heuristics.rounding import Rounder
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from scuc.arrays import Floats
from scuc.unit_states import ON


class RampWindows:
    """Dispatches all scenarios near the LP solution, with a margin of spare capacity.

    A dispatch that runs short has prices at the penalty, and its cuts say little about costs. The
    margin keeps the prices moderate, and shrinks for as long as the cuts foresee the dispatch.
    """

    def __init__(
        self,
        first: FirstStage,
        rounder: Rounder,
        master: RelaxedMaster,
        source: CutSource,
        cuts: MasterCuts,
        board: Scoreboard,
        tuning: Tuning,
    ) -> None:
        self._first, self._rounder, self._master, self._source = first, rounder, master, source
        self._cuts, self._board, self._tuning = cuts, board, tuning
        self.has_run = False

    def run(self, find_schedule: Callable[[bool], None]) -> None:
        """`find_schedule` takes whether a rough one will do."""
        master, board, tuning, self.has_run = self._master, self._board, self._tuning, True
        inner, ample = self._starting_points()
        margin, bounds, gap = tuning.first_margin * master.has_pool, [], board.working_gap
        has_tried, missed = False, np.inf
        for number in range(1, tuning.most_rounds + 1):
            inner = inner + tuning.ramp_stride * (master.latest.solution.point - inner)
            master.centre, point = inner, inner + margin * (ample - inner)
            cuts = self._source.ramped_cuts(point)
            missed, missed_before = self._missed(cuts, point), missed
            margin = self._next_margin(margin, missed, missed_before)
            master.add_tighter(cuts, point)
            master.settle(min(missed, tuning.rough_gap), tuning.passes_between_dispatches)
            board.end_iteration("ramps")
            if number % tuning.rounds_a_rough_schedule == 0 and board.gap_exceeds(tuning.rough_gap):
                find_schedule(True)
            bounds.append(master.latest.bound)
            earlier = bounds[-1 - tuning.stall_rounds] if number > tuning.stall_rounds else -np.inf
            gain = (bounds[-1] - earlier) / (abs(bounds[-1]) + 1)
            has_stalled = gain <= tuning.stall_share * gap and missed <= tuning.notable_share * gap
            if gain <= tuning.slowing_share * gap and not (has_stalled or has_tried):
                has_tried = True
                find_schedule(False)
            if board.is_done or has_stalled:
                break
        if not board.is_done:
            master.settle()

    def _next_margin(self, margin: float, missed: float, missed_before: float) -> float:
        tuning = self._tuning
        if missed > tuning.shortage_miss and missed > tuning.margin_miss * missed_before:
            return min(margin * tuning.margin_growth, tuning.most_margin)
        return margin * tuning.margin_decay ** (1 + (missed <= self._board.working_gap))

    def _starting_points(self) -> tuple[Floats, Floats]:
        """The best schedule, and a commitment with capacity to spare."""
        best, wanted = self._board.tracker.best, self._master.latest.solution.point[ON] > 0
        if best:
            wanted |= best.commitment > 0
        ample = self._first.point(self._rounder.ample(wanted))
        return self._first.point(best.commitment) if best else ample, ample

    def _missed(self, cuts: Sequence[Cut], point: Floats) -> float:
        """The part of the cost at the point that the cuts so far did not foresee."""
        if not self._master.has_pool:
            return 0.0
        model = CutModel([*self._cuts.proven, *self._source.maker.free_cuts(point)], point.size)
        missed = sum(cut.value(point) for cut in cuts) - model.cost(point)
        return missed / (abs(self._board.bound) + 1)
