"""Second stage: line limits and corrective outages, added only once a solution breaks them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from scuc.arrays import Floats, of_scenario
from scuc.extensive.balance import weighted_injection
from scuc.extensive.redispatch import Event, Redispatch

_TOLERANCE_MW = 1e-6
_NEW_LIMITS_A_STEP = 10  # the worst few usually cure the rest, and each row is dense


class FlowLimit(NamedTuple):
    line: int
    step: int
    outage: int | None
    direction: int  # 1 from source to target, -1 back


Limit = FlowLimit | Event  # an event stands for the balance after its outage
_Breach = tuple[float, Limit]  # by how many MW


class FlowLimits:
    """On the block, case, scenario and network of its `redispatch`."""

    def __init__(self, redispatch: Redispatch) -> None:
        self.enforced: dict[Limit, None] = {}  # a set that keeps its order
        self._redispatch, self._network = redispatch, redispatch.network
        self._case, self._scenario = redispatch.case, redispatch.scenario
        self._block = block = redispatch.block
        block.overflow = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
        block.flow_limits = pyo.ConstraintList()
        block.overflow_penalty = pyo.Expression(expr=0)

    def broken(self, injection_mw: Floats, overflow_mw: Floats, output_mw: Floats) -> list[Limit]:
        """The worst limits that a dispatch breaks and that the model does not hold yet."""
        flows = self._network.flows(self._scenario, injection_mw)
        overloads = self._network.overloads(self._scenario, flows, overflow_mw, _TOLERANCE_MW)
        breaches: list[_Breach] = [
            (excess, FlowLimit(line, step, outage, 1 if flow > 0 else -1))
            for line, step, outage, flow, excess in overloads
        ]
        for outage in self._network.corrective:
            breaches += self._corrective_breaches(outage, flows, overflow_mw, output_mw)
        limits: list[Limit] = []
        in_step: Counter[int] = Counter()
        for _, limit in sorted(breaches, key=lambda breach: -breach[0]):
            if limit not in self.enforced and in_step[limit.step] < _NEW_LIMITS_A_STEP:
                in_step[limit.step] += 1
                limits.append(limit)
        return limits

    def enforce(self, limits: Iterable[Limit]) -> int:
        """Add the limits that are new, and say how many were."""
        new = [limit for limit in dict.fromkeys(limits) if limit not in self.enforced]
        if not new:
            return 0
        flows_of_load = self._network.flows(self._scenario, -self._case.load_mw(self._scenario))
        for limit in new:
            if isinstance(limit, Event):
                self._redispatch.open(limit)
            else:
                self._add_row(limit, flows_of_load)
        self.enforced.update(dict.fromkeys(new))
        self.price_overflow()
        return len(new)

    def price_overflow(self) -> None:
        """Call it after adding rows, which make overflow variables as they need them."""
        penalty = of_scenario(self._case.lines.overflow_penalty, self._scenario)
        self._block.overflow_penalty.set_value(
            sum(float(penalty[cell]) * mw for cell, mw in self._block.overflow.items())
        )

    def _add_row(self, limit: FlowLimit, flows_of_load: Floats) -> None:
        line, t, outage, direction = limit
        block, lines, network = self._block, self._case.lines, self._network
        ratings = lines.normal_limit_mw if outage is None else lines.emergency_limit_mw
        weights = direction * network.line_weights(line, outage)
        room = of_scenario(ratings, self._scenario)[line, t] - weights @ flows_of_load[:, t]
        factors = network.shift_factors(weights)
        flow = weighted_injection(block, network, factors, t)
        if outage is not None and outage in network.corrective:
            self._redispatch.open(Event(outage, t))
            flow += self._redispatch.weighted_change(Event(outage, t), factors)
        block.flow_limits.add(flow - block.overflow[line, t] <= float(room))

    def _corrective_breaches(
        self, outage: int, flows: Floats, overflow_mw: Floats, output_mw: Floats
    ) -> Iterator[_Breach]:
        network, redispatch = self._network, self._redispatch
        lost_mw = np.abs(output_mw[list(self._case.outages[outage].units)]).sum(axis=0)
        change = np.zeros((len(network.island), self._case.steps))
        judged = np.ones(self._case.steps, bool)  # whether the solution says what the flows are
        for t in range(self._case.steps):
            if redispatch.is_open(event := Event(outage, t)):
                change[:, t] = redispatch.change(event)
            elif lost_mw[t] > _TOLERANCE_MW:
                judged[t] = False
                yield float(lost_mw[t]), event
        if change.any():
            flows = flows + network.flow_changes(change)
        after = network.flows_after(outage, flows)
        allowed = of_scenario(self._case.lines.emergency_limit_mw, self._scenario) + overflow_mw
        excess = np.abs(after) - allowed[network.limited]
        for row, t in np.argwhere((excess > _TOLERANCE_MW) & judged).tolist():
            direction = 1 if after[row, t] > 0 else -1
            yield excess[row, t], FlowLimit(int(network.limited[row]), t, outage, direction)
