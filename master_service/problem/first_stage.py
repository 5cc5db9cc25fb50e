"""What starts and stops cost, and when they are allowed."""

import numpy as np

from scuc.arrays import Floats, Ints
from scuc.second_stage import SecondStage
from scuc.unit_states import ONE_STEP_RUN, START, STOP, commitment_point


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

        # (G, T) where a run of one step has more room than its start and stop together suggest
        self.brief_matters = np.zeros(self.shape, dtype=bool)
        for scenario in np.unique(stage.fleet_of).tolist():
            self.brief_matters |= stage.fleet(scenario).total_form[ONE_STEP_RUN] != 0
        self.brief_matters &= stage.state_variables[ONE_STEP_RUN] >= 0

    def switching_costs(self, commitment: Ints) -> tuple[Floats, Floats]:
        """(G,) each unit's start-up costs, and its shut-down costs."""
        point, step = commitment_point(self.case, commitment), np.arange(self.shape[1])
        last_stop = np.maximum.accumulate(np.where(point[STOP] > 0, step, -1), axis=1)
        restart = np.take_along_axis(self.restart_cost, step - np.maximum(last_stop, 0), axis=1)
        start_cost = np.where(last_stop >= 0, restart, self.first_start_cost)
        return (start_cost * point[START]).sum(axis=1), self.shutdown_cost * point[STOP].sum(axis=1)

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
