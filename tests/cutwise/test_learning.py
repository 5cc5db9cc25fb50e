"""Training and solving with a model, as users do."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from safetensors.numpy import load_file, save_file

import cutwise
from cutwise.training.records import read_record
from tests.cutwise.running import COMMAND, TRIANGLE, in_process, unit
from tests.cutwise.running import cutwise as run
from tests.servers import Up

STORED = Path(__file__).with_name("model_format_1")


def town(scale=1.0):
    """Three units of rising cost on two buses, with a line that binds at the peak."""

    def plant(bus, low, high, slope, start):
        curve = {
            "Production cost curve (MW)": [low, high],
            "Production cost curve ($)": [200 + slope * low, 200 + slope * high],
        }
        return unit(**curve, Bus=bus, **{"Startup costs ($)": [start], "Initial status (h)": -5})

    return {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 3},
        "Buses": {
            "hill": {"Load (MW)": 0},
            "town": {"Load (MW)": [scale * mw for mw in (60, 130, 90)]},
        },
        "Generators": {
            "coal": plant("hill", 30, 120, 10, 300),
            "gas": plant("town", 20, 70, 30, 100),
            "oil": plant("town", 5, 60, 60, 20),
        },
        "Transmission lines": {
            "tie": {
                "Source bus": "hill",
                "Target bus": "town",
                "Susceptance (S)": 10,
                "Normal flow limit (MW)": 100,
            }
        },
    }


def saved(document, path):
    path.write_text(json.dumps(document))
    return path


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("learning")
    base = saved(town(), folder / "town.json")
    words = ["train", base, "--days", 6, "--scenarios", 6, "--cuts", "scenario"]
    words += ["--labels", "replay", "--out", folder / "model"]
    done = run(*words)
    assert done.returncode == 0, done.stderr
    return base, folder / "model", words, done


@pytest.fixture(scope="module")
def day(trained):
    case = cutwise.read(trained[0]).with_load_scale(1.08).with_scenarios(9, seed=99)
    return case, cutwise.solve(case, method="extensive", gap=0).objective


def assert_optimal(result, optimum):
    assert result.status == "optimal"
    assert result.lower_bound - 0.011 <= optimum <= result.objective + 0.011


def test_training_reports_held_out_accuracy_and_how_the_labels_agree(trained):
    *_, done = trained
    assert "6/6" in done.stderr
    assert "Warning" not in done.stderr
    for words in ("held out", "precision", "recall", "agrees with the replay"):
        assert words in done.stdout


@pytest.mark.parametrize("cuts", ["hourly", "scenario"])
@pytest.mark.parametrize("method", [None, "benders", "r", "c"])
def test_each_method_proves_its_gap_around_the_optimum(trained, day, method, cuts):
    result = cutwise.solve(day[0], model=trained[1], method=method, cuts=cuts)
    assert_optimal(result, day[1])
    assert (result.options["method"], result.warnings) == (method or "benders", [])
    assert result.options["model_id"] == json.loads((trained[1] / "model.json").read_text())["id"]


def spoil(weights, how):
    rng = np.random.default_rng(0)
    for name, array in weights.items():
        if how == "untrained" and name.endswith(("weight", "bias")):
            weights[name] = rng.normal(size=array.shape)
        elif how == "ten times too high" and "/output_" in name:
            weights[name] = np.asarray(10 * array)
        elif how == "NaN":
            weights[name] = np.full_like(array, np.nan)
        elif how == "rejects every cut" and name.startswith("class") and "head.bias" in name:
            weights[name] = np.full_like(array, -1e9)


@pytest.mark.parametrize("how", ["untrained", "ten times too high", "NaN", "rejects every cut"])
def test_a_spoilt_model_still_proves_the_gap(trained, day, how, tmp_path):
    model = shutil.copytree(trained[1], tmp_path / "model")
    weights = load_file(trained[1] / "networks.safetensors")
    spoil(weights, how)
    save_file(weights, model / "networks.safetensors")
    assert (model / "networks.safetensors").read_bytes() != (
        trained[1] / "networks.safetensors"
    ).read_bytes()
    for cuts in ("hourly", "scenario"):
        assert_optimal(cutwise.solve(day[0], model=model, cuts=cuts, hints=()), day[1])


def test_a_model_for_another_grid_or_horizon_is_refused_by_name(trained):
    base, model, *_ = trained
    other = in_process("solve", TRIANGLE, "--model", model)
    assert other.returncode == 2
    assert "it has the buses hill, town, which the case lacks" in other.stderr
    with pytest.raises(cutwise.InputError, match=r"its horizon is 3 .* and the case's is 2 "):
        cutwise.solve(cutwise.read(base).with_hours(2), model=model)


def test_a_day_outside_the_range_gets_a_warning(trained):
    result = cutwise.solve(cutwise.read(trained[0]).with_load_scale(1.7), model=trained[1])
    assert result.status == "optimal"
    assert "outside the model's range" in result.warnings[0]


@pytest.mark.parametrize("change", ["removed", "fixed off", "new offer", "new unit", "reordered"])
def test_a_changed_fleet_still_works(trained, change, tmp_path):
    document = town()
    units = document["Generators"]
    if change == "removed":
        del units["gas"]
    elif change == "fixed off":
        units["coal"]["Commitment status"] = [False] * 3
    elif change == "new offer":
        units["oil"]["Production cost curve ($)"] = [10, 100]
    elif change == "new unit":
        units["aardvark"] = unit(40)
    else:
        for section in ("Buses", "Generators"):
            document[section] = dict(reversed(document[section].items()))
    case = cutwise.read(saved(document, tmp_path / "changed.json")).with_scenarios(3)
    result = cutwise.solve(case, model=trained[1])
    assert_optimal(result, cutwise.solve(case, method="extensive", gap=0).objective)
    assert result.warnings == []


def test_an_interrupted_run_resumes_to_the_same_model(trained, tmp_path):
    _, model, words, _ = trained
    words = [*map(str, words[:-1]), str(tmp_path / "model")]
    days = tmp_path / "model" / "days"
    with subprocess.Popen([*COMMAND, *words], stderr=subprocess.PIPE, text=True) as first:
        assert "solved" in first.stderr.readline()
        first.send_signal(signal.SIGINT)
        assert "run the same command again" in first.stderr.read()
    assert first.returncode == 130
    (days / "stray.partial").write_bytes(b"half")
    second = in_process(*words, "--json")
    assert "already recorded" in second.stderr
    assert json.loads(second.stdout)["id"] == json.loads((model / "model.json").read_text())["id"]


def test_past_days_may_be_files_or_folders_and_have_other_units(tmp_path, day):
    past = tmp_path / "past"
    (past / "wednesday").mkdir(parents=True)
    saved(town(0.9), past / "monday.json")
    short_of_a_unit = town(1.0)
    del short_of_a_unit["Generators"]["oil"]
    saved(short_of_a_unit, past / "tuesday.json")
    for name, scale in (("low", 1.05), ("high", 1.15)):
        saved(town(scale), past / "wednesday" / f"{name}.json")
    (past / "notes.txt").write_text("cold week")
    with pytest.warns(UserWarning, match=r"notes\.txt|only 3 days"):
        card = cutwise.train(past, tmp_path / "model", labels="none", workers=1)
    assert card["day_names"]["all"] == ["monday.json", "tuesday.json", "wednesday"]
    result = cutwise.solve(day[0], model=tmp_path / "model")
    assert_optimal(result, day[1])
    assert result.options["method"] == "benders"
    with pytest.raises(cutwise.InputError, match="no classifier for hourly cuts"):
        cutwise.solve(day[0], model=tmp_path / "model", method="c")

    shutil.copy(TRIANGLE, past / "another.json")
    refused = in_process("train", "--past-days", past, "--out", tmp_path / "model")
    assert refused.returncode == 2
    assert "another.json: this day does not fit" in refused.stderr


def test_a_budget_that_is_too_small_says_how_to_go_on(trained, tmp_path):
    done = run("train", trained[0], "--days", 4, "--time-budget", 0.001, "--out", tmp_path / "m")
    assert done.returncode == 1
    assert "the time budget ran out before 4 of the 4 days" in done.stderr
    assert "Warning" not in done.stderr


def test_a_model_for_another_grid_is_not_replaced(trained):
    done = in_process("train", TRIANGLE, "--days", 2, "--out", trained[1])
    assert (done.returncode, "a model for another grid" in done.stderr) == (2, True)


@pytest.mark.parametrize("command", ["train", "solve"])
def test_without_the_extra_the_message_says_how_to_install_it(trained, command, tmp_path):
    hide = "import sys; sys.modules.update(dict.fromkeys(['torch', 'safetensors', 'loky']))"
    more = {"train": ["--days=2", f"--out={tmp_path}"], "solve": [f"--model={trained[1]}"]}
    program = [sys.executable, "-c", f"{hide}; from cutwise.cli import main; main()"]
    done = subprocess.run(
        [*program, command, trained[0], *more[command]], capture_output=True, text=True
    )
    assert (done.returncode, 'pip install ".[learn]"' in done.stderr) == (2, True)


def test_a_server_solves_as_this_process_does(trained, day, tmp_path):
    here = cutwise.solve(day[0], model=trained[1], cuts="scenario", workers=1)
    with (
        Up(tmp_path, "--model", trained[1], "--workers", 1, "--max-running", 1) as up,
        up.client() as client,
    ):
        there = client.solve(day[0], cuts="scenario")
        assert (there.cuts, there.commitment, there.warnings) == (here.cuts, here.commitment, [])
        assert there.options["model_id"] == here.options["model_id"]
        assert client.solve(day[0], no_model=True).options["method"] == "benders"


def test_a_model_and_its_days_of_format_1_still_open(day):
    assert_optimal(result := cutwise.solve(day[0], model=STORED, cuts="scenario"), day[1])
    assert (result.options["method"], result.warnings) == ("benders", [])
    records = [read_record(path) for path in sorted((STORED / "days").glob("*.npz"))]
    assert [record.cuts for record in records] == ["hourly", "scenario"]
    assert all(record.journal.rounds and record.layout.steps == 3 for record in records)
    assert len(records[1].labels["replay"])
