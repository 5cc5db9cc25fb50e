"""Cuts from spliced trajectories are true, and close to those of a dispatch."""

from itertools import product

import numpy as np
import pytest

from master_service.cuts.kinds import HourlyCuts
from master_service.cuts.splicing import Splicer, best_chains
from master_service.learning.hints import in_force
from master_service.outcome import Outcome, trajectories_of
from scuc.case.scenarios import with_sampled_scenarios
from scuc.learning.trajectories import Trajectories
from scuc.model.second_stage import SecondStage
from scuc.model.unit_states import commitment_point
from scuc.results.dispatch import Amounts
from subproblem_service.warm_lps import LoadedCase
from tests.master_service.predictors import wild_hints
from tests.random_cases import random_case, random_commitment, with_fixed_commitment
from tests.random_fleets import random_fleet
from tests.reference import solve_reference
from tests.seeds import seeds


def dispatched(case, commitment):
    """The trajectories of its dispatch."""
    lp = LoadedCase(case).warm_lp(("preventive", 15.0), 0, True)
    lp.commit(commitment_point(case, commitment), np.zeros((0, 4), np.int64), ())
    optima = [lp.solve(scenario, lambda: True) for scenario in range(case.scenario_count)]
    return trajectories_of(
        [Outcome(0, o.prices, tuple(map(Amounts.from_dense, o.ramp_prices))) for o in optima]
    )


def spliced_cuts(case, given, commitment):
    stage = SecondStage(case, "preventive")
    maker, point = HourlyCuts(stage), commitment_point(case, commitment)
    given = Trajectories(in_force(stage.grid, given.prices), given.ramps, given.ramp_prices)
    return maker.guessed_cuts(Splicer(stage, maker.pool, given).outcomes(point), point)


def bound(case, cuts, commitment):
    return sum(cut.value(commitment_point(case, commitment)) for cut in cuts)


def true_cost(case, commitment):
    """By the extensive form."""
    costs = solve_reference(with_fixed_commitment(case, commitment)).scenario_costs
    return case.scenarios.probability @ list(costs.values())


@pytest.mark.parametrize("seed", seeds(0, 1, 2, 3, 4, 5))
def test_a_spliced_cut_is_true_at_every_commitment(seed):
    rng = np.random.default_rng(seed)
    base = random_case(seed, storage=seed % 3 == 0) if seed % 2 else random_fleet(seed)
    earlier, case = (with_sampled_scenarios(base, 3, 0.2, seed + n) for n in (0, 1))
    commitments = [random_commitment(case, rng) for _ in range(3)]
    costs = [true_cost(case, each) for each in commitments]
    for given in (dispatched(earlier, commitments[0]), wild_hints(case, rng).trajectories):
        cuts = spliced_cuts(case, given, commitments[1])
        for commitment, cost in zip(commitments, costs, strict=True):
            assert bound(case, cuts, commitment) <= cost + 0.011 + 1e-7 * abs(cost)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_scenarios_own_trajectory_gives_its_exact_cost(seed):
    case = with_sampled_scenarios(random_fleet(seed), 4, 0.2, seed)
    commitment = random_commitment(case, np.random.default_rng(seed))
    given = dispatched(case, commitment)
    assert len(given.ramps)
    cuts = spliced_cuts(case, given, commitment)
    assert bound(case, cuts, commitment) == pytest.approx(true_cost(case, commitment))


def test_other_scenarios_trajectories_recover_most_of_what_ramps_cost():
    earlier, case = (with_sampled_scenarios(random_fleet(1), n, 0.15, n) for n in (30, 6))
    commitment = np.array([*solve_reference(case).commitment.values()])
    maker = HourlyCuts(SecondStage(case, "preventive"))
    maker.remember(dispatched(case, commitment).prices)
    plain = bound(case, maker.free_cuts(commitment_point(case, commitment)), commitment)
    spliced = bound(
        case, spliced_cuts(case, dispatched(earlier, commitment), commitment), commitment
    )
    cost = true_cost(case, commitment)
    assert cost - plain > 1e-3 * cost
    assert spliced - plain > 0.5 * (cost - plain)


@pytest.mark.parametrize("seed", seeds(0, 1, 2))
def test_the_best_chain_is_the_best_of_all_listed(seed):
    rng, steps, count = np.random.default_rng(seed), 4, 3
    plain, effects = rng.normal(size=(steps, count, 2)), rng.normal(size=(steps, 3, count))

    def total(scenario, source, ties):
        ties = [*ties, 0]
        if any(ties[t] and source[t] != source[t - 1] for t in range(1, steps)):
            return -np.inf
        added = np.hstack([np.zeros((steps, 1, count)), effects])
        return sum(
            plain[t, n, scenario] + added[t, ties[t] + 2 * ties[t + 1], n]
            for t, n in enumerate(source)
        )

    chains = list(product(product(range(count), repeat=steps), product((0, 1), repeat=steps)))
    for scenario, found in enumerate(zip(*best_chains(plain, effects), strict=True)):
        assert total(scenario, *found) == pytest.approx(max(total(scenario, *c) for c in chains))
