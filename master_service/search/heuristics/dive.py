"""Fixes units from the largest down, and lets the LP make up for them with smaller ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from master_service.problem.first_stage import FirstStage
from master_service.problem.model import only
from master_service.problem.relaxation import Relaxed, fractional
from master_service.problem.restriction import Restriction, unit_sizes
from master_service.problem.unit_paths import UnitPaths
from master_service.search.tuning import Tuning
from scuc.arrays import Ints
from scuc.model.unit_states import ON


class Solver(Protocol):
    def solve(self, restriction: Restriction) -> Relaxed: ...


class Dive:
    """After its first, each dive blurs the order and the rounding, so that it ends elsewhere."""

    name = "dive"

    def __init__(self, first: FirstStage, paths: UnitPaths, master: Solver, tuning: Tuning) -> None:
        self._paths, self._master, self._tuning = paths, master, tuning
        self._size, self._is_decision = unit_sizes(first), first.hosting.is_decision
        self._random, self._blur = np.random.default_rng(0), 0.0

    def propose(self, relaxed: Relaxed, best: Ints | None) -> Iterator[Ints]:
        yield self.descend(relaxed)

    def descend(self, relaxed: Relaxed) -> Ints:
        """Dive from this relaxed solution, within its restriction."""
        tuning = self._tuning
        blur, self._blur = self._blur, tuning.dive_blur
        size = self._size * np.exp(blur * self._random.normal(size=len(self._size)))
        level = tuning.dive_level * np.exp(blur * self._random.uniform(-1, 1))
        while True:
            is_free = np.any(relaxed.restriction.allowed.all(axis=0), axis=1)
            units = np.flatnonzero(fractional(relaxed.solution).any(axis=1) & is_free)
            if not len(units):
                on = relaxed.solution.point[ON]
                return self._paths.nearest(on, level, relaxed.restriction.allowed)
            # Decisions wait until no real unit is in doubt, and those are then all fixed.
            is_settled = self._is_decision[units].all()
            has_turn = self._is_decision == is_settled
            units = units[has_turn[units]]
            count = max(1, int(tuning.dive_share * len(units)))
            largest = units[np.argsort(-size[units], kind="stable")[:count]]
            is_ahead = np.where(has_turn, size > size[largest[-1]], is_settled)
            fixed = np.union1d(largest, np.flatnonzero(is_free & is_ahead))
            relaxed = self._step(relaxed, fixed, level)

    def _step(self, relaxed: Relaxed, units: Ints, level: float) -> Relaxed:
        """Fix these units. If the smaller ones cannot make up for them, round up instead."""
        rounded = self._fixed(relaxed, units, level)
        loss = rounded.solution.objective - relaxed.solution.objective
        if loss <= self._tuning.dive_loss * abs(relaxed.solution.objective):
            return rounded
        rounded_up = self._fixed(relaxed, units, self._tuning.dive_lowest_level)
        return min(rounded, rounded_up, key=lambda each: each.solution.objective)

    def _fixed(self, relaxed: Relaxed, units: Ints, level: float) -> Relaxed:
        on, allowed = relaxed.solution.point[ON], relaxed.restriction.allowed.copy()
        allowed[:, units] = only(self._paths.nearest(on, level, allowed, units))
        return self._master.solve(replace(relaxed.restriction, allowed=allowed))
