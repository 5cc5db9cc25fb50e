"""The iteration loop, for every method, kind of cut and transport."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from master_service.learning.warm_start import cut_at_likely_points
from master_service.milp_steps import MilpSteps
from master_service.problem.guesses import covering, merit_order
from master_service.problem.relaxation import fractional
from master_service.relaxed_rounds import RelaxedRounds
from master_service.search import Search
from master_service.tree_search import TreeSearch
from scuc.arrays import Floats
from scuc.progress import ONE_CENT
from scuc.unit_states import commitment_point

# With more, dispatching them all takes longer than steps 1 and 2, which find a far better schedule.
_MOST_SCENARIOS_FOR_A_ROUGH_SCHEDULE = 200
# A dive that leaves a gap this many times the target has probably missed a better schedule.
_DOUBTFUL_GAP = 3


def run_loop(search: Search) -> None:
    milp = MilpSteps(search)
    relaxed = _relax(search)
    if not search.likely:
        _find_schedule(search, relaxed, milp)
    if search.trusts_floors:
        _close_gap(search, relaxed, milp)
    if search.floors and not _stands(search):
        relaxed.lift_floors()
    _close_gap(search, relaxed, milp)


def _relax(search: Search) -> RelaxedRounds:
    """Step 1: the relaxed master. Meanwhile the workers dispatch a first schedule."""
    best, likeliest = search.tracker.best, cut_at_likely_points(search)  # a resumed job has a best
    first = best.commitment if best else likeliest
    if first is None:
        first = covering(search.stage, search.paths, merit_order(search.stage))
    point = commitment_point(search.stage.case, first)
    is_quick = search.stage.case.scenario_count <= _MOST_SCENARIOS_FOR_A_ROUGH_SCHEDULE
    is_predicted = likeliest is not None and best is None
    wants_first = best is None and (is_quick or is_predicted)
    with ThreadPoolExecutor(1, "cutwise-first") as background:
        dispatch = background.submit(search.prepare_schedule(first)) if wants_first else None
        rounds = RelaxedRounds(search, first)
        if is_predicted:
            rounds.settle()
        else:
            rounds.find_prices()
    # Its findings enter only here, so that the search does not depend on which thread is faster.
    if dispatch and is_predicted:
        foreseen = _priced(search, point)
        search.add_unchecked(search.learn(dispatch.result(), point))
        if not search.maker.has_free_cuts or _matters(search, _priced(search, point) - foreseen):
            rounds.find_prices()
    elif dispatch:
        search.maker.learn(dispatch.result(), point)
    rounds.settle()
    if search.selection.folds:
        search.drop_slack(rounds.latest.solution)
    search.end_iteration("relaxed")
    if search.stage.case.storage.names and search.maker.has_free_cuts:
        rounds.value_storage()
    return rounds


def _find_schedule(search: Search, relaxed: RelaxedRounds, milp: MilpSteps) -> None:
    """Step 2: dive from the relaxed solution, and if that disappoints, search near it."""
    # With most units in doubt, a dive lands far from the optimum.
    in_doubt = fractional(relaxed.latest.solution).any(axis=1)
    if 2 * in_doubt.sum() <= in_doubt.size:
        TreeSearch(search, relaxed.lp, relaxed.latest).dive()
    tracker = search.tracker
    if tracker.objective - search.bound > _DOUBTFUL_GAP * tracker.target_gap * abs(search.bound):
        milp.search_near(relaxed.latest)


def _close_gap(search: Search, relaxed: RelaxedRounds, milp: MilpSteps) -> None:
    """Step 3: a small tree, and only if that is not enough, the full MILP."""
    if not search.is_done and _ramps_cost_much(search):
        relaxed.price_ramps()
    TreeSearch(search, relaxed.lp, relaxed.latest).close_gap()
    milp.search_near(relaxed.latest)
    milp.close_gap(relaxed.latest)


def _stands(search: Search) -> bool:
    """Whether what was found with the floors in place may be the answer."""
    tracker = search.tracker
    if tracker.proven or not search.trusts_floors:
        return tracker.proven
    if is_refuted := tracker.estimated_bound > tracker.objective:
        tracker.warnings.append("the model's floors were above a schedule's cost, so were lifted")
    return not is_refuted


def _ramps_cost_much(search: Search) -> bool:
    """Whether prices without ramps miss a part of the best schedule's cost that matters."""
    best = search.tracker.best
    if best is None:
        return True
    if not search.maker.has_free_cuts:
        return search.ramps_bind
    priced = _priced(search, commitment_point(search.stage.case, best.commitment))
    return _matters(search, best.objective - best.startup_cost - best.shutdown_cost - priced)


def _priced(search: Search, point: Floats) -> float:
    return sum(cut.value(point) for cut in search.maker.free_cuts(point))


def _matters(search: Search, dollars: float) -> bool:
    tracker = search.tracker
    size = abs(tracker.objective) if np.isfinite(tracker.objective) else 0.0
    return dollars > tracker.target_gap / 4 * size + ONE_CENT
