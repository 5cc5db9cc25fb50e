"""Price trajectories: one scenario's prices over the whole horizon, with those of its ramps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scuc.arrays import Floats, Ints
from scuc.results.price_points import PricePoints

# More add little to a splice, and slow it.
MOST_TRAJECTORIES = 80


@dataclass(frozen=True, eq=False)
class Trajectories:
    """There is at least one."""

    prices: PricePoints  # trajectory after trajectory, one for each step
    ramps: Ints  # (M, 3) the trajectory, the unit, and the step that the ramp leads into
    ramp_prices: Floats  # (M,) $/MW; above 0 on a rise, and below 0 on a fall

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.prices.step == 0))

    @property
    def steps(self) -> int:
        return len(self.prices) // self.count

    @classmethod
    def join(cls, parts: Sequence["Trajectories"]) -> "Trajectories":
        firsts = np.outer(np.cumsum([0, *(part.count for part in parts)]), [1, 0, 0])
        return cls(
            PricePoints.join([part.prices for part in parts]),
            np.vstack([part.ramps + first for part, first in zip(parts, firsts, strict=False)]),
            np.concatenate([part.ramp_prices for part in parts]),
        )

    def first(self, count: int) -> "Trajectories":
        kept, points = self.ramps[:, 0] < count, np.arange(min(count, self.count) * self.steps)
        return Trajectories(self.prices.take(points), self.ramps[kept], self.ramp_prices[kept])

    def arrays(self, prefix: str) -> dict[str, Any]:
        """For a file. Guesses need no more digits than these."""
        ramps = {"ramps": self.ramps.astype(np.int32), "ramp_prices": self.ramp_prices.astype("f4")}
        return {prefix + name: array for name, array in (self.prices.arrays() | ramps).items()}

    @classmethod
    def from_arrays(cls, array: Callable[[str], Any], prefix: str) -> "Trajectories":
        return cls(
            PricePoints.from_arrays(lambda name: array(prefix + name)),
            array(f"{prefix}ramps").astype(np.int64),
            array(f"{prefix}ramp_prices").astype(float),
        )
