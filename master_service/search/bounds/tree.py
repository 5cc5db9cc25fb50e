"""Branch and cut on the relaxed master, which stays warm from node to node.

Few units are in doubt on most days, so a small tree closes the gap before a MILP solver has
finished its root. The tree also takes new cuts as it goes, where that solver must start again.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.model import Solution
from master_service.problem.relaxation import Relaxed, fractional
from master_service.problem.restriction import Branch
from master_service.search.bounds.branching import Branching
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.cut_source import CutSource
from master_service.search.schedules import Schedules
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from scuc.results.progress import closing_bound


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    number: int
    branches: tuple[Branch, ...] = field(compare=False)


class Tree:
    """No node is ever thrown away, so the least bound of those that are open bounds the day."""

    def __init__(
        self,
        master: RelaxedMaster,
        branching: Branching,
        source: CutSource,
        cuts: MasterCuts,
        schedules: Schedules,
        board: Scoreboard,
        tuning: Tuning,
    ) -> None:
        self._master, self._branching, self._source, self._cuts = master, branching, source, cuts
        self._schedules, self._board, self._tuning = schedules, board, tuning
        self._tracker, self._numbers = board.tracker, count()
        self._open = [_Node(-np.inf, next(self._numbers), ())]
        self._next: _Node | None = None  # of a plunge
        self._picks = self._nodes_since_dispatch = self._idle_dispatches = 0
        self._is_stuck = self._ramps_matter = False
        self._last_picked: Relaxed | None = None

    @property
    def prefers_milp(self) -> bool:
        """Whether the MILP solver is likely to do better, unless the tree is quick."""
        choices = np.count_nonzero(self._master.lp.unrestricted.allowed.all(axis=0))
        return not self._master.has_pool or bool(choices <= self._tuning.few_choices)

    def close_gap(self, after_round: Callable[[Relaxed], None]) -> None:
        """Branch until the gap is closed, or the tree has stopped paying."""
        tuning, rounds, left_at_half = self._tuning, 0, np.inf
        self._is_stuck, self._ramps_matter = False, self._schedules.ramps_cost_much()
        while self._goes_on:
            before, known, rounds = self._board.bound, self._schedules.count, rounds + 1
            self._run_round()
            if self._goes_on and not self.prefers_milp:
                after_round(self._last_picked or self._master.latest)
                self._cuts.drop_idle(tuning.most_cuts_a_step * len(self._cuts.proxy_weights))
            self._board.end_iteration("tree")
            if self.prefers_milp:
                pace = tuning.most_rounds_ahead * (self._board.bound - before)
                if self._schedules.count == known and self._left >= pace:
                    return
            elif rounds.bit_count() == 1:
                if rounds >= tuning.sure_rounds and self._left >= tuning.most_left * left_at_half:
                    return
                left_at_half = self._left

    def _run_round(self) -> None:
        """Explore a budget of nodes, or fewer if one is dispatched as a schedule."""
        known = self._schedules.count
        for _ in range(self._tuning.tree_node_budget):
            self._picks += self._next is None
            # The node stays open meanwhile, so that a failure of HiGHS loses nothing.
            children = self._explore(self._next or self._open[0])
            if self._next is None:
                heapq.heappop(self._open)
            self._next = children.pop(0) if self._plunges and len(children) > 1 else None
            for child in children:
                heapq.heappush(self._open, child)
            least = min(node.bound for node in (*self._open[:1], self._next) if node)
            self._board.post_bound(least, is_proven=not self._cuts.floors)
            if not self._goes_on or self._schedules.count > known:
                return

    @property
    def _left(self) -> float:
        target = closing_bound(self._tracker.objective, self._tracker.target_gap)
        return max(target - self._board.bound, 0)

    @property
    def _goes_on(self) -> bool:
        return not (self._board.is_done or self._is_stuck)

    @property
    def _plunges(self) -> bool:
        return self.prefers_milp or self._picks % self._tuning.picks_a_plunge == 0

    @property
    def _cutoff(self) -> float:
        """Where a node is left. A plunge goes further, as a better schedule ends all sooner."""
        share = 1 if self._picks % self._tuning.picks_a_plunge else self._tuning.notable_share
        return closing_bound(self._tracker.objective, share * self._tracker.target_gap)

    def _explore(self, node: _Node) -> list[_Node]:
        """The node's children, the likelier first; or itself, with a better bound."""
        restriction = self._master.lp.unrestricted.narrowed(node.branches)
        self._nodes_since_dispatch += 1
        for _ in range(self._tuning.most_solves_a_node):
            relaxed = self._master.solve(restriction, self._cutoff)
            solution = relaxed.solution
            self._cuts.review([solution], is_integer=True)
            node = replace(node, bound=max(node.bound, relaxed.bound))
            if node.bound >= self._cutoff:
                return [node]
            if not relaxed.is_optimal:
                continue
            if not fractional(solution).any():
                if not self._cuts_off_integral(solution):
                    return [node]
            elif not self._cuts_off_fractional(solution):
                if self._next is None:
                    self._last_picked = relaxed
                return [
                    _Node(max(node.bound, bound), next(self._numbers), (*node.branches, branch))
                    for bound, branch in self._branching.children(relaxed, self._cutoff)
                ]
        self._is_stuck = True
        return [node]

    def _cuts_off_fractional(self, solution: Solution) -> bool:
        """Dispatch at it now and then, and the less often the less that has brought."""
        tuning, source = self._tuning, self._source
        dearness = 1 + source.stage.case.scenario_count // tuning.scenarios_an_interval
        nodes = tuning.nodes_a_dispatch * dearness
        nodes = min(nodes, tuning.nodes_a_splice) if source.splices_suffice else nodes
        interval = nodes * (1 + self._idle_dispatches)
        if self.prefers_milp or self._nodes_since_dispatch < interval:
            return False
        cut_at = source.ramped_cuts if self._ramps_matter else source.sampled_cuts
        cuts = (source.spliced_cuts if source.splices_suffice else cut_at)(solution.point)
        share = tuning.node_violation * self._board.working_gap
        added = self._cuts.add_violated(cuts, solution, share)
        self._nodes_since_dispatch = 0
        self._idle_dispatches = 0 if added else self._idle_dispatches + 1
        return bool(added)

    def _cuts_off_integral(self, solution: Solution) -> bool:
        """Cut it from the pool if that can, or else dispatch it."""
        schedules, commitment = self._schedules, solution.commitment
        solution = replace(solution, point=schedules.point(commitment))
        share = self._tuning.least_violation * self._tracker.target_gap
        if self._cuts.add_violated(self._source.maker.free_cuts(solution.point), solution, share):
            return True
        if commitment in schedules:
            # Its exact cuts were dropped, or only tolerances keep its price low.
            self._is_stuck = not schedules.cut_again(commitment)
            return not self._is_stuck
        self._cuts.add_violated(schedules.dispatch(commitment), solution)
        return False
