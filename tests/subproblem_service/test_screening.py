"""The screen, against computing every limit's flow."""

import numpy as np
import pytest

from scuc.arrays import of_scenario
from scuc.network.grid import Grid
from scuc.prices import NO_OUTAGE, FlowLimit
from subproblem_service.screening import LINES_A_STEP, Screen
from tests.random_cases import random_case


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_the_worst_limit_of_the_worst_lines(seed):
    case, rng = random_case(seed), np.random.default_rng(seed)
    grid, scenario = Grid(case, "preventive"), case.scenario_count - 1
    injection = rng.normal(scale=40, size=(len(case.buses.names), case.steps))
    overflow = rng.choice([0.0, 5.0], size=(len(case.lines.names), case.steps))

    def excess(limit):
        capacity = of_scenario(grid.capacity_mw(limit), scenario)
        return grid.shift_factors(limit) @ injection - capacity - overflow[limit.line]

    worst = np.zeros(overflow.shape)
    for line in range(len(overflow)):
        limits = (FlowLimit(line, o, d) for o in (NO_OUTAGE, *grid.outages) for d in (1, -1))
        worst[line] = np.max([worst[line], *map(excess, limits)], axis=0)
    found = np.zeros(overflow.shape)
    for *limit, step in Screen(grid).broken_limits(scenario, injection, overflow).tolist():
        found[limit[0], step] = excess(FlowLimit(*limit))[step]
    largest = [np.sort(each, axis=0)[-LINES_A_STEP:] for each in (found, worst)]
    np.testing.assert_allclose(*largest, atol=2e-5)
