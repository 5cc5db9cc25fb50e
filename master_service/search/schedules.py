"""The commitments that have been dispatched in every scenario, which alone give an objective."""

import time

import numpy as np

from master_service.cuts.cut import Cut
from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.first_stage import FirstStage
from master_service.problem.model import Solution
from master_service.search.cut_source import CutSource
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from scuc.arrays import Ints
from scuc.model.linear_program import SolverError
from scuc.results.dispatch import ScenarioDispatch
from scuc.results.progress import ONE_CENT, Schedule


class Schedules:
    def __init__(
        self,
        first: FirstStage,
        source: CutSource,
        cuts: MasterCuts,
        board: Scoreboard,
        tuning: Tuning,
    ) -> None:
        self._first, self._source, self._cuts, self._board = first, source, cuts, board
        self._tracker, self._maker, self._tuning = board.tracker, source.maker, tuning
        self.point = first.point
        self.dispatch_seconds = 0.0  # what the last one took
        self.priced_limits = np.zeros((0, 3), np.int64)  # in any step of any of them
        self._dispatched: set[bytes] = set()
        self._ramps_bind = False  # in any of them
        self._ramps_mattered: bool | None = None
        self.last_dispatch: tuple[ScenarioDispatch, ...] = ()
        self._pinned: set[bytes] = set()
        # What is proven of each one's cost, where its storage modes are not proven the best
        self.least_costs: dict[bytes, float] = {}

    def __contains__(self, commitment: Ints) -> bool:
        return commitment.tobytes() in self._dispatched

    @property
    def count(self) -> int:
        return len(self._dispatched)

    @property
    def ramps_mattered(self) -> bool:
        """What `ramps_cost_much` said last. If nobody has asked, what the hints said."""
        return bool(self._source.splicer) if self._ramps_mattered is None else self._ramps_mattered

    @property
    def milp_seconds(self) -> float:
        """Seconds that a MILP may run, leaving time to dispatch its result if that still can be."""
        margin = self._tuning.dispatch_time_margin
        left, spare = self._tracker.seconds_left, margin * self.dispatch_seconds
        return left - spare if left > margin * spare else left

    def dispatch(self, commitment: Ints) -> list[Cut]:
        """Offer its schedule to the tracker. Returns cuts that are exact at it, if needed."""
        if not self._first.is_feasible(commitment):
            raise SolverError("a solver's commitment breaks a unit's rules")
        point, began = self._first.point(commitment), time.monotonic()
        outcomes = self._source.dispatch_all(point)
        self.dispatch_seconds = time.monotonic() - began
        dispatch = tuple(outcome.dispatch for outcome in outcomes if outcome.dispatch)
        self.last_dispatch = dispatch if len(dispatch) == len(outcomes) else ()
        if self.last_dispatch:
            startup, shutdown = (float(c.sum()) for c in self._first.switching_costs(commitment))
            probability, risk = self._first.case.scenarios.probability, self._source.stage.risk
            cost = risk.cost(probability, np.array([each.cost for each in dispatch]))
            objective = startup + shutdown + cost
            self._tracker.offer(Schedule(commitment, startup, shutdown, dispatch, objective))
            unproven = cost - risk.cost(probability, np.array([o.least_cost for o in outcomes]))
            if self._first.case.exact_storage and unproven > ONE_CENT / 4:
                self.least_costs[commitment.tobytes()] = objective - unproven
        self._ramps_bind |= any(len(r.cells) for each in outcomes for r in each.ramp_prices)
        self._dispatched.add(commitment.tobytes())
        if self._tracker.proven and not self._cuts.keeps_journal:
            return []
        priced = [self.priced_limits, *(outcome.prices.limit for outcome in outcomes)]
        self.priced_limits = np.unique(np.vstack(priced), axis=0)
        return self._source.learn(outcomes, point)

    def cut_again(self, commitment: Ints) -> bool:
        """Make a dispatched commitment's cuts again. False if that was done before."""
        if commitment.tobytes() in self._pinned:
            return False
        self._pinned.add(commitment.tobytes())
        self._cuts.add_unchecked(self.dispatch(commitment))
        return True

    def by_pool(self, commitment: Ints) -> Solution:
        """The commitment at the cost that the price pool gives it."""
        point = self._first.point(commitment)
        proxy = np.array([cut.value(point) for cut in self._maker.free_cuts(point)])
        switching = self._first.switching_cost(commitment)
        return Solution(point, proxy, float(switching + proxy @ self._maker.proxy_weights))

    def pool_cost(self, commitment: Ints) -> float:
        """The commitment's cost by the price pool; 0 if there is no pool."""
        return self.by_pool(commitment).objective if self._maker.has_free_cuts else 0.0

    def ramp_premium(self) -> float:
        """The dollars of the best schedule's cost that prices without ramps miss."""
        best = self._tracker.best
        return best.objective - self.pool_cost(best.commitment) if best else np.inf

    def ramps_cost_much(self) -> bool:
        if self._tracker.best and not self._maker.has_free_cuts:
            return self._ramps_bind
        self._ramps_mattered = self._board.matters(self.ramp_premium())
        return self._ramps_mattered
