"""`train` learns from results, and solves none of them again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import cutwise
from cutwise.recipe import Recipe
from cutwise.training.result_records import read_result_record
from predictor_service.model import load_model
from scuc.learning.demand import Demand
from tests.cutwise.running import TRIANGLE, in_process
from tests.cutwise.test_learning import assert_optimal, saved, town
from tests.random_cases import random_case
from tests.random_market_rules import with_market_rules
from tests.seeds import seeds

RELEASED = Path(__file__).parents[1] / "released" / "data"
SCALES = {"low": 0.6, "middle": 1.0, "high": 1.3}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The base case, and a folder with a result for each scale."""
    folder = tmp_path_factory.mktemp("results")
    base = cutwise.read(saved(town(), tmp_path_factory.mktemp("case") / "town.json"))
    for name, scale in SCALES.items():
        cutwise.write(cutwise.solve(day(base, scale), workers=1), folder / name)
    return base, folder


@pytest.fixture(autouse=True)
def quick_fits(monkeypatch):
    monkeypatch.setattr("predictor_service.fit_regressor._ITERATIONS", 2)


def day(base, scale):
    return base.with_load_scale(scale).with_scenarios(3)


def names(model):
    return json.loads((model / "model.json").read_text())["day_names"]["all"]


def test_folders_give_each_day_its_own_schedule(solved, tmp_path, monkeypatch):
    base, folder = solved
    with monkeypatch.context() as patch:
        patch.setattr("cutwise.training.run._learning", pytest.fail)
        done = in_process("train", *SCALES, "--out", tmp_path, cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert "0.0 s of solves" in done.stdout and "no classifier" in done.stdout
    model, schedules = load_model(tmp_path), []
    for name, scale in SCALES.items():
        schedules.append(list(cutwise.load(folder / name).commitment.values()))
        hints = model.memory.propose(Demand.of(day(base, scale)._model))
        assert hints.commitments[0].tolist() == schedules[-1]
        assert len(hints.prices) and len(hints.limits)
    assert schedules[0] != schedules[-1]
    result = cutwise.solve(unseen := day(base, 1.1), model=tmp_path, workers=1)
    assert_optimal(result, cutwise.solve(unseen, method="extensive", gap=0).objective)
    assert (result.options["model_id"], result.warnings) == (model.card["id"], [])


def test_results_add_up_and_outlast_their_folders(solved, tmp_path):
    folder, model = shutil.copytree(solved[1], tmp_path / "results"), tmp_path / "model"
    first = in_process("train", "low", "--out", model, cwd=folder)
    assert first.returncode == 1 and "What was learned is kept" in first.stderr
    shutil.rmtree(folder / "low")
    second = in_process("train", "high", "--out", model, cwd=folder)
    assert "also has 1 of the days" in second.stderr
    assert names(model) == ["low", "high"]
    same_id = load_model(model).card["id"]
    assert in_process("train", "high", "--out", model, cwd=folder).returncode == 0
    assert load_model(model).card["id"] == same_id

    record, _ = sorted(model.glob("days/*-result.npz"))
    record.write_bytes(record.read_bytes()[:100])
    third = in_process("train", "middle", "--out", model, cwd=folder)
    assert "is damaged, and is left out" in third.stderr and len(names(model)) == 2
    np.savez(record, about=np.frombuffer(b'{"format_version": 2}', np.uint8))
    assert "format 1, not 2" in in_process("train", "high", "--out", model, cwd=folder).stderr


def test_only_a_close_risk_neutral_result_teaches_costs(solved, tmp_path):
    base, folder = solved
    results = [
        cutwise.solve(day(base, 0.8), method="extensive"),
        cutwise.solve(day(base, 0.9), workers=1, risk_weight=0.5),
        cutwise.Result(**{**vars(cutwise.load(folder / "high")), "gap": None}),
        folder / "low",
        cutwise.solve(day(base, SCALES["low"]), workers=1),
    ]
    with pytest.warns(UserWarning) as notes:
        card = cutwise.train(results, tmp_path)
    repeated, rough = (str(note.message) for note in notes)
    assert "low: the same problem" in repeated and rough.endswith("of result 3")
    assert sorted(card["day_names"]["all"]) == ["result 1", "result 2", "result 3", "result 5"]
    split = card["day_names"]["regressor.scenario"]
    assert sorted(split["training"] + split["held_out"]) == ["result 1", "result 5"]


def test_past_days_may_be_results_and_leave_out_those_that_do_not_fit(solved, tmp_path):
    past, model = shutil.copytree(solved[1], tmp_path / "past"), tmp_path / "model"
    saved(town(0.9), past / "monday.json")
    cutwise.write(cutwise.solve(cutwise.read(TRIANGLE), workers=1), past / "other")
    (past / "middle" / "result.json").write_text("{")
    done = in_process("train", "--past-days", past, "--scenarios", 2, "--out", model)
    assert names(model) == ["monday.json", "high", "low"]
    assert "left out other: " in done.stderr and "left out middle: " in done.stderr

    for word, complaint in (
        ("other", "error: other: "),
        ("middle", "result.json"),
        ("monday.json", "this is not a result"),
        ("absent", "no such folder"),
        ("--gap=0.01", "--gap: it has no effect on results"),
        ("--load-scale=2", "--load-scale: it has no effect on results"),
    ):
        refused = in_process("train", "low", word, "--out", model, cwd=past)
        assert (refused.returncode, complaint in refused.stderr) == (2, True), refused.stderr


def test_a_classifier_outlasts_the_results_that_are_added(solved, tmp_path):
    model = shutil.copytree(Path(__file__).with_name("model_format_1"), tmp_path / "model")
    before = load_model(model)
    with pytest.warns(UserWarning, match="also has 1 of the days"):
        card = cutwise.train(solved[1] / "low", model)
    assert card["days"] == 2 and card["id"] != before.card["id"]
    assert load_model(model).description.classifiers == before.description.classifiers != ()


def test_a_released_folder_needs_its_case_files(tmp_path):
    for name in ("case", "result"):
        shutil.copytree(RELEASED / name, tmp_path / name)
    other = cutwise.read(tmp_path / "case").with_load_scale(0.5)
    cutwise.write(cutwise.solve(other, workers=1), tmp_path / "other")
    done = in_process("train", "result", "other", "--out", "model", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    demand = Demand.of(cutwise.read(tmp_path / "case")._model)
    hints = load_model(tmp_path / "model").memory.propose(demand)
    assert hints.commitments[0].tolist() == [[1, 1, 1], [0, 1, 0], [0, 0, 1]]
    shutil.rmtree(tmp_path / "case")
    refused = in_process("train", "result", "other", "--out", "model", cwd=tmp_path)
    assert refused.returncode == 2
    assert "result: this result does not hold its case, which cannot be read" in refused.stderr


@pytest.mark.parametrize("seed", seeds(1, 3))
def test_results_with_market_rules_give_a_model_that_keeps_the_bound_true(seed, tmp_path):
    case = cutwise.Case(with_market_rules(random_case(seed), seed), Recipe())
    cutwise.train([cutwise.solve(case.with_load_scale(s), workers=1) for s in (0.9, 1.1)], tmp_path)
    result = cutwise.solve(case, model=tmp_path, workers=1)
    exact = cutwise.solve(case, method="extensive", gap=1e-6)
    slack = 1e-5 * abs(exact.objective) + 0.01
    assert result.status == "optimal" and not [w for w in result.warnings if "predictor" in w]
    assert len(list(filter(None, map(read_result_record, tmp_path.glob("days/*.npz"))))) == 2
    assert result.lower_bound - slack <= exact.objective <= result.objective + slack
