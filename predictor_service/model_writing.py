"""Puts a model in its folder, without harm to anyone else's files or to a service that reads it."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from predictor_service.card import Card
from predictor_service.card_file import read_document
from predictor_service.extra import require_learn
from predictor_service.in_process import Weights
from predictor_service.model_files import ARCHIVE, CARD, ID_KEY, MEMORY, NETWORKS
from predictor_service.tensor_files import TensorFile
from scuc.errors import InputError
from scuc.learning.layout import Layout
from scuc.system.output_folder import locate_folder, probe_writing, staging_folder

Tensors = Mapping[str, NDArray[Any]]

_FILES = (NETWORKS, MEMORY, ARCHIVE, CARD)  # the card comes last: its id announces a new model


def ensure_writable(folder: Path) -> None:
    """Raise the InputError that `write_model` would, and change nothing."""
    require_learn("safetensors")
    with _as_input_error(folder):
        target, nearest = locate_folder(folder, "model")
        for name in reversed(_FILES):
            if os.path.lexists(target / name) and not _is_ours(target / name):
                raise InputError(
                    "this file would be replaced, and it is not part of a cutwise model",
                    source=str(folder / name),
                    fix="Move it away, or choose another folder for the model.",
                )
        probe_writing(nearest)


def write_model(
    folder: Path, card: Card, layout: Layout, weights: dict[str, Weights], memory: Tensors
) -> None:
    from safetensors.numpy import save

    from predictor_service.torchserve.archive import write_archive

    ensure_writable(folder)
    names = {key: value for key, value in asdict(layout).items() if isinstance(value, tuple)}
    with _as_input_error(folder):
        target = Path(os.path.realpath(folder))
        target.mkdir(parents=True, exist_ok=True)
        with staging_folder(target) as staging:
            for name, tensors in ((NETWORKS, flattened(weights)), (MEMORY, memory)):
                arrays = {key: np.ascontiguousarray(array) for key, array in tensors.items()}
                Path(staging, name).write_bytes(save(arrays, {ID_KEY: card["id"]}))
            write_archive(weights, card["id"], Path(staging, ARCHIVE))
            Path(staging, CARD).write_text(_readable(card | {"layout": names}) + "\n", "utf-8")
            move_model(Path(staging), target)


def move_model(source: Path, target: Path) -> None:
    """Within one file system, so that a service keeps reading the files that it has open."""
    for name in _FILES:
        (source / name).replace(target / name)


def flattened(weights: Mapping[str, Weights]) -> Tensors:
    return {f"{net}/{name}": array for net, own in weights.items() for name, array in own.items()}


def _readable(value: Any, indent: str = "") -> str:
    """JSON with a line for each key, and each list on one line."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value)
    inner = indent + "  "
    lines = [f"{inner}{json.dumps(key)}: {_readable(item, inner)}" for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _is_ours(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    if _is_marked(path):
        return True
    if path.name == CARD and _is_json(path):
        return False
    # A damaged or edited file is vouched for by the rest, so that training again can mend it.
    return any(_is_marked(path.with_name(name)) for name in (CARD, NETWORKS, MEMORY))


def _is_marked(path: Path) -> bool:
    try:
        if path.name == CARD:
            return path.is_file() and "grid_fingerprint" in read_document(path.parent)
        return path.is_file() and TensorFile(path).model_id is not None
    except InputError:
        return False


def _is_json(path: Path) -> bool:
    try:
        json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        return False
    return True


@contextmanager
def _as_input_error(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot write the model here ({error.strerror or error})"
        raise InputError(cause, source=str(folder), fix="Choose another folder.") from error
