"""The case as users hold it: read from files, then varied by copy."""

import datetime
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path

import scuc.case
from cutwise import examples
from cutwise.recipe import DEFAULT_SEED, DEFAULT_SPREAD, Recipe, StrPath
from scuc import scenarios
from scuc.errors import InputError
from scuc.formats.options import ReadOptions, require_effect
from scuc.formats.reader import read_case, with_all_on


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A problem to solve, from `read`. It never changes: each `with_` method returns a new one."""

    _model: scuc.case.Case
    _recipe: Recipe

    def with_load_factors(self, path: StrPath) -> "Case":
        """One scenario for each row of a CSV file: `scenario`, optional `weight`, then the steps.

        A step's factor multiplies every bus's load.
        """
        model = scenarios.with_load_factors(self._model, Path(path))
        return Case(model, replace(self._recipe, load_factors=os.fspath(path)))

    def with_scenarios(
        self, count: int, *, spread: float = DEFAULT_SPREAD, seed: int = DEFAULT_SEED
    ) -> "Case":
        """`count` equally likely scenarios, each step's load scaled uniformly within 1 ± spread."""
        model = scenarios.with_sampled_scenarios(self._model, count, spread, seed)
        # NumPy's scalars cannot be written as JSON.
        recipe = replace(self._recipe, scenarios=int(count), spread=float(spread), seed=int(seed))
        return Case(model, recipe)

    def with_load_scale(self, factor: float) -> "Case":
        """Every bus's load multiplied by `factor`."""
        model = scenarios.with_load_scale(self._model, factor)
        earlier = 1.0 if self._recipe.load_scale is None else self._recipe.load_scale
        return Case(model, replace(self._recipe, load_scale=earlier * float(factor)))

    def with_hours(self, hours: float) -> "Case":
        """Only the first `hours` hours. A MATPOWER file's one hour is repeated for that long."""
        return Case(scenarios.with_hours(self._model, hours), self._recipe)

    @property
    def steps(self) -> int:
        return self._model.steps

    @property
    def step_minutes(self) -> int:
        return self._model.step_minutes

    @property
    def scenario_names(self) -> tuple[str, ...]:
        return self._model.scenarios.names

    @property
    def bus_names(self) -> tuple[str, ...]:
        return self._model.buses.names

    @property
    def unit_names(self) -> tuple[str, ...]:
        """The thermal units, which are the keys of a result's commitment."""
        return self._model.units.names

    @property
    def line_names(self) -> tuple[str, ...]:
        return self._model.lines.names

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was repaired, skipped or not understood in the input."""
        return self._model.warnings

    def __repr__(self) -> str:
        return (
            f"<cutwise.Case buses={len(self.bus_names)} units={len(self.unit_names)} "
            f"steps={self.steps} scenarios={len(self.scenario_names)}>"
        )


def read(
    *paths: StrPath,
    segments: int | None = None,
    load_profile: StrPath | None = None,
    units: StrPath | None = None,
    all_on: bool = False,
    date: str | datetime.date | None = None,
    ignore: str | Iterable[str] = (),
) -> Case:
    """Read a file, several files or a folder with one scenario each, or a bundled example.

    The format is told from the content. `segments`, `load_profile` and `units` are for a MATPOWER
    file, and `date` for an RTS-GMLC folder. `all_on` makes every unit run. `ignore` names features
    that are not modelled and may be left out.
    """
    if not paths:
        raise InputError("no case was given", fix="Give a file, a folder or an example's name.")
    if segments is not None and not (isinstance(segments, Integral) and segments >= 1):
        fix = "Give a whole number, 1 or more."
        raise InputError(f"{segments!r} cannot be used", place="segments", fix=fix)
    options = ReadOptions(
        segments=None if segments is None else int(segments),
        load_profile=None if load_profile is None else Path(load_profile),
        units=None if units is None else Path(units),
        all_on=bool(all_on),
        date=f"{date:%Y-%m-%d}" if isinstance(date, datetime.date) else date,
        ignore=(ignore,) if isinstance(ignore, str) else tuple(ignore),
    )
    names = tuple(os.fspath(path) for path in paths)
    recipe = Recipe(
        names,
        segments=options.segments,
        load_profile=None if load_profile is None else os.fspath(load_profile),
        units=None if units is None else os.fspath(units),
        all_on=options.all_on or None,
        date=options.date,
        ignore=options.ignore or None,
    )
    if len(paths) == 1 and _means_example(paths[0]):
        require_effect(options, "a bundled example", names[0])
        example = examples.load(names[0])
        return Case(with_all_on(example) if all_on else example, recipe)
    return Case(read_case([Path(name) for name in names], options), recipe)


def _means_example(name: StrPath) -> bool:
    """The user's own case of that name comes first, but not a result that `--out` put there."""
    if name not in examples.NAMES:
        return False
    return not Path(name).exists() or Path(name, "result.json").exists()
