"""Keeps most of the best schedule, and dives again on a few of its hours."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from master_service.problem.model import only
from master_service.problem.relaxation import Relaxed
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.heuristics.dive import Dive
from master_service.search.tuning import Tuning
from scuc.arrays import Ints


class Redive:
    name = "redive"

    def __init__(self, dive: Dive, master: RelaxedMaster, tuning: Tuning) -> None:
        self._dive, self._master, self._tuning = dive, master, tuning
        self._random = np.random.default_rng(0)

    def propose(self, relaxed: Relaxed, best: Ints | None) -> Iterator[Ints]:
        if best is None:
            return
        steps = best.shape[1]
        length = round(steps * self._tuning.redive_share)
        first = self._random.integers(-length // 2, steps - length // 2)
        is_free = (first <= np.arange(steps)) & (np.arange(steps) < first + length)
        unrestricted = self._master.lp.unrestricted
        allowed = np.where(is_free, unrestricted.allowed, only(best))
        yield self._dive.descend(self._master.solve(replace(unrestricted, allowed=allowed)))
