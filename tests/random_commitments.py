"""Commitments that obey the first-stage rules, found by search and not by any solver's model."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scuc.arrays import Ints
from scuc.case import FIXED_OFF, FIXED_ON, Case


def unit_schedules(
    case: Case, unit: int, rng: np.random.Generator | None = None
) -> Iterator[tuple[int, ...]]:
    """Every on/off sequence that the unit may follow, in random order if `rng` is given."""
    units = case.units
    least_steps = [
        max(math.ceil(hours[unit] / case.step_hours - 1e-9), 1)
        for hours in (units.min_down_h, units.min_up_h)
    ]
    on_share = 1.0 if rng is None else rng.uniform(0.3, 0.9)
    dead_ends = set()

    def extend(step, was_on, spent):
        if step == case.steps:
            yield ()
            return
        if (step, was_on, spent) in dead_ends:
            return
        found = False
        for on in (1, 0) if rng is None or rng.random() < on_share else (0, 1):
            switches = was_on is not None and on != was_on
            if switches and spent < least_steps[was_on]:
                continue
            if not _allowed(case, unit, step, on, stops=switches and not on):
                continue
            for rest in extend(step + 1, on, 1 if switches else spent + 1):
                found = True
                yield (on, *rest)
        if not found:
            dead_ends.add((step, was_on, spent))

    status = units.initial_status_h[unit]
    if status == 0:
        return extend(0, None, math.inf)
    return extend(0, int(status > 0), math.floor(abs(status) / case.step_hours + 1e-9))


def _allowed(case: Case, unit: int, step: int, on: int, stops: bool) -> bool:
    units, offers = case.units, case.offers
    power, was_on = units.initial_power_mw[unit], units.initial_status_h[unit] > 0
    low, high = offers.min_mw[:, unit], offers.max_mw[:, unit]
    ramp_up, ramp_down = offers.ramp_up_mw[:, unit], offers.ramp_down_mw[:, unit]
    stop_limit = offers.shutdown_limit_mw[:, unit]
    if on:
        unreachable = (power + ramp_up < low[:, 0] - 1e-6) | (power - ramp_down > high[:, 0] + 1e-6)
        if was_on and step == 0 and (unreachable & ~offers.range_varies[:, unit]).any():
            return False
        return units.fixed_status[unit, step] != FIXED_OFF
    if units.must_run[unit, step] or units.fixed_status[unit, step] == FIXED_ON:
        return False
    if was_on and np.any(power - (step * ramp_down if step else 0) > stop_limit + 1e-6):
        return False
    return not (stops and step > 0 and (stop_limit < low[:, step - 1] - 1e-6).any())


def random_commitment(case: Case, rng: np.random.Generator) -> Ints:
    """(G, T) a commitment that obeys every first-stage rule."""
    rows = [next(unit_schedules(case, unit, rng)) for unit in range(len(case.units.names))]
    return np.array(rows, dtype=np.int64).reshape(-1, case.steps)


def with_fixed_commitment(case: Case, commitment: Ints) -> Case:
    """The case whose optimum is the cost of this commitment."""
    fixed_status = np.where(np.asarray(commitment) > 0, FIXED_ON, FIXED_OFF)
    return replace(case, units=replace(case.units, fixed_status=fixed_status))
