"""The master problem in HiGHS, over all units or with some of them held fixed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from master_service.cuts.cut import Cut, cut_matrix
from master_service.problem.first_stage import FirstStage
from master_service.problem.formulation import add_units
from scuc.arrays import Bools, Floats, Ints
from scuc.linear_program import ABSENT, Entries, LinearProgram
from scuc.unit_states import ON, START, STOP, commitment_point, make_point

_LARGEST_NUMBER = 1e5


@dataclass(frozen=True, eq=False)
class Solution:
    point: Floats  # (4, G, T)
    proxy: Floats
    objective: float


def money_unit(cuts: Sequence[Cut]) -> float:
    """The power of two that brings the cuts' numbers within what HiGHS can be trusted with.

    Its MILP tolerances are absolute. With coefficients of 1e10, as large penalties give, it
    prunes the optimum and reports a false bound.
    """
    largest = max(np.abs(cut.coefficients).max(initial=abs(cut.constant)) for cut in cuts)
    return 2.0 ** math.ceil(math.log2(max(largest / _LARGEST_NUMBER, 1)))


def only(commitment: Ints) -> Bools:
    """(2, G, T) statuses that allow just this commitment."""
    return np.array([commitment == 0, commitment == 1])


class MasterModel:
    """`allowed` is (2, G, T): may a unit be off, and on. Units with no choice are left out.

    Inside `lp`, money is counted in multiples of `unit` dollars.
    """

    def __init__(
        self, first: FirstStage, proxy_weights: Floats, allowed: Bools, unit: float
    ) -> None:
        self.lp, self.unit, self._first = LinearProgram(), unit, first
        self.cuts: list[Cut] = []
        self.cut_rows = np.zeros(0, np.int64)
        self.is_free = np.zeros(first.shape[0], dtype=bool)  # (G,)
        self.columns = np.full((4, *first.shape), ABSENT)
        forced = (~allowed[0]).astype(np.int64)
        self.fixed_point = commitment_point(first.case, forced)  # 0 for the free units
        self.fixed_costs = np.sum(first.switching_costs(forced), axis=0)  # (G,) likewise
        self.proxies = self.lp.add_columns(
            np.ones(len(proxy_weights)), -np.inf, np.inf, proxy_weights
        )
        self.release(np.asarray(np.any(allowed[0] & allowed[1], axis=1)), allowed)

    def release(self, units: Bools, allowed: Bools) -> None:
        """Give these fixed units their columns and rows."""
        lp, first_new = self.lp, self.lp.column_count
        matrix = cut_matrix(self.cuts, self.columns.size).tocsc()

        def in_cuts(variable: int, cells: Bools) -> list[Entries]:
            part = matrix[:, variable * cells.size + np.flatnonzero(cells)].tocoo()
            return [(self.cut_rows[part.row], part.col, -part.data / self.unit)]

        self.columns[:, units] = add_units(lp, self._first, units, allowed, in_cuts)[:, units]
        new = np.arange(first_new, lp.column_count)
        lp.set_costs(new, lp.cost[new] / self.unit)
        self.is_free |= units
        self.fixed_point[:, units] = self.fixed_costs[units] = 0
        lp.highs.changeObjectiveOffset(self.fixed_costs.sum() / self.unit)
        lp.set_row_bounds(self.cut_rows, self._least_values(self.cuts), np.inf)

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        if not cuts:
            return
        terms = cut_matrix(cuts, self.columns.size).tocoo()
        entries: list[Entries] = [
            (terms.row, self.columns.take(terms.col), -terms.data / self.unit),
            (
                np.repeat(np.arange(len(cuts)), [len(cut.proxies) for cut in cuts]),
                np.concatenate([self.proxies[cut.proxies] for cut in cuts]),
                np.concatenate([cut.factors for cut in cuts]),
            ),
        ]
        rows = self.lp.add_entry_rows(entries, self._least_values(cuts), np.full(len(cuts), np.inf))
        self.cut_rows = np.r_[self.cut_rows, rows]
        self.cuts += cuts

    def remove_cuts(self, removed: Bools) -> None:
        gone, kept = self.cut_rows[removed], self.cut_rows[~removed]
        if len(gone):
            self.lp.delete_rows(gone)
            self.cut_rows = kept - np.searchsorted(gone, kept)
            self.cuts = [cut for cut, goes in zip(self.cuts, removed, strict=True) if not goes]

    def exclude(self, commitment: Ints) -> None:
        """Rule out one commitment. Call it after the last `release`."""
        differs = np.abs(commitment - self.fixed_point[ON])[self.columns[ON] == ABSENT]
        free = commitment[self.columns[ON] != ABSENT]
        entry = 0, self.columns[ON], 1 - 2 * commitment
        self.lp.add_entry_rows(
            [entry], np.array([1 - free.sum() - differs.sum()]), np.array([np.inf])
        )

    def solution(self, values: Floats) -> Solution:
        """From column values that end in an extra 0."""
        point = np.clip(values[self.columns], 0, 1) + self.fixed_point
        objective = float(self.fixed_costs.sum() + self.unit * (self.lp.cost @ values[:-1]))
        return Solution(
            make_point(*point[[ON, START, STOP]]), self.unit * values[self.proxies], objective
        )

    def _least_values(self, cuts: Sequence[Cut]) -> Floats:
        return np.array([cut.value(self.fixed_point) for cut in cuts]) / self.unit
