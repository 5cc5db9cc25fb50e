"""Chooses how to split a node of the tree.

Barring a fraction of one unit achieves little where a like unit takes it over. So a split may
also be on how many units of a size run.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from master_service.problem.relaxation import Relaxed, fractional
from master_service.problem.restriction import LEAST, MOST, Branch
from master_service.problem.unit_paths import UnitPaths
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.tuning import Tuning
from scuc.arrays import Floats
from scuc.case import Offers
from scuc.learning.splits import Splits
from scuc.model.unit_states import ON
from scuc.results.price_points import usable

_INTEGRAL_COUNT = 1e-3

Child = tuple[float, Branch]  # with its bound


@dataclass(frozen=True)
class _Split:
    group: int
    step: int
    count: float  # in the node's solution

    @property
    def branches(self) -> tuple[Branch, Branch]:
        group, step, below = self.group, self.step, int(self.count)
        return Branch(LEAST, group, step, below + 1), Branch(MOST, group, step, below)

    @property
    def distances(self) -> Floats:
        return np.array([1 - self.count % 1, self.count % 1])


class Branching:
    """It solves both sides of a split when it first meets it, and expects such rises later."""

    def __init__(
        self, offers: Offers, paths: UnitPaths, master: RelaxedMaster, tuning: Tuning
    ) -> None:
        self._paths, self._master, self._tuning = paths, master, tuning
        self._classes = classes = master.lp.classes
        # A fraction of a unit is cheap mostly because it escapes the unit's minimum output.
        mw = (
            np.abs(offers.min_mw[0])
            + tuning.capacity_split_weight * np.abs(offers.max_mw[0])
            + 1e-9
        )
        mw[paths.hosting.decisions] = tuning.decision_split_weight * mw[paths.hosting.hosts]
        of_classes = classes @ mw / classes.sum(axis=1, keepdims=True)
        self._weight = np.vstack([of_classes, tuning.unit_split_weight * mw])
        self._rise_rates: dict[tuple[int, int], Floats] = {}

    def expect(self, splits: Splits) -> None:
        """Take an earlier tree's rises, so as not to solve both sides of those splits again."""
        classes, rises = self._classes, np.clip(usable(splits.rises), 0, None)
        for (unit, is_class, step), rise in zip(splits.cells.tolist(), rises, strict=True):
            groups = (
                np.flatnonzero(classes[:, unit]).tolist() if is_class else [len(classes) + unit]
            )
            for group in groups:
                self._rise_rates.setdefault((group, step), rise)

    def splits(self) -> Splits | None:
        """The rises so far. A class goes by its first member."""
        rates, count = dict(self._rise_rates), len(self._classes)
        cells = [
            (self._classes[group].argmax(), 1, step) if group < count else (group - count, 0, step)
            for group, step in rates
        ]
        return Splits(np.array(cells, np.int64), np.array(list(rates.values()))) if rates else None

    def children(self, relaxed: Relaxed, enough: float) -> list[Child]:
        """The children of the split that raises both bounds most, the cheaper first."""
        tuning, size, probes, rated = self._tuning, abs(relaxed.bound) + 1, 0, []
        for split in self._splits(relaxed):
            key, bounds = (split.group, split.step), None
            if key not in self._rise_rates:
                if (probes := probes + 1) > tuning.most_probes:
                    continue
                bounds = self._probe(split, relaxed, enough)
                rises = np.clip(bounds - relaxed.bound, 0, tuning.most_rise * size)
                self._rise_rates[key] = rises / split.distances
            rises = np.maximum(self._rise_rates[key] * split.distances, tuning.least_rise * size)
            rated.append((split, bounds, rises))
        split, bounds, rises = max(rated, key=lambda each: each[2].prod())
        bounds = self._free_bounds(split, relaxed) if bounds is None else bounds
        return _in_order(split, bounds, rises)

    def _splits(self, relaxed: Relaxed) -> Iterator[_Split]:
        """The middle of each run of steps with one fractional count, by the MW in doubt."""
        on = relaxed.solution.point[ON]
        counts, (least, most) = self._classes @ on, relaxed.restriction.counts
        is_open = (
            (np.abs(counts - counts.round()) > _INTEGRAL_COUNT) & (least < counts) & (counts < most)
        )
        is_open, counts = (
            np.vstack([is_open, fractional(relaxed.solution)]),
            np.vstack([counts, on]),
        )
        doubt = np.abs(counts - counts.round()) * self._weight * is_open
        begins = np.ones(counts.shape, dtype=bool)
        begins[:, 1:] = (np.abs(np.diff(counts)) > _INTEGRAL_COUNT) | np.diff(is_open)
        first = np.flatnonzero(begins)
        total = np.add.reduceat(doubt.ravel(), first)
        middle = first + np.diff(first, append=doubt.size) // 2
        for cell in middle[np.argsort(-total, kind="stable")[: np.count_nonzero(total)]].tolist():
            group, step = divmod(cell, counts.shape[1])
            yield _Split(group, step, float(counts[group, step]))

    def _free_bounds(self, split: _Split, relaxed: Relaxed) -> Floats:
        """The bounds of both sides that need no LP. It is inf where a unit has no schedule."""
        unit = split.group - len(self._classes)
        if unit < 0:
            return np.full(2, relaxed.bound)
        regrets = relaxed.regret(self._paths, slice(unit, unit + 1))
        return relaxed.bound + regrets[::-1, 0, split.step]

    def _probe(self, split: _Split, relaxed: Relaxed, enough: float) -> Floats:
        bounds = self._free_bounds(split, relaxed)
        for side, branch in enumerate(split.branches):
            if bounds[side] < enough:
                child = self._master.solve(relaxed.restriction.narrowed([branch]), enough)
                bounds[side] = max(bounds[side], child.bound)
        return bounds


def _in_order(split: _Split, bounds: Floats, key: Floats) -> list[Child]:
    sides = np.argsort(key, kind="stable").tolist()
    return [(float(bounds[s]), split.branches[s]) for s in sides if np.isfinite(bounds[s])]
