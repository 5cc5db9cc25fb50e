import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from safetensors.numpy import load_file, save_file

from predictor_service.in_process import InProcessNetworks
from predictor_service.model import load_model, stored_id
from predictor_service.training import fit_model
from scuc.errors import InputError
from tests.predictor_service.made_up_days import FEATURES, made_up_days, made_up_layout

DAYS = made_up_days(5, kinds=["hourly"])
FILES = ["model.json", "networks.safetensors", "memory.safetensors"]


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    fit_model(folder, made_up_layout(), "hourly", DAYS, {}, 0)
    return folder


@pytest.fixture
def folder(trained, tmp_path):
    return shutil.copytree(trained, tmp_path / "model")


def retrain(folder):
    fit_model(folder, made_up_layout(), "hourly", made_up_days(2, cuts=0), {}, 0)


def edit_tensors(path, edit):
    tensors = load_file(path)
    edit(tensors)
    save_file(tensors, path)


def test_the_description(trained):
    description = load_model(trained).description
    assert description.layout == made_up_layout() and description.id == stored_id(trained)
    assert description.regressors == description.classifiers == ("hourly",)
    assert description.least_demand_mw == pytest.approx(DAYS[0].demand.expected_mw)
    assert description.most_demand_mw == pytest.approx(DAYS[-1].demand.expected_mw)


def test_the_memory_keeps_empty_arrays_and_outlives_its_files(folder):
    model = load_model(folder)
    retrain(folder)
    assert stored_id(folder) != model.description.id
    hints = model.memory.propose(DAYS[1].demand)
    assert hints.prices.island[0, 0] == pytest.approx(30 * 0.9)
    assert hints.limits.shape == (0, 4) and hints.relaxations.shape == (0, 2, 6)


def test_nan_keeps_cuts_and_passes_through_floors(trained):
    def run(network, rows):
        return np.full(len(rows), np.nan)

    model = load_model(trained)
    assert model.useful(np.zeros((3, FEATURES)), "hourly", run).all()
    assert np.isnan(model.floors(DAYS[0].demand, "hourly", run)).all()
    with pytest.raises(ValueError, match=f"{FEATURES} features"):
        model.useful(np.zeros((3, FEATURES + 1)), "hourly", run)
    with pytest.raises(ValueError, match="no regressor for scenario cuts"):
        model.floors(DAYS[0].demand, "scenario", run)


def test_edited_files_still_load(trained, folder):
    def times_ten(tensors):
        for name in ("output_low", "output_span"):
            tensors[f"regressor.hourly/{name}"] *= 10

    edit_tensors(folder / "networks.safetensors", times_ten)
    card = folder / "model.json"
    card.write_text(card.read_text(), "utf-8-sig", newline="\r\n")
    before, after = (
        model.floors(DAYS[0].demand, "hourly", InProcessNetworks(model.weights).run)
        for model in (load_model(trained), load_model(folder))
    )
    assert after == pytest.approx(10 * before)


def test_paths_that_are_not_models(tmp_path):
    (tmp_path / "file").touch()
    for name, cause in {"none": "no such folder", "file": "not a folder", "": "not a mod"}.items():
        assert stored_id(tmp_path / name) is None
        with pytest.raises(InputError, match=cause):
            load_model(tmp_path / name)


@pytest.mark.parametrize("name", FILES)
def test_truncated_and_missing_files(folder, name):
    (folder / name).write_bytes((folder / name).read_bytes()[:-20])
    with pytest.raises(InputError, match=f"{name}: .*cutwise train"):
        load_model(folder)
    (folder / name).unlink()
    with pytest.raises(InputError, match=name):
        load_model(folder)


@pytest.mark.parametrize("name", FILES)
def test_files_from_two_trainings(trained, folder, name):
    retrain(folder)
    shutil.copy(trained / name, folder)
    with pytest.raises(InputError, match="different trainings"):
        load_model(folder)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda card: card.update(format_version=2), "version 2.*Upgrade"),
        (lambda card: card.pop("horizon"), "horizon: this key is missing"),
        (lambda card: card.update(cuts=[]), "cuts: this must be hourly or scenario"),
        (lambda card: card["networks"]["regressor.hourly"].update(eta="1"), "eta: this must be"),
        (lambda card: card["demand_mw"]["by_step"]["most"].pop(), "each of the 6 steps"),
        (lambda card: card["layout"]["buses"].pop(), "fingerprint"),
        (lambda card: card["layout"]["units"].pop(), "commitments: its shape"),
    ],
)
def test_bad_cards(folder, edit, message):
    card = json.loads((folder / "model.json").read_text())
    edit(card)
    (folder / "model.json").write_text(json.dumps(card))
    with pytest.raises(InputError, match=message):
        load_model(folder)


@pytest.mark.parametrize(
    ("tensor", "message"),
    [(None, "is missing"), (np.zeros(3), "its shape"), (np.zeros(1, np.int64), "its type")],
)
def test_bad_weights(folder, tensor, message):
    def edit(tensors):
        del tensors["regressor.hourly/head.bias"]
        if tensor is not None:
            tensors["regressor.hourly/head.bias"] = tensor

    edit_tensors(folder / "networks.safetensors", edit)
    with pytest.raises(InputError, match=f"head.bias: .*{message}"):
        load_model(folder)


def test_without_the_extra(trained, monkeypatch):
    monkeypatch.setitem(sys.modules, "safetensors", None)
    with pytest.raises(InputError, match=r'pip install "\.\[learn\]"'):
        load_model(trained)


def test_loading_does_not_import_torch(trained):
    script = (
        "import pathlib, sys, predictor_service.training, predictor_service.model as model\n"
        "model.load_model(pathlib.Path(sys.argv[1]))\n"
        "assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, trained], check=True, timeout=60)
