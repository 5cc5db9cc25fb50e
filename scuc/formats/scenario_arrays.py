"""Scenarios from arrays with a row for each scenario and a column for each step."""

from collections.abc import Iterable, Mapping
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from scuc.arrays import Floats
from scuc.case import Case, Scenarios
from scuc.errors import InputError
from scuc.formats.merge import probabilities
from scuc.formats.replacements import Replacements, Targets
from scuc.validation.fields import LARGEST

SOURCE = "<array>"


def factor_scenarios(
    factors: ArrayLike, steps: int | None, weights: ArrayLike | None, names: Iterable[object] | None
) -> Scenarios:
    """Of the first `steps` columns, or of all."""
    array = _by_scenario_and_step(factors, "load factors", steps, low=0)
    return Scenarios(_names(names, len(array)), _probability(weights, len(array)), array)


def array_replacements(
    case: Case,
    load_mw: Mapping[str, ArrayLike],
    max_mw: Mapping[str, ArrayLike],
    weights: ArrayLike | None,
    names: Iterable[object] | None,
) -> Replacements:
    steps = None if case.open_horizon else case.steps
    arrays: dict[int, Floats] = {}
    for argument, given, targets in (
        ("load_mw", load_mw, Targets(case, units=False)),
        ("max_mw", max_mw, Targets(case, buses=False)),
    ):
        for name, values in given.items():
            place, target = f"{argument}[{name!r}]", targets.find(str(name))
            if isinstance(target, tuple):
                _refuse(place, *target)
            if target in arrays:
                _refuse(place, "it is given twice", "Give each name once.")
            low = 0 if targets.is_never_negative(target) else -LARGEST
            arrays[target] = _by_scenario_and_step(values, place, steps, low)
    if not arrays:
        _refuse("", "no arrays were given", "Give load_mw or max_mw, as arrays by name.")
    shapes = sorted({array.shape for array in arrays.values()})
    count, length = shapes[-1]
    if odd := [shape for shape in shapes if shape not in ((count, length), (1, length))]:
        cause = f"the arrays have the shapes {odd[0]} and {shapes[-1]}"
        _refuse("", cause, "Give each the same scenarios and steps.")
    mw = np.stack(np.broadcast_arrays(*arrays.values()), axis=1)
    scenario, item, step = np.indices(mw.shape).reshape(3, -1)
    entries = scenario, np.array(list(arrays))[item], step, mw.ravel()
    return Replacements(SOURCE, _names(names, count), _probability(weights, count), *entries)


def _numbers(values: ArrayLike, place: str) -> Floats:
    try:
        return np.ma.filled(np.ma.array(values, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        _refuse(place, "this is not an array of numbers", "Give numbers, in rows of one length.")


def _by_scenario_and_step(values: ArrayLike, place: str, steps: int | None, low: float) -> Floats:
    given = _numbers(values, place)
    array = np.atleast_2d(given)
    if given.ndim not in (1, 2) or not array.size or array.shape[1] < (steps or 1):
        fix = f"Give a row for each scenario and a column for each step: (S, {steps or 'T'})."
        _refuse(place, f"the shape {given.shape} cannot be used", fix)
    array = np.ascontiguousarray(array[:, :steps])
    if len(faulty := np.argwhere(~((array >= low) & (array <= LARGEST)))):
        scenario, step = faulty[0]
        cause = f"{array[scenario, step]:g} in scenario {scenario + 1}, step {step + 1}"
        _refuse(place, f"{cause} is out of range", f"Give numbers from {low:g} to {LARGEST:g}.")
    return array


def _probability(weights: ArrayLike | None, count: int) -> Floats:
    array = np.ones(count) if weights is None else _numbers(weights, "weights")
    if array.shape != (count,) or not (np.isfinite(array) & (array > 0)).all():
        fix = f"Give a positive number for each of the {count} scenarios."
        _refuse("weights", "they cannot be used", fix)
    return probabilities(array)


def _names(names: Iterable[object] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"s{number}" for number in range(1, count + 1))
    texts = (names,) if isinstance(names, str) else tuple(map(str, names))
    if not len(texts) == len(set(texts) - {""}) == count:
        _refuse("names", "they cannot be used", f"Give each of the {count} scenarios its own name.")
    return texts


def _refuse(place: str, cause: str, fix: str) -> NoReturn:
    raise InputError(cause, place=place, fix=fix) from None
