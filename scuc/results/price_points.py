"""Price points: the duals of single steps, from which all cuts are made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from scuc.arrays import Bools, Floats, Ints

NO_OUTAGE = -1


class FlowLimit(NamedTuple):
    """One side of a limit on a line or an interface, in the intact network or after an outage."""

    line: int  # a line's place in the case, or the number of lines plus an interface's
    outage: int  # its place in Case.outages, or NO_OUTAGE
    direction: int  # 1 limits flow from source to target, -1 the other way


def usable(prices: Floats) -> Floats:
    """0 in place of what is no number, or is so large that rounding would falsify its cut."""
    return np.where(np.abs(prices) < 1e10, prices, 0.0)


@dataclass(frozen=True, eq=False)
class Recourse:
    """The prices of K dispatches that follow an outage, beside those of their flow limits."""

    point: Ints  # (K,) that each belongs to
    outage: Ints  # (K,)
    island: Floats  # (K, islands)
    range_price: Floats  # (K, G) of a unit's maximum, or below 0 of its minimum; NaN if it is off

    def select(self, kept: Bools) -> "Recourse":
        return Recourse(*(array[kept] for array in vars(self).values()))


# All but the recourse, which is of no use to another day.
_ARRAYS = ("step", "island", "reserve", "limit", "limit_point", "limit_price")


@dataclass(frozen=True, eq=False)
class PricePoints:
    """N points, with M prices on flow limits among them. All prices are in $/MW."""

    step: Ints  # (N,)
    island: Floats  # (N, islands) the mean bus price, weighted by the surplus shares
    reserve: Floats  # (N, R)
    limit: Ints  # (M, 3) each row a FlowLimit
    limit_point: Ints  # (M,) the point that the limit's price belongs to
    limit_price: Floats  # (M,)
    recourse: Recourse | None = None
    # (N, X) the duals of the output limits, energy limits and fuel supplies, in this order, then
    # of rows that only the decomposition knows. Below 0 on an upper limit. None if there are none.
    other: Floats | None = None

    def __len__(self) -> int:
        return len(self.step)

    @classmethod
    def without_limits(cls, step: Ints, island: Floats, reserve: Floats) -> "PricePoints":
        none = np.zeros(0, np.int64)
        return cls(step, island, reserve, none.reshape(0, 3), none, np.zeros(0))

    @classmethod
    def join(cls, parts: Sequence["PricePoints"]) -> "PricePoints":
        starts = np.cumsum([0, *map(len, parts)])
        blocks = [
            vars(replace(part.recourse, point=part.recourse.point + start)).values()
            for part, start in zip(parts, starts, strict=False)
            if part.recourse
        ]
        width = max(0 if part.other is None else part.other.shape[1] for part in parts)
        return cls(
            np.concatenate([part.step for part in parts]),
            np.concatenate([part.island for part in parts]),
            np.concatenate([part.reserve for part in parts]),
            np.concatenate([part.limit for part in parts]),
            np.concatenate([part.limit_point + starts[i] for i, part in enumerate(parts)]),
            np.concatenate([part.limit_price for part in parts]),
            Recourse(*map(np.concatenate, zip(*blocks, strict=True))) if blocks else None,
            np.concatenate([part.other_prices(width) for part in parts]) if width else None,
        )

    def other_prices(self, width: int) -> Floats:
        """(N, width) all 0 for points that were made without these rows."""
        fits = self.other is not None and self.other.shape[1] == width
        return self.other if self.other is not None and fits else np.zeros((len(self), width))

    def take(self, points: Ints) -> "PricePoints":
        """The given points, which must be distinct."""
        new_place = np.full(len(self), -1)
        new_place[points] = np.arange(len(points))
        owner = new_place[self.limit_point]
        kept = owner >= 0
        if recourse := self.recourse:
            recourse = replace(recourse, point=new_place[recourse.point])
            recourse = recourse.select(recourse.point >= 0)
        return PricePoints(
            self.step[points],
            self.island[points],
            self.reserve[points],
            self.limit[kept],
            owner[kept],
            self.limit_price[kept],
            recourse if recourse and len(recourse.point) else None,
            None if self.other is None else self.other[points],
        )

    def gathered(self, points: Ints) -> "PricePoints":
        """The given points, which may repeat, without their recourse."""
        order = np.argsort(self.limit_point, kind="stable")
        first = self.limit_point[order].searchsorted(points)
        counts = np.bincount(self.limit_point, minlength=len(self))[points]
        owner = np.repeat(np.arange(len(points)), counts)
        kept = order[np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]]
        return PricePoints(
            self.step[points],
            self.island[points],
            self.reserve[points],
            self.limit[kept],
            owner,
            self.limit_price[kept],
            other=None if self.other is None else self.other[points],
        )

    @classmethod
    def from_arrays(cls, array: Callable[[str], Any]) -> "PricePoints":
        return cls(**{name: array(name) for name in _ARRAYS})

    def arrays(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARRAYS}

    def priced_limits(self) -> Ints:
        """(M, 4) each priced limit, followed by its step."""
        return np.column_stack([self.limit, self.step[self.limit_point]])
