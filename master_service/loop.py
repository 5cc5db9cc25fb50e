"""The iteration loop, for every kind of cut and every transport."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from master_service.integer_rounds import IntegerRounds
from master_service.learning.warm_start import cut_at_likely_points
from master_service.problem.guesses import covering, merit_order
from master_service.problem.relaxation import Relaxed
from master_service.relaxed_rounds import RelaxedRounds
from master_service.search import Search
from scuc.arrays import Bools
from scuc.errors import NoScheduleError
from scuc.progress import ONE_CENT, closing_bound
from scuc.unit_states import ON, commitment_point

# With more, dispatching them all takes longer than steps 1 and 2, which find a far better schedule.
_MOST_SCENARIOS_FOR_A_ROUGH_SCHEDULE = 200
_FIRST_NODE_SLICE = 1000
_MOST_FRUITLESS_DISPATCHES = 2
_MOST_NARROW_ROUNDS = 30


def run_loop(search: Search) -> None:
    integer_rounds = IntegerRounds(search)
    relaxed_rounds, relaxed = _relax(search)
    _search_near(relaxed, search, integer_rounds)
    if search.trusts_floors:
        relaxed = _close_gap(relaxed, search, relaxed_rounds, integer_rounds)
    if search.floors and not _stands(search):
        relaxed_rounds.lift_floors()
        if not relaxed.is_proven:
            relaxed_rounds.find_prices()
            relaxed = relaxed_rounds.settle()
            _search_near(relaxed, search, integer_rounds)
    _close_gap(relaxed, search, relaxed_rounds, integer_rounds)


def _stands(search: Search) -> bool:
    """Whether what was found with the floors in place may be the answer."""
    tracker = search.tracker
    if tracker.estimated_bound > tracker.objective and not tracker.proven:
        tracker.warnings.append("the model's floors were above a schedule's cost, so were lifted")
        return False
    return tracker.proven or search.trusts_floors


def _relax(search: Search) -> tuple[RelaxedRounds, Relaxed]:
    """Step 1: the relaxed master. Meanwhile the workers dispatch a first, rough schedule."""
    best, likeliest = search.tracker.best, cut_at_likely_points(search)  # a resumed job has a best
    rough = best.commitment if best else likeliest
    if rough is None:
        rough = covering(search.stage, search.paths, merit_order(search.stage))
    point = commitment_point(search.stage.case, rough)
    is_quick = search.stage.case.scenario_count <= _MOST_SCENARIOS_FOR_A_ROUGH_SCHEDULE
    wants_rough = is_quick and best is None
    with ThreadPoolExecutor(1, "cutwise-first") as background:
        first_schedule = background.submit(search.prepare_schedule(rough)) if wants_rough else None
        rounds = RelaxedRounds(search, point)
        rounds.find_prices()
    # Its findings enter only here, so that the search does not depend on which thread is faster.
    if first_schedule:
        search.maker.learn(first_schedule.result(), point)
    relaxed = rounds.settle()
    search.end_iteration("relaxed")
    return rounds, relaxed


def _search_near(relaxed: Relaxed, search: Search, rounds: IntegerRounds) -> None:
    """Step 2: a small MILP over the units left fractional. It proves no bound."""
    tracker, on = search.tracker, relaxed.solution.point[ON]
    if search.is_done:
        return
    undecided = (np.abs(on - on.round()) > 1e-6).any(axis=1, keepdims=True)
    allowed = np.where(undecided, search.first.allowed, [on < 0.5, on > 0.5])
    fruitless = 0
    for _ in range(_MOST_NARROW_ROUNDS):
        best, gap = tracker.objective, tracker.target_gap
        report = rounds.run(allowed, closing_bound(best, gap / 4), gap / 3, _FIRST_NODE_SLICE)
        search.end_iteration("narrow")
        fruitless += report.dispatched and tracker.objective == best
        exhausted = report.cheapest >= closing_bound(tracker.objective, gap / 2)
        if search.is_done or exhausted or fruitless >= _MOST_FRUITLESS_DISPATCHES:
            return


def _close_gap(
    relaxed: Relaxed, search: Search, relaxed_rounds: RelaxedRounds, rounds: IntegerRounds
) -> Relaxed:
    """Step 3: the full MILP, which looks only for commitments that would leave the gap open."""
    if not search.is_done and _ramps_cost_much(search):
        relaxed = relaxed_rounds.price_ramps()
    tracker, nodes = search.tracker, _FIRST_NODE_SLICE
    tolerance = 0.7 * tracker.target_gap
    while not search.is_done:
        best = tracker.objective
        cutoff = closing_bound(best, tracker.target_gap)
        allowed = _statuses_below(cutoff, relaxed) & search.first.allowed
        if allowed.any(axis=0).all():
            report = rounds.run(allowed, cutoff, tolerance, nodes)
            if report.bound == np.inf:
                raise NoScheduleError(
                    "no commitment can supply what must be withdrawn and cannot be shed, "
                    "such as a DC line's minimum flow"
                )
            search.post_bound(report.bound, is_proven=not search.floors)
            # A new round throws the tree away, so it must do more if it has nothing new.
            if not report.changed_master and tracker.objective == best:
                nodes, tolerance = 4 * nodes, tolerance / 4
            else:
                nodes += nodes // 4
        else:
            search.post_bound(cutoff, relaxed.is_proven)
        search.end_iteration("full")
    return relaxed


def _statuses_below(cutoff: float, relaxed: Relaxed) -> Bools:
    """(2, G, T) false where being off, or on, is proven to cost more than the cutoff."""
    return relaxed.bound + relaxed.regret <= cutoff + 1e-7 * abs(cutoff) + ONE_CENT


def _ramps_cost_much(search: Search) -> bool:
    """Whether prices without ramps miss a part of the best schedule's cost that matters."""
    best = search.tracker.best
    if best is None:
        return True
    point = commitment_point(search.stage.case, best.commitment)
    priced = sum(cut.value(point) for cut in search.maker.free_cuts(point))
    missed = best.objective - best.startup_cost - best.shutdown_cost - priced
    return missed > search.tracker.target_gap / 4 * abs(best.objective) + ONE_CENT
