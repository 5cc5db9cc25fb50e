"""Starts a search from what similar days found useful."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.unit_paths import UnitPaths
from master_service.search.cut_source import CutSource
from scuc.arrays import Bools, Ints
from scuc.learning.hints import Hints
from scuc.model.unit_states import commitment_point
from scuc.network.grid import Grid
from scuc.options import Hint
from scuc.results.price_points import NO_OUTAGE


def take_hints(
    hints: Hints, kinds: Collection[Hint], source: CutSource, cuts: MasterCuts, paths: UnitPaths
) -> list[Ints]:
    """Returns the nearest commitments to those predicted that today's rules allow."""
    stage = source.stage
    if "prices" in kinds and len(hints.prices):
        prices, applies = hints.prices, _applies(stage.grid, hints.prices.limit)
        source.maker.remember(
            replace(
                prices,
                limit=prices.limit[applies],
                limit_point=prices.limit_point[applies],
                limit_price=prices.limit_price[applies],
            )
        )
    if "limits" in kinds:
        source.dispatcher.expect_limits(hints.limits[_applies(stage.grid, hints.limits)])
    if "commitments" not in kinds:
        return []
    # An unknown unit's status is NaN, so it is off if it may be.
    likely = list({each.tobytes(): each for each in map(paths.nearest, hints.commitments)}.values())
    for on in (*(np.clip(np.nan_to_num(on), 0, 1) for on in hints.relaxations), *likely):
        cuts.add_unchecked(source.maker.free_cuts(commitment_point(stage.case, on)))
    return likely


def _applies(grid: Grid, limits: Ints) -> Bools:
    """Whether each limit's outage counts in this solve."""
    return np.isin(limits[:, 1], [NO_OUTAGE, *grid.outages])
