"""Price points: the duals of single steps, from which all cuts are made."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scuc.arrays import Floats, Ints

NO_OUTAGE = -1


class FlowLimit(NamedTuple):
    """One side of a line's limit, in the intact network or after an outage."""

    line: int
    outage: int  # its place in Case.outages, or NO_OUTAGE
    direction: int  # 1 limits flow from source to target, -1 the other way


@dataclass(frozen=True, eq=False)
class PricePoints:
    """N points, with M prices on flow limits among them. All prices are in $/MW."""

    step: Ints  # (N,)
    island: Floats  # (N, islands) the mean bus price, weighted by the surplus shares
    reserve: Floats  # (N, R)
    limit: Ints  # (M, 3) each row a FlowLimit
    limit_point: Ints  # (M,) the point that the limit's price belongs to
    limit_price: Floats  # (M,)

    def __len__(self) -> int:
        return len(self.step)

    @classmethod
    def without_limits(cls, step: Ints, island: Floats, reserve: Floats) -> "PricePoints":
        none = np.zeros(0, np.int64)
        return cls(step, island, reserve, none.reshape(0, 3), none, np.zeros(0))

    @classmethod
    def join(cls, parts: Sequence["PricePoints"]) -> "PricePoints":
        starts = np.cumsum([0, *map(len, parts)])
        return cls(
            np.concatenate([part.step for part in parts]),
            np.concatenate([part.island for part in parts]),
            np.concatenate([part.reserve for part in parts]),
            np.concatenate([part.limit for part in parts]),
            np.concatenate([part.limit_point + starts[i] for i, part in enumerate(parts)]),
            np.concatenate([part.limit_price for part in parts]),
        )

    def take(self, points: Ints) -> "PricePoints":
        """The given points, which must be distinct."""
        new_place = np.full(len(self), -1)
        new_place[points] = np.arange(len(points))
        owner = new_place[self.limit_point]
        kept = owner >= 0
        return PricePoints(
            self.step[points],
            self.island[points],
            self.reserve[points],
            self.limit[kept],
            owner[kept],
            self.limit_price[kept],
        )

    def priced_limits(self) -> Ints:
        """(M, 4) each priced limit, followed by its step."""
        return np.column_stack([self.limit, self.step[self.limit_point]])
