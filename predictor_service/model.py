"""A trained model, loaded from its folder without torch."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

import numpy as np

from predictor_service.card import Card
from predictor_service.card_file import read_card, read_document
from predictor_service.extra import require_learn
from predictor_service.in_process import Weights
from predictor_service.memory import Memory
from predictor_service.model_files import CARD, MEMORY, NETWORKS
from predictor_service.regressor_inputs import regressor_rows
from predictor_service.tensor_files import open_memory, read_weights
from scuc.arrays import Bools, Floats
from scuc.errors import InputError
from scuc.learning.demand import Demand
from scuc.learning.description import ModelDescription
from scuc.options import CutKind

Run = Callable[[str, Floats], Floats]  # evaluates the named network, in process or on TorchServe


@dataclass(frozen=True, eq=False)
class Model:
    folder: Path
    description: ModelDescription
    card: Card
    weights: dict[str, Weights]
    memory: Memory

    def floors(self, demand: Demand, kind: CutKind, run: Run) -> Floats:
        """In $, for each proxy. NaN where the network gives no finite cost."""
        network, steps = f"regressor.{kind}", self.description.layout.steps
        if demand.net_mw.shape[1] != steps:
            raise ValueError(f"the model has {steps} steps, and the day {demand.net_mw.shape[1]}")
        costs = self._outputs(network, regressor_rows(demand, kind), run)
        costs = np.where(np.isfinite(costs), costs, np.nan)
        return costs - (1 - self.card["networks"][network]["eta"]) * np.abs(costs)

    def useful(self, features: Floats, kind: CutKind, run: Run) -> Bools:
        """A cut whose logit is NaN counts as useful."""
        network = f"classifier.{kind}"
        logits = self._outputs(network, features, run)
        return ~(logits < self.card["networks"][network]["threshold"])

    def _outputs(self, network: str, rows: Floats, run: Run) -> Floats:
        if network not in self.weights:
            role, _, kind = network.partition(".")
            raise ValueError(f"the model has no {role} for {kind} cuts")
        features = len(self.weights[network]["input_low"])
        if rows.ndim != 2 or rows.shape[1] != features:
            raise ValueError(f"{network} takes rows of {features} features, not {rows.shape}")
        return run(network, rows) if len(rows) else np.zeros(0)


def load_model(folder: Path) -> Model:
    require_learn("safetensors")
    card, layout = read_card(folder)
    weights = read_weights(folder / NETWORKS, card)
    seen = card["demand_mw"]["by_step"]
    description = ModelDescription(
        id=card["id"],
        layout=layout,
        cuts=card["cuts"],
        regressors=tuple(kind for kind in get_args(CutKind) if f"regressor.{kind}" in weights),
        classifiers=tuple(kind for kind in get_args(CutKind) if f"classifier.{kind}" in weights),
        least_demand_mw=np.array(seen["least"], dtype=float),
        most_demand_mw=np.array(seen["most"], dtype=float),
    )
    return Model(folder, description, card, weights, open_memory(folder / MEMORY, card, layout))


def load_model_if_any(folder: Path) -> Model | None:
    """None for a folder that has yet to get its first model."""
    return load_model(folder) if os.path.lexists(folder / CARD) else None


def stored_id(folder: Path) -> str | None:
    """The id of the model that is in the folder now, if there is one."""
    try:
        model_id = read_document(folder).get("id")
    except InputError:
        return None
    return model_id if isinstance(model_id, str) else None
