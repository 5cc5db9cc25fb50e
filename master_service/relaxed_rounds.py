"""Raises the bound of the relaxed master."""

from master_service.problem.relaxation import Relaxation, Relaxed
from master_service.search import Search
from scuc.arrays import Floats
from scuc.unit_states import commitment_point

# These only end a tail that has stopped paying; the MILP goes on from wherever they leave off.
_MOST_ROUNDS, _MOST_POOL_PASSES = 40, 200
_STALL_ROUNDS, _STALL_SHARE_OF_GAP = 3, 0.05
_SMALLEST_GAP = 1e-5


class RelaxedRounds:
    """Cuts between a running centre and the LP solution settle it sooner than cuts at it."""

    def __init__(self, search: Search, centre: Floats) -> None:
        self._search, self._tracker, self._centre = search, search.tracker, centre
        self._gap = max(search.tracker.target_gap, _SMALLEST_GAP)
        weights, must_stop = search.maker.proxy_weights, search.tracker.must_stop
        self._lp = Relaxation(search.first, search.paths, weights, must_stop)
        search.add_unchecked(search.maker.first_cuts(centre))

    def find_prices(self) -> None:
        """Dispatch sampled scenarios at the LP solution until that adds little."""
        search = self._search
        for _ in range(_MOST_ROUNDS):
            relaxed = self.settle()
            solution = relaxed.solution
            search.drop_slack(solution)
            search.end_iteration("relaxed")
            cuts = search.sampled_cuts(solution.point)
            search.add_violated(cuts, solution)
            missed = search.estimate(cuts, solution) - solution.objective
            if missed <= self._gap / 4 * abs(relaxed.bound) or self._tracker.is_past_halfway:
                return

    def lift_floors(self) -> None:
        search = self._search
        search.lift_floors()
        # A floor may have let every cut on its proxy go slack and be dropped.
        if search.maker.drops_slack_cuts:
            search.add_unchecked(search.maker.first_cuts(self._centre))

    def price_ramps(self) -> Relaxed:
        """Dispatch all scenarios with ramps, between the best schedule and the LP solution."""
        search, tracker = self._search, self._tracker
        relaxed = self.settle()
        if tracker.best:
            self._centre = commitment_point(search.stage.case, tracker.best.commitment)
        inner, bounds = self._centre, [relaxed.bound]
        while not search.is_done and len(bounds) <= _MOST_ROUNDS:
            self._centre = inner = (inner + relaxed.solution.point) / 2
            search.add_violated(search.ramped_cuts(inner), relaxed.solution)
            relaxed = self.settle()
            search.end_iteration("ramps")
            bounds.append(relaxed.bound)
            least_gain = _STALL_SHARE_OF_GAP * self._gap * abs(relaxed.bound)
            if (
                len(bounds) > _STALL_ROUNDS
                and bounds[-1] - bounds[-1 - _STALL_ROUNDS] <= least_gain
            ):
                break
        return relaxed

    def settle(self) -> Relaxed:
        """Solve, and add the cuts that need no dispatch until none is violated."""
        search = self._search
        for _ in range(_MOST_POOL_PASSES):
            with search.in_master():
                relaxed = self._lp.solve(search.master_cuts)
            search.post_bound(relaxed.bound, relaxed.is_proven)
            solution = relaxed.solution
            search.review_cuts([solution], is_integer=False)
            self._centre = (self._centre + solution.point) / 2
            if not any(
                search.add_violated(search.maker.free_cuts(point), solution, self._gap / 10)
                for point in (self._centre, solution.point)
            ):
                break
        return relaxed
