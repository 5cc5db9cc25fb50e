"""The names in a model's folder, and the error for a file that cannot be used."""

from pathlib import Path

from scuc.errors import InputError

FORMAT_VERSION = 1
CARD = "model.json"
NETWORKS = "networks.safetensors"  # its tensors are named `network/weight`
MEMORY = "memory.safetensors"
ARCHIVE = "model.mar"
ID_KEY = "cutwise_model"  # in the metadata of both tensor files

NETWORK_NAMES = (
    "regressor.hourly",
    "regressor.scenario",
    "classifier.hourly",
    "classifier.scenario",
)


def damaged(path: Path, cause: str, place: str = "") -> InputError:
    fix = "Copy the whole model folder again, or make it anew with `cutwise train`."
    return InputError(cause, source=str(path), place=place, fix=fix)


def unreadable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        return damaged(path, "this file is missing")
    return damaged(path, f"cannot read this file ({error.strerror or error})")
