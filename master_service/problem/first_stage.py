"""What starts and stops cost, and when they are allowed."""

import numpy as np

from scuc.arrays import Bools, Floats, Ints
from scuc.second_stage import SecondStage
from scuc.unit_states import ONE_STEP_RUN, START, STOP, schedule_point


class FirstStage:
    def __init__(self, stage: SecondStage) -> None:
        case, rules, units = stage.case, stage.rules, stage.case.units
        self.case, self.shape = case, units.must_run.shape  # (G, T)
        self.min_up, self.min_down, self.no_stop = rules.min_up, rules.min_down, rules.no_stop
        self.allowed = ~np.array([rules.must_be_on, rules.must_be_off])  # (2, G, T) off, then on
        self.was_on, self.was_off = units.initial_status_h > 0, units.initial_status_h < 0
        self.shutdown_cost = units.shutdown_cost

        hours = np.broadcast_to(np.arange(case.steps) * case.step_hours, self.shape)
        hours_before = np.where(self.was_off, -units.initial_status_h, np.inf)
        self.cold_cost = np.array([costs[-1] for costs in units.startup_costs], dtype=float)
        self.restart_cost = self._tier_costs(hours)  # (G, T) by the number of steps off
        self.first_start_cost = self._tier_costs(hours + hours_before[:, None])  # (G, T) by step

        # (G, T) where a run of one step has more headroom than its start and stop together suggest
        self.brief_matters = np.zeros(self.shape, dtype=bool)
        for scenario in np.unique(stage.fleet_of).tolist():
            self.brief_matters |= stage.fleet(scenario).total_form[ONE_STEP_RUN] != 0
        self.brief_matters &= stage.state_variables[ONE_STEP_RUN] >= 0

    def point(self, on: Ints, units: Ints | slice = slice(None)) -> Floats:
        """(4, N, T) the variables of (N, T) schedules of these units."""
        return schedule_point(self.case.units.initial_status_h[units], on)

    def switching_costs(self, on: Ints, units: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        """(N,) the start-up costs of these units' schedules, and their shut-down costs."""
        point, step = self.point(on, units), np.arange(self.shape[1])
        last_stop = np.maximum.accumulate(np.where(point[STOP] > 0, step, -1), axis=1)
        off = step - np.maximum(last_stop, 0)
        restart = np.take_along_axis(self.restart_cost[units], off, axis=1)
        start_cost = np.where(last_stop >= 0, restart, self.first_start_cost[units])
        stops = point[STOP].sum(axis=1)
        return (start_cost * point[START]).sum(axis=1), self.shutdown_cost[units] * stops

    def obeys_rules(self, on: Ints, units: Ints | slice = slice(None)) -> Bools:
        """(N,) for each of these units' schedules."""
        point, step = self.point(on, units) > 0, np.arange(self.shape[1])
        breaks = ~np.where(on, self.allowed[1, units], self.allowed[0, units])
        breaks |= point[STOP] & self.no_stop[units]
        for switch, least, status in ((START, self.min_up, 1), (STOP, self.min_down, 0)):
            held_until = np.maximum.accumulate(point[switch] * (step + least[units, None]), axis=1)
            breaks |= (step < held_until) & (on != status)
        return np.asarray(~breaks.any(axis=1))

    def switching_cost(self, commitment: Ints) -> float:
        return float(np.sum(self.switching_costs(commitment)))

    def _tier_costs(self, hours_off: Floats) -> Floats:
        units = self.case.units
        costs = [
            costs[np.maximum(np.searchsorted(delays, hours + 1e-9, side="right") - 1, 0)]
            for delays, costs, hours in zip(
                units.startup_delays_h, units.startup_costs, hours_off, strict=True
            )
        ]
        return np.array(costs, dtype=float).reshape(self.shape)
