"""Turns the duals of a result's dispatch into prices at buses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from scuc.arrays import Floats, Ints, of_scenario
from scuc.case import Case
from scuc.dispatch import ScenarioDispatch
from scuc.market.amounts import net_injection_mw
from scuc.market.records import BindingLimit, Prices, UnitSettlement
from scuc.market.settlement import settle
from scuc.network.grid import Grid
from scuc.options import Security
from scuc.prices import NO_OUTAGE, FlowLimit, PricePoints
from scuc.result import Result

# In $/MWh. A smaller shadow price is the solver's rounding noise.
_LEAST_SHADOW_PRICE = 1e-6


class Market:
    """Scenarios are computed on demand and not kept: together they can take gigabytes."""

    def __init__(
        self, case: Case, security: Security, commitment: Ints, dispatch: Sequence[ScenarioDispatch]
    ) -> None:
        self.case, self._grid = case, Grid(case, security)
        self._commitment, self._dispatch = commitment, dispatch

    def scenario(self, index: int) -> Prices:
        case, grid, dispatch = self.case, self._grid, self._dispatch[index]
        duals = dispatch.prices
        assert duals
        energy = duals.island.T[grid.island]
        lmp = energy - self._congestion_charges(duals)
        # More load at a bus can always be shed there.
        penalty = of_scenario(case.balance_penalty, index)
        lmp = np.where(case.load_mw(index) > 0, np.minimum(lmp, penalty), lmp)
        flow_mw = grid.flows(net_injection_mw(case, index, dispatch))
        return Prices(
            lmp=lmp / case.step_hours,
            energy=energy / case.step_hours,
            congestion=(lmp - energy) / case.step_hours,
            reserve=duals.reserve.T / case.step_hours,
            flow_mw=flow_mw + of_scenario(grid.loop_flow_mw, index),
            binding=list(self._binding(index, duals)),
        )

    def expected(self) -> Prices:
        """A limit's shadow price counts as 0 where it is slack; its MW are the mean where not."""
        sums: list[Floats] = [np.zeros(())] * 5
        limits: dict[BindingLimit, Floats] = defaultdict(lambda: np.zeros(3))
        for index, weight in enumerate(self.case.scenarios.probability.tolist()):
            each = self.scenario(index)
            arrays = each.lmp, each.energy, each.congestion, each.reserve, each.flow_mw
            sums = [total + weight * array for total, array in zip(sums, arrays, strict=True)]
            for limit in each.binding:
                key = replace(limit, limit_mw=0.0, shadow_price=0.0)
                limits[key] += weight * np.array([1, limit.limit_mw, limit.shadow_price])
        binding = [
            replace(key, limit_mw=float(mw / chance), shadow_price=float(price))
            for key, (chance, mw, price) in limits.items()
        ]
        lmp, energy, congestion, reserve, flow_mw = sums
        binding.sort(key=lambda limit: limit.step)
        return Prices(lmp, energy, congestion, reserve, flow_mw, binding)

    def settlement(self) -> list[UnitSettlement]:
        prices = map(self.scenario, range(len(self._dispatch)))
        return settle(self.case, self._commitment, zip(self._dispatch, prices, strict=True))

    def binding(self, index: int) -> list[BindingLimit]:
        """`scenario(index).binding`, without the work on buses and lines."""
        duals = self._dispatch[index].prices
        assert duals
        return list(self._binding(index, duals))

    def _congestion_charges(self, duals: PricePoints) -> Floats:
        """(B, T) what an injection pays for the limits that it uses."""
        limits, row = np.unique(duals.limit, axis=0, return_inverse=True)
        price = np.zeros((len(limits), self.case.steps))
        np.add.at(price, (row.ravel(), duals.limit_point), duals.limit_price)
        factors = np.array([self._grid.shift_factors(FlowLimit(*key)) for key in limits.tolist()])
        return factors.reshape(len(limits), len(self._grid.island)).T @ price

    def _binding(self, index: int, duals: PricePoints) -> Iterator[BindingLimit]:
        case, lines, limits = self.case, self.case.lines, duals.priced_limits()
        order = np.lexsort((limits[:, 1], limits[:, 0], limits[:, 3]))
        prices = (duals.limit_price[order] / case.step_hours).tolist()
        for limit, price in zip(limits[order].tolist(), prices, strict=True):
            if price < _LEAST_SHADOW_PRICE:
                continue
            line, outage, direction, step = limit
            is_intact = outage == NO_OUTAGE
            rating = lines.normal_limit_mw if is_intact else lines.emergency_limit_mw
            name = None if is_intact else case.outages[outage].name
            limit_mw = float(of_scenario(rating, index)[line, step])
            yield BindingLimit(lines.names[line], name, step, direction, limit_mw, price)


def market_of(result: Result) -> Market | None:
    """None if the result lacks its case or its duals."""
    case, dispatch = result.tables.case, result.tables.dispatch
    if case is None or not result.tables.has_prices:
        return None
    commitment = np.array(list(result.commitment.values()), dtype=np.int64)
    return Market(case, result.options["security"], commitment.reshape(-1, case.steps), dispatch)
