"""Starts a search from what similar days found useful."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.unit_paths import UnitPaths
from master_service.search.assembly import Likely
from master_service.search.cut_source import CutSource
from scuc.arrays import Bools, Ints
from scuc.learning.hints import Hints
from scuc.model.unit_states import commitment_point
from scuc.network.grid import Grid
from scuc.options import Hint
from scuc.results.price_points import NO_OUTAGE, PricePoints


def take_hints(
    hints: Hints, kinds: Collection[Hint], source: CutSource, cuts: MasterCuts, paths: UnitPaths
) -> Likely:
    """Returns the nearest commitments to those predicted that today's rules allow."""
    stage = source.stage
    if "prices" in kinds and len(hints.prices):
        source.maker.remember(in_force(stage.grid, hints.prices))
    if "prices" in kinds and (given := hints.trajectories):
        source.splice_from(replace(given, prices=in_force(stage.grid, given.prices)))
    if "limits" in kinds:
        source.dispatcher.expect_limits(hints.limits[_applies(stage.grid, hints.limits)])
    if "commitments" not in kinds:
        return Likely()
    # An unknown unit's status is NaN, so it is off if it may be.
    likely = list({each.tobytes(): each for each in map(paths.nearest, hints.commitments)}.values())
    relaxed = [
        commitment_point(stage.case, np.clip(np.nan_to_num(on), 0, 1)) for on in hints.relaxations
    ]
    for point in (*relaxed, *(commitment_point(stage.case, on) for on in likely)):
        cuts.add_unchecked(source.maker.free_cuts(point))
    return Likely(likely, relaxed, hints.splits)


def in_force(grid: Grid, prices: PricePoints) -> PricePoints:
    """Without the prices of limits whose outages do not count in this solve."""
    kept = _applies(grid, prices.limit)
    limit, point, price = prices.limit[kept], prices.limit_point[kept], prices.limit_price[kept]
    return replace(prices, limit=limit, limit_point=point, limit_price=price)


def _applies(grid: Grid, limits: Ints) -> Bools:
    """Whether each limit's outage counts in this solve."""
    return np.isin(limits[:, 1], [NO_OUTAGE, *grid.outages])
