"""Makes a model from past days."""

import hashlib
import json
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from predictor_service.card import Card
from predictor_service.examples import split_examples
from predictor_service.extra import require_learn
from predictor_service.memory import memory_tensors
from predictor_service.model import Model
from predictor_service.model_files import FORMAT_VERSION
from predictor_service.model_writing import Tensors, ensure_writable, flattened, write_model
from predictor_service.past_day import PastDay
from scuc.errors import InputError
from scuc.learning.layout import Layout
from scuc.options import CutKind

__all__ = ["ensure_writable", "fit_model"]


def fit_model(
    folder: Path,
    layout: Layout,
    cuts: CutKind,
    days: Sequence[PastDay],
    settings: dict[str, Any],
    seed: int,
    solving_seconds: float = 0.0,
    earlier: Model | None = None,
) -> Card:
    """Fit every network that at least two days have data for, and write the folder.

    The other networks are those of `earlier`, a model of the same horizon.
    """
    began = time.monotonic()
    require_learn("torch", "safetensors", "model_archiver")
    from predictor_service.fit_classifier import fit_classifier
    from predictor_service.fit_regressor import fit_regressor
    from predictor_service.fitting import repeatable

    if len(days) < 2:
        cause = f"training needs at least 2 solved days, and has {len(days)}"
        raise InputError(cause, fix="Give it more days or more time.")
    ensure_writable(folder)
    weights = dict(earlier.weights) if earlier else {}
    scores = dict(earlier.card["networks"]) if earlier else {}
    names = {}
    for network, (training, held_out) in split_examples(days, seed).items():
        fit = fit_regressor if network.startswith("regressor") else fit_classifier
        with repeatable(seed):
            weights[network], scores[network] = fit(training, held_out)
        scores[network] |= {
            "training_days": len(training.days),
            "held_out_days": len(held_out.days),
        }
        names[network] = {"training": training.days, "held_out": held_out.days}
    card = {
        "format_version": FORMAT_VERSION,
        "id": "",
        "cuts": cuts,
        "grid_fingerprint": layout.fingerprint,
        "horizon": {"steps": layout.steps, "step_minutes": layout.step_minutes},
        "days": len(days),
        "networks": scores,
        "demand_mw": _demand_seen(days),
        "training": json.loads(json.dumps(settings, default=str)),
        "day_names": {"all": [day.name for day in days], **names},
    }
    memory = memory_tensors(days)
    card["id"] = _content_id(card, layout, {**flattened(weights), **memory})
    # Not part of the id, which must repeat.
    spent = {"solving": solving_seconds, "fitting": time.monotonic() - began}
    card["seconds"] = {name: round(seconds, 2) for name, seconds in spent.items()}
    write_model(folder, card, layout, weights, memory)
    return card


def _demand_seen(days: Sequence[PastDay]) -> dict[str, Any]:
    expected = np.array([day.demand.expected_mw for day in days])
    return {
        name: {"least": values.min(axis=0).tolist(), "most": values.max(axis=0).tolist()}
        for name, values in (("daily_mean", expected.mean(axis=1)), ("by_step", expected))
    }


def _content_id(card: Card, layout: Layout, tensors: Tensors) -> str:
    digest = hashlib.sha256(json.dumps([card, vars(layout)]).encode())
    for name, array in tensors.items():
        digest.update(f"{name}{array.shape}".encode() + array.tobytes())
    return digest.hexdigest()[:12]
