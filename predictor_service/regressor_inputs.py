"""A row of inputs for each proxy. The first column is the demand that the proxy's cost follows."""

import numpy as np

from scuc.arrays import Floats
from scuc.learning.demand import Demand
from scuc.options import CutKind


def regressor_rows(demand: Demand, kind: CutKind) -> Floats:
    return _step_rows(demand) if kind == "hourly" else _scenario_rows(demand)


def regressor_features(steps: int, kind: CutKind) -> int:
    return regressor_rows(Demand(np.zeros((1, steps)), np.ones(1)), kind).shape[1]


def _step_rows(demand: Demand) -> Floats:
    expected = demand.expected_mw
    padded = np.pad(expected, 1, mode="edge")
    return np.column_stack(
        [
            expected,
            demand.spread_mw,
            padded[:-2],
            padded[2:],
            np.full_like(expected, expected.mean()),
            np.eye(len(expected)),
        ]
    )


def _scenario_rows(demand: Demand) -> Floats:
    # The day's level stands for the commitment, which all its scenarios share.
    level = np.full(len(demand.net_mw), demand.expected_mw.mean())
    return np.column_stack([demand.net_mw.sum(axis=1), level, demand.net_mw])
