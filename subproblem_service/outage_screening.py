"""Finds the flow limits that break after outages which are met by a new dispatch."""

import numpy as np

from scuc.arrays import Floats, Ints, of_scenario
from scuc.network.grid import Grid


class OutageScreen:
    """Read-only once built, so that workers' threads can share it."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self.outages = grid, grid.corrective  # (C,)
        self._lost = [grid.outages[outage] for outage in self.outages.tolist()]
        self._factors = [grid.outage_factors(outage) for outage in self.outages.tolist()]
        lines = len(grid.case.lines.names)
        sizes = [np.abs(factors).sum(axis=1) for factors in self._factors]
        self._sizes = np.array(sizes, dtype=np.float32).reshape(len(self.outages), lines)

    def worst_limits(
        self,
        scenario: int,
        injection_mw: Floats,
        overflow_mw: Floats,
        moved: Ints,
        moves_mw: Floats,
    ) -> tuple[Floats, Ints]:
        """For each outage and step: the (C, T) worst excess, and its (C, T, 4) limit.

        `moves_mw` is (B, K), the change of dispatch at the (K, 2) places in `outages` and steps.
        """
        grid, steps = self._grid, np.arange(injection_mw.shape[1])
        worst = np.full((len(self.outages), len(steps)), -np.inf)
        limits = np.zeros((*worst.shape, 4), dtype=np.int64)
        limits[..., 1], limits[..., 3] = self.outages[:, None], steps
        if not self._sizes.size:
            return worst, limits
        flow = grid.flows(injection_mw) + of_scenario(grid.loop_flow_mw, scenario)
        allowed = of_scenario(grid.case.lines.emergency_limit_mw, scenario) + overflow_mw
        change = grid.flows(moves_mw) if len(moved) else moves_mw

        # With no moves, an outage is safe if its largest effect fits in each line's headroom.
        peaks = 1.00001 * np.abs(flow).max(axis=1)
        peak = np.array([peaks[lost].max(initial=0) for lost in self._lost], dtype=np.float32)
        risky = (self._sizes * peak[:, None] > (allowed - np.abs(flow)).min(axis=1)).any(axis=1)
        risky[moved[:, 0]] = True
        for place in np.flatnonzero(risky).tolist():
            after, own = flow.copy(), np.flatnonzero(moved[:, 0] == place)
            if len(own):
                after[:, moved[own, 1]] += change[:, own]
            after += self._factors[place] @ after[self._lost[place]]
            excess = np.abs(after) - allowed
            line = excess.argmax(axis=0)
            worst[place], limits[place, :, 0] = excess[line, steps], line
            limits[place, :, 2] = np.where(after[line, steps] < 0, -1, 1)
        return worst, limits
