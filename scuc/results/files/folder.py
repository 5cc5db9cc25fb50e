"""Put a result in its folder, whole or not at all, and without harm to anyone else's files."""

import json
import os
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path

from scuc.case import Case
from scuc.errors import InputError
from scuc.results.files.cells import Bytes
from scuc.results.files.contents import file_contents
from scuc.results.files.layout import (
    COLUMNS,
    DETAIL,
    DETAIL_MARK,
    ENCODING_ERRORS,
    REPORT,
    REPORT_MARK,
    REPORT_MARK_BYTES,
    START,
    START_MARK,
    SUMMARY,
    columns_of,
    tables_of,
)
from scuc.results.result import Result
from scuc.system.output_folder import (
    STAGING_PREFIX,
    locate_folder,
    probe_writing,
    require_closed,
    staging_folder,
)

_WRITERS = 2
# The summary comes last: it marks a result as whole.
_FILES = (*COLUMNS, DETAIL, START, REPORT, SUMMARY)


def ensure_writable(folder: Path, case: Case | None = None, also: Iterable[str] = ()) -> None:
    """Raise the InputError that `write_result` would for this case, and change nothing.

    `also` names tables to be written beyond those of the case.
    """
    with _as_input_error(folder):
        target, nearest = locate_folder(folder, "result")
        for name in reversed(_replaced(target, case, also)):
            if _is_taken(target / name) and not _is_ours(target / name):
                raise InputError(
                    "this file would be replaced, and it is not part of a cutwise result",
                    source=str(folder / name),
                    fix="Move it away, or choose another folder for the result.",
                )
            require_closed(target / name)
        probe_writing(nearest)


def write_result(result: Result, folder: Path, report: str | None = None) -> None:
    """Without a `report`, an earlier result's page is removed with the rest of that result."""
    case, also = result.tables.case, saved.tables if (saved := result.tables.saved) else []
    ensure_writable(folder, case, also)
    with _as_input_error(folder):
        target = Path(os.path.realpath(folder))
        # A folder that exists stays in place: it may be a working directory or a mount point.
        home = target if target.exists() else target.parent
        home.mkdir(parents=True, exist_ok=True)
        with staging_folder(home) as staging:
            new, old = staging / "new", staging / "old"
            new.mkdir()
            _write_files(new, file_contents(result, report))
            if home == target:
                _swap_files(target, new, old, _replaced(target, case, also))
            else:
                new.rename(target)


def _write_files(folder: Path, contents: dict[str, Iterable[str | Bytes]]) -> None:
    """Side by side, as prices and flows on a large grid take as long as its solve."""
    given_up = threading.Event()

    def write(name: str) -> None:
        with (folder / name).open("wb") as file:
            for text in takewhile(lambda _: not given_up.is_set(), contents[name]):
                file.write(
                    text.encode(errors=ENCODING_ERRORS) if isinstance(text, str) else text.data
                )

    with ThreadPoolExecutor(_WRITERS, "cutwise-writer") as writers:
        try:
            for written in as_completed([writers.submit(write, name) for name in contents]):
                written.result()
        finally:
            given_up.set()


def _replaced(folder: Path, case: Case | None, also: Iterable[str]) -> list[str]:
    """The files of this case's result, and those that only an earlier result has."""
    written = {*tables_of(case), *also, DETAIL, START, REPORT, SUMMARY}
    return [name for name in _FILES if name in written or _is_ours(folder / name)]


def _swap_files(folder: Path, new: Path, old: Path, names: list[str]) -> None:
    """The old summary leaves first and the new one arrives last, so no mix looks like a result."""
    old.mkdir()
    moves = [(folder / name, old / name) for name in reversed(names) if (folder / name).exists()]
    moves += [(new / name, folder / name) for name in names if (new / name).exists()]
    begun = []
    try:
        for source, destination in moves:
            begun.append((source, destination))
            source.rename(destination)
    except BaseException:  # Ctrl-C too
        for source, destination in reversed(begun):
            if not source.exists():
                destination.rename(source)
        raise


def _is_taken(path: Path) -> bool:
    """Unlike `os.path.lexists`, raises if the path cannot be used at all."""
    try:
        path.lstat()
    except FileNotFoundError:
        return False
    return True


def _is_ours(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    if path.name == REPORT:
        with path.open("rb") as page:
            return REPORT_MARK in page.read(REPORT_MARK_BYTES)
    if path.name == DETAIL:
        with path.open("rb") as detail:
            return detail.read(len(DETAIL_MARK)) == DETAIL_MARK
    if path.name == START:
        with path.open("rb") as start:
            head = start.read(len(START_MARK))
        # One that is cut short, or has a wrong byte here, must not stop the solve that replaces it.
        is_near = sum(a != b for a, b in zip(head, START_MARK, strict=False)) <= 1
        return head == START_MARK or (is_near and _is_ours(path.with_name(SUMMARY)))
    if path.name == SUMMARY:
        try:
            summary = json.loads(path.read_bytes())
        except ValueError:
            return False
        keys = {"format_version", "commitment", "scenario_costs"}
        return isinstance(summary, dict) and keys <= summary.keys()
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        header = file.readline(1000).strip()
    # A process that was killed in the middle of a swap leaves tables without their summary.
    vouched_for = _is_ours(path.with_name(SUMMARY)) or any(
        path.parent.glob(f"{STAGING_PREFIX}*/new/{SUMMARY}")
    )
    return vouched_for and header in (",".join(columns_of(path.name, has)) for has in (False, True))


@contextmanager
def _as_input_error(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot write the result here ({error.strerror or error})"
        raise InputError(cause, source=str(folder), fix="Choose another folder.") from error
