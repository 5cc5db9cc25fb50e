"""A model's networks as an archive that needs only TorchServe, torch and NumPy."""

import io
import json
import shutil
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Weights = Mapping[str, Mapping[str, NDArray[Any]]]

_HANDLER = Path(__file__).with_name("handler.py")
_NETWORKS = _HANDLER.parent.with_name("networks.py")


def write_archive(weights: Weights, model_id: str, path: Path) -> None:
    replace_file(Path(path), archive_bytes(weights, model_id))


def replace_file(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{path.name}.partial")
    draft.write_bytes(content)
    draft.replace(path)


def archive_bytes(weights: Weights, model_id: str) -> bytes:
    """The same weights always give the same bytes, so an archive can be checked by comparing."""
    # The archiver's entry point would configure logging and share one folder among all callers.
    from model_archiver import ModelArchiverConfig
    from model_archiver.model_packaging_utils import ModelExportUtils

    config = ModelArchiverConfig(model_name="cutwise", handler=_HANDLER.name, version=model_id)
    manifest = json.loads(ModelExportUtils.generate_manifest_json(config))
    manifest["createdOn"] = "01/01/1980 00:00:00"
    with tempfile.TemporaryDirectory() as scratch:
        members = Path(scratch, "members")
        members.mkdir()
        for source in (_HANDLER, _NETWORKS):
            shutil.copyfile(source, members / source.name)
        for network, arrays in weights.items():
            in_order: dict[str, Any] = {name: arrays[name].copy("C") for name in sorted(arrays)}
            np.savez(members / f"{network}.npz", **in_order)
        ModelExportUtils.archive(scratch, "model", str(members), json.dumps(manifest, indent=2))
        return _without_dates(Path(scratch, "model.mar"))


def _without_dates(path: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(path) as dated, zipfile.ZipFile(content, "w") as undated:
        for name in sorted(dated.namelist()):
            undated.writestr(zipfile.ZipInfo(name), dated.read(name))
    return content.getvalue()
