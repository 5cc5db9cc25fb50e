"""The master problem with fractional commitments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from master_service.cuts.cut import Cut, Floor
from master_service.problem.first_stage import FirstStage
from master_service.problem.mixtures import Mixtures
from master_service.problem.model import Solution
from master_service.problem.restriction import Branch, Restriction, size_classes
from master_service.problem.unit_paths import PricedPaths, UnitPaths
from scuc.arrays import Bools, Floats, Ints
from scuc.progress import ONE_CENT
from scuc.unit_states import ON

# So many keep one solve short enough for the loop to mind its time limit.
_MOST_PASSES = 20
_WHOLE = 1e-6


@dataclass(frozen=True, eq=False)
class Relaxed:
    solution: Solution
    bound: float
    price: Floats  # (4, G, T) the cuts and counts, blended by the duals that give the bound
    restriction: Restriction
    is_proven: bool  # false if the bound and the regrets rest on a predicted floor
    is_optimal: bool  # false if solving again will do better

    def regret(self, paths: UnitPaths, units: Ints | slice = slice(None)) -> Floats:
        """(2, units, T) being off, or on, there costs at least this much above the bound."""
        return paths.priced(self.price, self.restriction.allowed, units).regrets()

    def statuses_below(self, cutoff: float, paths: UnitPaths) -> Bools:
        """(2, G, T) false where being off, or on, costs more than the cutoff."""
        return self.bound + self.regret(paths) <= cutoff + 1e-7 * abs(cutoff) + ONE_CENT


def fractional(solution: Solution) -> Bools:
    """(G, T)"""
    on = solution.point[ON]
    return np.abs(on - on.round()) > _WHOLE


class Relaxation:
    """Column generation: the LP's duals blend the cuts into one, against which each unit finds
    its best schedule, and the schedules that would lower the cost join the LP.

    The bound comes from those best schedules, so it does not rest on the ones that the LP holds.
    """

    def __init__(
        self,
        first: FirstStage,
        paths: UnitPaths,
        proxy_weights: Floats,
        commitment: Ints,
        tolerance: float,
    ) -> None:
        self.classes = size_classes(first)
        self._first, self._paths, self._weights = first, paths, proxy_weights
        self._tolerance = tolerance
        self._model = Mixtures(first, proxy_weights, commitment, self.classes)
        self._price, self._root_size = np.zeros((4, *first.shape)), 1.0

    def solve(
        self, cuts: Sequence[Cut], branches: Sequence[Branch] = (), enough: float = np.inf
    ) -> Relaxed:
        """It stops early at a bound that is `enough`."""
        model, restriction = self._model, Restriction.of(self._first, len(self.classes), branches)
        allowed = restriction.allowed
        model.hold(cuts)
        if len(stranded := model.restrict(restriction, breach_cost=self._root_size)):
            model.add_schedules(stranded, self._paths.cheapest(self._price, allowed, stranded))
        best = None
        for _ in range(_MOST_PASSES):
            relaxed, value, loss, paths = self._solve_once(restriction)
            if best is None or relaxed.bound > best.bound:
                best = relaxed
            bearable = self._tolerance * abs(relaxed.solution.objective) + 1e-4
            is_optimal = value - best.bound <= bearable
            if is_optimal or best.bound >= enough:
                break
            order = np.argsort(loss, kind="stable")
            losers = np.sort(order[np.cumsum(loss[order]) > bearable / 2])
            if is_optimal := not model.add_schedules(losers, paths.schedules(losers)):
                break
        assert best
        if not branches:
            self._root_size = abs(relaxed.solution.objective) + 1
        return replace(best, solution=relaxed.solution, is_optimal=is_optimal)

    def _solve_once(self, restriction: Restriction) -> tuple[Relaxed, float, Floats, PricedPaths]:
        """With the LP's value, and (G,) what each unit's mixture loses to its best schedule."""
        model, mix = self._model, self._model.solve()
        solution, duals = mix.solution, mix.cut_duals
        active = [(model.cuts[place], duals[place]) for place in np.flatnonzero(duals).tolist()]
        constant = sum(dual * (cut.constant - cut.covered(solution.proxy)) for cut, dual in active)
        self._price = price = model.blend(duals)

        limit = np.where(mix.count_duals > 0, *restriction.counts)
        binds = np.isfinite(limit)
        constant += mix.count_duals[binds] @ limit[binds]
        price[ON] -= self.classes.T @ (mix.count_duals * binds)

        paths = self._paths.priced(price, restriction.allowed)
        least = paths.least_costs
        bound = float(constant + self._weights @ solution.proxy + least.sum())
        is_proven = not any(isinstance(cut, Floor) for cut, _ in active)
        loss = mix.switching_costs + np.einsum("vgt,vgt->g", price, solution.point) - least
        relaxed = Relaxed(solution, bound, price, restriction, is_proven, is_optimal=False)
        return relaxed, mix.value, loss, paths
