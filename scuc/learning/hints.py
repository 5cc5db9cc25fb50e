"""What past days found useful. None of it can make a bound or a schedule wrong."""

from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scuc.arrays import Bools, Floats, Ints
from scuc.learning.layout import Layout, Names
from scuc.learning.splits import Splits
from scuc.learning.trajectories import Trajectories
from scuc.results.price_points import NO_OUTAGE, PricePoints

_MISSING = -2


@dataclass(frozen=True, eq=False)
class Hints:
    """Items are numbered by a layout. A status is NaN for a unit that its day did not have."""

    prices: PricePoints
    limits: Ints  # (N, 4) flow limits with their steps
    commitments: Floats  # (N, G, T) the likeliest first
    relaxations: Floats  # (N, G, T) solutions of the relaxed master
    trajectories: Trajectories | None = None  # only where ramps were a notable part of the cost
    splits: Splits | None = None  # only where the search branched

    @classmethod
    def none(cls, layout: Layout) -> "Hints":
        island, reserve = (np.zeros((0, len(each))) for each in (layout.islands, layout.reserves))
        prices = PricePoints.without_limits(np.zeros(0, np.int64), island, reserve)
        statuses = np.zeros((0, len(layout.units), layout.steps))
        return cls(prices, np.zeros((0, 4), np.int64), statuses, statuses)

    def translated(self, old: Layout, new: Layout) -> "Hints":
        """For another case, whose items may differ or be in another order. Steps stay."""
        limits, is_known = _translated_limits(self.limits, old, new)
        units = _places(new.units, old.units)
        if found := self.trajectories:
            ramps = found.ramps.copy()
            ramps[:, 1] = _places(old.units, new.units)[ramps[:, 1]]
            kept, prices = ramps[:, 1] != _MISSING, _translated_prices(found.prices, old, new)
            found = Trajectories(prices, ramps[kept], found.ramp_prices[kept])
        if splits := self.splits:
            cells = splits.cells.copy()
            cells[:, 0] = _places(old.units, new.units)[cells[:, 0]]
            splits = Splits(*(each[cells[:, 0] != _MISSING] for each in (cells, splits.rises)))
        return Hints(
            prices=_translated_prices(self.prices, old, new),
            limits=limits[is_known],
            commitments=_gathered(self.commitments, units, np.nan),
            relaxations=_gathered(self.relaxations, units, np.nan),
            trajectories=found,
            splits=splits,
        )

    def at_steps(self, old_step: Ints) -> "Hints":
        """For a horizon whose steps are each like one of these hints' steps."""
        points, step = _repeated(self.prices.step, old_step)
        limits, limit_step = _repeated(self.limits[:, 3], old_step)
        if found := self.trajectories:
            places = np.add.outer(found.steps * np.arange(found.count), old_step).ravel()
            steps = np.tile(np.arange(len(old_step)), found.count)
            # A ramp's price means something only between steps that followed each other.
            follows = np.diff(old_step, prepend=-1) == 1
            ramps, ramp_step = _repeated(found.ramps[:, 2], np.where(follows, old_step, _MISSING))
            found = Trajectories(
                replace(found.prices.gathered(places), step=steps),
                np.column_stack([found.ramps[ramps, :2], ramp_step]),
                found.ramp_prices[ramps],
            )
        if splits := self.splits:
            kept, split_step = _repeated(splits.cells[:, 2], old_step)
            splits = Splits(
                np.column_stack([splits.cells[kept, :2], split_step]), splits.rises[kept]
            )
        return Hints(
            prices=replace(self.prices.gathered(points), step=step),
            limits=np.column_stack([self.limits[limits, :3], limit_step]),
            commitments=self.commitments[..., old_step],
            relaxations=self.relaxations[..., old_step],
            trajectories=found,
            splits=splits,
        )


def _repeated(steps: Ints, old_step: Ints) -> tuple[Ints, Ints]:
    """The places of items with these old steps, once for each new step like theirs, and that."""
    places = [np.flatnonzero(steps == old) for old in old_step]
    return np.concatenate(places), np.repeat(np.arange(len(places)), list(map(len, places)))


def _places(names: Names, among: Names) -> Ints:
    place = {name: number for number, name in enumerate(among)}
    return np.array([place.get(name, _MISSING) for name in names], dtype=np.int64)


def _gathered(values: Floats, places: Ints, missing: float) -> Floats:
    """Along the second axis."""
    result = np.full((len(values), len(places), *values.shape[2:]), missing, dtype=float)
    result[:, places != _MISSING] = values[:, places[places != _MISSING]]
    return result


def _translated_prices(prices: PricePoints, old: Layout, new: Layout) -> PricePoints:
    limit, has_limit = _translated_limits(prices.limit, old, new)
    # An island goes by the name of its first bus, which may be new or gone.
    islands = _places(new.islands, old.islands)
    islands[(islands == _MISSING) & (len(old.islands) == 1)] = 0
    return PricePoints(
        step=prices.step,
        island=_gathered(prices.island, islands, 0),
        reserve=_gathered(prices.reserve, _places(new.reserves, old.reserves), 0),
        limit=limit[has_limit],
        limit_point=prices.limit_point[has_limit],
        limit_price=prices.limit_price[has_limit],
    )


def _translated_limits(limits: Ints, old: Layout, new: Layout) -> tuple[Ints, Bools]:
    limits = limits.copy()
    # Interfaces come after the lines. A layout does not name them, so their limits are left out.
    lines = np.append(_places(old.lines, new.lines), _MISSING)
    limits[:, 0] = lines[np.minimum(limits[:, 0], len(old.lines))]
    limits[:, 1] = np.append(_places(old.outages, new.outages), NO_OUTAGE)[limits[:, 1]]
    return limits, np.asarray((limits[:, :2] != _MISSING).all(axis=1))


def search_arrays(
    trajectories: Trajectories | None, splits: Splits | None, prefix: str = ""
) -> dict[str, Any]:
    """For a file. One of format 1 may lack either."""
    parts = {"trajectories": trajectories, "splits": splits}
    named = (part.arrays(f"{prefix}{name}.") for name, part in parts.items() if part)
    return {name: np.ascontiguousarray(array) for each in named for name, array in each.items()}


def from_search_arrays(
    names: Container[str], array: Callable[[str], Any], prefix: str = ""
) -> tuple[Trajectories | None, Splits | None]:
    """Those that are among the names."""
    first, second = f"{prefix}trajectories.", f"{prefix}splits."
    return (
        Trajectories.from_arrays(array, first) if f"{first}ramps" in names else None,
        Splits.from_arrays(array, second) if f"{second}cells" in names else None,
    )
