"""The files in a model's days/: compressed NumPy archives, each with a note about itself."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scuc.errors import InputError

# What reading a missing or damaged archive raises
DAMAGE = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error)


def write_archive(path: Path, about: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    named: dict[str, Any] = {"about": np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays}
    draft = path.with_suffix(".partial")
    with draft.open("wb") as file:
        np.savez_compressed(file, **named)
    draft.replace(path)


def read_archive(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """The note, and the arrays."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        arrays = dict(archive)
    return json.loads(arrays["about"].tobytes()), arrays


def unknown_format(path: Path, version: object, known: int) -> InputError:
    return InputError(
        f"this cutwise reads training days of format {known}, not {version!r}",
        source=str(path),
        fix="Use the version of cutwise that wrote it, or train into another folder.",
    )
