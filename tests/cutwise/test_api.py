import dataclasses
import inspect
import json
import subprocess
import sys

import numpy as np
import pytest

import cutwise
from tests.cutwise.running import TRIANGLE, one_bus_case, save


@pytest.fixture
def case(tmp_path):
    return cutwise.read(save(one_bus_case(), tmp_path))


def public_names(thing):
    return " ".join(name for name in dir(thing) if not name.startswith("_"))


def parameters(function):
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return str(inspect.Signature(bare))


def test_the_public_surface_changes_only_on_purpose():
    assert public_names(cutwise) == (
        "Case CheckReport Client CutwiseError Evaluation InputError Job NoScheduleError "
        "Progress QueueFullError Result ServiceError check convert evaluate from_tables load read "
        "simulate solve train write"
    )
    assert public_names(cutwise.Client) == "cancel close delete job jobs result solve submit watch"
    assert parameters(cutwise.Client) == (
        "(address='localhost:50051', *, token=None, tls_ca=None, reconnect_seconds=120.0)"
    )
    job_fields = " ".join(field.name for field in dataclasses.fields(cutwise.Job))
    assert job_fields == "id state case submitted status progress error"
    assert all(getattr(cutwise, name) for name in cutwise.__all__)
    assert public_names(cutwise.Case) == (
        "bus_names line_names scenario_names start step_minutes steps tables unit_names warnings "
        "with_actuals with_additions with_history with_hours with_initial_state with_load_factors "
        "with_load_scale with_reduced_scenarios with_scenario_arrays with_scenario_table "
        "with_scenarios"
    )
    assert parameters(cutwise.read) == (
        "(*paths, segments=None, load_profile=None, units=None, all_on=False, date=None, "
        "ignore=(), formulation=None, exact_storage=False, all_reserves=False)"
    )
    assert parameters(cutwise.convert) == (
        "(case, path, *, to=None, security='preventive', redispatch_minutes=15.0, "
        "risk_weight=0.0, risk_level=0.95)"
    )
    assert parameters(cutwise.evaluate) == (
        "(schedule, case=None, *, client=None, workers=None, time_limit=600.0, ray=None)"
    )
    assert parameters(cutwise.write) == "(result, folder)"
    assert parameters(cutwise.check) == "(folder, case=None)"
    assert parameters(cutwise.Case.with_scenarios) == "(self, count, *, spread=0.05, seed=0)"
    assert parameters(cutwise.solve) == (
        "(case, *, gap=0.001, time_limit=600.0, workers=None, method=None, cuts='hourly', "
        "security='preventive', solver='highs', max_iterations=None, on_progress=None, "
        "model=None, trust_predictions=False, delta=1.0, retain=2, hints=('prices', 'limits', "
        "'commitments'), redispatch_minutes=15.0, risk_weight=0.0, risk_level=0.95, "
        "pricing=None, ray=None, warm_start=None)"
    )
    assert parameters(cutwise.train) == (
        "(source, folder, *, days=None, load_range=(0.7, 1.3), scenarios=None, spread=0.05, "
        "seed=0, hours=None, cuts='hourly', gap=0.001, security='preventive', labels='cheap', "
        "time_limit=600.0, time_budget=inf, workers=None, ray=None)"
    )
    progress_fields = " ".join(field.name for field in dataclasses.fields(cutwise.Progress))
    assert progress_fields == "iteration phase seconds lower_bound objective gap cuts"


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="slove"):
        _ = cutwise.slove


@pytest.mark.parametrize(
    ("statement", "absent"),
    [
        ("import cutwise.cli", ["numpy", "rich"]),
        ("import cutwise.cli.solve", ["rich", "pyomo", "ray"]),
        ("import cutwise.cli.evaluate, cutwise.cli.up, cutwise.learning", ["ray"]),
        ("import cutwise.cli.check", ["highspy", "pyomo", "master_service"]),
    ],
)
def test_modules_are_imported_only_on_use(statement, absent):
    script = f"{statement}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert set(absent) & set(loaded) == set()


def test_solve_write_and_check(case, tmp_path):
    seen = []
    result = cutwise.solve(case.with_hours(2), on_progress=seen.append)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1100))
    assert [progress.iteration for progress in seen] == list(range(1, result.iterations + 1))
    cutwise.write(result, tmp_path / "day")
    report = cutwise.check(tmp_path / "day", case)
    assert (report.ok, report.objective) == (True, pytest.approx(1100))
    assert not cutwise.check(tmp_path / "day", case.with_load_scale(1.1)).ok


def test_a_case_never_changes(case):
    varied = case.with_scenarios(3).with_hours(1)
    assert (len(varied.scenario_names), varied.steps) == (3, 1)
    assert (len(case.scenario_names), case.steps) == (1, 3)
    with pytest.raises(AttributeError):
        case.steps = 1


def test_the_result_records_how_the_case_was_made(case):
    varied = case.with_load_scale(2).with_load_scale(0.25).with_scenarios(np.int64(2), seed=7)
    result = cutwise.solve(varied, workers=np.int64(1), gap=np.float32(0.5))
    options = json.loads(json.dumps(result.to_dict()))["options"]
    expected = {"load_scale": 0.5, "load_factors": None, "scenarios": 2, "spread": 0.05, "seed": 7}
    assert {key: options[key] for key in expected} == expected


def test_an_example_yields_to_a_file_of_its_name_but_not_to_a_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cutwise.write(cutwise.solve(cutwise.read(TRIANGLE)), "rts24")
    assert len(cutwise.read("rts24").bus_names) == 24
    (tmp_path / "rts24").rename("elsewhere")
    save(one_bus_case(), tmp_path).rename("rts24")
    assert cutwise.read("rts24").bus_names == ("town",)


def test_misuse_is_explained(case):
    with pytest.raises(cutwise.InputError, match="no case was given"):
        cutwise.read()
    with pytest.raises(cutwise.InputError, match="hourly, scenario"):
        cutwise.solve(case, cuts="daily")
    with pytest.raises(TypeError, match=r"cutwise\.read"):
        cutwise.solve("rts24")
