"""Second stage: line limits, normal and after outages, added only once they are broken."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import pyomo.environ as pyo

from scuc.arrays import Floats, of_scenario
from scuc.case import Case
from scuc.extensive.balance import weighted_injection
from scuc.reference_network import ReferenceNetwork

_TOLERANCE_MW = 1e-6
_NEW_LIMITS_A_STEP = 10  # the worst few usually cure the rest, and each row is dense


class FlowLimit(NamedTuple):
    line: int
    step: int
    outage: int | None
    direction: int  # 1 from source to target, -1 back


class FlowLimits:
    def __init__(self, block: Any, case: Case, scenario: int, network: ReferenceNetwork) -> None:
        self.enforced: dict[FlowLimit, None] = {}  # a set that keeps its order
        self._block, self._case, self._scenario, self._network = block, case, scenario, network
        block.overflow = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
        block.flow_limits = pyo.ConstraintList()
        block.overflow_penalty = pyo.Expression(expr=0)

    def broken(self, injection_mw: Floats, overflow_mw: Floats) -> list[FlowLimit]:
        """The worst limits that a dispatch breaks and that the model does not hold yet."""
        flows = self._network.flows(self._scenario, injection_mw)
        overloads = self._network.overloads(self._scenario, flows, overflow_mw, _TOLERANCE_MW)
        limits: list[FlowLimit] = []
        in_step: Counter[int] = Counter()
        for line, step, outage, flow, _ in sorted(overloads, key=lambda found: -found.excess_mw):
            limit = FlowLimit(line, step, outage, 1 if flow > 0 else -1)
            if limit not in self.enforced and in_step[step] < _NEW_LIMITS_A_STEP:
                in_step[step] += 1
                limits.append(limit)
        return limits

    def enforce(self, limits: Iterable[FlowLimit]) -> int:
        """Add the limits that are new, and say how many were."""
        new = [limit for limit in dict.fromkeys(limits) if limit not in self.enforced]
        if not new:
            return 0
        block, lines, network = self._block, self._case.lines, self._network
        flows_of_load = network.flows(self._scenario, -self._case.load_mw(self._scenario))
        for line, t, outage, direction in new:
            ratings = lines.normal_limit_mw if outage is None else lines.emergency_limit_mw
            weights = direction * network.line_weights(line, outage)
            room = of_scenario(ratings, self._scenario)[line, t] - weights @ flows_of_load[:, t]
            flow = weighted_injection(block, network, network.shift_factors(weights), t)
            block.flow_limits.add(flow - block.overflow[line, t] <= float(room))
        self.enforced.update(dict.fromkeys(new))
        penalty = of_scenario(lines.overflow_penalty, self._scenario)
        block.overflow_penalty.set_value(
            sum(float(penalty[cell]) * mw for cell, mw in block.overflow.items())
        )
        return len(new)
