"""From any start, however stale, foreign or corrupt, the search proves the true optimum."""

from dataclasses import replace

import numpy as np
import pytest

from cutwise.embedded import solve_embedded
from cutwise.warm_starts import warm_start_of
from master_service.search.cut_source import CutSource
from master_service.search.warm.reach import reach_requests
from scuc.case.scenarios import with_hours, with_load_scale, with_sampled_scenarios
from scuc.learning.demand import Demand
from scuc.learning.layout import Layout
from scuc.learning.warm_start import WarmStart
from scuc.model.second_stage import SecondStage
from scuc.model.unit_states import commitment_point
from scuc.options import SolveOptions
from scuc.system.wire.warm_start import encode_warm_start
from scuc.v1.master_pb2 import StartFrom
from tests.master_service.predictors import wild_hints
from tests.paper_cases import paper_case, unit
from tests.random_cases import random_case
from tests.random_fleets import random_fleet
from tests.reference import solve_reference
from tests.seeds import seeds
from tests.solving import BY_CUTS, BY_TREE, solve_benders


def left_by(case, tuning=BY_CUTS):
    return warm_start_of(solve_benders(case, tuning))


def solve_from(start, case, tuning=BY_CUTS, **options):
    content = start if isinstance(start, bytes) else encode_warm_start(start).SerializeToString()
    options = SolveOptions(**{"gap": 0, "workers": 2, **options})
    given = StartFrom(name="earlier", content=content)
    return solve_embedded(case, options, tuning=tuning, start=given)


def drawn(seed):
    return random_case(seed, storage=seed % 3 == 0, unit_outages=seed % 4 == 0)


@pytest.mark.parametrize("seed", seeds(0, 1, 2))
def test_new_scenarios_and_loads_use_the_trajectories_and_splits(
    seed, assert_proves, bounds, monkeypatch
):
    start = left_by(with_sampled_scenarios(random_fleet(seed), 4, 0.1, 0), BY_TREE)
    case = with_sampled_scenarios(with_load_scale(random_fleet(seed), 1.02), 3, 0.1, 1)
    splices, splice = [], CutSource.spliced_cuts
    monkeypatch.setattr(CutSource, "spliced_cuts", lambda *a: (splices.append(1), splice(*a))[1])
    bounds.clear()
    assert_proves(solve_from(start, case, BY_TREE), case, solve_reference(case).objective)
    assert bool(splices) == bool(start.hints.trajectories)
    if seed == 0:
        assert splices
        assert start.hints.splits


@pytest.mark.parametrize("seed", seeds(0, 1, 2, 3, 4))
def test_a_stale_or_foreign_start_changes_no_claim(seed, assert_proves, bounds):
    """Random cases share their names, and differ in their grids, fleets and horizons."""
    start, case = left_by(drawn(seed + 1000)), with_sampled_scenarios(drawn(seed), 3, 0.2, seed)
    bounds.clear()
    result = solve_from(start, case, BY_TREE if seed % 2 else None)
    assert_proves(result, case, solve_reference(case).objective)


@pytest.mark.parametrize("seed", seeds(0, 1, 2, 3))
def test_a_start_full_of_nonsense_changes_no_claim(seed, assert_proves):
    rng, base = np.random.default_rng(seed), random_fleet(seed) if seed % 2 else drawn(seed)
    case = with_sampled_scenarios(base, 3, 0.2, seed)
    demand = replace(Demand.of(case), net_mw=rng.choice([np.nan, np.inf, 0], (3, case.steps)))
    start = WarmStart(Layout.of(case), demand, wild_hints(case, rng))
    result = solve_from(start, case, BY_TREE)
    assert result.options["warm_start"] == "earlier"
    assert_proves(result, case, solve_reference(case).objective)


@pytest.mark.parametrize("seed", seeds(0))
def test_changed_bytes_change_no_claim(seed, assert_proves, bounds):
    rng, case = np.random.default_rng(seed), random_fleet(seed)
    sound = np.frombuffer(encode_warm_start(left_by(case, BY_TREE)).SerializeToString(), np.uint8)
    optimum = solve_reference(case).objective
    for count in (1, 3, 10):
        content = sound.copy()
        content[rng.integers(0, len(content), count)] = rng.integers(0, 256, count)
        assert_proves(solve_from(content.tobytes(), case), case, optimum)


def test_another_horizon_is_served_either_way(assert_proves, bounds):
    long = random_fleet(0)
    for earlier, case in ((long, with_hours(long, 5)), (with_hours(long, 5), long)):
        start = left_by(earlier, BY_TREE)
        bounds.clear()
        assert_proves(solve_from(start, case, BY_TREE), case, solve_reference(case).objective)


def test_another_systems_start_is_passed_over_by_name():
    start = left_by(paper_case({"b": [50.0]}, {"elsewhere": unit("b", 10)}, 1))
    result = solve_from(start, random_fleet(0), gap=0.05)
    assert "warm_start" not in result.options
    assert "another system, without the units g0, g1" in result.warnings[-1]


def test_a_start_whose_hints_are_all_barred_is_passed_over_with_a_warning():
    result = solve_from(left_by(random_fleet(0)), random_fleet(0), gap=0.05, hints=())
    assert result.warnings[-1] == "the warm start is not used: no hint is allowed"


def test_one_iteration_gives_a_schedule_from_a_start_far_off():
    start, case = left_by(with_load_scale(random_fleet(0), 0.5)), random_fleet(0)
    assert solve_from(start, case, max_iterations=1).history[0].phase == "known"


def test_a_request_for_reach_follows_a_start_to_the_end_of_its_climb():
    keys = {"Ramp up limit (MW)": 10, "Startup limit (MW)": 20}
    keys |= {"Initial status (h)": -5, "Initial power (MW)": 0}
    case = paper_case({"b": [100.0] * 6}, {"slow": unit("b", 10, high=100, **keys)}, 6)
    requests = reach_requests(SecondStage(case, "none"), np.zeros(6))
    point = commitment_point(case, np.array([[0, 1, 1, 1, 1, 1]]))
    missing_mw = [each.value(point) for each in requests] / case.balance_penalty[0]
    assert missing_mw == pytest.approx([100, 80, 70, 60, 50, 40])
