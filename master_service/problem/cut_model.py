"""What hourly and window cuts say that a dispatch costs, for many commitments at once."""

from collections.abc import Sequence

import numpy as np

from master_service.cuts.cut import Cut, cut_matrix
from scuc.arrays import Floats


class CutModel:
    """The cost is that of the dearest chain of cuts that covers each step once.

    Each step needs a cut of its own, so that there is such a chain.
    """

    def __init__(self, cuts: Sequence[Cut], variable_count: int) -> None:
        cuts = sorted(cuts, key=lambda cut: (cut.proxies.stop, cut.proxies.start))
        self.matrix = cut_matrix(cuts, variable_count)
        self._constants = np.array([cut.constant for cut in cuts])
        self._begin = np.array([cut.proxies.start for cut in cuts])
        ends = [cut.proxies.stop for cut in cuts]
        edges = np.searchsorted(ends, np.arange(1, ends[-1] + 2)).tolist()
        self._ending = list(map(slice, edges, edges[1:]))  # the cuts that end with each step

    def values(self, point: Floats) -> Floats:
        """(cuts,) their right-hand sides."""
        return self._constants + self.matrix @ point.ravel()

    def cost(self, point: Floats) -> float:
        return float(self.costs(self.values(point)[:, None])[0])

    def costs(self, values: Floats) -> Floats:
        """(M,) from (cuts, M) values."""
        return self._chains(values)[-1]

    def gradient(self, values: Floats) -> Floats:
        """(variables,) the coefficients of the dearest chain."""
        reached = values + self._chains(values[:, None])[self._begin, 0]
        chain, end = [], len(self._ending)
        while end:
            ending = self._ending[end - 1]
            chain.append(ending.start + int(reached[ending].argmax()))
            end = self._begin[chain[-1]]
        return np.ones(len(chain)) @ self.matrix[chain]

    def _chains(self, values: Floats) -> Floats:
        """(T + 1, M) the dearest chain up to each step."""
        chains = np.zeros((len(self._ending) + 1, values.shape[1]))
        for end, ending in enumerate(self._ending, 1):
            (values[ending] + chains[self._begin[ending]]).max(axis=0, out=chains[end])
        return chains
