"""The first-stage rules of a case in whole steps, for validation and the decomposition."""

from dataclasses import dataclass

import numpy as np

from scuc.arrays import Bools, Floats, Ints
from scuc.case import FIXED_OFF, FIXED_ON, Case

# Within the LP solver's own tolerance, so that whatever these rules allow can be dispatched.
RAMP_TOLERANCE_MW = 5e-8
LIMIT_TOLERANCE_MW = 1e-6


@dataclass(frozen=True, eq=False)
class Rules:
    """Each mask is keyed by the words that name its rule in a message."""

    min_up: Ints  # (G,) steps
    min_down: Ints  # (G,) steps
    keep_on: dict[str, Bools]  # (G, T) steps in which the unit must be on
    keep_off: dict[str, Bools]  # (G, T) steps in which it must be off
    no_stop: Bools  # (G, T) the shut-down limit is below the minimum output of the step before

    @property
    def must_be_on(self) -> Bools:
        return np.logical_or.reduce(list(self.keep_on.values()))

    @property
    def must_be_off(self) -> Bools:
        return np.logical_or.reduce(list(self.keep_off.values()))


def whole_steps(hours: Floats, case: Case) -> Ints:
    """Durations rounded up to steps. Absurdly long ones are cut to stay in the integer range."""
    return np.ceil(np.clip(hours / case.step_hours, -1e12, 1e12) - 1e-9).astype(np.int64)


def commitment_rules(case: Case) -> Rules:
    units, offers = case.units, case.offers
    step = np.arange(case.steps)
    min_up = np.maximum(whole_steps(units.min_up_h, case), 1)
    min_down = np.maximum(whole_steps(units.min_down_h, case), 1)
    was_on, was_off = units.initial_status_h[:, None] > 0, units.initial_status_h[:, None] < 0
    spent = -whole_steps(-np.abs(units.initial_status_h), case)

    power = units.initial_power_mw
    # The least output in the step before a stop. The cap keeps inf * 0 out of the first step.
    descent = np.minimum(offers.ramp_down_mw, 1e12)[..., None] * step
    too_high = power[:, None] - descent > offers.shutdown_limit_mw[..., None] + RAMP_TOLERANCE_MW
    out_of_reach = ~offers.range_varies & (
        (power + offers.ramp_up_mw < offers.min_mw[..., 0] - RAMP_TOLERANCE_MW)
        | (power - offers.ramp_down_mw > offers.max_mw[..., 0] + RAMP_TOLERANCE_MW)
    )
    no_stop = np.zeros(units.must_run.shape, dtype=bool)
    no_stop[:, 1:] = (
        offers.shutdown_limit_mw[..., None] < offers.min_mw[..., :-1] - LIMIT_TOLERANCE_MW
    ).any(axis=0)

    keep_on = {
        "must-run": units.must_run,
        "its fixed commitment status (on)": units.fixed_status == FIXED_ON,
        "its minimum up time": was_on & (step < (min_up - spent)[:, None]),
        "its shut-down limit, which it cannot reach in time from its initial power": (
            was_on & too_high.any(axis=0)
        ),
    }
    keep_off = {
        "its fixed commitment status (off)": units.fixed_status == FIXED_OFF,
        "its minimum down time": was_off & (step < (min_down - spent)[:, None]),
        "its ramp limits, which cannot reach its range from its initial power": (
            was_on & np.any(out_of_reach[..., None], axis=0) & (step == 0)
        ),
    }
    return Rules(min_up, min_down, keep_on, keep_off, no_stop)
