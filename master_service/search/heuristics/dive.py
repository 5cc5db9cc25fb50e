"""Fixes units from the largest down, and lets the LP make up for them with smaller ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from master_service.problem.first_stage import FirstStage
from master_service.problem.model import only
from master_service.problem.relaxation import Relaxed, fractional
from master_service.problem.unit_paths import UnitPaths
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.tuning import Tuning
from scuc.arrays import Ints
from scuc.unit_states import ON


class Dive:
    """After its first, each dive blurs the order and the rounding, so that it ends elsewhere."""

    name = "dive"

    def __init__(
        self, first: FirstStage, paths: UnitPaths, master: RelaxedMaster, tuning: Tuning
    ) -> None:
        self._paths, self._master, self._tuning = paths, master, tuning
        self._size = np.abs(first.case.offers.max_mw[0]).max(axis=1)
        self._random, self._blur = np.random.default_rng(0), 0.0

    def propose(self, relaxed: Relaxed, best: Ints | None) -> Iterator[Ints]:
        yield self.descend(relaxed)

    def descend(self, relaxed: Relaxed) -> Ints:
        """Within the restriction that the relaxed solution has."""
        tuning, restriction = self._tuning, relaxed.restriction
        blur, self._blur = self._blur, tuning.dive_blur
        size = self._size * np.exp(blur * self._random.normal(size=len(self._size)))
        level = tuning.dive_level * np.exp(blur * self._random.uniform(-1, 1))
        while len(units := np.flatnonzero(fractional(relaxed.solution).any(axis=1))):
            on, allowed = relaxed.solution.point[ON], restriction.allowed.copy()
            count = max(1, int(tuning.dive_share * len(units)))
            largest = units[np.argsort(-size[units], kind="stable")[:count]]
            fixed = np.union1d(largest, np.flatnonzero(size > size[largest[-1]]))
            fixed = fixed[np.any(allowed[0, fixed] & allowed[1, fixed], axis=1)]
            if not len(fixed):
                return self._paths.nearest(on, level, allowed)  # only tolerances are left
            allowed[:, fixed] = only(self._paths.nearest(on, level, allowed, fixed))
            restriction = replace(restriction, allowed=allowed)
            relaxed = self._master.solve(restriction)
        return relaxed.solution.commitment
