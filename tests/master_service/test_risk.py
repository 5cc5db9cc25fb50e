"""The cautious objective by every route, against the extensive form.

Set CUTWISE_TEST_SEEDS to a range such as 0:60 for a longer search.
"""

import threading
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from cutwise.embedded import embedded_backends, solve_embedded
from cutwise.evaluation.cases import with_schedule
from cutwise.evaluation.regulating import regulating_in
from master_service.jobs.record import JobRecord
from master_service.jobs.run import run_job
from master_service.jobs.storage import MemoryStorage
from scuc.case import Scenarios
from scuc.case.fields import FIELDS, with_fields
from scuc.case.validation import validated
from scuc.options import SolveOptions
from scuc.system.wire.case_encoding import encode_case
from scuc.system.wire.options import encode_options
from scuc.v1.storage_pb2 import StoredJob
from tests.master_service.predictors import Scripted, wild_hints
from tests.random_cases import random_case
from tests.random_market_rules import with_market_rules
from tests.reference import solve_reference
from tests.seeds import seeds
from tests.solving import BY_CUTS, BY_TREE, solve_benders

BY_MILP = replace(BY_CUTS, without=("rounded", "dive", "redive", "narrow"), tree_node_budget=0)
ROUTES = (None, "hourly"), (BY_TREE, "hourly"), *product((BY_CUTS, BY_MILP), ("hourly", "scenario"))


def risky_case(seed):
    """A random case with 3-5 scenarios of unequal probability, and options of risk."""
    case = random_case(seed, storage=seed % 3 == 1, unit_outages=seed % 4 == 1)
    case, rng = with_market_rules(case, seed) if seed % 2 else case, np.random.default_rng(seed)
    count = int(rng.integers(3, 6))
    copied, weights = rng.integers(0, case.scenario_count, count), rng.uniform(0.1, 1, count)
    arrays = {path: field.of(case) for path, field in FIELDS.items() if field.axes[0] == "S"}
    case = with_fields(case, {p: each[copied] for p, each in arrays.items() if len(each) > 1})
    names, factors = tuple("abcde"[:count]), rng.uniform(0.6, 1.4, (count, case.steps))
    case = replace(case, scenarios=Scenarios(names, weights / weights.sum(), factors))
    risk = {"risk_weight": rng.choice([0.3, 0.7, 1]), "risk_level": rng.choice([0.3, 0.6, 0.95])}
    return validated(case), {name: float(value) for name, value in risk.items()}


def near(cost):
    return pytest.approx(cost, abs=0.02, rel=1e-7)


@pytest.mark.parametrize("seed", seeds(34, 36))
def test_every_route_reaches_the_extensive_forms_optimum(seed):
    case, risk = risky_case(seed)
    reference = solve_reference(case, **risk)
    optimum = reference.objective
    for tuning, cuts in ROUTES:
        result = solve_benders(case, tuning, cuts=cuts, **risk)
        bounds = [each.lower_bound for each in result.history if each.lower_bound is not None]
        assert max(bounds) <= optimum + 0.02 + 1e-7 * abs(optimum)
        if result.status == "optimal" or not case.exact_storage:
            assert (result.status, result.objective) == ("optimal", near(optimum))
    # Scenarios outside the tail get their cheapest dispatch too.
    fixed = with_schedule(case, reference.commitment, "", regulating_in(reference))
    assert reference.scenario_costs == near(solve_benders(fixed).scenario_costs)


@pytest.mark.parametrize(("cuts", "seed"), [("hourly", 4), ("scenario", 36)])
def test_a_job_resumes_under_risk(cuts, seed):
    case, risk = risky_case(seed)
    record, content = JobRecord(MemoryStorage(), "job"), encode_case(case).SerializeToString()
    record.create(StoredJob(), content)
    backends = replace(embedded_backends(workers=1), tuning=BY_CUTS)
    for most_iterations in (1, 3, None):
        options = SolveOptions(gap=0, cuts=cuts, max_iterations=most_iterations, **risk)
        record.write_request(StoredJob(options=encode_options(options)))
        run_job(record, backends, threading.Event(), lambda: None)
    reference, result = solve_reference(case, **risk), record.outcome().result
    assert "known" in [progress.phase for progress in record.history()]
    assert (result.objective, result.lower_bound) == (near(reference.objective),) * 2
    assert result.risk.cvar == near(reference.risk["cvar"])


def test_a_model_gives_only_hints():
    case, risk = risky_case(34)
    hints, options = wild_hints(case, np.random.default_rng(0)), SolveOptions(gap=0, **risk)
    predictor = Scripted(case, np.full(case.steps, 1e9), hints=hints).stub
    result = solve_embedded(case, options, predictor=predictor, tuning=BY_CUTS)
    assert result.options["method"] == "benders"
    assert "known" in {each.phase for each in result.history}
    assert result.objective == near(solve_reference(case, **risk).objective)
