"""Completes a journal with what only the finished search knows."""

import numpy as np

from master_service.cuts.kinds import HourlyCuts
from master_service.learning.journal import Journal
from master_service.learning.leaving import search_hints
from master_service.search.assembly import Parts
from scuc.results.progress import Schedule

_RELAXED_POINTS, _INTEGER_POINTS = 2, 6


def close_journal(journal: Journal, best: Schedule | None, parts: Parts) -> None:
    if best and isinstance(maker := parts.source.maker, HourlyCuts):
        point = parts.first.point(best.commitment)
        near = (
            *journal.last_solutions(False, _RELAXED_POINTS),
            *journal.last_solutions(True, _INTEGER_POINTS),
        )
        journal.step_costs = np.array([cut.value(point) for cut in maker.free_cuts(point)])
        journal.prices = maker.price_points()
        journal.price_uses = sum(
            (maker.pool.uses(solution.point) for solution in near), maker.pool.uses(point)
        )
        journal.limits = parts.source.dispatcher.limits_with(best.dispatch)
        journal.trajectories, journal.splits = search_hints(parts)
    journal.closed.set()
