"""Small models, and calls that work on both a servicer and a stub."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from predictor_service.memory import memory_tensors
from predictor_service.model import load_model
from predictor_service.model_writing import write_model as write_folder
from predictor_service.servicer import PredictorServicer
from predictor_service.training import fit_model
from scuc.v1 import predictor_pb2 as pb
from tests.predictor_service.made_up_days import (
    FEATURES,
    made_up_days,
    made_up_demand,
    made_up_layout,
)

DAYS = made_up_days(count=4, cuts=40)
DEMAND = made_up_demand(np.random.default_rng(1), 1.03)
DAY = {"net_demand_mw": DEMAND.net_mw.ravel(), "probabilities": DEMAND.probability}


@cache
def _trained():
    with tempfile.TemporaryDirectory() as folder:
        fit_model(Path(folder), made_up_layout(), "hourly", DAYS, {}, 0)
        model = load_model(Path(folder))
        return model.card, model.weights


def write_model(folder, scale=1, without=()):
    """Its floors are `scale` times the trained ones."""
    card, trained = _trained()
    weights = {name: dict(own) for name, own in trained.items() if name not in without}
    for name in ("output_low", "output_span"):
        weights["regressor.hourly"][name] = scale * trained["regressor.hourly"][name]
    networks = {name: card["networks"][name] for name in weights}
    card = {**card, "id": f"times{scale}", "networks": networks}
    write_folder(folder, card, made_up_layout(), weights, memory_tensors(DAYS))
    return folder


def in_process(folder):
    return PredictorServicer.in_process(load_model(folder))


def call(predictor, method, **fields):
    request = getattr(pb, f"{method}Request")(**fields)
    context = [None] if isinstance(predictor, PredictorServicer) else []
    return getattr(predictor, method)(request, *context)


def floors(predictor, **model):
    return list(call(predictor, "PredictFloors", model=model, **DAY).floors)


def labels(predictor, count=50, **model):
    features = np.random.default_rng(2).uniform(-1, 1, count * FEATURES).tolist()
    return list(
        call(predictor, "LabelCuts", model=model, cut_count=count, features=features).useful
    )
