"""One LP that dispatches any scenario at any commitment."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scuc.arrays import Bools, Floats, Ints, of_scenario
from scuc.dispatch import Amounts, Kind, ScenarioDispatch
from scuc.linear_program import LinearProgram
from scuc.prices import PricePoints
from scuc.progress import Stopped
from scuc.second_stage import SecondStage
from scuc.unit_states import ON, state_values
from subproblem_service.network_block import NetworkBlock
from subproblem_service.outage_screening import OutageScreen
from subproblem_service.ramp_block import RampBlock, tied_cells
from subproblem_service.redispatch_block import RedispatchBlock
from subproblem_service.reserve_block import ReserveBlock
from subproblem_service.screening import Screen
from subproblem_service.storage_block import StorageBlock
from subproblem_service.unit_block import OutputRows, UnitBlock

# Steepest-edge weights are dear to set up again each time that rows are added.
_DEVEX = 1
# Shares of a step's load. The columns span the demand by this margin each way.
_MARGIN = 0.02
# One round releases this much at most, so that a passing penalty price does not release all.
_FIRST_RELEASE, _RELEASE_GROWTH = 0.02, 1.5
# Pruning spares this much on each side of the margin.
_KEPT = 0.03
_IDLE_SHARE = 0.4
# In a smaller LP, HiGHS takes less time over the entries than pruning would.
_FEWEST_ENTRIES_TO_PRUNE = 30_000


@dataclass(frozen=True, eq=False)
class Optimum:
    cost: float
    prices: PricePoints  # one for each step
    ramp_prices: Floats  # (2, G, T) up, then down
    storage_values: Floats  # (N, T)
    dispatch: ScenarioDispatch | None  # if it is exact, and the commitment can be dispatched


class Screens:
    """What a case's LPs share."""

    def __init__(self, stage: SecondStage) -> None:
        self.preventive, self.corrective = Screen(stage.grid), OutageScreen(stage.grid)


