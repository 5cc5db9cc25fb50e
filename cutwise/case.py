"""The case as users hold it: read from files, then varied by copy."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import scuc.case
from cutwise import examples
from cutwise.recipe import DEFAULT_SEED, DEFAULT_SPREAD, Recipe, StrPath
from scuc import scenarios
from scuc.errors import InputError
from scuc.formats import read_case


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
        """Only the first `hours` hours."""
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


def read(*paths: StrPath) -> Case:
    """Read a file, several files or a folder with one scenario each, or a bundled example."""
    if not paths:
        raise InputError("no case was given", fix="Give a file, a folder or an example's name.")
    names = tuple(os.fspath(path) for path in paths)
    if len(paths) == 1 and _means_example(paths[0]):
        return Case(examples.load(names[0]), Recipe(names))
    return Case(read_case([Path(name) for name in names]), Recipe(names))


def _means_example(name: StrPath) -> bool:
    """The user's own case of that name comes first, but not a result that `--out` put there."""
    if name not in examples.NAMES:
        return False
    return not Path(name).exists() or Path(name, "result.json").exists()
