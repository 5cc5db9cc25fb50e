"""Raises the relaxed bound by cuts on windows of steps that ramps tie together."""

from collections.abc import Callable, Sequence

import numpy as np

from master_service.cuts.cut import Cut
from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.cut_model import CutModel
from master_service.problem.first_stage import FirstStage
from master_service.search.bounds.approach import Approach
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.cut_source import CutSource
from master_service.search.heuristics.rounding import Rounder
from master_service.search.schedules import Schedules
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from scuc.arrays import Floats
from scuc.model.unit_states import ON


class RampWindows:
    """Dispatches all scenarios at points that close in on the LP solution."""

    def __init__(
        self,
        first: FirstStage,
        rounder: Rounder,
        master: RelaxedMaster,
        source: CutSource,
        cuts: MasterCuts,
        schedules: Schedules,
        board: Scoreboard,
        tuning: Tuning,
    ) -> None:
        self._first, self._rounder, self._master, self._source = first, rounder, master, source
        self._cuts, self._board, self._tuning = cuts, board, tuning
        self._schedules, self.has_run = schedules, False

    def run(self, find_schedule: Callable[[bool], None]) -> None:
        """`find_schedule` takes whether a rough one will do."""
        master, board, tuning, self.has_run = self._master, self._board, self._tuning, True
        approach, bounds, gap, has_tried = self._approach(), [], board.working_gap, False
        if self._source.splicer:  # its rounds went before
            bounds = [master.latest.bound] * tuning.stall_rounds
        rough_round = tuning.first_rough_round
        for number in range(1, tuning.most_ramp_rounds + 1):
            master.centre = point = approach.next_point(master.latest.solution.point)
            cuts = self._source.ramped_cuts(point)
            missed = self._missed(cuts, point)
            approach.learn(missed, gap)
            master.add_tighter(cuts, point)
            master.settle(min(missed, tuning.rough_gap), tuning.passes_between_dispatches)
            board.end_iteration("ramps")
            if number >= rough_round and board.gap_exceeds(tuning.rough_gap):
                rough_round = number + (number + 1) // 2
                find_schedule(True)
            bounds.append(master.latest.bound)
            earlier = (
                bounds[-1 - tuning.stall_rounds] if len(bounds) > tuning.stall_rounds else -np.inf
            )
            gain = (bounds[-1] - earlier) / (abs(bounds[-1]) + 1)
            gain = gain if approach.is_at_full_stride else np.inf
            # Where large units are in doubt the tree must follow, and it cuts at its own nodes.
            aim = max(gap, tuning.doubt_share * self._cost_in_doubt())
            is_foreseen = missed <= tuning.notable_share * aim
            has_stalled = is_foreseen and gain <= tuning.stall_share * aim
            has_slowed = is_foreseen and aim == gap and gain <= tuning.slowing_share * gap
            idle = bounds[-1 - tuning.idle_rounds :]
            is_idle = idle[-1] - idle[0] <= tuning.stall_share * gap * abs(idle[-1])
            has_slowed |= is_idle and number > tuning.idle_rounds
            if has_slowed and not (has_stalled or has_tried):
                has_tried = True
                find_schedule(False)
            if board.is_done or has_stalled:
                break
        if not board.is_done:
            master.settle()

    def _approach(self) -> Approach:
        best, wanted = self._board.tracker.best, self._master.latest.solution.point[ON] > 0
        if best:
            wanted |= best.commitment > 0
        ample, everyone = (
            self._first.point(self._rounder.ample(w)) for w in (wanted, wanted | True)
        )
        safe = self._first.point(best.commitment) if best else ample
        if not self._master.has_pool:
            return Approach(safe, safe, safe, 0.0, self._tuning)
        premium = self._schedules.ramp_premium() / (abs(self._board.bound) + 1)
        return Approach(safe, ample, everyone, premium, self._tuning)

    def _cost_in_doubt(self) -> float:
        """The cost at minimum output that rounding would move, as a part of the bound."""
        on = self._master.latest.solution.point[ON]
        dollars = np.abs((on - on.round()) * self._source.stage.fleet(0).cost_at_min).sum()
        return float(dollars) / (abs(self._board.bound) + 1)

    def _missed(self, cuts: Sequence[Cut], point: Floats) -> float:
        """The part of the cost at the point that the cuts so far did not foresee."""
        if not self._master.has_pool:
            return 0.0
        model = CutModel([*self._cuts.proven, *self._source.maker.free_cuts(point)], point.size)
        missed = sum(cut.value(point) for cut in cuts) - model.cost(point)
        return missed / (abs(self._board.bound) + 1)
