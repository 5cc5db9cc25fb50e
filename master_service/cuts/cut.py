"""A Benders cut."""

from dataclasses import dataclass

import numpy as np

from scuc.arrays import Floats, Ints
from scuc.linear_program import ABSENT

_NEGLIGIBLE_DOLLARS = 1e-6


@dataclass(frozen=True, eq=False)
class Cut:
    """sum(proxy[proxies]) >= constant + coefficients . point.flat[variables]"""

    proxies: range
    constant: float
    variables: Ints
    coefficients: Floats

    @classmethod
    def from_states(cls, proxies: range, constant: float, variables: Ints, terms: Floats) -> "Cut":
        """From (states, G, steps) terms, and the variables that mark those states."""
        present = (variables != ABSENT) & (terms != 0)
        columns, coefficients = variables[present], terms[present]
        if variables.shape[-1] > 1:
            columns, place = np.unique(columns, return_inverse=True)
            coefficients = np.bincount(place, coefficients).astype(float)
        tiny = np.abs(coefficients) < _NEGLIGIBLE_DOLLARS
        constant += np.minimum(coefficients[tiny], 0).sum()
        return cls(proxies, float(constant), columns[~tiny], coefficients[~tiny])

    def value(self, point: Floats) -> float:
        return self.constant + float(self.coefficients @ point.take(self.variables))

    def violation(self, point: Floats, proxy: Floats) -> float:
        return self.value(point) - float(proxy[self.proxies.start : self.proxies.stop].sum())
