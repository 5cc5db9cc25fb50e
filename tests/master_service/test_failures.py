"""Solves in which HiGHS ends with `kUnknown`, now and then or for good."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from highspy import HighsModelStatus

from cutwise.cli.summary import summary
from master_service.cuts.cut import Cut
from master_service.problem.scaling import LARGEST_RATIO, cut_units, mildest, money_unit
from master_service.search.bounds import extensive_master
from master_service.search.tuning import Tuning
from scuc.checker import check_result
from scuc.linear_program import LinearProgram, SolverError
from scuc.progress import Tracker
from scuc.result_files import write_result
from tests.random_fleets import solved_fleet
from tests.solving import BY_CUTS, BY_TREE, solve_benders


@pytest.fixture
def fail_when(monkeypatch):
    """Takes a test that is asked before each run of HiGHS. Gives the list of failed runs."""

    def install(is_due):
        run, failed = LinearProgram.run, []

        def failing(lp):
            if not is_due():
                return run(lp)
            failed.append(threading.current_thread().name)
            return HighsModelStatus.kUnknown

        monkeypatch.setattr(LinearProgram, "run", failing)
        return failed

    return install


@pytest.mark.parametrize("tuning", [BY_TREE, BY_CUTS, Tuning()], ids=["tree", "MILP", "small"])
@pytest.mark.parametrize("burst", [1, 7, 40])
def test_bursts_of_failures_change_no_answer(burst, tuning, fail_when, assert_proves):
    case, optimum = solved_fleet(burst % 3)
    runs = iter(range(10**9))
    # They start with the very first LP. The longest outlast every retry within a step.
    failed = fail_when(lambda: next(runs) % (burst + 60) < burst)
    result = solve_benders(case, tuning, workers=1)
    assert len(failed) >= burst
    assert_proves(result, case, optimum)
    assert result.warnings == list(case.warnings)


def test_a_step_that_always_fails_leaves_its_work_to_the_others(monkeypatch, assert_proves):
    def fail(*_):
        raise SolverError("HiGHS gave up")

    monkeypatch.setattr(extensive_master, "solve_milp", fail)
    case, optimum = solved_fleet(0)
    assert_proves(solve_benders(case), case, optimum)


def test_a_solver_that_never_recovers_is_named_as_the_cause(fail_when, monkeypatch, tmp_path):
    (case, optimum), offers, offer = solved_fleet(0), [], Tracker.offer
    monkeypatch.setattr(Tracker, "offer", lambda *both: (offers.append(1), offer(*both)))
    fail_when(lambda: bool(offers))
    result = solve_benders(case, replace(BY_TREE, most_failures=5))
    assert result.lower_bound <= optimum <= result.objective + 0.011
    assert result.warnings[-1].startswith("the solve ended early: HiGHS")
    status = next(summary(result, None))
    assert "interrupt" not in status
    assert "a failure ended the solve" in status
    write_result(result, tmp_path / "day")
    assert check_result(tmp_path / "day", case).faults == ()


def cut(step, size):
    return Cut(range(step, step + 1), size, np.array([0]), np.array([-size / 2]))


def test_a_few_cuts_with_penalties_leave_the_unit_of_money_to_the_others():
    cuts = [cut(step, 700.0) for step in range(7)] + [cut(0, 3e9)]
    assert money_unit(cuts) == 1
    assert cut_units(cuts)[-1] == 2**15
    assert set(mildest(cuts)) == set(cuts[:7])
    cuts.append(cut(1, 1e15))
    assert cut_units(cuts).max() / money_unit(cuts) == LARGEST_RATIO
