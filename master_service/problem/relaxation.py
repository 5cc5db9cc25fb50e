"""The master problem with fractional commitments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from master_service.cuts.cut import Cut, Floor
from master_service.problem.first_stage import FirstStage
from master_service.problem.model import MasterModel, Solution
from master_service.problem.unit_paths import UnitPaths
from scuc.arrays import Floats
from scuc.progress import Stopped


@dataclass(frozen=True, eq=False)
class Relaxed:
    solution: Solution
    bound: float
    regret: Floats  # (2, G, T) being off, or on, there costs at least this much above the bound
    is_proven: bool  # false if the bound and the regrets rest on a predicted floor


class Relaxation:
    def __init__(
        self,
        first: FirstStage,
        paths: UnitPaths,
        proxy_weights: Floats,
        must_stop: Callable[[], bool],
    ) -> None:
        self._paths, self._weights = paths, proxy_weights
        # The bound is worked out from the duals below, so it does not rest on the LP's accuracy.
        self._model = MasterModel(first, proxy_weights, first.allowed, unit=1.0)
        self._model.lp.set_options(simplex_callback_frequency=500)
        self._model.lp.highs.cbSimplexInterrupt += lambda event: event.interrupt(must_stop())

    def solve(self, cuts: Sequence[Cut]) -> Relaxed:
        model, wanted = self._model, set(cuts)
        model.remove_cuts(np.array([cut not in wanted for cut in model.cuts], dtype=bool))
        held = set(model.cuts)
        model.add_cuts([cut for cut in cuts if cut not in held])
        if not model.lp.solve():
            raise Stopped
        values, duals = model.lp.solution()
        solution = model.solution(values)

        # The duals blend the cuts into one, against which each unit finds its best schedule.
        price, constant, is_proven = np.zeros(solution.point.size), 0.0, True
        for cut, dual in zip(model.cuts, duals[model.first_cut_row : -1].tolist(), strict=True):
            if dual > 0:
                price[cut.variables] += dual * cut.coefficients
                constant += dual * (cut.constant - cut.covered(solution.proxy))
                is_proven &= not isinstance(cut, Floor)
        paths = self._paths.solve(price.reshape(solution.point.shape))
        bound = constant + self._weights @ solution.proxy + paths.cost.sum()
        return Relaxed(solution, float(bound), paths.regret, is_proven)
