"""What a search leaves for later ones. It only reads, so the search may still be winding down."""

from dataclasses import replace

import numpy as np

from master_service.cuts.kinds import HourlyCuts
from master_service.search.assembly import Parts
from scuc.learning.hints import Hints
from scuc.learning.splits import Splits
from scuc.learning.trajectories import Trajectories
from scuc.learning.warm_start import WarmStart
from scuc.model.unit_states import ON
from scuc.results.price_points import PricePoints
from scuc.results.progress import Schedule

# The pool may not have met the last dispatch's prices, so those of so many scenarios go along.
_OWN_SCENARIOS = 8


def start_left_by(parts: Parts, best: Schedule) -> WarmStart:
    source, master = parts.source, parts.master
    sample = best.dispatch[:: -(-len(best.dispatch) // _OWN_SCENARIOS)]
    start = WarmStart.of_schedule(source.stage.given_case, best.commitment, sample)
    hints = replace(start.hints, limits=source.dispatcher.limits_with(best.dispatch))
    if not (isinstance(source.maker, HourlyCuts) and master.has_solution):
        return replace(start, hints=hints)
    relaxed = master.latest.solution.point
    schedule = parts.first.point(hints.commitments[0].astype(np.int64))
    prices = PricePoints.join([source.maker.pool.used_at([relaxed, schedule]), hints.prices])
    statuses = hints.commitments, relaxed[None, ON]
    return replace(start, hints=Hints(prices, hints.limits, *statuses, *search_hints(parts)))


def search_hints(parts: Parts) -> tuple[Trajectories | None, Splits | None]:
    return (
        parts.source.trajectories() if parts.schedules.ramps_mattered else None,
        parts.branching.splits() if parts.branching else None,
    )
