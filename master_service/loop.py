"""The iteration loop, for every kind of cut and every transport."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from master_service.integer_rounds import IntegerRounds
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
    tracker, integer_rounds = search.tracker, IntegerRounds(search)
    relaxed_rounds, relaxed = _relax(search)
    if not tracker.proven:
        _search_near(relaxed, search, integer_rounds)
    if not tracker.proven and _ramps_cost_much(search):
        relaxed = relaxed_rounds.price_ramps()
    if not tracker.proven:
        _close_gap(relaxed, search, integer_rounds)


def _relax(search: Search) -> tuple[RelaxedRounds, Relaxed]:
    """Step 1: the relaxed master. Meanwhile the workers dispatch a first, rough schedule."""
    best = search.tracker.best  # a resumed job has one
    rough = (
        best.commitment if best else covering(search.stage, search.paths, merit_order(search.stage))
    )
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
    undecided = (np.abs(on - on.round()) > 1e-6).any(axis=1, keepdims=True)
    allowed = np.where(undecided, search.first.allowed, [on < 0.5, on > 0.5])
    fruitless = 0
    for _ in range(_MOST_NARROW_ROUNDS):
        best, gap = tracker.objective, tracker.target_gap
        report = rounds.run(allowed, closing_bound(best, gap / 4), gap / 3, _FIRST_NODE_SLICE)
        search.end_iteration("narrow")
        fruitless += report.dispatched and tracker.objective == best
        exhausted = report.cheapest >= closing_bound(tracker.objective, gap / 2)
        if tracker.proven or exhausted or fruitless >= _MOST_FRUITLESS_DISPATCHES:
            return


def _close_gap(relaxed: Relaxed, search: Search, rounds: IntegerRounds) -> None:
    """Step 3: the full MILP, which looks only for commitments that would leave the gap open."""
    tracker, nodes = search.tracker, _FIRST_NODE_SLICE
    tolerance = 0.7 * tracker.target_gap
    while not tracker.proven:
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
            tracker.prove(report.bound)
            # A new round throws the tree away, so it must do more if it has nothing new.
            if not report.changed_master and tracker.objective == best:
                nodes, tolerance = 4 * nodes, tolerance / 4
            else:
                nodes += nodes // 4
        else:
            tracker.prove(cutoff)
        search.end_iteration("full")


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
