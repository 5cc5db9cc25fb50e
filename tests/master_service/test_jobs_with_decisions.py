"""Pricing, resuming and learning, where the search's commitments have rows that results lack."""

import threading

import numpy as np
import pytest

from cutwise.embedded import embedded_backends, solve_embedded
from cutwise.training.days import sampled_days
from cutwise.training.settings import TrainSettings
from cutwise.training.solving import learn_day
from master_service.jobs.record import JobRecord
from master_service.jobs.run import run_job
from master_service.jobs.storage import MemoryStorage
from scuc.learning.layout import Layout
from scuc.options import SolveOptions
from scuc.system.wire.case_encoding import encode_case
from scuc.system.wire.options import encode_options
from scuc.v1.storage_pb2 import StoredJob
from tests.master_service.predictors import Scripted, wild_hints
from tests.master_service.side_rule_cases import cycling_fleet
from tests.reference import solve_reference
from tests.solving import BY_CUTS, solve_benders


@pytest.fixture(scope="module")
def case():
    return cycling_fleet(1, steps=5, units=3)


@pytest.fixture(scope="module")
def optimum(case):
    return pytest.approx(solve_reference(case).objective, abs=0.02)


def test_the_extensive_forms_schedule_is_priced(case, optimum):
    result = solve_benders(case, method="extensive")
    assert (result.objective, result.warnings) == (optimum, [])
    assert result.tables.has_prices


def test_a_job_resumes_from_its_schedule(case, optimum):
    record, content = JobRecord(MemoryStorage(), "job"), encode_case(case).SerializeToString()
    record.create(StoredJob(), content)
    for most_iterations in (1, None):
        options = SolveOptions(gap=0, max_iterations=most_iterations)
        record.write_request(StoredJob(options=encode_options(options)))
        run_job(record, embedded_backends(workers=1), threading.Event(), lambda: None)
    assert "known" in [progress.phase for progress in record.history()]
    assert record.outcome().result.objective == optimum


def test_a_days_decisions_are_learned_and_proposed(case, optimum, tmp_path):
    settings, layout = TrainSettings(scenarios=2, labels="none"), Layout.of(case)
    day = sampled_days(case, 1, settings)[0]
    hints = learn_day(day, settings, layout, tmp_path, np.inf).lesson.hints
    assert hints.commitments.shape == (1, 5, 5)
    assert hints.commitments[0, 3:].any()
    for given in (hints, wild_hints(case, np.random.default_rng(0))):
        predictor = Scripted(case, np.zeros(5), hints=given).stub
        result = solve_embedded(case, SolveOptions(gap=0), predictor=predictor, tuning=BY_CUTS)
        first_schedule = next(each for each in result.history if each.objective is not None)
        assert (first_schedule.phase, result.objective) == ("known", optimum)
