"""The price points that a pool starts from."""

import numpy as np

from scuc.arrays import Floats
from scuc.model.second_stage import SecondStage
from scuc.results.price_points import PricePoints

# With reserve offers a point is dear to make, and one without reserve prices is soon outdone.
_SLOPE_COUNT, _SLOPE_COUNT_WITH_OFFERS = 60, 20
# A point of scarce reserve sees a small shortage only if it has about the right marginal slope.
_SLOPES_A_SCARCITY_POINT = 8


def flat_prices(stage: SecondStage, energy: Floats, reserve: Floats) -> PricePoints:
    """In every step, a point for each pair of one price for all buses and one for all products."""
    steps = stage.case.steps
    return PricePoints.without_limits(
        step=np.repeat(np.arange(steps), len(energy)),
        island=np.tile(energy[:, None], (steps, stage.grid.island_count)),
        reserve=np.tile(reserve[:, None], (steps, len(stage.case.reserves.names))),
    )


def seed_prices(stage: SecondStage) -> PricePoints:
    """Prices spread over the units' slopes, and those of shedding, surplus and scarce reserve."""
    fleet, penalty = stage.fleet(0), float(stage.case.balance_penalty.max())
    slopes = fleet.slope[(fleet.width > 0) & (fleet.slope < penalty)]
    count = _SLOPE_COUNT if stage.has_plain_reserves else _SLOPE_COUNT_WITH_OFFERS
    spread = np.quantile(slopes, np.linspace(0, 1, count)) if len(slopes) else np.zeros(1)
    margins = spread[::-_SLOPES_A_SCARCITY_POINT] if stage.has_plain_reserves else spread[-1:]
    scarcity = np.minimum(stage.reserve_penalty.max(initial=0), penalty - margins)
    energy = np.r_[0, spread, penalty, -penalty]
    return flat_prices(stage, np.r_[energy, margins + scarcity], np.r_[0 * energy, scarcity])
