"""One LP that dispatches any scenario at any commitment."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scuc.arrays import Bools, Floats, Ints, of_scenario
from scuc.dispatch import Amounts, Kind, ScenarioDispatch
from scuc.linear_program import LinearProgram, places
from scuc.prices import PricePoints
from scuc.progress import Stopped
from scuc.second_stage import SecondStage
from scuc.unit_states import ON
from subproblem_service.network_block import NetworkBlock
from subproblem_service.screening import Screen
from subproblem_service.unit_block import UnitBlock

# Steepest-edge weights are dear to set up again each time that rows are added.
_DEVEX = 1


@dataclass(frozen=True, eq=False)
class Optimum:
    cost: float
    prices: PricePoints  # one for each step
    ramp_prices: Floats  # (2, G, T) up, then down
    dispatch: ScenarioDispatch | None  # if it is exact, and the commitment can be dispatched


class DispatchLp:
    """With ramps and an integral commitment it is the exact second stage.

    It holds only the given units, and so takes only points at which all others are off.
    """

    def __init__(self, stage: SecondStage, screen: Screen, ramps: bool, units: Bools) -> None:
        self._stage, self._screen, self._ramps = stage, screen, ramps
        self._lp = lp = LinearProgram(
            simplex_dual_edge_weight_strategy=_DEVEX, small_matrix_value=1e-12
        )
        self._units = UnitBlock(lp, stage, ramps, units)
        self._network = NetworkBlock(lp, stage, self._units.above_min)
        products = np.ones(stage.case.reserves.amount_mw.shape[1:])
        self._shortfall = lp.add_columns(products)
        entries = [
            (places(products)[:, None], self._units.reserve, 1),
            (places(products), self._shortfall, 1),
        ]
        unbounded = np.full(products.size, np.inf)
        self._reserve = lp.add_entry_rows(entries, -unbounded, unbounded).reshape(products.shape)
        self._on = np.zeros(0)

    def commit(self, point: Floats, likely_limits: Ints) -> None:
        self._on = point[ON]
        self._units.set_point(point)
        self._network.enforce(np.vstack([self._stage.feeders.limits, likely_limits]))

    def solve(self, scenario: int, is_wanted: Callable[[], bool]) -> Optimum:
        lp, network = self._lp, self._network
        self._set_scenario(scenario)
        while True:
            if not is_wanted():
                raise Stopped
            lp.solve()
            values, duals = lp.solution()
            if network.allow_shedding(duals):
                continue
            if not (
                self._enforce_broken_limits(scenario, values) or network.discourage_deficit(values)
            ):
                break
        is_dispatch = self._ramps and self._units.is_integral and not network.has_deficit(values)
        prices = self._prices(duals)
        return Optimum(
            cost=float(lp.cost @ values[:-1]) + self._units.cost_at_min,
            prices=prices,
            ramp_prices=np.maximum(-duals[self._units.ramp_rows], 0),
            dispatch=self._dispatch(values, prices) if is_dispatch else None,
        )

    def _set_scenario(self, scenario: int) -> None:
        stage, feeders = self._stage, self._stage.feeders
        # The master's cuts give a unit that is partly on only that part of its feeder.
        unused = of_scenario(feeders.cap_mw, scenario) * (-self._on[feeders.unit] % 1)
        self._network.tighten(feeders.limits, unused[feeders.limit_feeder, feeders.limits[:, 3]])
        self._units.set_scenario(scenario)
        self._network.set_scenario(scenario, self._units.min_output_mw)
        amount = of_scenario(stage.case.reserves.amount_mw, scenario)
        self._lp.set_row_bounds(self._reserve, amount, np.inf)
        self._lp.set_costs(self._shortfall, of_scenario(stage.reserve_penalty, scenario))

    def _enforce_broken_limits(self, scenario: int, values: Floats) -> bool:
        if not self._screen.is_needed:
            return False
        network = self._network
        injection, overflow = network.net_injection_mw(values), values[network.overflow]
        return network.enforce(self._screen.broken_limits(scenario, injection, overflow))

    def _prices(self, duals: Floats) -> PricePoints:
        island_price, limit_price = self._network.prices(duals)
        limit, step = np.nonzero(limit_price)
        return PricePoints(
            step=np.arange(self._stage.case.steps),
            island=island_price.T,
            reserve=duals[self._reserve].T,
            limit=self._network.limit_table()[limit],
            limit_point=step,
            limit_price=limit_price[limit, step],
        )

    def _dispatch(self, values: Floats, prices: PricePoints) -> ScenarioDispatch:
        case, grid, units, network = self._stage.case, self._stage.grid, self._units, self._network
        kinds = np.cumsum([len(case.profiled.names), len(case.price_sensitive.names)])
        profiled, loads, links = np.split(values[network.injection], kinds)
        mw = {
            Kind.OUTPUT: np.vstack([units.min_output_mw + values[units.above_min], profiled]),
            Kind.RESERVE: values[units.reserve],
            Kind.DEMAND: -loads,
            Kind.DC_FLOW: links,
            Kind.SHED: values[network.shed],
            Kind.SURPLUS: values[network.surplus][grid.island] * grid.share[:, None],
            Kind.RESERVE_SHORTFALL: values[self._shortfall],
            Kind.OVERFLOW: values[network.overflow],
            Kind.RAMP_EXCESS: values[units.ramp_excess].sum(axis=0),
        }
        spent = np.append(self._lp.cost, 0) * values
        penalised = (
            network.shed,
            network.surplus,
            network.overflow,
            self._shortfall,
            units.ramp_excess,
        )
        return ScenarioDispatch(
            production_cost=units.cost_at_min + _total(spent, units.segment, network.injection),
            penalty_cost=_total(spent, *penalised),
            amounts={kind: Amounts.from_dense(mw.get(kind, np.zeros(0))) for kind in Kind},
            prices=prices,
        )


def _total(spent: Floats, *families: Ints) -> float:
    return sum(float(spent[columns].sum()) for columns in families)
