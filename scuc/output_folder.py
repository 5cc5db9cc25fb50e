"""Where a folder that is to be written really lies."""

import os
from pathlib import Path

from scuc.errors import InputError


def locate_folder(folder: Path, contents: str) -> tuple[Path, Path]:
    """Its real path, and the nearest part of that which exists. Refuses a file in the way."""
    target = Path(os.path.realpath(folder))
    nearest = next(path for path in (target, *target.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        cause = "this is not a folder" if nearest == target else f"{nearest} is not a folder"
        fix = f"Choose another folder for the {contents}."
        raise InputError(cause, source=str(folder), fix=fix)
    return target, nearest
