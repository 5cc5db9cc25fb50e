"""Takes the heuristics' proposals, improves them, and dispatches those that promise a gain."""

import math

from master_service.cuts.cut import Cut
from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.first_stage import FirstStage
from master_service.problem.relaxation import Relaxed
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.cut_source import CutSource
from master_service.search.heuristics import Heuristic
from master_service.search.imbalances import Imbalances
from master_service.search.local_search import LocalSearch
from master_service.search.schedules import Schedules
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from scuc.arrays import Floats, Ints


class Candidates:
    """Turns proposals into schedules. A rough one, made before the prices are known, need only
    be free of avoidable penalties.
    """

    def __init__(
        self,
        first: FirstStage,
        source: CutSource,
        cuts: MasterCuts,
        schedules: Schedules,
        master: RelaxedMaster,
        board: Scoreboard,
        tuning: Tuning,
    ) -> None:
        self._first, self._source, self._cuts, self._schedules = first, source, cuts, schedules
        self._master, self._board, self._tracker = master, board, board.tracker
        self._local = LocalSearch(first, source.maker.free_cuts, board.tracker.must_stop, tuning)
        self._tuning = tuning

    @property
    def are_dear(self) -> bool:
        """Whether a dispatch is worth a test on a sample of the scenarios first."""
        count, tuning = self._first.case.scenario_count, self._tuning
        is_large = count * math.prod(self._first.shape) >= tuning.dear_dispatch_size
        return is_large and tuning.sample_size <= tuning.largest_sample_part * count

    def ask(self, heuristic: Heuristic, is_rough: bool = False) -> None:
        """Take its proposals from the root's relaxed solution, as one iteration."""
        if heuristic.name not in self._tuning.without and not self._board.is_done:
            self.take_from(heuristic, self._master.latest, is_rough)
            self._board.end_iteration(heuristic.name)

    def take_from(self, heuristic: Heuristic, relaxed: Relaxed, is_rough: bool = False) -> None:
        if heuristic.name in self._tuning.without:
            return
        best = self._tracker.best
        for commitment in heuristic.propose(relaxed, best.commitment if best else None):
            if self._source.maker.has_free_cuts:
                self._improve(commitment, is_rough)
            elif commitment not in self._schedules:
                solution = self._cuts.solution_at(commitment, self._first)
                self._cuts.add_violated(self._schedules.dispatch(commitment), solution)
            if self._board.is_done:
                return

    def offer(self, commitment: Ints) -> None:
        """Dispatch it as it is, only so that there is a schedule."""
        self._schedules.dispatch(commitment)

    def _improve(self, commitment: Ints, is_rough: bool) -> None:
        """Alternate the local search with dispatches.

        The cuts know ramps and lines only where a dispatch has met them, and the search finds
        the holes. So after a surprise it may only add units and undo its own removals, which
        converges. Once the cuts foresee the dispatch, a gain earns it another free turn.
        """
        tuning, tracker, board = self._tuning, self._tracker, self._board
        gap = max(board.working_gap, tuning.rough_gap if is_rough else 0)
        keep_on, requests, samples_left = None, list[Cut](), 0 if is_rough else tuning.most_samples
        before, fruitless = tracker.best, 0
        for _ in range(tuning.most_tries):
            commitment, estimate = self._search(commitment, requests, gap, keep_on)
            if commitment in self._schedules or estimate >= self._worthwhile_cost():
                return
            if samples_left and self._is_underestimated(commitment, gap):
                samples_left -= 1
                continue
            best = tracker.best
            surprise = (self._dispatch(commitment, gap) - estimate) / (abs(estimate) + 1)
            is_short = surprise > max(tuning.shortage_miss, gap)
            if board.is_done or (is_rough and not (is_short and board.gap_exceeds(gap))):
                return
            # Prices are cheaper to find from samples, so a first schedule need only be bearable.
            is_bearable = before is None and not board.gap_exceeds(tuning.bearable_gap)
            if is_rough and is_bearable and not self._schedules.ramps_cost_much():
                return
            if not is_short:
                fruitless = fruitless + 1 if tracker.best is best else 0
            if fruitless >= tuning.most_fruitless_tries:
                return
            requests = []
            if is_short:
                requests, keep_on = self._repair(commitment)
            elif surprise > tuning.least_surprise * gap:
                keep_on = commitment & before.commitment if before else commitment
            elif keep_on is not None and tracker.best is not before:
                keep_on, before = None, tracker.best
            else:
                return

    def _worthwhile_cost(self) -> float:
        """A candidate that seems dearer than this is not worth a dispatch."""
        tuning, board, best = self._tuning, self._board, self._tracker.objective
        if math.isinf(best):
            return best
        size = abs(board.bound)
        left = min(best - board.bound - self._tracker.target_gap * size, tuning.rough_gap * size)
        return best - max(
            tuning.least_hope * board.working_gap * size, tuning.least_progress * left
        )

    def _search(
        self, commitment: Ints, requests: list[Cut], gap: float, keep_on: Ints | None
    ) -> tuple[Ints, float]:
        bound, price = self._board.bound, self._master.latest.price
        enough = bound + self._tuning.polished_share * gap * abs(bound)
        with self._board.in_master():
            return self._local.improve(
                commitment, [*self._cuts.proven, *requests], price, enough, keep_on
            )

    def _dispatch(self, commitment: Ints, gap: float) -> float:
        """The commitment's exact cost. It means nothing if the gap is now closed."""
        cuts, point = self._schedules.dispatch(commitment), self._first.point(commitment)
        if not self._tracker.proven:
            self._learn(cuts, point, gap)
        return self._first.switching_cost(commitment) + sum(cut.value(point) for cut in cuts)

    def _learn(self, cuts: list[Cut], point: Floats, gap: float) -> None:
        """New prices may raise the bound, and change which moves look good."""
        self._master.add_tighter(cuts, point)
        self._master.settle(gap, self._tuning.passes_between_dispatches)

    def _repair(self, commitment: Ints) -> tuple[list[Cut], Ints]:
        """Requests against the last dispatch's imbalances, and where units must stay on."""
        if not (dispatch := self._schedules.last_dispatch):
            return [], commitment
        found = Imbalances(self._source.stage, dispatch)
        requests = found.requests(self._schedules.by_pool(commitment), self._tuning.shortage_margin)
        return requests, commitment * ~found.may_go_off()

    def _is_underestimated(self, commitment: Ints, gap: float) -> bool:
        """Whether a few scenarios, which are quicker to dispatch than all, show it to be dearer."""
        if self._source.splicer:
            return self._is_dearer_spliced(commitment, gap)
        if not self.are_dear or self._tracker.is_past_halfway:
            return False
        solution = self._schedules.by_pool(commitment)
        cuts = self._source.sampled_cuts(solution.point)
        bearable = self._tuning.surprise_share * gap * abs(self._board.bound)
        if self._source.maker.underrating(cuts, solution) <= bearable:
            return False
        self._learn(cuts, solution.point, gap)
        return True

    def _is_dearer_spliced(self, commitment: Ints, gap: float) -> bool:
        point = self._first.point(commitment)
        cuts = self._source.spliced_cuts(point)
        cost = self._first.switching_cost(commitment) + sum(cut.value(point) for cut in cuts)
        self._master.add_tighter(cuts, point)
        return cost >= self._worthwhile_cost()
