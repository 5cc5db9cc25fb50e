"""Solve a case, save the result, and verify it."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from cutwise.case import Case
from cutwise.cluster import cluster_pool
from cutwise.provenance.differences import differences
from cutwise.provenance.later_case import case_to_check
from cutwise.provenance.recorded import recorded_recipe
from cutwise.recipe import StrPath
from cutwise.wrong_types import naming_wrong_types
from scuc.checker import CheckReport, check_result
from scuc.errors import WrongTypeError
from scuc.formats.pypsa.recognition import is_network
from scuc.options import CutKind, Hint, Method, PricingRule, Security, SolveOptions
from scuc.results.files import read_summary, write_result
from scuc.results.progress import Progress
from scuc.results.result import Result

if TYPE_CHECKING:
    from pypsa import Network

    from master_service.workers.pool import WorkerPool
    from scuc.v1.master_pb2 import StartFrom

_MAY_BE_NONE = ("workers", "method", "max_iterations", "pricing")
_PLAIN: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("gap", "time_limit", "delta", "redispatch_minutes"), float),
    **dict.fromkeys(("risk_weight", "risk_level"), float),
    **dict.fromkeys(("workers", "max_iterations", "retain"), int),
    **dict.fromkeys(("no_model", "trust_predictions"), bool),
    "hints": lambda hints: (hints,) if isinstance(hints, str) else tuple(hints),
}


@naming_wrong_types
def solve(
    case: Case,
    *,
    gap: float = SolveOptions.gap,
    time_limit: float = SolveOptions.time_limit,
    workers: int | None = None,
    method: Method | None = None,
    cuts: CutKind = SolveOptions.cuts,
    security: Security = SolveOptions.security,
    solver: str = SolveOptions.solver,
    max_iterations: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    model: StrPath | None = None,
    trust_predictions: bool = False,
    delta: float = SolveOptions.delta,
    retain: int = SolveOptions.retain,
    hints: Iterable[Hint] = SolveOptions.hints,
    redispatch_minutes: float = SolveOptions.redispatch_minutes,
    risk_weight: float = SolveOptions.risk_weight,
    risk_level: float = SolveOptions.risk_level,
    pricing: PricingRule | None = None,
    ray: str | None = None,
    warm_start: Result | StrPath | None = None,
) -> Result:
    """Solve in this process, until `gap` (a fraction) is proven or `time_limit` seconds pass.

    `workers` defaults to the number of cores. `on_progress` is called on this thread after each
    iteration. A limit or Ctrl-C returns the best schedule so far, and the result's `status` says
    which it was. Raises InputError for a case or an option that cannot be used, and
    NoScheduleError if the solve ends before it has a schedule.

    `model` is a folder that `train` wrote. `method` defaults to "benders", with its hints.
    `ray` is the address of a Ray cluster to dispatch the scenarios on. `workers` then defaults to
    its CPUs, and ServiceError means that it cannot be used.
    `warm_start` is an earlier result, or its folder, to start the search from.
    """
    began = time.monotonic()
    options = make_options(locals())
    start = requested_start(warm_start)
    with cluster_pool(ray, workers, required(case)._model.scenario_count) as pool:
        return solve_since(began, case, options, model, on_progress, pool=pool, start=start)


def requested_start(earlier: Result | StrPath | None) -> "StartFrom | None":
    """Internal."""
    if earlier is None:
        return None
    from cutwise.warm_starts import start_from  # it loads the solver's model

    return start_from(earlier)


def make_options(arguments: Mapping[str, Any]) -> SolveOptions:
    """From those arguments that are options, with plain numbers and tuples. Internal."""
    given = {f.name: arguments[f.name] for f in fields(SolveOptions) if f.name in arguments}
    return SolveOptions(
        **{
            name: _PLAIN[name](value) if name in _PLAIN else value
            for name, value in given.items()
            if value is not None or name not in _MAY_BE_NONE
        }
    )


def solve_since(
    began: float,
    case: Case,
    options: SolveOptions,
    model: StrPath | None,
    on_progress: Callable[[Progress], None] | None,
    cancel: threading.Event | None = None,
    pool: "WorkerPool | None" = None,
    start: "StartFrom | None" = None,
) -> Result:
    """`solve` on a clock that started at `began`, a reading of `time.monotonic`. Internal."""
    # Imported here so that checking a result loads none of the solver's code.
    from cutwise.embedded import embedded_predictor, solve_embedded

    problem = required(case)._model
    predictor = None if model is None else embedded_predictor(Path(model), problem)
    spent = time.monotonic() - began
    result = solve_embedded(
        problem, options, on_progress, cancel, spent, predictor, pool=pool, start=start
    )
    return with_recipe(result, case)


def with_recipe(result: Result, case: Case) -> Result:
    """The result with how its case was made recorded. Internal."""
    recipe = case._recipe
    return replace(result, options={**result.options, **recipe.to_dict()}, inputs=recipe.to_list())


@naming_wrong_types
def write(result: Result, folder: Union[StrPath, "Network"]) -> None:
    """Save result.json, the CSV tables and report.html. Replaces only an earlier result.

    Given the PyPSA network that was solved in place of a folder, it fills that network's outputs.
    """
    if is_network(folder):
        from scuc.formats.pypsa.solution import write_solution

        return write_solution(result, folder)
    from cutwise.report import render

    saved = result.tables.saved  # it lacks the case that its page was drawn from
    write_result(result, Path(folder), (saved and saved.report()) or render(result))


@naming_wrong_types
def load(folder: StrPath) -> Result:
    """The result that `write` or `cutwise solve --out` saved. It needs none of the case's files.

    Large files are read on first use, so leave the folder in place until then.
    """
    from scuc.results.files.loading import load_result

    return load_result(Path(folder))


@naming_wrong_types
def check(folder: StrPath, case: Case | None = None) -> CheckReport:
    """Verify a saved result against its case, at the hours and security it was solved with.

    Without `case`, it is read again as the result records; an input that has changed is an
    InputError. The report's `warnings` name what differs in a case that is given.
    The folder may also be a simulation's.
    """
    if is_simulation(folder):
        from cutwise.rolling.check import check_simulation

        return check_simulation(Path(folder), None if case is None else required(case))
    summary = read_summary(Path(folder))
    case = case_to_check(summary, Path(folder), {}) if case is None else required(case)
    model = case.with_hours(summary["options"]["hours"])._model
    report, pricing = check_result(Path(folder), model), summary.get("pricing", {})
    if report.ok and any(value is not None for key, value in pricing.items() if key != "rule"):
        from scuc.price_check import with_pricing_checked  # Pyomo takes 0.4 s to import

        report = with_pricing_checked(report, Path(folder), model, summary)
    solved = recorded_recipe(summary, Path(folder))
    return replace(report, warnings=(*differences(solved, case._recipe), *report.warnings))


def is_simulation(folder: StrPath) -> bool:
    """Internal."""
    return Path(folder, "simulation.json").is_file() and not Path(folder, "result.json").exists()


def required(case: Case) -> Case:
    if not isinstance(case, Case):
        cause = f"expected a Case from cutwise.read(), not {type(case).__name__}"
        raise WrongTypeError(cause, place="case")
    return case
