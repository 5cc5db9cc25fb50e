"""A Benders cut."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from scuc.arrays import Floats, Ints
from scuc.model.linear_program import ABSENT, Entries

_NEGLIGIBLE_DOLLARS, _ROUNDING = 1e-6, 1e-8


@dataclass(frozen=True, eq=False)
class Cut:
    """sum(proxy_factors * proxy[proxies]) >= constant + coefficients . point.flat[variables]"""

    proxies: range
    constant: float
    variables: Ints
    coefficients: Floats
    proxy_factors: Floats | None = None  # all 1 if None

    @classmethod
    def from_states(cls, proxies: range, constant: float, variables: Ints, terms: Floats) -> "Cut":
        """From (states, G, steps) terms, and the variables that mark those states."""
        present = (variables != ABSENT) & (terms != 0)
        columns, coefficients = variables[present], terms[present]
        if variables.shape[-1] > 1:
            coefficients = np.bincount(columns, coefficients).astype(float)
            columns = np.flatnonzero(coefficients)
            coefficients = coefficients[columns]
        if (tiny := np.abs(coefficients) < _NEGLIGIBLE_DOLLARS).any():
            constant += np.minimum(coefficients[tiny], 0).sum()
            columns, coefficients = columns[~tiny], coefficients[~tiny]
        return cls(proxies, float(constant), columns, coefficients)

    @property
    def factors(self) -> Floats:
        return np.ones(len(self.proxies)) if self.proxy_factors is None else self.proxy_factors

    @cached_property
    def largest_number(self) -> float:
        return float(np.abs(self.coefficients).max(initial=abs(self.constant)))

    def value(self, point: Floats) -> float:
        return self.constant + float(self.coefficients @ point.take(self.variables))

    def violation(self, point: Floats, proxy: Floats) -> float:
        return self.value(point) - self.covered(proxy)

    def covered(self, proxy: Floats) -> float:
        """The cut's left-hand side."""
        own = proxy[self.proxies.start : self.proxies.stop]
        return float(own.sum() if self.proxy_factors is None else own @ self.proxy_factors)


class Floor(Cut):
    """A predicted least value of a proxy. It may be false, so it proves nothing."""

    @classmethod
    def on(cls, proxy: int, dollars: float) -> "Floor":
        return cls(range(proxy, proxy + 1), dollars, np.zeros(0, np.int64), np.zeros(0))


def cut_matrix(cuts: Sequence[Cut], variable_count: int) -> csr_matrix:
    """(cuts, variables) their coefficients."""
    coefficients = np.concatenate([np.zeros(0), *(cut.coefficients for cut in cuts)])
    variables = np.concatenate([np.zeros(0, int), *(cut.variables for cut in cuts)], dtype=np.int32)
    starts = np.cumsum([0, *(len(cut.variables) for cut in cuts)], dtype=np.int32)
    return csr_matrix((coefficients, variables, starts), shape=(len(cuts), variable_count))


def proxy_entries(cuts: Sequence[Cut]) -> Entries:
    """The cuts' left-hand sides, in an LP whose first columns are the proxies."""
    rows = np.repeat(np.arange(len(cuts)), [len(cut.proxies) for cut in cuts])
    proxies = np.concatenate([cut.proxies for cut in cuts])
    return rows, proxies, np.concatenate([cut.factors for cut in cuts])


def folded(cuts: Sequence[Cut], proxy_weights: Floats) -> Cut:
    """The weighted mean of cuts on single proxies, which is as true as they are."""
    factors, proxies = np.zeros(len(proxy_weights)), [cut.proxies.start for cut in cuts]
    shares = proxy_weights[proxies] / proxy_weights[proxies].sum()
    np.add.at(factors, proxies, shares)
    return replace(_combined(cuts, shares), proxies=range(len(factors)), proxy_factors=factors)


def summed(cuts: Sequence[Cut]) -> Cut:
    """One cut on all steps, from cuts that cover each step once."""
    return _combined(cuts, np.ones(len(cuts)))


def difference(cuts: Sequence[Cut], others: Sequence[Cut]) -> Cut:
    """The sum of the first right-hand sides, less that of the others. It is no true cut."""
    return _combined([*cuts, *others], np.repeat([1.0, -1.0], [len(cuts), len(others)]))


def _combined(cuts: Sequence[Cut], shares: Floats) -> Cut:
    """The weighted sum of their right-hand sides, on all proxies up to their last."""
    variables, place = np.unique(np.concatenate([c.variables for c in cuts]), return_inverse=True)
    terms = np.concatenate([s * cut.coefficients for s, cut in zip(shares, cuts, strict=True)])
    constant = float(shares @ [cut.constant for cut in cuts])
    proxies = range(max(cut.proxies.stop for cut in cuts))
    return Cut(proxies, constant, variables, np.bincount(place, terms).astype(float))


def tighter(new: Sequence[Cut], held: Sequence[Cut], point: Floats) -> list[Cut]:
    """The new cuts that are higher at the point than any held cut on the same proxies."""
    highest = dict.fromkeys((cut.proxies for cut in new), -np.inf)
    for cut in held:
        if cut.proxies in highest:
            highest[cut.proxies] = max(highest[cut.proxies], cut.value(point))
    values = (cut.value(point) for cut in new)
    return [
        cut
        for cut, value in zip(new, values, strict=True)
        if value - _ROUNDING * abs(value) > highest[cut.proxies] + _NEGLIGIBLE_DOLLARS
    ]
