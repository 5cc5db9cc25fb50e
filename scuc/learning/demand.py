"""A day as the predictor sees it."""

from dataclasses import dataclass

import numpy as np

from scuc.arrays import Floats
from scuc.case import Case


@dataclass(frozen=True, eq=False)
class Demand:
    net_mw: Floats  # (S, T) the system's load, less what profiled units can produce
    probability: Floats  # (S,)

    @classmethod
    def of(cls, case: Case) -> "Demand":
        load = case.buses.load_mw.sum(axis=1) * case.scenarios.load_factor
        return cls(load - case.profiled.max_mw.sum(axis=1), case.scenarios.probability)

    @property
    def expected_mw(self) -> Floats:
        """(T,)"""
        return self.probability @ self.net_mw

    @property
    def spread_mw(self) -> Floats:
        """(T,) the standard deviation over the scenarios."""
        return np.sqrt(self.probability @ (self.net_mw - self.expected_mw) ** 2)
