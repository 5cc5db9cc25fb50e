"""Results to learn from without solving them again: in hand, in folders, or on a server."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cutwise.api import load
from cutwise.provenance.later_case import case_to_check
from scuc.case import Case
from scuc.errors import InputError
from scuc.results.files.layout import SUMMARY
from scuc.results.result import Result, Tables

if TYPE_CHECKING:
    from cutwise.client import Client
    from cutwise.job import Job


@dataclass(frozen=True, eq=False)
class PastResult:
    name: str
    fetch: Callable[[], Result]
    is_named: bool = False  # by the user, so it is an error if it cannot be used
    job: "Job | None" = None


def is_result_folder(path: Path) -> bool:
    return (path / SUMMARY).is_file()


def named_result(source: Result | Path, number: int) -> PastResult:
    """`number` counts from 1, and names a result that has no folder."""
    if isinstance(source, Result):
        return PastResult(f"result {number}", lambda: source, is_named=True)
    if not is_result_folder(source):
        cause = f"this is not a result, as it has no {SUMMARY}"
        raise InputError(
            cause if source.exists() else "there is no such folder",
            source=str(source),
            fix="Give folders that `cutwise solve --out` wrote, or put cases in --past-days DIR.",
        )
    return PastResult(str(source), partial(load, source), is_named=True)


def found_result(folder: Path) -> PastResult:
    return PastResult(folder.name, partial(load, folder))


def with_its_case(result: Result) -> tuple[Result, Case]:
    """A folder with only CSV tables lacks the case, which is then read as the result records."""
    tables = result.tables
    if tables.case:
        return result, tables.case
    try:
        folder = tables.saved.folder if tables.saved else None
        case = case_to_check(result.to_dict(), folder, {})._model
    except InputError as error:
        raise _without_case(": ".join(filter(None, (error.source, error.cause)))) from None
    solved = tuple(result.commitment), tuple(result.scenario_costs), tables.steps
    if solved != (case.units.names, case.scenarios.names, case.steps):
        raise _without_case("its files now have other units, scenarios or steps")
    whole = Tables(tables.steps, tables.step_minutes, tables.names, tables.dispatch, case)
    return replace(result, tables=whole), case


def _without_case(why: str) -> InputError:
    cause = f"this result does not hold its case, which cannot be read again ({why})"
    return InputError(cause, fix="Train in the folder where it was solved, or leave it out.")


def finished_jobs(client: "Client") -> list[PastResult]:
    """The oldest first."""
    return [
        PastResult(f"job {job.id}", partial(client.result, job.id), job=job)
        for job in client.jobs()
        if job.state == "done"
    ]
