"""Second stage: the new dispatch after a corrective outage, as moves from the base dispatch."""

import math
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from scuc.arrays import Floats, of_scenario
from scuc.case import Case
from scuc.extensive.balance import NEGLIGIBLE_FACTOR
from scuc.extensive.commitment import Switches
from scuc.extensive.offer import Offer
from scuc.reference_network import ReferenceNetwork


class Event(NamedTuple):
    """A corrective outage in one step."""

    outage: int
    step: int


class Redispatch:
    """Until an event is opened, the model takes it that nothing needs to move."""

    def __init__(
        self,
        block: Any,
        case: Case,
        scenario: int,
        network: ReferenceNetwork,
        offers: list[Offer],
        switches: Switches,
    ) -> None:
        self.block, self.case, self.scenario, self.network = block, case, scenario, network
        self._offers, self._switches = offers, switches
        self._moves: dict[Event, list[tuple[int, Any]]] = {}  # a bus, and the MW that it gains
        block.move = pyo.Var(pyo.Any, dense=False)
        block.outage_deficit = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
        block.outage_surplus = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
        steps = range(case.steps if network.corrective else 0)
        block.worst_imbalance = pyo.Var([0], steps, domain=pyo.NonNegativeReals)
        block.redispatch = pyo.ConstraintList()
        penalty = of_scenario(case.balance_penalty, scenario).tolist()
        block.outage_penalty = pyo.Expression(
            expr=sum(penalty[t] * block.worst_imbalance[0, t] for t in steps)
        )

    def is_open(self, event: Event) -> bool:
        return event in self._moves

    def open(self, event: Event) -> None:
        if self.is_open(event):
            return
        block, network = self.block, self.network
        moves = self._moves[event] = self._thermal_moves(event) + self._profiled_moves(event)
        imbalances = []
        for island in range(network.island_count):
            cell = *event, island
            deficit, surplus = block.outage_deficit[cell], block.outage_surplus[cell]
            gained = sum(mw for bus, mw in moves if network.island[bus] == island)
            block.redispatch.add(gained + deficit - surplus == 0)
            imbalances += [deficit, surplus]
        block.redispatch.add(sum(imbalances) <= block.worst_imbalance[0, event.step])

    def weighted_change(self, event: Event, factors: Floats) -> Any:
        """The sum over buses of (B,) `factors` times what an open event adds to the injection."""
        network = self.network
        of_islands = np.bincount(network.island, factors * network.surplus_share).tolist()
        terms = [(float(factors[bus]), mw) for bus, mw in self._moves[event]]
        terms += zip(of_islands, self._net_deficits(event), strict=True)
        return sum(factor * mw for factor, mw in terms if abs(factor) > NEGLIGIBLE_FACTOR)

    def change(self, event: Event) -> Floats:
        """(B,) what an open event adds to the injections in the loaded solution."""
        network = self.network
        deficits = np.array([pyo.value(mw) for mw in self._net_deficits(event)])
        change: Floats = deficits[network.island] * network.surplus_share
        for bus, mw in self._moves[event]:
            change[bus] += pyo.value(mw)
        return change

    def _net_deficits(self, event: Event) -> list[Any]:
        cells = [(*event, island) for island in range(self.network.island_count)]
        return [self.block.outage_deficit[at] - self.block.outage_surplus[at] for at in cells]

    def _thermal_moves(self, event: Event) -> list[tuple[int, Any]]:
        block, case, t = self.block, self.case, event.step
        steps = self.network.redispatch_minutes / case.step_minutes
        moves = []
        for offer, bus in zip(self._offers, case.units.bus.tolist(), strict=True):
            on, output = self._switches.on[offer.unit, t], block.output[offer.unit, t]
            is_off = isinstance(on, int) and not on
            if offer.unit in case.outages[event.outage].units:
                moves.append((bus, -output))
            elif steps > 0 and not is_off:
                move = block.move[*event, offer.unit]
                if math.isfinite(steps):
                    move.bounds = -steps * offer.ramp_down_mw, steps * offer.ramp_up_mw
                block.redispatch.add(output + move >= offer.min_mw(t) * on)
                block.redispatch.add(output + move <= offer.max_mw(t) * on)
                moves.append((bus, move))
        return moves

    def _profiled_moves(self, event: Event) -> list[tuple[int, Any]]:
        block, moves = self.block, []
        for n, bus in enumerate(self.case.profiled.bus.tolist()):
            output = block.profiled[n, event.step]
            if self.network.redispatch_minutes > 0 and output.lb < output.ub:
                move = block.move[*event, len(self._offers) + n]
                block.redispatch.add((output.lb, output + move, output.ub))
                moves.append((bus, move))
        return moves
