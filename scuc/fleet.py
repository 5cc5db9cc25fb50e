"""One scenario's thermal units: what each can produce in each of its states."""

import numpy as np

from scuc.arrays import Floats, Ints, of_scenario
from scuc.case import Case
from scuc.unit_states import AFTER_START, BEFORE_STOP, DEPTH, PLAIN, distinct_states, linear_form

_UNLIMITED_MW = 1e12


class Fleet:
    """Rooms are in MW above minimum output. With q the output above it, and r the reserve:

    q[t] + r[t] - q[t-1] <= rise[t] * (on[t] - start[t]) + start_room[t] * start[t]
    q[t-1] - q[t]        <= fall[t] * (on[t] - start[t]) + stop_room[t-1] * stop[t]

    These are the ramp limits on total output, since rise and fall allow for a moving minimum.
    """

    def __init__(self, case: Case, min_up: Ints, scenario: int) -> None:
        offers, units = case.offers, case.units
        curve_mw = of_scenario(offers.curve_mw, scenario)
        curve_cost = of_scenario(offers.curve_cost, scenario)
        self.min_mw, self.cost_at_min = curve_mw[:, 0], curve_cost[:, 0]  # (G, T)
        self.segment_start = curve_mw[:, :-1] - curve_mw[:, :1]  # (G, K, T)
        self.width = np.diff(curve_mw, axis=1)  # (G, K, T)
        added_cost = np.diff(curve_cost, axis=1)
        self.slope = np.divide(added_cost, self.width, 0 * added_cost, where=self.width > 0)
        self.eligible = of_scenario(case.reserves.eligible, scenario)  # (R, G, T)
        ends = curve_mw[:, [0, -1]]
        self.breakable = (ends != ends[..., :1]).any(axis=(1, 2))  # (G,)

        ramp_up, ramp_down, start_limit, stop_limit = (
            np.minimum(of_scenario(limit, scenario), _UNLIMITED_MW)[:, None]
            for limit in (
                offers.ramp_up_mw,
                offers.ramp_down_mw,
                offers.startup_limit_mw,
                offers.shutdown_limit_mw,
            )
        )
        was_on = units.initial_status_h > 0
        min_change = np.diff(self.min_mw, prepend=units.initial_power_mw[:, None])
        rise, fall = ramp_up - min_change, ramp_down + min_change
        rise[~was_on, 0] = fall[~was_on, 0] = _UNLIMITED_MW

        full = curve_mw[:, -1] - self.min_mw
        firm = ~self.breakable
        full[firm, 0] = np.clip(rise[firm, 0], 0, full[firm, 0])
        output = np.repeat(full[None], 1 + 2 * DEPTH, axis=0)
        distinct = distinct_states(min_up)
        for first, limit, ramp in (
            (AFTER_START, start_limit, ramp_up),
            (BEFORE_STOP, stop_limit, ramp_down),
        ):
            for k in range(DEPTH):
                holds = distinct[first + k] & (firm | (k == 0))
                output[first + k, holds] = np.clip(limit + k * ramp - self.min_mw, 0, full)[holds]
        total = output.copy()
        total[BEFORE_STOP + 1 :] = full

        self.output_room = output  # (states - 1, G, T)
        self.total_form = linear_form(total)  # (states, G, T) room for output plus reserve
        self.segment_form = linear_form(self.fill(output))  # (states, G, K, T)
        self.start_room, self.stop_room = output[AFTER_START], output[BEFORE_STOP]  # (G, T)
        full_before = np.pad(output[PLAIN, :, :-1], ((0, 0), (1, 0)))
        self.rise, self.fall = np.minimum(rise, full), np.minimum(fall, full_before)  # (G, T)
        self.rise_binds, self.fall_binds = rise < full, fall < full_before  # (G, T)

    def fill(self, room: Floats) -> Floats:
        """(..., G, K, T) how much of each segment lies within a (..., G, T) room."""
        return np.clip(room[..., None, :] - self.segment_start, 0, self.width)
