"""Reads a model's safetensors files, and checks them against its card."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from predictor_service.card import Card
from predictor_service.in_process import Weights
from predictor_service.memory import Memory
from predictor_service.model_files import CARD, ID_KEY, damaged, unreadable
from predictor_service.regressor_inputs import regressor_features
from scuc.learning.layout import Layout

_Shape = tuple[int | None, ...]  # None stands for any length
_FLOATS = ("F64", "F32", "F16")
_NUMBERS = (*_FLOATS, "I64", "I32", "I16", "I8", "U64", "U32", "U16", "U8", "BOOL")


class TensorFile:
    """Keeps the file mapped, so it stays readable when a new model is renamed into its place."""

    def __init__(self, path: Path) -> None:
        from safetensors import SafetensorError, safe_open

        self.path = path
        opener: Any = safe_open  # only partly typed
        try:
            path.open("rb").close()  # safetensors reports every such failure as a missing file
            file = opener(path, framework="numpy")
        except OSError as error:
            raise unreadable(path, error) from error
        except SafetensorError as error:
            raise damaged(path, f"this file is damaged or cut short ({error})") from error
        self._file, self.names = file, frozenset(file.keys())
        self.model_id: str | None = (self._file.metadata() or {}).get(ID_KEY)

    def read(self, name: str) -> Any:
        return self._file.get_tensor(name)

    def check_id(self, model_id: str) -> None:
        # Tools that edit weights often drop the metadata.
        if self.model_id not in (None, model_id):
            ids = f"{self.model_id} and {model_id}"
            raise damaged(self.path, f"this file and {CARD} are from different trainings ({ids})")

    def checked_shape(
        self, name: str, expected: _Shape, types: tuple[str, ...] = _NUMBERS
    ) -> tuple[int, ...]:
        if name not in self.names:
            raise damaged(self.path, "this tensor is missing", name)
        tensor = self._file.get_slice(name)
        shape = tuple(tensor.get_shape())
        if tensor.get_dtype() not in types:
            raise damaged(self.path, f"its type is {tensor.get_dtype()}, not {types[0]}", name)
        if len(shape) != len(expected) or any(
            wanted not in (None, length) for length, wanted in zip(shape, expected, strict=True)
        ):
            wanted = str(expected).replace("None", "any")
            raise damaged(self.path, f"its shape is {shape}, not {wanted}", name)
        return shape


def read_weights(path: Path, card: Card) -> dict[str, Weights]:
    file = TensorFile(path)
    file.check_id(card["id"])
    return {name: _network(file, name, card["horizon"]["steps"]) for name in card["networks"]}


def _network(file: TensorFile, network: str, steps: int) -> Weights:
    weights: Weights = {}

    def read(name: str, *expected: int | None) -> int:
        shape = file.checked_shape(f"{network}/{name}", expected, _FLOATS)
        weights[name] = file.read(f"{network}/{name}").astype(np.float64)
        return shape[0]

    role, kind = network.split(".")
    known = regressor_features(steps, "hourly" if kind == "hourly" else "scenario")
    width = features = read("input_low", known if role == "regressor" else None)
    read("input_span", features)
    read("skip.weight", 1, features)
    for layer in (f"hidden.{number}" for number in count()):
        if f"{network}/{layer}.weight" not in file.names:
            break
        width = read(f"{layer}.weight", None, width)
        read(f"{layer}.bias", width)
    read("head.weight", 1, width)
    for name in ("head.bias", "output_low", "output_span"):
        read(name, 1)
    return weights


def open_memory(path: Path, card: Card, layout: Layout) -> Memory:
    """Checks the shapes in the file's header, and reads no day."""
    file = TensorFile(path)
    file.check_id(card["id"])
    days, _ = file.checked_shape("signatures", (None, None))
    for day in range(max(days, 1)):
        (points,) = file.checked_shape(f"{day}.step", (None,))
        (prices,) = file.checked_shape(f"{day}.limit_price", (None,))
        shapes: Mapping[str, _Shape] = {
            "island": (points, len(layout.islands)),
            "reserve": (points, len(layout.reserves)),
            "limit": (prices, 3),
            "limit_point": (prices,),
            "limits": (None, 4),
            "commitments": (None, len(layout.units), layout.steps),
            "relaxations": (None, len(layout.units), layout.steps),
        }
        for name, shape in shapes.items():
            file.checked_shape(f"{day}.{name}", shape)
    return Memory(file.read, file.names)
