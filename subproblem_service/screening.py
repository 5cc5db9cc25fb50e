"""Finds the flow limits that a dispatch breaks, as it is and after preventive outages."""

import numpy as np

from scuc.arrays import Floats, Ints, of_scenario
from scuc.network.grid import Grid
from scuc.prices import NO_OUTAGE

TOLERANCE_MW = 1e-5
# Lines that overload together mostly recover together, so a few at a time keep the LP small.
LINES_A_STEP = 8
_BLOCK = 128


class Screen:
    """Read-only once built, so that workers' threads can share it."""

    def __init__(self, grid: Grid) -> None:
        self._grid, lines = grid, grid.case.lines
        has_rating = np.isfinite(lines.emergency_limit_mw).any(axis=(0, 2))
        corrective = set(grid.corrective.tolist())
        preventive = {at: lost for at, lost in grid.outages.items() if at not in corrective}
        self._guarded = np.flatnonzero(has_rating & bool(preventive))  # (W,)
        self.is_needed = bool(len(self._guarded) or np.isfinite(lines.normal_limit_mw).any())
        outages = preventive if len(self._guarded) else {}
        single = [outage for outage, lost in outages.items() if len(lost) == 1]
        self._single = np.array(single, dtype=np.int64)  # (C,)
        self._lost = np.array([outages[outage][0] for outage in single], dtype=np.int64)
        self._factors = np.empty((len(self._guarded), len(single)))  # (W, C)
        for first in range(0, len(single), _BLOCK):
            block = grid.single_outage_factors(single[first : first + _BLOCK])
            self._factors[:, first : first + _BLOCK] = block[self._guarded]
        self._sizes = np.abs(self._factors, dtype=np.float32)
        self._multiple = {
            outage: grid.outage_factors(outage)[self._guarded]
            for outage, lost in outages.items()
            if len(lost) > 1
        }

    def broken_limits(self, scenario: int, injection_mw: Floats, overflow_mw: Floats) -> Ints:
        """(N, 4) limits with their steps: each line's worst, for the worst lines of each step."""
        grid, lines, guarded = self._grid, self._grid.case.lines, self._guarded
        flow = grid.flows(injection_mw) + of_scenario(grid.loop_flow_mw, scenario)
        excess = np.abs(flow) - of_scenario(lines.normal_limit_mw, scenario) - overflow_mw
        allowed = (of_scenario(lines.emergency_limit_mw, scenario) + overflow_mw)[guarded]
        outage, worst_flow = np.full(flow.shape, NO_OUTAGE), flow.copy()

        def keep_worse(rows: Ints, after: Floats, cause: Ints | int) -> None:
            over, line = np.abs(after) - allowed[rows], guarded[rows]
            worse = over > excess[line]
            excess[line] = np.where(worse, over, excess[line])
            worst_flow[line] = np.where(worse, after, worst_flow[line])
            outage[line] = np.where(worse, cause, outage[line])

        if len(self._single):
            keep_worse(*self._worst_single_outages(flow, allowed))
        for cause, factors in self._multiple.items():
            after = flow[guarded] + factors @ flow[grid.outages[cause]]
            keep_worse(np.arange(len(guarded)), after, cause)

        broken = np.flatnonzero((excess > TOLERANCE_MW).any(axis=1))
        line = broken[np.argsort(-excess[broken], axis=0, kind="stable")[:LINES_A_STEP]]
        step = np.broadcast_to(np.arange(flow.shape[1]), line.shape)
        is_broken = excess[line, step] > TOLERANCE_MW
        line, step = line[is_broken], step[is_broken]
        direction = np.where(worst_flow[line, step] < 0, -1, 1)
        return np.column_stack([line, outage[line, step], direction, step])

    def _worst_single_outages(self, flow: Floats, allowed: Floats) -> tuple[Ints, Floats, Ints]:
        """The guarded lines at risk, with their worst (N, T) flows and the outages behind them."""
        lost_flow, own_flow = flow[self._lost], flow[self._guarded]
        # An outage is safe all day if its largest effect fits in the line's least headroom. The
        # margin covers the single precision that makes this pass over all pairs quick.
        peak = (1.00001 * np.abs(lost_flow).max(axis=1)).astype(np.float32)
        headroom = (allowed - np.abs(own_flow)).min(axis=1)
        rows, worst, causes = [], [], []
        every_step = np.arange(flow.shape[1])
        for first in range(0, len(headroom), _BLOCK):
            effect = self._sizes[first : first + _BLOCK] * peak
            for row in first + np.flatnonzero(
                effect.max(axis=1) > headroom[first : first + _BLOCK]
            ):
                risky = np.flatnonzero(effect[row - first] > headroom[row])
                after = own_flow[row] + self._factors[row, risky, None] * lost_flow[risky]
                which = np.abs(after).argmax(axis=0)
                rows.append(row)
                worst.append(after[which, every_step])
                causes.append(self._single[risky[which]])
        shape = len(rows), flow.shape[1]
        return (
            np.array(rows, dtype=np.int64),
            np.array(worst).reshape(shape),
            np.array(causes, dtype=np.int64).reshape(shape),
        )
