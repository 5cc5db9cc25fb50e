"""Train a model that makes later days faster."""

import math
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import scuc.case
from cutwise.api import required
from cutwise.case import Case
from cutwise.client import Client
from cutwise.cluster.address import require_cluster
from cutwise.recipe import SCENARIO_STEPS, Recipe, StrPath
from cutwise.training.days import Day, given_days, past_days, sampled_days
from cutwise.training.results import PastResult, finished_jobs, is_result_folder
from cutwise.training.settings import Labels, TrainSettings
from cutwise.wrong_types import naming_wrong_types
from predictor_service.extra import require_learn
from scuc.case.wording import listed
from scuc.errors import CutwiseError, InputError
from scuc.options import CutKind, Security, gap_warnings
from scuc.results.result import Result

if TYPE_CHECKING:
    from cutwise.training.solving import DayReport

Source = Case | Result | Client | StrPath | Sequence[Case | Result | StrPath]
# Results are not solved again, so of the settings only these matter to them.
_FOR_RESULTS = ("seed", "workers")


@naming_wrong_types
def train(
    source: Source,
    folder: StrPath,
    *,
    days: int | None = None,
    load_range: tuple[float, float] = TrainSettings.load_range,
    scenarios: int | None = None,
    spread: float = TrainSettings.spread,
    seed: int = TrainSettings.seed,
    hours: float | None = None,
    cuts: CutKind = TrainSettings.cuts,
    gap: float = TrainSettings.gap,
    security: Security = TrainSettings.security,
    labels: Labels = TrainSettings.labels,
    time_limit: float = TrainSettings.time_limit,
    time_budget: float = math.inf,
    workers: int | None = None,
    ray: str | None = None,
) -> dict[str, Any]:
    """Solve days, fit a model to them, write it to `folder`, and return its card.

    `source` is a case to sample `days` days from, or past days: a list of cases, or the path of a
    folder. Days that an earlier run recorded in `folder` are not solved again. Needs `[learn]`.
    Results, their folders, or a `Client` for its server's finished jobs, are added to the days
    that `folder` holds, and are not solved again.
    `ray` is the address of a Ray cluster to solve the days on.
    """
    settings = TrainSettings(
        days=None if days is None else int(days),
        load_range=(float(load_range[0]), float(load_range[1])),
        scenarios=None if scenarios is None else int(scenarios),
        spread=float(spread),
        seed=int(seed),
        hours=None if hours is None else float(hours),
        cuts=cuts,
        gap=float(gap),
        security=security,
        labels=labels,
        time_limit=float(time_limit),
        time_budget=float(time_budget),
        workers=None if workers is None else int(workers),
        ray=ray,
    )
    chosen = choose_days(source, settings, warnings.warn)
    return train_on(chosen, Path(folder), settings, lambda report: None, warnings.warn)


def choose_days(
    source: Source,
    settings: TrainSettings,
    warn: Callable[[str], None],
    recipe: Recipe | None = None,
) -> list[Day | PastResult]:
    """`recipe` has the options with which each day of a folder is read. Internal."""
    require_learn("torch", "safetensors", "loky", "model_archiver")
    for warning in gap_warnings(settings.gap):
        warn(warning)
    if settings.ray is not None:
        require_cluster(settings.ray)
    if isinstance(source, Case):
        if settings.days is None:
            raise InputError("it is missing", place="days", fix="Say how many days to sample.")
        makers = {step.kind for step in source._recipe.steps} & {*SCENARIO_STEPS} - {"scenarios"}
        count = source._model.scenario_count
        own = count if makers and count > 1 else None
        return [*sampled_days(source._model, settings.days, settings, own)]
    if settings.days is not None:
        cause = "days are sampled from a case, and these are past days"
        raise InputError(cause, place="days", fix="Leave it out, or give a case.")
    days: list[Day | PastResult]
    if isinstance(source, Client):
        if not (days := [*finished_jobs(source)]):
            raise CutwiseError("the server has no finished job to learn from")
    elif isinstance(source, Sequence) and not isinstance(source, str):
        days = given_days([_unwrapped(each) for each in source], settings)
    elif isinstance(source, Result) or is_result_folder(Path(source)):
        days = given_days([_unwrapped(source)], settings)
    else:
        days, others = past_days(Path(source), settings, recipe or Recipe())
        if others:
            warn(f"{source}: these are not days, and are left out: {listed(others)}")
    if not any(isinstance(day, Day) for day in days):
        _refuse_solving_options(settings, recipe or Recipe())
    return days


def _unwrapped(source: Case | Result | StrPath) -> scuc.case.Case | Result | Path:
    if isinstance(source, str | os.PathLike):
        return Path(source)
    return source if isinstance(source, Result) else required(source)._model


def _refuse_solving_options(settings: TrainSettings, recipe: Recipe) -> None:
    defaults = vars(TrainSettings())
    given = [name for name, value in vars(settings).items() if value != defaults[name]]
    given += [name for step in recipe.steps for name in step.options if name != "case"]
    for name in given:
        if name not in _FOR_RESULTS:
            cause = "it has no effect on results, as they are not solved again"
            raise InputError(cause, place=name, fix="Leave it out.")


def train_on(
    days: Sequence[Day | PastResult],
    folder: Path,
    settings: TrainSettings,
    on_day: "Callable[[DayReport], None]",
    warn: Callable[[str], None],
) -> dict[str, Any]:
    """Internal."""
    # They need the extra, and torch is slow to import.
    from cutwise.training.from_results import train_on_results
    from cutwise.training.run import train_model

    added = [day for day in days if isinstance(day, PastResult) and (day.is_named or day.job)]
    if len(added) == len(days):
        return train_on_results(added, folder, settings.seed, warn)
    return train_model(days, folder, settings, on_day, warn)
