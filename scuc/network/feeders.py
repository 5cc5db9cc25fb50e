"""Radial lines whose limit only one unit's output can reach."""

from dataclasses import dataclass

import numpy as np

from scuc.arrays import Bools, Floats, Ints
from scuc.network.grid import Grid
from scuc.network.topology import find_bridges
from scuc.prices import NO_OUTAGE, FlowLimit


@dataclass(frozen=True, eq=False)
class Feeders:
    """At most one for each unit: its tightest. Their direction leads away from the unit."""

    unit: Ints  # (F,)
    line: Ints  # (F,)
    direction: Ints  # (F,)
    behind: Bools  # (F, B) the buses on the unit's side
    share: Floats  # (F,) their share of the island's surplus
    cap_mw: Floats  # (S?, F, T) the output at which the line is full, or the unit's maximum
    limits: Ints  # (N, 4) the flow limits that they can reach, each followed by its step
    limit_feeder: Ints  # (N,)


def find_feeders(grid: Grid) -> Feeders:
    case = grid.case
    tightest: dict[int, tuple[Floats, int, int, Bools]] = {}
    for unit, line, behind in _lines_with_one_unit_behind(grid):
        cap = _cap_mw(grid, unit, line, behind)
        reachable = (cap < case.offers.max_mw[:, unit]).any()
        # Below 0 the line is overloaded whatever the unit does, which a cost curve cannot say.
        if (
            reachable
            and cap.min() >= 0
            and (unit not in tightest or cap.sum() < tightest[unit][0].sum())
        ):
            direction = 1 if behind[case.lines.source[line]] else -1
            tightest[unit] = cap, line, direction, behind

    units = np.array(sorted(tightest), dtype=np.int64)
    found = [tightest[unit] for unit in units.tolist()]
    caps = np.empty((max((len(each[0]) for each in found), default=1), len(units), case.steps))
    limits, limit_feeder = [], []
    for feeder, (cap, line, direction, _) in enumerate(found):
        caps[:, feeder] = cap
        reached = (cap < case.offers.max_mw[:, units[feeder]]).any(axis=0)
        emergency = _rating_mw(grid, line) < case.lines.normal_limit_mw[:, line]
        for step in np.flatnonzero(reached).tolist():
            # No outage changes a radial line's flow, so any one stands for all.
            outage = next(iter(grid.outages)) if emergency[:, step].any() else NO_OUTAGE
            limits.append((*FlowLimit(line, outage, direction), step))
            limit_feeder.append(feeder)
    behind = np.array([each[3] for each in found], dtype=bool).reshape(-1, len(grid.island))
    return Feeders(
        unit=units,
        line=np.array([each[1] for each in found], dtype=np.int64),
        direction=np.array([each[2] for each in found], dtype=np.int64),
        behind=behind,
        share=behind @ grid.share,
        cap_mw=caps,
        limits=np.array(limits, dtype=np.int64).reshape(-1, 4),
        limit_feeder=np.array(limit_feeder, dtype=np.int64),
    )


def _lines_with_one_unit_behind(grid: Grid) -> list[tuple[int, int, Bools]]:
    case, bus_count = grid.case, len(grid.island)
    if len(grid.corrective):
        return []  # output after an outage loads a feeder too, which no cost curve can say
    others = case.profiled, case.price_sensitive, case.storage
    flexible = np.r_[*(part.bus for part in others), case.dc_lines.source, case.dc_lines.target]
    found = []
    for line, buses in find_bridges(bus_count, case.lines):
        if np.isinf(_rating_mw(grid, line)).all():
            continue
        one_side = np.zeros(bus_count, dtype=bool)
        one_side[buses] = True
        other_side = (grid.island == grid.island[buses[0]]) & ~one_side
        for behind in sorted((one_side, other_side), key=np.count_nonzero):
            units = np.flatnonzero(behind[case.units.bus])
            if len(units) == 1 and not behind[flexible].any():
                found.append((int(units[0]), line, behind))
                break
    return found


def _rating_mw(grid: Grid, line: int) -> Floats:
    """(S?, T) of a radial line."""
    lines = grid.case.lines
    normal = lines.normal_limit_mw[:, line]
    return np.minimum(normal, lines.emergency_limit_mw[:, line]) if grid.outages else normal


def _cap_mw(grid: Grid, unit: int, line: int, behind: Bools) -> Floats:
    case = grid.case
    load = case.buses.load_mw[:, behind].sum(axis=1)
    if load.any():
        load = load * case.scenarios.load_factor
    return np.minimum(_rating_mw(grid, line) + load, case.offers.max_mw[:, unit])
