"""What each network learns from, and what it is judged on: whole days go to one or the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from predictor_service.past_day import PastDay
from predictor_service.regressor_inputs import regressor_rows
from scuc.arrays import Floats
from scuc.options import CutKind

HELD_OUT_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Examples:
    days: list[str]
    rows: Floats  # (N, F)
    targets: Floats  # (N,) costs in $, or 1 for a useful cut and 0 for another


def split_examples(days: Sequence[PastDay], seed: int) -> dict[str, tuple[Examples, Examples]]:
    """Training and held-out examples, for each network with data on at least two days."""
    # One order for all networks, so that those with the same days hold out the same ones.
    shuffled = np.random.default_rng(seed % 2**64).permutation(len(days)).tolist()
    splits = {}
    for role, examples_of in (("regressor", _costs), ("classifier", _cuts)):
        for kind in get_args(CutKind):
            found = [examples_of(day, kind) for day in days]
            usable = {n: own for n in shuffled if (own := found[n]) and len(own.rows)}
            if len(usable) >= 2:
                order, held_out = list(usable), max(1, round(HELD_OUT_SHARE * len(usable)))
                splits[f"{role}.{kind}"] = (
                    _joined([usable[n] for n in sorted(order[held_out:])]),
                    _joined([usable[n] for n in sorted(order[:held_out])]),
                )
    return splits


def _costs(day: PastDay, kind: CutKind) -> Examples | None:
    if not len(day.costs.get(kind, ())):
        return None
    return _finite(day, regressor_rows(day.demand, kind), day.costs[kind])


def _cuts(day: PastDay, kind: CutKind) -> Examples | None:
    if kind not in day.cuts or not len(day.cuts[kind].useful):
        return None
    return _finite(day, day.cuts[kind].features, day.cuts[kind].useful.astype(float))


def _finite(day: PastDay, rows: Floats, targets: Floats) -> Examples:
    finite = np.isfinite(rows).all(axis=1) & np.isfinite(targets)
    return Examples([day.name], rows[finite].astype(float), targets[finite].astype(float))


def _joined(parts: Sequence[Examples]) -> Examples:
    return Examples(
        [name for part in parts for name in part.days],
        np.vstack([part.rows for part in parts]),
        np.concatenate([part.targets for part in parts]),
    )
