"""A journal as named arrays, and back. Changing the names needs a new format of training days."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from master_service.cuts.cut import Cut
from master_service.learning.journal import Batch, Journal, Round
from master_service.problem.model import Solution
from scuc.learning.hints import from_search_arrays, search_arrays
from scuc.results.price_points import PricePoints

_Arrays = dict[str, NDArray[Any]]
_PLAIN = ("step_costs", "price_uses", "limits")


def journal_arrays(journal: Journal) -> _Arrays:
    rounds = journal.rounds
    batches = [(number, batch) for number, each in enumerate(rounds) for batch in each.batches]
    found = [
        (number, solution) for number, each in enumerate(rounds) for solution in each.solutions
    ]
    solutions = list(dict.fromkeys([s for _, s in found] + [b.solution for _, b in batches]))
    place = {solution: number for number, solution in enumerate(solutions)}
    prices = journal.prices.arrays() if journal.prices else {}
    return {
        "rounds.is_integer": np.array([each.is_integer for each in rounds], dtype=bool),
        "rounds.solutions": _table([(number, place[s]) for number, s in found], 2),
        "batches": _table([(n, place[b.solution], len(b.cuts)) for n, b in batches], 3),
        **{
            f"solutions.{field.name}": np.array([getattr(each, field.name) for each in solutions])
            for field in fields(Solution)
        },
        **_cut_arrays([*journal.first_cuts, *(cut for _, batch in batches for cut in batch.cuts)]),
        **{f"prices.{name}": array for name, array in prices.items()},
        **{name: getattr(journal, name) for name in _PLAIN},
        **search_arrays(journal.trajectories, journal.splits),
    }


def journal_from(arrays: Mapping[str, NDArray[Any]]) -> Journal:
    parts = (arrays[f"solutions.{field.name}"] for field in fields(Solution))
    solutions = [Solution(*each) for each in zip(*parts, strict=True)]
    rounds = [Round(is_integer, []) for is_integer in arrays["rounds.is_integer"].tolist()]
    for number, solution in arrays["rounds.solutions"].tolist():
        rounds[number].solutions.append(solutions[solution])
    cuts = _cuts_from(arrays)
    first_count = begin = len(cuts) - int(arrays["batches"][:, 2].sum())
    for number, solution, count in arrays["batches"].tolist():
        rounds[number].batches.append(Batch(solutions[solution], cuts[begin : begin + count]))
        begin += count
    journal = Journal(cuts[:first_count], rounds)
    for name in _PLAIN:
        setattr(journal, name, arrays[name])
    if "prices.step" in arrays:
        journal.prices = PricePoints.from_arrays(lambda name: arrays[f"prices.{name}"])
    journal.trajectories, journal.splits = from_search_arrays(arrays, arrays.__getitem__)
    return journal


def _cut_arrays(cuts: Sequence[Cut]) -> _Arrays:
    return {
        "cuts": _table([(c.proxies.start, c.proxies.stop, len(c.variables)) for c in cuts], 3),
        "cuts.constant": np.array([cut.constant for cut in cuts]),
        "cuts.variables": np.concatenate([np.zeros(0, np.int64), *(c.variables for c in cuts)]),
        "cuts.coefficients": np.concatenate([np.zeros(0), *(c.coefficients for c in cuts)]),
    }


def _cuts_from(arrays: Mapping[str, NDArray[Any]]) -> list[Cut]:
    cuts, begin = [], 0
    for (first, stop, size), constant in zip(
        arrays["cuts"].tolist(), arrays["cuts.constant"].tolist(), strict=True
    ):
        terms = (
            arrays[name][begin : begin + size] for name in ("cuts.variables", "cuts.coefficients")
        )
        cuts.append(Cut(range(first, stop), constant, *terms))
        begin += size
    return cuts


def _table(rows: Sequence[tuple[int, ...]], width: int) -> NDArray[Any]:
    return np.array(rows, dtype=np.int64).reshape(len(rows), width)
