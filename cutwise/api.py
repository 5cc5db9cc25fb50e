"""Solve a case, save the result, and verify it."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from cutwise.case import Case
from cutwise.recipe import StrPath
from scuc.checker import CheckReport, check_result
from scuc.options import CutKind, Method, Security, SolveOptions, available_cores
from scuc.progress import Progress
from scuc.result import Result
from scuc.result_files import read_options, write_result


def solve(
    case: Case,
    *,
    gap: float = SolveOptions.gap,
    time_limit: float = SolveOptions.time_limit,
    workers: int | None = None,
    method: Method = SolveOptions.method,
    cuts: CutKind = SolveOptions.cuts,
    security: Security = SolveOptions.security,
    solver: str = SolveOptions.solver,
    max_iterations: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve in this process, until `gap` (a fraction) is proven or `time_limit` seconds pass.

    `workers` defaults to the number of cores. `on_progress` is called on this thread after each
    iteration. A limit or Ctrl-C returns the best schedule so far, and the result's `status` says
    which it was. Raises InputError for a case or an option that cannot be used, and
    NoScheduleError if the solve ends before it has a schedule.
    """
    began = time.monotonic()
    options = make_options(gap, time_limit, workers, method, cuts, security, max_iterations)
    return solve_since(began, case, replace(options, solver=solver), on_progress)


def make_options(
    gap: float,
    time_limit: float,
    workers: int | None,
    method: Method,
    cuts: CutKind,
    security: Security,
    max_iterations: int | None,
) -> SolveOptions:
    """With plain numbers, whatever kind the caller gave. Internal."""
    return SolveOptions(
        gap=float(gap),
        time_limit=float(time_limit),
        workers=available_cores() if workers is None else int(workers),
        method=method,
        cuts=cuts,
        security=security,
        max_iterations=None if max_iterations is None else int(max_iterations),
    )


def solve_since(
    began: float,
    case: Case,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    cancel: threading.Event | None = None,
) -> Result:
    """`solve` on a clock that started at `began`, a reading of `time.monotonic`. Internal."""
    # Imported here so that checking a result loads none of the solver's code.
    from cutwise.embedded import solve_embedded

    model = required(case)._model
    result = solve_embedded(model, options, on_progress, cancel, time.monotonic() - began)
    return with_recipe(result, case)


def with_recipe(result: Result, case: Case) -> Result:
    """The result with how its case was made among its options. Internal."""
    return replace(result, options={**result.options, **case._recipe.to_dict()})


def write(result: Result, folder: StrPath) -> None:
    """Save result.json and the CSV tables. Replaces an earlier result, and nothing else."""
    write_result(result, Path(folder))


def check(folder: StrPath, case: Case) -> CheckReport:
    """Verify a saved result against its case, at the hours and security it was solved with."""
    hours = read_options(Path(folder))["hours"]
    return check_result(Path(folder), required(case).with_hours(hours)._model)


def required(case: Case) -> Case:
    if not isinstance(case, Case):
        raise TypeError(f"expected a Case from cutwise.read(), not {type(case).__name__}")
    return case
