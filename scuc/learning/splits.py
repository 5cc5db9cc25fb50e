"""What branching was worth in an earlier tree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scuc.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Splits:
    """Of two entries for one split, the first counts."""

    cells: Ints  # (N, 3) a unit, 1 for its size class or 0 for itself, and a step
    rises: Floats  # (N, 2) of the bound for each unit more, and fewer, in $

    @classmethod
    def join(cls, parts: Sequence["Splits"]) -> "Splits":
        cells = np.vstack([np.zeros((0, 3), np.int64), *(part.cells for part in parts)])
        return cls(cells, np.vstack([np.zeros((0, 2)), *(part.rises for part in parts)]))

    def arrays(self, prefix: str) -> dict[str, Any]:
        return {prefix + name: array for name, array in vars(self).items()}

    @classmethod
    def from_arrays(cls, array: Callable[[str], Any], prefix: str) -> "Splits":
        return cls(array(f"{prefix}cells").astype(np.int64), array(f"{prefix}rises").astype(float))
