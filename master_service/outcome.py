"""What a worker found for one scenario."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scuc.learning.trajectories import Trajectories
from scuc.results.dispatch import Amounts, ScenarioDispatch
from scuc.results.price_points import PricePoints
from scuc.system.wire.fields import floats, ints
from scuc.system.wire.prices import decode_prices
from scuc.system.wire.results import decode_dispatch
from scuc.v1.subproblem_pb2 import DispatchResponse


@dataclass(frozen=True, eq=False)
class Outcome:
    scenario: int
    prices: PricePoints  # one for each step, in order
    ramp_prices: tuple[Amounts, ...] = ()  # up, then down, in $/MW
    dispatch: ScenarioDispatch | None = None
    row_prices: Amounts | None = None  # of the stated rules
    least_cost: float = -math.inf  # proven; below the dispatch's only with exact storage

    @classmethod
    def decode(cls, message: DispatchResponse) -> "Outcome":
        ramps = message.ramp_up, message.ramp_down
        return cls(
            scenario=message.scenario,
            prices=decode_prices(message.prices),
            ramp_prices=tuple(Amounts(ints(ramp.cells), floats(ramp.prices)) for ramp in ramps),
            dispatch=decode_dispatch(message.dispatch) if message.HasField("dispatch") else None,
            row_prices=Amounts(ints(message.priced_rows), floats(message.row_prices)),
            least_cost=message.cost,
        )


def trajectories_of(outcomes: Sequence[Outcome]) -> Trajectories:
    """Of dispatches with ramps."""
    steps, ramps, prices = len(outcomes[0].prices), [], []
    for number, outcome in enumerate(outcomes):
        for sign, own in zip((1, -1), outcome.ramp_prices, strict=True):
            ramps.append(np.column_stack([0 * own.cells + number, *np.divmod(own.cells, steps)]))
            prices.append(sign * own.mw)
    points = PricePoints.join([outcome.prices for outcome in outcomes])
    return Trajectories(points, np.vstack(ramps), np.concatenate(prices))
