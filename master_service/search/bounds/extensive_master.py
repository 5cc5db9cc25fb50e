"""Solves a small case with the scenarios' dispatches in the master, which then needs no cuts."""

import numpy as np

from master_service.problem.extensive_model import ExtensiveModel
from master_service.problem.first_stage import FirstStage
from master_service.problem.milp import MilpLimits, solve_milp
from master_service.problem.model import Solution, only
from master_service.problem.unit_paths import UnitPaths
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.schedules import Schedules
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from scuc.arrays import Ints
from scuc.model.rules.redispatch import redispatched_outages
from scuc.model.second_stage import SecondStage

_ENTRIES_A_MOVE = 10


class ExtensiveMaster:
    """Its MILP leaves out only flow limits, so its bound is true."""

    def __init__(
        self,
        stage: SecondStage,
        first: FirstStage,
        paths: UnitPaths,
        master: RelaxedMaster,
        schedules: Schedules,
        board: Scoreboard,
        tuning: Tuning,
    ) -> None:
        self._stage, self._first, self._paths, self._master = stage, first, paths, master
        self._schedules, self._board, self._tracker = schedules, board, board.tracker
        self._tuning, self._limits = tuning, np.zeros((0, 4), np.int64)
        self._last: Solution | None = None

    def fits(self, after_tree: bool = False) -> bool:
        """Never with scenario cuts, which stay the published method."""
        if not (self._master.has_pool and self._tracker.best):
            return False
        tuning = self._tuning
        size = np.count_nonzero(self._first.allowed[1]) * self._stage.case.scenario_count
        most_tied = tuning.extensive_size_after_tree if after_tree else tuning.extensive_tied_size
        if size <= tuning.extensive_size:
            return True
        return bool(size <= most_tied) and self._schedules.ramps_cost_much()

    def run(self) -> None:
        """Go round while schedules meet new flow limits. Any gap that is left is one for cuts."""
        known = -1
        while not self._board.is_done:
            self._limits = limits = self._known_limits()
            is_dense = self._network_entries() > self._tuning.extensive_network_entries
            if len(limits) == known or is_dense:
                return
            known = len(limits)
            self._solve()
            self._board.end_iteration("extensive")

    def _solve(self) -> None:
        tracker, relaxed, self._last = self._tracker, self._master.latest, None
        assert tracker.best
        cutoff, start, allowed = tracker.objective, tracker.best.commitment, self._first.allowed
        if relaxed.is_proven:
            allowed = allowed & relaxed.statuses_below(cutoff, self._paths) | only(start)
        # HiGHS divides the gap by the cost, and we by the bound.
        tolerance = 0.99 * tracker.target_gap / (1 + tracker.target_gap)
        limits = MilpLimits(cutoff, tolerance, self._schedules.milp_seconds)
        with self._board.in_master():
            model = ExtensiveModel(self._stage, self._first, allowed, self._limits)
            bound = solve_milp(model, limits, self._on_solution, self._on_bound, start)
        if not self._on_bound(bound) and self._last:
            self._dispatch(self._last)

    def _on_solution(self, solution: Solution) -> bool:
        """True if the model proves to lack limits that matter."""
        board, tracker, self._last = self._board, self._tracker, solution
        # Any notable gain is dispatched at once, as a stop would leave no time for it.
        if not board.matters(tracker.objective - solution.objective):
            return False
        began = tracker.seconds
        self._dispatch(solution)
        tracker.master_seconds -= tracker.seconds - began
        is_underestimated = board.matters(tracker.objective - solution.objective)
        return is_underestimated and len(self._known_limits()) > len(self._limits)

    def _on_bound(self, bound: float) -> bool:
        self._board.post_bound(bound, is_proven=True)
        return self._board.is_done or self._tracker.must_stop()

    def _dispatch(self, solution: Solution) -> None:
        commitment = solution.commitment
        if commitment not in self._schedules and solution.objective < self._tracker.objective:
            self._master.add_tighter(self._schedules.dispatch(commitment), solution.point)

    def _known_limits(self) -> Ints:
        """(N, 4) each limit that has had a price in any step, in every step."""
        steps = np.arange(self._stage.case.steps)
        found = np.vstack([self._stage.feeders.limits[:, :3], self._schedules.priced_limits])
        distinct = np.unique(found, axis=0)
        return np.c_[np.repeat(distinct, len(steps), axis=0), np.tile(steps, len(distinct))]

    def _network_entries(self) -> int:
        case, limits = self._stage.case, self._limits
        units, outages = len(case.units.names), len(redispatched_outages(self._stage, limits))
        flows = len(limits) * (len(case.buses.names) + units)
        return case.scenario_count * (flows + _ENTRIES_A_MOVE * outages * units * case.steps)
