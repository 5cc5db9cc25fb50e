"""Whatever is predicted, the gap is proven around the extensive form's optimum."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import grpc
import numpy as np
import pytest

from cutwise.embedded import embedded_backends, solve_embedded
from master_service.jobs.record import JobRecord
from master_service.jobs.run import run_job
from master_service.jobs.storage import MemoryStorage
from scuc.case.scenarios import with_sampled_scenarios
from scuc.checker import check_result
from scuc.errors import InputError
from scuc.options import SolveOptions
from scuc.results.files import write_result
from scuc.system.rpc.channels import Access, open_channel
from scuc.system.wire.case_encoding import encode_case
from scuc.system.wire.options import encode_options
from scuc.v1.predictor_pb2_grpc import PredictorServiceStub, add_PredictorServiceServicer_to_server
from scuc.v1.result_pb2 import Progress
from scuc.v1.storage_pb2 import StoredJob
from tests.master_service.predictors import KINDS, Scripted, wild_hints
from tests.master_service.true_costs import true_proxies
from tests.random_cases import random_case
from tests.reference import solve_reference
from tests.seeds import seeds
from tests.solving import BY_CUTS

# Every kind of error, of label and of method.
SEEDS = seeds(1, 2, 3, 8)


@cache
def solved(seed):
    """A case, its optimum, and the proxies of both kinds there."""
    case = with_sampled_scenarios(random_case(seed), 5, 0.2, seed)
    best = solve_reference(case)
    return case, best.objective, true_proxies(case, np.array([*best.commitment.values()]))


def solve(case, predictor, tuning=None, **options):
    options = SolveOptions(**{"gap": 0, **options})
    return solve_embedded(case, options, predictor=predictor, tuning=tuning)


def assert_optimal(result, optimum):
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, abs=0.011 + 1e-7 * abs(optimum))


both_ways = pytest.mark.parametrize("tuning", [BY_CUTS, None], ids=["as large", "as small"])


@both_ways
@pytest.mark.parametrize("seed", SEEDS)
def test_wrong_floors_labels_and_hints_change_no_claim(seed, tuning, bounds):
    (case, optimum, truth), rng = solved(seed), np.random.default_rng(seed)
    for kind in KINDS:
        size = np.abs(truth[kind]) + 1
        errors = [9 * size, 0.02 * size, -0.01 * size, rng.normal(0, 0.3, len(size)) * size]
        label = np.zeros if seed % 2 else lambda count: rng.random(count) < 0.3
        predictor = Scripted(case, truth[kind] + errors[seed % 4], label, wild_hints(case, rng))
        method = ("cr", "r", "c")[seed % 3]
        result = solve(
            case, predictor.stub, tuning, cuts=kind, method=method, retain=seed % 2, delta=0
        )
        assert_optimal(result, optimum)
        assert (result.options["method"], result.estimated_bound) == (method, None)
        assert not any("predictor failed" in warning for warning in result.warnings)
    assert max(bounds) <= optimum + 0.011 + 1e-7 * abs(optimum)


def test_the_default_is_hints_alone_unless_predictions_are_trusted():
    case, optimum, truth = solved(0)
    predictor = Scripted(case, truth["hourly"] - 1e6)
    result = solve(case, predictor.stub, BY_CUTS)
    assert_optimal(result, optimum)
    assert (result.options["method"], result.options["model_id"]) == ("benders", "scripted")
    assert predictor.labelled == 0
    assert solve(case, predictor.stub, trust_predictions=True).options["method"] == "cr"


@pytest.mark.parametrize(("kind", "floor"), [("hourly", np.nan), ("scenario", 1e300)])
def test_floors_that_are_no_numbers_cost_a_warning(kind, floor):
    case, optimum, truth = solved(0)
    result = solve(case, Scripted(case, truth[kind] * 0 + floor).stub, cuts=kind, method="cr")
    assert_optimal(result, optimum)
    assert "not usable" in result.warnings[-1]


@pytest.mark.parametrize("seed", seeds(0, 1, 2))
def test_trusted_floors_give_an_estimate_and_never_a_false_bound(seed, tmp_path):
    case, optimum, truth = solved(seed)
    floors = truth["scenario"] + 0.02 * abs(optimum) * (seed % 3 - 1)
    predictor = Scripted(case, floors).stub
    result = solve(case, predictor, cuts="scenario", gap=0.05, trust_predictions=True)
    assert result.status in ("estimated", "optimal")
    assert result.lower_bound is None or result.lower_bound <= optimum + 0.011
    if result.status == "estimated":
        assert 0 <= result.objective - result.estimated_bound <= 0.05 * abs(result.estimated_bound)
        assert result.gap is None or result.gap > 0.05
    write_result(result, tmp_path / "day")
    assert check_result(tmp_path / "day", case).faults == ()


@both_ways
def test_trusted_floors_that_a_schedule_refutes_are_lifted(tuning):
    case, optimum, truth = solved(0)
    predictor = Scripted(case, 10 * np.abs(truth["hourly"])).stub
    result = solve(case, predictor, tuning, trust_predictions=True)
    assert_optimal(result, optimum)
    assert "lifted" in result.warnings[-1]


def test_a_predictor_that_is_down_costs_a_warning():
    case, optimum, _ = solved(0)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with open_channel(f"127.0.0.1:{unused.getsockname()[1]}", Access()) as channel:
            result = solve(case, PredictorServiceStub(channel), method="cr")
    assert_optimal(result, optimum)
    assert result.options["method"] == "benders"
    assert "the predictor failed" in result.warnings[-1]


def test_a_slow_predictor_is_asked_only_once():
    case, optimum, truth = solved(0)
    slow = Scripted(case, truth["scenario"] - 1e6, lambda n: (time.sleep(2), np.ones(n))[1])
    calls, label = [], slow.LabelCuts
    slow.LabelCuts = lambda *arguments: (calls.append(1), label(*arguments))[1]
    server = grpc.server(ThreadPoolExecutor(2))
    add_PredictorServiceServicer_to_server(slow, server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        with open_channel(f"127.0.0.1:{port}", Access()) as channel:
            result = solve(case, PredictorServiceStub(channel), cuts="scenario", method="cr")
    finally:
        server.stop(0)
    assert_optimal(result, optimum)
    assert len(calls) == 1
    assert result.warnings[-1].endswith("it is too slow")


def test_answers_of_the_wrong_size_cost_a_warning():
    case, optimum, _ = solved(0)
    result = solve(case, Scripted(case, [1.0] * 99).stub, method="cr")
    assert_optimal(result, optimum)
    assert "99 floors" in result.warnings[-1]


def test_a_servers_model_for_another_grid_is_passed_over_unless_it_is_asked_for():
    case, optimum, _ = solved(0)
    other = Scripted(next(c for c in map(random_case, range(99)) if c.steps != case.steps), [])
    result = solve(case, other.stub)
    assert_optimal(result, optimum)
    assert (result.options["method"], result.options["model_id"]) == ("benders", None)
    assert "its horizon is" in result.warnings[-1]
    with pytest.raises(InputError, match="its horizon is"):
        solve(case, other.stub, method="r")
    assert not set(solve(case, other.stub, no_model=True).warnings) - set(case.warnings)


def test_a_learned_method_without_a_model_says_how_to_get_one():
    with pytest.raises(InputError, match="cutwise train"):
        solve(solved(0)[0], None, method="c")


def test_a_job_that_resumes_after_its_model_has_gone_keeps_going():
    case, optimum, _ = solved(0)
    record = JobRecord(MemoryStorage(), "job")
    options = encode_options(SolveOptions(gap=0, method="cr"))
    record.create(StoredJob(options=options), encode_case(case).SerializeToString())
    record.add_progress(Progress(iteration=1, phase="relaxed"))
    run_job(record, embedded_backends(workers=1), threading.Event(), lambda: None)
    result = record.outcome().result
    assert result.objective == pytest.approx(optimum, abs=0.011)
    assert any("resumed without a model" in warning for warning in result.warnings)
