"""The days to learn from: sampled around a base case, or the user's own."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cutwise.provenance.recorded import overridden
from cutwise.provenance.replay import replayed
from cutwise.recipe import Recipe
from cutwise.training.results import PastResult, found_result, is_result_folder, named_result
from cutwise.training.settings import DEFAULT_SCENARIOS, FEWEST_DAYS, TrainSettings
from scuc.case import Case, scenarios
from scuc.errors import InputError
from scuc.results.result import Result

_GOLDEN_SHARE = (5**0.5 - 1) / 2
_CASE_ENDINGS = (".json", ".gz", ".m", ".xlsx", ".nc", ".raw")


@dataclass(frozen=True, eq=False)
class Day:
    name: str
    source: Case | Path
    seed: int  # of its scenarios
    load_scale: float = 1.0
    scenario_count: int | None = None  # unless the settings give one
    keeps_scenarios: bool = False  # if it has several, and the settings give no count
    recipe: Recipe = field(default_factory=Recipe)  # the options that a path is read with

    def case(self, settings: TrainSettings) -> Case:
        case = self.source
        if isinstance(case, Path):
            case = replayed(overridden(self.recipe, Recipe.of_options({"case": [case]})))._model
        if settings.hours is not None:
            case = scenarios.with_hours(case, settings.hours)
        if self.keeps_scenarios and case.scenario_count > 1 and settings.scenarios is None:
            return case
        count = settings.scenarios
        if count is None:
            count = self.scenario_count or max(DEFAULT_SCENARIOS, case.scenario_count)
        case = scenarios.with_load_scale(case, self.load_scale)
        return scenarios.with_sampled_scenarios(case, count, settings.spread, self.seed)


def sampled_days(
    base: Case, count: int, settings: TrainSettings, scenario_count: int | None = None
) -> list[Day]:
    """Each day's level is uniform in the range, and each of its steps' within the spread.

    Successive levels step by the golden ratio, so that a run cut short still covers the range.
    """
    low, high = settings.load_range
    first = np.random.default_rng(settings.seed).random()
    levels = low + (first + _GOLDEN_SHARE * np.arange(count)) % 1 * (high - low)
    return [
        Day(
            f"day {number + 1} at {level:.1%}", base, _seed(settings, number), level, scenario_count
        )
        for number, level in enumerate(levels.tolist())
    ]


def given_days(
    sources: Sequence[Case | Result | Path], settings: TrainSettings
) -> list[Day | PastResult]:
    """Past days that a program made, and results. A path is a result's folder."""
    # One result is enough to add to the days that a model has.
    if len(sources) < FEWEST_DAYS and all(isinstance(each, Case) for each in sources):
        cause = f"a model needs at least {FEWEST_DAYS} days, and this has {len(sources)}"
        raise InputError(cause, place="source", fix="Give a case for each past day.")
    return [
        Day(f"day {number + 1}", source, _seed(settings, number), keeps_scenarios=True)
        if isinstance(source, Case)
        else named_result(source, number + 1)
        for number, source in enumerate(sources)
    ]


def past_days(
    folder: Path, settings: TrainSettings, recipe: Recipe
) -> tuple[list[Day | PastResult], list[str]]:
    """A day for each case file or subfolder, and the names of the other entries."""
    fix = "Give a folder with a case file, a subfolder of scenario files, or a result for each day."
    try:
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "__")))
    except OSError as error:
        cause = f"the days cannot be listed ({error.strerror})"
        raise InputError(cause, source=str(folder), fix=fix) from None
    paths = [path for path in entries if _is_day(path)]
    if len(paths) < FEWEST_DAYS:
        cause = f"a model needs at least {FEWEST_DAYS} days, and this holds {len(paths)}"
        raise InputError(cause, source=str(folder), fix=fix)
    # Seeded by name, so that a day stays the same as others are added.
    days = [
        found_result(path)
        if is_result_folder(path)
        else Day(
            path.name,
            path,
            _seed(settings, *os.fsencode(path.name)),
            keeps_scenarios=True,
            recipe=recipe,
        )
        for path in paths
    ]
    return days, [path.name for path in entries if path not in paths]


def _is_day(path: Path) -> bool:
    if path.is_dir():
        return not any((path / ours).exists() for ours in ("model.json", "days"))
    is_lock = path.name.startswith("~$")  # a spreadsheet keeps one beside an open workbook
    return path.suffix.lower() in _CASE_ENDINGS and not is_lock


def _seed(settings: TrainSettings, *identity: int) -> int:
    """Far from the small seeds that users give `solve`, so that those days are unseen."""
    return int(np.random.default_rng([settings.seed, *identity]).integers(2**32, 2**62))