class DispatchLp:
    """With ramps and an integral commitment it is the exact second stage.

    It holds a working set of columns and rows, which grows until the solution breaks no row
    outside it and no column outside it gains. The values and duals are then those of the full LP.
    """

    def __init__(
        self,
        stage: SecondStage,
        screens: Screens,
        ramps: bool,
        may_run: Bools,
        holds_all: bool = False,
    ) -> None:
        """It takes only points at which no units but those that `may_run` are on.

        With `holds_all`, the working set starts with every segment, ramp and reserve loss.
        """
        self._stage, self._screen = stage, screens.preventive
        self._has_ramps, self._holds_all = ramps, holds_all
        self._lp = lp = LinearProgram(
            presolve="off", simplex_dual_edge_weight_strategy=_DEVEX, small_matrix_value=1e-12
        )
        self._units = units = UnitBlock(lp, stage.fleet(0).slope.shape)
        self._network = NetworkBlock(lp, stage, units)
        self._ramps = RampBlock(lp, stage, units)
        self._reserves = ReserveBlock(lp, stage, units, self._ramps)
        self._reserves.is_tight[:] = holds_all
        self._blocks: list[OutputRows] = [self._network, self._ramps, self._reserves]
        injection = self._network.injection
        self._storage = StorageBlock(lp, stage, injection) if stage.case.storage.names else None
        self._redispatch = None
        if len(stage.grid.corrective):
            profiled = injection[stage.injections.profiled]
            self._redispatch = RedispatchBlock(
                lp, stage, screens.corrective, units, profiled, may_run
            )
            self._network.more_entries = self._redispatch.entries
            self._blocks.append(self._redispatch)

        self._point = self._min_output_mw = np.zeros(0)
        self._untied_steps: Sequence[int] = ()
        self._fleet_in_place: int | None = None
        self._cost_at_min, self._is_exact, self._is_new = 0.0, False, True
        # What the last optimum paid for each unit's output, and for energy in each step
        self._output_price = np.zeros(units.pinned_mw.shape)
        self._energy_price = np.full(stage.case.steps, np.median(stage.fleet(0).slope))

    @property
    def size(self) -> int:
        return self._lp.column_count + self._lp.row_count

    def commit(self, point: Floats, likely_limits: Ints, untied_steps: Sequence[int] = ()) -> None:
        self._point, self._fleet_in_place = point, None
        self._untied_steps = untied_steps if self._has_ramps else range(self._stage.case.steps)
        self._is_exact = not len(self._untied_steps) and bool((point == point.round()).all())
        self._network.enforce(np.vstack([self._stage.feeders.limits, likely_limits]))

    def solve(self, scenario: int, is_wanted: Callable[[], bool]) -> Optimum:
        lp, network, units = self._lp, self._network, self._units
        load = np.abs(self._stage.case.load_mw(scenario).sum(axis=0))
        self._set_scenario(scenario, _MARGIN * load)
        most_mw = _FIRST_RELEASE * load
        while True:
            if not is_wanted():
                raise Stopped
            for block in self._blocks:
                block.set_bounds()
            lp.solve()
            values, duals = lp.solution()
            output, price = units.output_mw(values), np.zeros(units.pinned_mw.shape)
            for block in self._blocks:
                block.add_output_prices(duals, price)
            self._reserves.mark_tight_steps(values, output)
            if self._grow(units.mispinned(price, most_mw), self._ramps.broken(output)):
                most_mw = most_mw * _RELEASE_GROWTH
            elif network.allow_shedding(duals):
                continue
            elif self._enforce_broken_limits(scenario, values, output):
                self._prune(output, price, _KEPT * load)
                most_mw = _FIRST_RELEASE * load
            elif not network.discourage_deficit(values):
                break
        optimum = self._optimum(values, duals, output)
        self._output_price, self._energy_price = price, optimum.prices.island.mean(axis=1)
        units.note_optimum(values)
        self._ramps.note_optimum(duals)
        self._prune(output, price, _KEPT * load)
        return optimum

    def _optimum(self, values: Floats, duals: Floats, output_mw: Floats) -> Optimum:
        lp, network, units = self._lp, self._network, self._units
        prices = self._prices(duals)
        ramp_prices = self._ramps.prices(duals)
        ramp_prices[0] += self._reserves.rise_prices(duals)
        is_dispatch = self._is_exact and not network.has_deficit(values)
        return Optimum(
            cost=float((lp.cost * values[:-1]).sum()) + units.pinned_cost + self._cost_at_min,
            prices=prices,
            ramp_prices=ramp_prices,
            storage_values=self._storage.energy_values(duals) if self._storage else np.zeros(0),
            dispatch=self._dispatch(values, output_mw, prices) if is_dispatch else None,
        )

    def _set_scenario(self, scenario: int, margin_mw: Floats) -> None:
        stage, feeders, on = self._stage, self._stage.feeders, self._point[ON]
        # The master's cuts give a unit that is partly on only that part of its feeder.
        unused = of_scenario(feeders.cap_mw, scenario) * (-on[feeders.unit] % 1)
        self._network.tighten(feeders.limits, unused[feeders.limit_feeder, feeders.limits[:, 3]])
        has_new_offers = self._fleet_in_place != stage.fleet_of[scenario]
        if has_new_offers:
            self._set_fleet(scenario)
        self._network.set_scenario(scenario, self._min_output_mw)
        self._ramps.set_penalty(of_scenario(stage.hard_penalty, scenario))
        self._reserves.set_scenario(scenario)
        if self._storage:
            self._storage.set_scenario(scenario)
        if self._redispatch:
            self._redispatch.set_scenario(scenario, on)

        units, demand = self._units, self._network.thermal_demand_mw(self._energy_price)
        if self._is_new:
            self._output_price[:], self._is_new = units.pin_in_merit_order(demand), False
        everywhere = np.ones(on.shape, dtype=bool)
        if self._holds_all:
            self._grow(units.pinned_in(everywhere), self._ramps.limited())
            return
        if has_new_offers:
            units.release(units.pinned_in(tied_cells(self._ramps.is_held)), self._blocks)
        segments = units.covering(demand, margin_mw, self._output_price)
        if has_new_offers or len(segments):
            self._grow(segments, ~everywhere)

    def _set_fleet(self, scenario: int) -> None:
        stage, point = self._stage, self._point
        self._fleet_in_place, fleet = stage.fleet_of[scenario], stage.fleet(scenario)
        states = state_values(point, stage.state_variables)
        self._units.set_offers(fleet, states, self._output_price)
        self._ramps.set_limits(fleet, point, self._untied_steps)
        self._reserves.set_headroom(fleet, states)
        self._min_output_mw = fleet.min_mw * point[ON]
        self._cost_at_min = float((fleet.cost_at_min * point[ON]).sum())

    def _grow(self, segments: Ints, ramp_cells: Bools) -> bool:
        """Add these segments and ramps, and all that they need. False if the LP is unchanged."""
        units, ramps, reserves, size = self._units, self._ramps, self._reserves, self.size
        losses = reserves.varying_losses()
        # A loss shares the excess columns of a ramp that may be broken.
        ramp_cells = ramp_cells | (losses & ramps.may_break & ~ramps.is_held)
        if ramp_cells.any():
            segments = np.union1d(segments, units.pinned_in(tied_cells(ramp_cells)))
        units.release(segments, self._blocks)
        ramps.hold(ramp_cells)
        if len(segments):
            losses = reserves.varying_losses() & (ramps.is_held | ~ramps.may_break)
        reserves.hold(losses)
        return self.size > size

    def _prune(self, output_mw: Floats, price: Floats, kept_mw: Floats) -> None:
        """Take out idle segments and ramps, if they are much of the LP. The basis stays."""
        units, ramps = self._units, self._ramps
        if self._holds_all or self._lp.entry_count < _FEWEST_ENTRIES_TO_PRUNE:
            return
        idle_ramps = ramps.idle(output_mw)
        idle = units.idle(price, kept_mw, tied_cells(ramps.is_held & ~idle_ramps))
        if len(idle) > _IDLE_SHARE * self._lp.column_count:
            column, row = units.pin(idle, price), ramps.drop(idle_ramps)
            for block in self._blocks:
                block.renumber(column, row)

    def _enforce_broken_limits(self, scenario: int, values: Floats, output_mw: Floats) -> bool:
        if not (self._screen.is_needed or self._redispatch):
            return False
        network = self._network
        injection, overflow = network.net_injection_mw(values, output_mw), values[network.overflow]
        # Blocks are dear, so they wait for a dispatch that keeps the other limits.
        if network.enforce(self._screen.broken_limits(scenario, injection, overflow)):
            return True
        if not self._redispatch:
            return False
        has_grown, limits = self._redispatch.screen(
            scenario, values, output_mw, injection, overflow
        )
        return network.enforce(limits) or has_grown

    def _prices(self, duals: Floats) -> PricePoints:
        island_price, limit_price = self._network.prices(duals)
        limit, step = np.nonzero(limit_price)
        prices = PricePoints(
            step=np.arange(self._stage.case.steps),
            island=island_price.T,
            reserve=self._reserves.prices(duals).T,
            limit=self._network.limit_table()[limit],
            limit_point=step,
            limit_price=limit_price[limit, step],
        )
        if self._redispatch:
            return replace(prices, recourse=self._redispatch.prices(duals, prices.priced_limits()))
        return prices

    def _dispatch(self, values: Floats, output_mw: Floats, prices: PricePoints) -> ScenarioDispatch:
        grid, parts = self._stage.grid, self._stage.injections
        units, network = self._units, self._network
        profiled, loads, links = (
            values[network.injection[part]] for part in (parts.profiled, parts.loads, parts.links)
        )
        mw = {
            Kind.OUTPUT: np.vstack([self._min_output_mw + output_mw, profiled]),
            Kind.RESERVE: self._reserves.reserve_mw(values, output_mw),
            Kind.DEMAND: -loads,
            Kind.DC_FLOW: links,
            Kind.SHED: values[network.shed],
            Kind.SURPLUS: values[network.surplus][grid.island] * grid.share[:, None],
            Kind.RESERVE_SHORTFALL: values[self._reserves.shortfall],
            Kind.OVERFLOW: values[network.overflow],
            Kind.RAMP_EXCESS: self._ramps.excess_mw(values),
        }
        spent = np.append(self._lp.cost, 0) * values
        penalised = [network.shed, network.surplus, network.overflow]
        penalised += [self._reserves.shortfall, self._ramps.excess]
        if storage := self._storage:
            mw[Kind.CHARGE] = -values[storage.charging]
            mw[Kind.DISCHARGE] = values[storage.discharging]
            mw[Kind.LEVEL] = storage.level_mwh(values)
            mw[Kind.LEVEL_EXCESS] = values[storage.excess].sum(axis=0)
            penalised.append(storage.excess)
        if self._redispatch:
            mw[Kind.OUTAGE_IMBALANCE] = values[self._redispatch.imbalance]
            penalised.append(self._redispatch.imbalance)
        fixed_cost = self._cost_at_min + units.pinned_cost
        return ScenarioDispatch(
            production_cost=fixed_cost + _total(spent, units.held_columns, network.injection),
            penalty_cost=_total(spent, *penalised),
            amounts={kind: Amounts.from_dense(mw.get(kind, np.zeros(0))) for kind in Kind},
            prices=prices,
        )


def _total(spent: Floats, *families: Ints) -> float:
    return sum(float(spent[columns].sum()) for columns in families)
