"""Keeps the numbers in cuts within what HiGHS can be trusted with.

Its tolerances are absolute. With coefficients of 1e10, as large penalties give, it fails on an LP,
and in a MILP it prunes the optimum and reports a false bound.
"""

from collections.abc import Sequence

import numpy as np

from master_service.cuts.cut import Cut
from scuc.arrays import Floats

_LARGEST_NUMBER = 1e5
# A row counted in larger units than its proxies has their ratio as a coefficient.
LARGEST_RATIO = 2.0**20


def cut_units(cuts: Sequence[Cut]) -> Floats:
    """For each cut, the dollars to count in: a power of two that makes its numbers small."""
    largest = np.array([cut.largest_number for cut in cuts])
    return 2.0 ** np.ceil(np.log2(np.maximum(largest / _LARGEST_NUMBER, 1)))


def money_unit(cuts: Sequence[Cut]) -> float:
    """One that suits the milder cuts, so that a few with penalties do not drown the fuel costs."""
    units = np.sort(cut_units(cuts))
    return float(max(units[len(units) // 4], units[-1] / LARGEST_RATIO))


def mildest(cuts: Sequence[Cut]) -> list[Cut]:
    """For each run of proxies, the cut with the smallest numbers. They still bound the sum."""
    by_size = sorted(cuts, key=lambda cut: -cut.largest_number)
    return list({cut.proxies: cut for cut in by_size}.values())
