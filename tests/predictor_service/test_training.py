import json
from dataclasses import replace

import numpy as np
import pytest
import torch

from predictor_service.card import card_lines
from predictor_service.in_process import InProcessNetworks
from predictor_service.model import load_model
from predictor_service.networks import Network
from predictor_service.past_day import LabelledCuts
from predictor_service.training import ensure_writable, fit_model
from scuc.errors import InputError
from scuc.learning.demand import Demand
from tests.predictor_service.made_up_days import (
    KINDS,
    made_up_cuts,
    made_up_days,
    made_up_demand,
    made_up_layout,
    smooth_cost,
    true_costs,
)


def fitted(folder, days, seed=0):
    layout = made_up_layout(days[0].demand.net_mw.shape[1])
    card = fit_model(folder, layout, "hourly", days, {"gap": 0.01}, seed)
    model = load_model(folder)
    assert model.card == card
    return model


def run_of(model):
    return InProcessNetworks(model.weights).run


def floors(model, demand, kind):
    return model.floors(demand, kind, run_of(model))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return fitted(tmp_path_factory.mktemp("model"), made_up_days(20))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scenarios", [1, 8, 50])
def test_floors_are_close_for_any_number_of_scenarios(model, kind, scenarios):
    demand = made_up_demand(np.random.default_rng(7), 1.03, scenarios=scenarios)
    assert floors(model, demand, kind) == pytest.approx(true_costs(demand)[kind], rel=0.005)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("level", [0.65, 1.4])
def test_floors_stay_sane_outside_the_days_seen(model, kind, level):
    demand = made_up_demand(np.random.default_rng(7), level)
    ratios = floors(model, demand, kind) / true_costs(demand)[kind]
    assert ratios.min() > 0.9 and ratios.max() < 1.01


def test_the_order_of_scenarios_does_not_matter(model):
    net_mw = made_up_demand(np.random.default_rng(7), 1, scenarios=3).net_mw
    demand = Demand(net_mw, np.array([0.5, 0.3, 0.2]))
    flipped = Demand(net_mw[::-1], demand.probability[::-1])
    assert floors(model, flipped, "hourly") == pytest.approx(floors(model, demand, "hourly"))
    by_scenario = floors(model, demand, "scenario")
    assert floors(model, flipped, "scenario")[::-1] == pytest.approx(by_scenario)


def test_the_classifier_finds_the_useful_cuts(model):
    cuts = made_up_cuts(np.random.default_rng(7), 2000)
    kept = model.useful(cuts.features, "hourly", run_of(model))
    assert kept[cuts.useful].mean() > 0.95 and cuts.useful[kept].mean() > 0.8


def test_torch_and_numpy_agree(model):
    for name, weights in model.weights.items():
        shares = np.random.default_rng(7).uniform(-1, 2, (50, len(weights["input_low"])))
        rows = weights["input_low"] + shares * weights["input_span"]
        network = Network.from_weights(Network.from_weights(weights).state_dict())
        outputs = network(torch.from_numpy(rows)).numpy()
        assert outputs == pytest.approx(run_of(model)(name, rows), rel=1e-10)


def test_held_out_days_set_the_scores_and_leave_the_weights_alone(model, tmp_path):
    name = "regressor.hourly"
    split = model.card["day_names"][name]
    assert len(split["held_out"]) == 4 and len({*split["held_out"], *split["training"]}) == 20
    days = [
        replace(day, cuts={}, costs={"hourly": day.costs["hourly"] * (0.5 if held else 1)})
        for day in made_up_days(20)
        for held in [day.name in split["held_out"]]
    ]
    other = fitted(tmp_path, days)
    np.testing.assert_equal(other.weights[name], model.weights[name])
    assert other.card["networks"][name]["eta"] == pytest.approx(0.5, abs=0.005)
    assert other.card["networks"][name]["mean_error"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("steps", "cost"),
    [
        (1, smooth_cost),
        (6, lambda mw: -smooth_cost(mw)),
        (6, lambda mw: 0 * mw),
        (6, lambda mw: smooth_cost(mw) + 1e4 * np.maximum(mw - 1300, 0)),
    ],
    ids=["one step", "negative", "free", "load shed"],
)
def test_awkward_costs(tmp_path, steps, cost):
    model = fitted(tmp_path, made_up_days(20, steps, cuts=0, cost=cost, kinds=["hourly"]))
    demand = made_up_demand(np.random.default_rng(7), 0.95, steps)
    predicted = floors(model, demand, "hourly")
    slack = 1 - model.card["networks"]["regressor.hourly"]["eta"]
    true = true_costs(demand, cost)["hourly"]
    assert predicted == pytest.approx(true - slack * abs(true), rel=0.005, abs=1e-6)
    assert model.description.classifiers == ()


@pytest.mark.parametrize("label", [True, False])
def test_cuts_that_are_all_alike_are_all_kept(tmp_path, label):
    cuts = LabelledCuts(np.arange(12.0).reshape(6, 2), np.full(6, label))
    model = fitted(tmp_path, [replace(day, cuts={"hourly": cuts}) for day in made_up_days(2)])
    assert model.useful(cuts.features, "hourly", run_of(model)).all()
    assert ("recall 100%" if label else "recall n/a") in card_lines(model.card)[-1]


def test_a_network_needs_two_days(tmp_path):
    first, second = made_up_days(2)
    model = fitted(tmp_path, [first, replace(second, costs={}, cuts={})])
    assert model.weights == {} and "none" in card_lines(model.card)[-1]
    with pytest.raises(InputError, match="at least 2 solved days"):
        fitted(tmp_path, [first])


def test_the_id_follows_the_contents(tmp_path):
    days = made_up_days(5, kinds=["hourly"])
    ids = [fitted(tmp_path, days, seed).description.id for seed in (0, 0, 1)]
    assert ids[0] == ids[1] != ids[2]


@pytest.mark.parametrize("name", ["model.json", "networks.safetensors", "model.mar"])
def test_other_files_are_not_replaced(tmp_path, name):
    (tmp_path / name).write_text(json.dumps({"format_version": 1}))
    with pytest.raises(InputError, match=f"{name}: this file would be replaced"):
        ensure_writable(tmp_path)


def test_training_mends_a_damaged_model_and_leaves_the_rest(tmp_path):
    days = made_up_days(3, cuts=0)
    (tmp_path / "days").mkdir()
    (tmp_path / "lock").touch()
    fitted(tmp_path, days)
    before = sorted(tmp_path.iterdir())
    (tmp_path / "model.json").write_text("{")
    fitted(tmp_path, days)
    assert sorted(tmp_path.iterdir()) == before and len(before) == 6
