"""From hints to a bound and a schedule, with as few dispatches as can be."""

import numpy as np

from master_service.cuts.cut import Cut
from master_service.problem.first_stage import FirstStage
from master_service.problem.relaxation import Relaxed
from master_service.problem.unit_paths import UnitPaths
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.cut_source import CutSource
from master_service.search.heuristics.dive import Dive
from master_service.search.heuristics.rounding import Rounder
from master_service.search.imbalances import Imbalances
from master_service.search.local_search import LocalSearch
from master_service.search.schedules import Schedules
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from master_service.search.warm.surrogate import Surrogate
from scuc.arrays import Floats, Ints
from scuc.model.unit_states import ON


class WarmOpening:
    """It starts from the master's first centre, and the surrogate's known commitment."""

    def __init__(
        self,
        first: FirstStage,
        paths: UnitPaths,
        rounder: Rounder,
        master: RelaxedMaster,
        surrogate: Surrogate,
        source: CutSource,
        schedules: Schedules,
        board: Scoreboard,
        tuning: Tuning,
    ) -> None:
        self._first, self._rounder, self._master, self._source = first, rounder, master, source
        self._schedules, self._board, self._tuning = schedules, board, tuning
        self._known, self._centre = surrogate.known, master.centre
        self._surrogate, self._safe, self._margin = surrogate, master.centre, tuning.first_margin
        self._dive = Dive(first, paths, self._surrogate, tuning)
        self._local = LocalSearch(first, source.maker.free_cuts, board.tracker.must_stop, tuning)

    def is_stale(self) -> bool:
        """Whether today's relaxed solution runs notably more or less capacity than the hints."""
        size = np.abs(self._first.case.offers.max_mw[0])
        now, then = (
            (size * point[ON]).sum(axis=0)
            for point in (self._master.latest.solution.point, self._centre)
        )
        return bool(np.abs(now - then).sum() > self._tuning.stale_capacity * now.sum())

    def needs_prices(self) -> bool:
        """Under a limit on iterations, the first must give a schedule."""
        return self.is_stale() and not self._board.tracker.has_iteration_limit

    def raise_bound(self) -> None:
        """Cut by spliced trajectories, at points that close in on the LP solution."""
        master, board, tuning = self._master, self._board, self._tuning
        safe, ample = self._safe, self._ample()
        for number in range(tuning.most_spliced_rounds):
            if board.is_done:
                return
            self._safe = safe = safe + tuning.ramp_stride * (master.latest.solution.point - safe)
            master.centre, before = safe, board.bound
            self._splice_at(safe + self._margin * (ample - safe))
            master.settle(most_passes=tuning.passes_between_dispatches)
            self._margin *= tuning.margin_decay
            has_stalled = board.bound - before < tuning.spliced_stall * self._gap_dollars
            if (has_stalled and number >= tuning.least_spliced_rounds - 1) or self._must_hurry:
                return

    def find_schedule(self) -> None:
        """Dispatch what the surrogate likes best, for as long as that may close the gap."""
        board, surrogate, tracker = self._board, self._surrogate, self._board.tracker
        surrogate.ask_for_reach([self._ample(), self._master.latest.solution.point])
        relaxed = surrogate.settle()
        commitment = self._first_guess(relaxed)
        for _ in range(self._tuning.most_warm_tries):
            cuts = self._schedules.dispatch(commitment)
            keep_on = None if tracker.proven else self._learn(cuts, commitment)
            board.end_iteration("known")
            if board.is_done:
                return
            commitment, estimate = self._improve(commitment, surrogate.settle(), keep_on)
            may_close = estimate <= board.bound + self._gap_dollars
            if commitment in self._schedules or not (may_close or keep_on is not None):
                return

    @property
    def _gap_dollars(self) -> float:
        return self._board.working_gap * abs(self._board.bound)

    @property
    def _must_hurry(self) -> bool:
        return self._board.tracker.is_past_halfway

    def _ample(self) -> Floats:
        points = self._centre, self._master.latest.solution.point
        wanted = np.any([self._known, *(point[ON] for point in points)], axis=0)
        return self._first.point(self._rounder.ample(wanted))

    def _splice_at(self, point: Floats) -> float:
        cuts = self._source.spliced_cuts(point)
        self._master.add_tighter(cuts, point)
        return self._surrogate.learn(cuts, point)

    def _first_guess(self, relaxed: Relaxed) -> Ints:
        """The cheapest means first, until one seems to close the gap."""
        tuning, gap = self._tuning, self._gap_dollars
        ready = self._known, self._rounder.rounded(relaxed.solution.point)
        best = min(((each, self._surrogate.cost(each)) for each in ready), key=lambda e: e[1])
        if self._must_hurry:
            return best[0]
        # A splice sees only most of what ramps add, so it needs a better guess.
        share = tuning.polished_share if self._source.splicer else tuning.hopeful_share
        hopeful = relaxed.solution.objective + share * gap
        if best[1] <= hopeful + (0 if self._source.splicer else gap):
            best = self._improve(best[0], relaxed)
        if best[1] <= hopeful:
            return best[0]
        found = [best, self._improve(self._dive.descend(relaxed), relaxed)]
        is_small = self._first.case.scenario_count * self._known.size < tuning.dear_dispatch_size
        if found[-1][1] > hopeful and is_small:
            found.append(self._improve(self._known, relaxed))
        return min(found, key=lambda each: each[1])[0]

    def _improve(
        self, commitment: Ints, relaxed: Relaxed, keep_on: Ints | None = None
    ) -> tuple[Ints, float]:
        """Alternate the local search with splices at its result, until those bring no surprise."""
        tuning, surrogate = self._tuning, self._surrogate
        enough = relaxed.solution.objective + tuning.polished_share * self._gap_dollars
        for _ in range(tuning.most_samples):
            with self._board.in_master():
                commitment, estimate = self._local.improve(
                    commitment, surrogate.cuts, relaxed.price, enough, keep_on
                )
            if not self._source.splicer or self._must_hurry:
                break
            surprise = self._splice_at(self._first.point(commitment))
            estimate += max(surprise, 0)
            if surprise <= tuning.notable_share * self._gap_dollars:
                break
        return commitment, estimate

    def _learn(self, cuts: list[Cut], commitment: Ints) -> Ints | None:
        """From its dispatch. If that ran short, returns where units must stay on."""
        point, dispatch = self._first.point(commitment), self._schedules.last_dispatch
        cost = self._first.switching_cost(commitment) + sum(cut.value(point) for cut in cuts)
        self._master.add_tighter(cuts, point)
        self._master.settle(most_passes=self._tuning.passes_between_dispatches)
        surprise = cost - self._surrogate.cost(commitment)
        if dispatch and surprise > self._tuning.shortage_miss * abs(self._board.bound):
            found = Imbalances(self._source.stage, dispatch)
            by_pool = self._schedules.by_pool(commitment)
            if requests := found.requests(by_pool, self._tuning.shortage_margin):
                self._surrogate.requests += requests
                return commitment * ~found.may_go_off()
        if self._source.splicer:
            self._source.splices_suffice = (
                surprise <= self._tuning.surprise_share * self._gap_dollars
            )
            self._splice_at(point)
            self.raise_bound()
        return None
