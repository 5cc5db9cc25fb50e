"""From paths to a case: tell each file's format, read it, and join the scenarios."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scuc.case import Case
from scuc.errors import InputError
from scuc.formats import ucjl
from scuc.formats.files import SentFile, case_files, read_text
from scuc.formats.json_text import parse_json

_MATPOWER = re.compile(r"^\s*(function\s+mpc\b|mpc\.\w+\s*=)", re.MULTILINE)
_USE_UCJL = "Give a case in the JSON format of UnitCommitment.jl."


def read_case(paths: Sequence[str | os.PathLike[str]]) -> Case:
    """Read files, or folders of files, that hold one scenario each."""
    files, warnings = case_files([paths] if isinstance(paths, str | os.PathLike) else paths)
    case = read_files(files)
    return replace(case, warnings=(*warnings, *case.warnings))


def read_files(files: Sequence[Path | SentFile]) -> Case:
    names = [_stem(Path(file.name)) for file in files] if len(files) > 1 else ["s1"]
    return ucjl.build_case(map(_read_document, files, names))


def _stem(file: Path) -> str:
    return Path(file.stem).stem if file.suffix.lower() == ".gz" else file.stem


def _read_document(file: Path | SentFile, default_name: str) -> ucjl.Document:
    source = str(file)
    text, warnings = read_text(file)
    if not text.lstrip().startswith("{"):
        if _MATPOWER.search(text):
            raise InputError("MATPOWER files are not supported", source=source, fix=_USE_UCJL)
        cause = f"it does not start with '{{' but with {text.strip()[:20]!r}"
        raise InputError(f"this is not a case: {cause}", source=source, fix=_USE_UCJL)
    content, json_warnings = parse_json(text, source)
    if "time_periods" in content or "thermal_generators" in content:
        raise InputError("pglib-uc files are not supported", source=source, fix=_USE_UCJL)
    return ucjl.Document(content, source, default_name, (*warnings, *json_warnings))
