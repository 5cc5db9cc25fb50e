"""What past days found useful. None of it can make a bound or a schedule wrong."""

from dataclasses import dataclass

import numpy as np

from scuc.arrays import Bools, Floats, Ints
from scuc.learning.layout import Layout, Names
from scuc.results.price_points import NO_OUTAGE, PricePoints

_MISSING = -2


@dataclass(frozen=True, eq=False)
class Hints:
    """Items are numbered by a layout. A status is NaN for a unit that its day did not have."""

    prices: PricePoints
    limits: Ints  # (N, 4) flow limits with their steps
    commitments: Floats  # (N, G, T) the likeliest first
    relaxations: Floats  # (N, G, T) solutions of the relaxed master

    @classmethod
    def none(cls, layout: Layout) -> "Hints":
        island, reserve = (np.zeros((0, len(each))) for each in (layout.islands, layout.reserves))
        prices = PricePoints.without_limits(np.zeros(0, np.int64), island, reserve)
        statuses = np.zeros((0, len(layout.units), layout.steps))
        return cls(prices, np.zeros((0, 4), np.int64), statuses, statuses)

    def translated(self, old: Layout, new: Layout) -> "Hints":
        """For another case on the same grid, whose items may differ or be in another order."""
        prices = self.prices
        limit, has_limit = _translated_limits(prices.limit, old, new)
        limits, is_known = _translated_limits(self.limits, old, new)
        units = _places(new.units, old.units)
        return Hints(
            prices=PricePoints(
                step=prices.step,
                island=_gathered(prices.island, _places(new.islands, old.islands), 0),
                reserve=_gathered(prices.reserve, _places(new.reserves, old.reserves), 0),
                limit=limit[has_limit],
                limit_point=prices.limit_point[has_limit],
                limit_price=prices.limit_price[has_limit],
            ),
            limits=limits[is_known],
            commitments=_gathered(self.commitments, units, np.nan),
            relaxations=_gathered(self.relaxations, units, np.nan),
        )


def _places(names: Names, among: Names) -> Ints:
    place = {name: number for number, name in enumerate(among)}
    return np.array([place.get(name, _MISSING) for name in names], dtype=np.int64)


def _gathered(values: Floats, places: Ints, missing: float) -> Floats:
    """Along the second axis."""
    result = np.full((len(values), len(places), *values.shape[2:]), missing, dtype=float)
    result[:, places != _MISSING] = values[:, places[places != _MISSING]]
    return result


def _translated_limits(limits: Ints, old: Layout, new: Layout) -> tuple[Ints, Bools]:
    limits = limits.copy()
    # Interfaces come after the lines. A layout does not name them, so their limits are left out.
    lines = np.append(_places(old.lines, new.lines), _MISSING)
    limits[:, 0] = lines[np.minimum(limits[:, 0], len(old.lines))]
    limits[:, 1] = np.append(_places(old.outages, new.outages), NO_OUTAGE)[limits[:, 1]]
    return limits, np.asarray((limits[:, :2] != _MISSING).all(axis=1))
