"""Finds the tables of a case that is a folder of them, as RTS-GMLC is."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from scuc.errors import InputError
from scuc.formats.files import SentFile

_UNITS_TABLE = "gen.csv"
_SOURCE_FOLDER = "sourcedata"  # its time series are in a folder beside it
_LEVELS = ("", "*/", "*/*/")
_CASE_SUFFIXES = {".json", ".gz", ".m"}


def tables_in(folder: Path) -> dict[str, Path]:
    """By path from the data's top folder, which may be just above or below this one."""
    try:
        if any(path.suffix.lower() in _CASE_SUFFIXES for path in folder.glob("*")):
            return {}
        found = [path for name, path in _tables(folder).items() if _is_units_table(name)]
        if not found:
            return {}
        holder = min(found, key=lambda path: not _is_source(path.parent.name)).parent
        if holder.name in ("", ".."):
            holder = holder.resolve()
        return _tables(holder.parent if _is_source(holder.name) else holder)
    except OSError:
        return {}  # reading it as a folder of scenario files says why


def tables_among(files: Sequence[SentFile]) -> dict[str, SentFile]:
    """Likewise, of files that are named by their paths."""
    paths = [PurePosixPath(file.name.replace("\\", "/")) for file in files]
    found = [path for path in paths if _is_units_table(path.name)]
    if not found:
        return {}
    holder = min(found, key=lambda path: not _is_source(path.parent.name)).parent
    top = holder.parent if _is_source(holder.name) else holder
    tables: dict[str, SentFile] = {}
    for path, file in zip(paths, files, strict=True):
        name = str(path.relative_to(top) if path.is_relative_to(top) else path)
        if name in tables:
            raise InputError("the file is given twice", source=file.name, fix="Send it once.")
        tables[name] = file
    return tables


def _tables(folder: Path) -> dict[str, Path]:
    return {
        path.relative_to(folder).as_posix(): path
        for level in _LEVELS
        for path in sorted(folder.glob(f"{level}*.[cC][sS][vV]"))
    }


def _is_units_table(name: str) -> bool:
    return name.rpartition("/")[2].casefold() == _UNITS_TABLE


def _is_source(name: str) -> bool:
    return name.casefold() == _SOURCE_FOLDER
