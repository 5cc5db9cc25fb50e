"""What the classifier is told about a cut. Changing it needs a new format of the model folder."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from master_service.cuts.cut import Cut
from master_service.problem.model import Solution
from scuc.arrays import Floats
from scuc.learning.demand import Demand
from scuc.options import CutKind

_TINY = 1e-9


def proxy_loads(demand: Demand, cuts: CutKind) -> Floats:
    """Each step's expected net demand, or each scenario's mean, in MW."""
    return demand.expected_mw if cuts == "hourly" else demand.net_mw.mean(axis=1)


class CutFeatures:
    """Give it a solve's batches of violated cuts in order, as they come or from a journal."""

    def __init__(self, proxy_weights: Floats, loads: Floats) -> None:
        self._weights, self._load_rank = proxy_weights, _ranks(loads)
        self._earlier_cuts = np.zeros(len(loads))

    def of(self, cuts: Sequence[Cut], solution: Solution, is_integer: bool) -> Floats:
        """(N, F) without unit."""
        proxies = [slice(cut.proxies.start, cut.proxies.stop) for cut in cuts]
        violation = np.array([cut.violation(solution.point, solution.proxy) for cut in cuts])
        weighted = violation * [self._weights[each.start] for each in proxies]
        steepness = np.array([np.linalg.norm(cut.coefficients) for cut in cuts]) + _TINY
        size = np.abs(solution.proxy).mean() + 1
        columns: list[ArrayLike] = [
            _log(violation / size),
            _log(weighted / weighted.mean()),
            _ranks(weighted),
            _log(violation / steepness),
            _ranks(violation / steepness),
            _log(steepness / size),
            [self._load_rank[each].mean() for each in proxies],
            np.log1p([self._earlier_cuts[each].mean() for each in proxies]),
            [len(cut.proxies) / len(self._weights) for cut in cuts],
            np.linspace(0, 1, len(cuts)),
            _log(weighted.sum() / (abs(solution.objective) + 1)),
            len(cuts) / len(self._weights),
            float(is_integer),
        ]
        for each in proxies:
            self._earlier_cuts[each] += 1
        return np.column_stack(np.broadcast_arrays(*columns))


def _log(ratio: Floats) -> Floats:
    return np.log10(np.clip(ratio, _TINY, 1 / _TINY))


def _ranks(values: Floats) -> Floats:
    """From just above 0 for the least to 1 for the greatest."""
    return (np.argsort(np.argsort(values, kind="stable")) + 1) / len(values)
