"""One scenario's second stage as a Pyomo block, over a commitment that is variable or fixed."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from scuc.arrays import Floats, of_scenario
from scuc.case import HARD_PENALTY_FACTOR, Case
from scuc.extensive.balance import add_balance
from scuc.extensive.commitment import Switches
from scuc.extensive.dc_lines import add_dc_lines
from scuc.extensive.energy_limits import add_energy_limits
from scuc.extensive.exact_storage import add_exact_storage
from scuc.extensive.flow_limits import FlowLimits, Limit
from scuc.extensive.fuel import add_fuel
from scuc.extensive.interfaces import add_interfaces
from scuc.extensive.offer import scenario_offers
from scuc.extensive.output import add_output
from scuc.extensive.output_limits import add_output_limits
from scuc.extensive.ramps import add_ramps, ramp_penalty
from scuc.extensive.redispatch import Redispatch
from scuc.extensive.regulation import add_regulation
from scuc.extensive.reserve_offers import add_reserve_offers
from scuc.extensive.reserves import add_plain_reserve, add_requirements
from scuc.extensive.shared_ramps import add_shared_ramps
from scuc.extensive.storage import add_storage
from scuc.extensive.switch_minimums import add_switch_minimums
from scuc.extensive.virtuals import add_virtuals
from scuc.reference_network import ReferenceNetwork, net_injection
from scuc.results.dispatch import Amounts, Kind, ScenarioDispatch


class ScenarioBlock:
    def __init__(
        self, block: Any, case: Case, scenario: int, network: ReferenceNetwork, switches: Switches
    ) -> None:
        self._block, self._case, self._scenario, self._network = block, case, scenario, network
        self._switches = switches
        offers = scenario_offers(case, scenario)
        hard_penalty = (HARD_PENALTY_FACTOR * of_scenario(case.balance_penalty, scenario)).tolist()

        block.output = pyo.Var(range(len(offers)), range(case.steps))
        add_plain_reserve(block, case, scenario)
        add_output(block, offers, switches)
        add_ramps(block, offers, switches)
        add_storage(block, case, scenario, hard_penalty)
        add_exact_storage(block, case, scenario)
        injections = add_dc_lines(block, case, scenario) + add_virtuals(block, case, scenario)
        add_balance(block, case, scenario, network, injections)
        add_reserve_offers(block, case, offers, switches)
        add_requirements(block, case, scenario, hard_penalty)
        add_regulation(block, case, offers, switches, hard_penalty)
        add_shared_ramps(block, case, offers, switches)
        add_interfaces(block, case, scenario, network)
        add_output_limits(block, case, scenario)
        add_energy_limits(block, case, scenario, hard_penalty)
        add_fuel(block, case, scenario, switches, hard_penalty)
        add_switch_minimums(block, case, scenario, switches, hard_penalty)
        self.redispatch = redispatch = Redispatch(block, case, scenario, network, offers, switches)
        self.flow_limits = FlowLimits(redispatch)

        self._production_cost = (
            block.thermal_cost
            + block.uncommitted_cost
            + block.storage_cost
            + block.reserve_cost
            + block.regulation_cost
            + block.virtual_cost
            + block.dc_cost
        )
        self._penalty_cost = (
            block.balance_penalty
            + block.reserve_penalty
            + ramp_penalty(block, hard_penalty)
            + block.overflow_penalty
            + block.level_penalty
            + block.outage_penalty
            + block.regulation_penalty
            + block.interface_penalty
            + block.limit_penalty
            + block.energy_penalty
            + block.fuel_penalty
            + block.switch_penalty
        )
        self.cost = self._production_cost + self._penalty_cost

    def broken_limits(self) -> list[Limit]:
        """Limits that the loaded solution breaks."""
        sources = [
            (part.bus, np.reshape(part.sign, (-1, 1)) * self._values(part.variable, len(part.bus)))
            for part in self._block.injections
        ]
        injection = net_injection(self._case.load_mw(self._scenario) + self._surplus(), sources)
        overflow = self._values(self._block.overflow, len(self._case.lines.names))
        output = self._values(self._block.output, len(self._case.units.names))
        return self.flow_limits.broken(injection, overflow, output)

    def dispatch(self) -> ScenarioDispatch:
        """The loaded solution."""
        block, case, values = self._block, self._case, self._values
        units, products = len(case.units.names), len(case.reserves.names)
        stores = len(case.storage.names)
        shed = np.zeros((len(case.buses.names), case.steps))
        shed[block.load_buses] = values(block.shed, len(block.load_buses))
        profiled = values(block.profiled, len(case.profiled.names))
        holdings = block.reserve, block.online_reserve, block.offline_reserve
        reserve = [values(held, products, len(case.reserve_holders)) for held in holdings]
        regulating = np.zeros((units, case.steps))
        for (n, t), decision in self._switches.regulating.items():
            regulating[case.regulation.unit[n], t] = pyo.value(decision)
        mw = {
            Kind.OUTPUT: np.vstack([values(block.output, units), profiled]),
            Kind.RESERVE: np.sum(reserve, axis=0),
            Kind.DEMAND: values(block.demand, len(case.price_sensitive.names)),
            Kind.DC_FLOW: values(block.dc_flow, len(case.dc_lines.names)),
            Kind.SHED: shed,
            Kind.SURPLUS: self._surplus(),
            Kind.RESERVE_SHORTFALL: values(block.shortfall, products),
            Kind.OVERFLOW: values(block.overflow, len(case.lines.names)),
            Kind.RAMP_EXCESS: values(block.excess_up, units) + values(block.excess_down, units),
            Kind.CHARGE: values(block.charge, stores),
            Kind.DISCHARGE: values(block.discharge, stores),
            Kind.LEVEL: values(block.level, stores),
            Kind.LEVEL_EXCESS: values(block.level_excess, stores),
            Kind.OUTAGE_IMBALANCE: values(block.worst_imbalance, 1),
            Kind.REGULATING: regulating,
            Kind.REGULATION_EXCESS: values(block.above_range, units)
            + values(block.below_range, units),
            Kind.VIRTUAL: values(block.virtual, len(case.virtuals.names)),
            Kind.INTERFACE_OVERFLOW: values(block.interface_overflow, len(case.interfaces.names)),
            Kind.LIMIT_EXCESS: values(block.limit_excess, len(case.output_limits.names)),
            Kind.ENERGY_EXCESS: values(block.energy_excess, len(case.energy_limits.names)),
            Kind.SWITCH_SHORTFALL: values(block.switch_shortfall, units),
            Kind.FUEL_EXCESS: values(block.fuel_excess, len(case.fuel_supplies.names)),
        }
        return ScenarioDispatch(
            production_cost=float(pyo.value(self._production_cost)),
            penalty_cost=float(pyo.value(self._penalty_cost)),
            amounts={kind: Amounts.from_dense(dense) for kind, dense in mw.items()},
        )

    def _surplus(self) -> Floats:
        """(B, T)"""
        network = self._network
        of_island = self._values(self._block.surplus, network.island_count)
        return of_island[network.island] * network.surplus_share[:, None]

    def _values(self, variable: Any, *items: int) -> Floats:
        values = np.zeros((*items, self._case.steps))
        for cell, member in variable.items():
            values[cell] = member.value or 0.0  # None if no row or cost mentions it
        return values
