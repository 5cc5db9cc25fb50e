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


class RampWindows:
    """Dispatches all scenarios at points that close in on the LP solution."""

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
        approach, bounds, gap, has_tried = self._approach(), [], board.working_gap, False
        for number in range(1, tuning.most_rounds + 1):
            master.centre = point = approach.next_point(master.latest.solution.point)
            cuts = self._source.ramped_cuts(point)
            missed = self._missed(cuts, point)
            approach.learn(missed, gap)
            master.add_tighter(cuts, point)
            master.settle(min(missed, tuning.rough_gap), tuning.passes_between_dispatches)
            board.end_iteration("ramps")
            if number % tuning.rounds_a_rough_schedule == 0 and board.gap_exceeds(tuning.rough_gap):
                find_schedule(True)
            bounds.append(master.latest.bound)
            earlier = bounds[-1 - tuning.stall_rounds] if number > tuning.stall_rounds else -np.inf
            gain = (bounds[-1] - earlier) / (abs(bounds[-1]) + 1)
            gain = gain if approach.is_at_full_stride else np.inf
            has_stalled = gain <= tuning.stall_share * gap and missed <= tuning.notable_share * gap
            if gain <= tuning.slowing_share * gap and not (has_stalled or has_tried):
                has_tried = True
                find_schedule(False)
            if board.is_done or has_stalled:
                break
        if not board.is_done:
            master.settle()

    def _approach(self) -> "_Approach":
        best = self._board.tracker.best
        ample = self._first.point(self._rounder.covering(np.ones(self._first.shape, dtype=bool)))
        safe = self._first.point(best.commitment) if best else ample
        return _Approach(safe, ample if self._master.has_pool else safe, self._tuning)

    def _missed(self, cuts: Sequence[Cut], point: Floats) -> float:
        """The part of the cost at the point that the cuts so far did not foresee."""
        if not self._master.has_pool:
            return 0.0
        model = CutModel([*self._cuts.proven, *self._source.maker.free_cuts(point)], point.size)
        missed = sum(cut.value(point) for cut in cuts) - model.cost(point)
        return missed / (abs(self._board.bound) + 1)


class _Approach:
    """Moves a safe point towards the LP solution, and mixes in a margin of every unit.

    A dispatch that runs short has prices at the penalty, and its cuts say little about costs. So
    after one, the safe point stays, the stride shrinks and the margin grows.
    """

    def __init__(self, safe: Floats, ample: Floats, tuning: Tuning) -> None:
        self._safe, self._trial, self._ample, self._tuning = safe, safe, ample, tuning
        self._stride, self._margin = tuning.ramp_stride, tuning.first_margin

    @property
    def is_at_full_stride(self) -> bool:
        return self._stride == self._tuning.ramp_stride

    def next_point(self, solution: Floats) -> Floats:
        self._trial = self._safe + self._stride * (solution - self._safe)
        return self._trial + self._margin * (self._ample - self._trial)

    def learn(self, missed: float, gap: float) -> None:
        """From the part of the last point's cost that was not foreseen."""
        tuning = self._tuning
        if missed > tuning.rough_gap:
            self._stride /= tuning.ramp_backoff
            self._margin = min(self._margin * tuning.margin_growth, tuning.first_margin)
        else:
            self._safe = self._trial
            self._stride = min(self._stride * tuning.ramp_backoff, tuning.ramp_stride)
            self._margin *= tuning.margin_decay ** (1 + (missed <= gap))
