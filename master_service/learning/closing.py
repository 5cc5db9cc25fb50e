"""Completes a journal with what only the finished search knows."""

import numpy as np

from master_service.cuts.kinds import HourlyCuts
from master_service.learning.journal import Journal
from master_service.search import Search
from scuc.unit_states import commitment_point

_RELAXED_POINTS, _INTEGER_POINTS = 2, 6


def close_journal(journal: Journal, search: Search) -> None:
    best, maker = search.tracker.best, search.maker
    if best and isinstance(maker, HourlyCuts):
        point = commitment_point(search.stage.case, best.commitment)
        near = (
            *journal.last_solutions(False, _RELAXED_POINTS),
            *journal.last_solutions(True, _INTEGER_POINTS),
        )
        journal.step_costs = np.array([cut.value(point) for cut in maker.free_cuts(point)])
        journal.prices = maker.price_points()
        journal.price_uses = sum(
            (maker.pool.uses(solution.point) for solution in near), maker.pool.uses(point)
        )
        journal.limits = search.dispatched.get(best.commitment.tobytes(), journal.limits)
    journal.closed.set()
