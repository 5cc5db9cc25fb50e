"""DC flows for the extensive form and the checker, written apart from the decomposition's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from scuc.arrays import Floats, Ints, of_scenario
from scuc.case import Case
from scuc.options import SolveOptions

_OUTAGES_AT_ONCE = 256  # bounds the memory of the dense intermediate arrays


class Overload(NamedTuple):
    line: int
    step: int
    outage: int | None  # an index into Case.outages; None for the intact network
    flow_mw: float
    excess_mw: float  # beyond the limit plus the line's overflow


@dataclass(frozen=True, eq=False)
class _OutageGroup:
    """The O outages that each lose the same number N of lines."""

    outages: Ints  # (O,)
    lost: Ints  # (O, N) lines
    factors: Floats  # (limited lines, O, N) the share of each lost flow that a line takes over


class ReferenceNetwork:
    """The first bus of each island is its angle reference, and absorbs any imbalance.

    `preventive` and `corrective` are indices into Case.outages. Losing a unit is always corrective.
    """

    def __init__(
        self,
        case: Case,
        *,
        with_outages: bool,
        all_corrective: bool = False,
        redispatch_minutes: float = SolveOptions.redispatch_minutes,
    ) -> None:
        self._case, self.redispatch_minutes = case, redispatch_minutes
        lines, buses = case.lines, len(case.buses.names)
        identity = sparse.eye_array(buses, format="csr")
        self._incidence = identity[lines.source] - identity[lines.target]  # (L, B)
        self._flow_of_angles = sparse.diags_array(lines.susceptance) @ self._incidence
        self.island_count: int
        self.island: Ints  # (B,)
        self.island_count, self.island = connected_components(self._incidence.T @ self._incidence)
        self._free = np.setdiff1d(np.arange(buses), np.unique(self.island, return_index=True)[1])
        laplacian = (self._incidence.T @ self._flow_of_angles).tocsr()[self._free][:, self._free]
        self._factorisation = splu(laplacian.tocsc()) if len(self._free) else None
        self.surplus_share = self._surplus_shares()  # (B,) summing to one in each island

        self.limited = np.flatnonzero(np.isfinite(lines.emergency_limit_mw).any(axis=(0, 2)))
        outages = case.outages if with_outages else ()
        moves = np.array([all_corrective or bool(outage.units) for outage in outages], bool)
        self.preventive: list[int] = np.flatnonzero(~moves).tolist()
        self.corrective: list[int] = np.flatnonzero(moves).tolist()
        sizes = np.array([len(outage.lines) for outage in outages])
        self._groups, corrective_groups = (
            [self._group(np.flatnonzero(kind & (sizes == size))) for size in np.unique(sizes[kind])]
            for kind in (~moves, moves)
        )
        self._lost_and_factors = {
            outage: (group.lost[column], group.factors[:, column])
            for group in self._groups + corrective_groups
            for column, outage in enumerate(group.outages.tolist())
        }

    @classmethod
    def secured(cls, case: Case, security: str, redispatch_minutes: float) -> "ReferenceNetwork":
        return cls(
            case,
            with_outages=security != "none",
            all_corrective=security == "corrective",
            redispatch_minutes=redispatch_minutes,
        )

    def flows(self, scenario: int, injection_mw: Floats) -> Floats:
        """(L, T) flows in the intact network, from (B, T) injections."""
        offset = of_scenario(self._case.lines.offset_mw, scenario)
        angles = self._angles(injection_mw - self._incidence.T @ offset)
        return self._flow_of_angles @ angles + offset

    def flow_changes(self, injection_mw: Floats) -> Floats:
        """(L, T) what (B, T) more injections add to the intact flows."""
        return self._flow_of_angles @ self._angles(injection_mw)

    def flows_after(self, outage: int, flows: Floats) -> Floats:
        """(limited lines, T) with the outage's lines out, from (L, T) intact flows."""
        lost, factors = self._lost_and_factors[outage]
        return flows[self.limited] + factors @ flows[lost]

    def line_weights(self, line: int, outage: int | None) -> Floats:
        """(L,) the line's flow after the outage, as a weighted sum of the intact flows."""
        weights = np.zeros(len(self._case.lines.names))
        weights[line] = 1.0
        if outage is not None:
            lost, factors = self._lost_and_factors[outage]
            weights[lost] += factors[np.searchsorted(self.limited, line)]
        return weights

    def shift_factors(self, line_weights: Floats) -> Floats:
        """(B,) what 1 MW injected at each bus adds to a weighted sum of flows."""
        return self._angles(self._flow_of_angles.T @ line_weights)  # the Laplacian is symmetric

    def overloads(
        self, scenario: int, flows: Floats, overflow_mw: Floats, tolerance_mw: float
    ) -> Iterator[Overload]:
        """Broken normal limits, then each line and step's worst preventive outage of each size."""
        lines = self._case.lines
        excess = np.abs(flows) - of_scenario(lines.normal_limit_mw, scenario) - overflow_mw
        for line, step in np.argwhere(excess > tolerance_mw).tolist():
            yield Overload(line, step, None, flows[line, step], excess[line, step])

        allowed = of_scenario(lines.emergency_limit_mw, scenario) + overflow_mw
        for group in self._groups:
            for line, columns, factors in self._threats(group, flows, allowed):
                after = flows[line] + np.einsum("on,ont->ot", factors, flows[group.lost[columns]])
                excess = np.abs(after).max(axis=0) - allowed[line]
                for step in np.flatnonzero(excess > tolerance_mw).tolist():
                    worst = np.abs(after[:, step]).argmax()
                    outage = int(group.outages[columns[worst]])
                    yield Overload(line, step, outage, after[worst, step], excess[step])

    def _threats(
        self, group: _OutageGroup, flows: Floats, allowed: Floats
    ) -> Iterator[tuple[int, Ints, Floats]]:
        """For each line, the outages whose peak lost flow could use up its least headroom."""
        headroom = (allowed - np.abs(flows))[self.limited].min(axis=1)
        peak = np.abs(flows).max(axis=1)[group.lost]
        threat = np.einsum("lon,on->lo", np.abs(group.factors), peak) > headroom[:, None]
        for row in np.flatnonzero(threat.any(axis=1)):
            columns = np.flatnonzero(threat[row])
            yield int(self.limited[row]), columns, group.factors[row, columns]

    def _angles(self, injection: Floats) -> Floats:
        angles = np.zeros(injection.shape)
        if self._factorisation is not None and injection.size:
            angles[self._free] = self._factorisation.solve(injection[self._free])
        return angles

    def _group(self, outages: Ints) -> _OutageGroup:
        lost = np.array([self._case.outages[outage].lines for outage in outages], dtype=np.int64)
        factors = np.zeros((len(self.limited), *lost.shape))
        for first in range(0, len(lost) if factors.size else 0, _OUTAGES_AT_ONCE):
            batch = slice(first, first + _OUTAGES_AT_ONCE)
            factors[:, batch] = self._outage_factors(lost[batch])[self.limited]
        return _OutageGroup(outages, lost, factors)

    def _outage_factors(self, lost: Ints) -> Floats:
        """(L, O, N). An outage acts as transfers across its lines that just cancel their flows."""
        transfers = self._incidence[lost.ravel()].T.toarray()
        factors = (self._flow_of_angles @ self._angles(transfers)).reshape(-1, *lost.shape)
        identity = np.eye(lost.shape[1])
        for column, lines in enumerate(lost):
            factors[:, column] @= np.linalg.inv(identity - factors[lines, column])
            factors[lines, column] = -identity
        return factors

    def _surplus_shares(self) -> Floats:
        case = self._case
        expected = np.zeros(len(self.island))
        for scenario, probability in enumerate(case.scenarios.probability):
            expected += probability * case.load_mw(scenario).sum(axis=1)
        weight = np.maximum(expected, 0)
        weight[np.bincount(self.island, weight)[self.island] == 0] = 1.0
        return weight / np.bincount(self.island, weight)[self.island]


def net_injection(load_mw: Floats, sources: Sequence[tuple[Ints, Floats]]) -> Floats:
    """(B, T) from the load and from pairs of (N,) buses and (N, T) MW put in at them."""
    injection = -load_mw
    for bus, mw in sources:
        np.add.at(injection, bus, mw)
    return injection
