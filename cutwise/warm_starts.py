"""Takes a warm start from an earlier result, or from what is left of it."""

import os
from collections.abc import Callable
from pathlib import Path

from cutwise.recipe import StrPath
from scuc.errors import InputError
from scuc.learning.commitment_start import start_of_commitment
from scuc.learning.warm_start import WarmStart
from scuc.results.dispatch import Kind
from scuc.results.files import read_summary
from scuc.results.files.layout import START, SUMMARY
from scuc.results.files.records import summary_digest
from scuc.results.files.start_file import read_start
from scuc.results.result import Result, commitment_array
from scuc.system.wire.warm_start import parsed_start, serialised_start
from scuc.v1.master_pb2 import StartFrom

Warn = Callable[[str], None]


def warm_start_of(result: Result, warn: Warn = lambda _: None) -> WarmStart | None:
    """The one that its solve left, or else one made of its schedule and any prices."""
    if content := _saved(lambda: result.tables.warm_start, warn):
        try:
            return parsed_start(content)
        except ValueError as error:
            warn(f"the result's warm start is unsound, and is left out: {error}")
    return _derived(result, warn)


def start_from(earlier: Result | StrPath) -> StartFrom:
    """For a request. A saved start goes as it is, and only the job decodes it."""
    warnings: list[str] = []
    warn = warnings.append
    if isinstance(earlier, Result):
        name = "an earlier result"
        content = _saved(lambda: earlier.tables.warm_start, warn)
        content = content or _serialised(_derived(earlier, warn))
    else:
        name, content = os.fspath(earlier), _of_folder(Path(earlier), warn)
    if not content:
        warn(f"{name} has no schedule to take a warm start from, so the solve starts cold")
    start = StartFrom(name=_text(name), warnings=map(_text, warnings))
    if content:
        start.content = content
    return start


def _of_folder(folder: Path, warn: Warn) -> bytes | None:
    if not os.path.exists(folder / SUMMARY):
        found = f"it has no {SUMMARY}" if os.path.isdir(folder) else "there is no such folder"
        fix = "Give a folder that `cutwise solve --out` wrote."
        raise InputError(f"cannot take a warm start, as {found}", source=str(folder), fix=fix)
    summary = read_summary(folder)
    if content := _saved(lambda: read_start(folder / START, summary_digest(summary)), warn):
        return content
    from scuc.results.files.loading import load_result

    try:
        return _serialised(_derived(load_result(folder), warn))
    except InputError as error:
        warn(_left_out(error))
        return _serialised(start_of_commitment(summary))


def _saved(read: Callable[[], bytes | None], warn: Warn) -> bytes | None:
    try:
        return read()
    except InputError as error:
        warn(_left_out(error))
        return None


def _derived(result: Result, warn: Warn) -> WarmStart | None:
    try:
        case, dispatch = result.tables.case, result.tables.dispatch
    except InputError as error:
        warn(_left_out(error))
        case, dispatch = None, ()
    if case is None:
        generators = len(result.tables.names[Kind.OUTPUT]) if dispatch else 0
        return start_of_commitment(result.to_dict(), dispatch, generators)
    return WarmStart.of_schedule(case, commitment_array(result), dispatch)


def _serialised(start: WarmStart | None) -> bytes | None:
    return serialised_start(start) if start else None


def _left_out(error: InputError) -> str:
    return f"the warm start does without {error.source}: {error.cause}"


def _text(text: str) -> str:
    """A path may hold bytes that are not UTF-8, and protobuf takes no such string."""
    return text.encode(errors="replace").decode()
