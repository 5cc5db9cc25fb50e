"""A result's dispatch, summed over its scenarios or its items."""

import numpy as np

from scuc.arrays import Floats
from scuc.dispatch import Kind
from scuc.result import Result


def probabilities(result: Result) -> Floats:
    """(S,) Equal, if the result does not hold its case."""
    count, case = len(result.tables.dispatch), result.tables.case
    return np.full(count, 1 / count) if case is None else case.scenarios.probability


def expected_mw(result: Result, kind: Kind) -> Floats:
    """(items, T)"""
    tables = result.tables
    total = np.zeros(len(tables.names[kind]) * tables.steps)
    for probability, dispatch in zip(probabilities(result), tables.dispatch, strict=True):
        total[dispatch.amounts[kind].cells] += probability * dispatch.amounts[kind].mw
    return total.reshape(-1, tables.steps)


def total_mw(result: Result, kind: Kind, items: float = np.inf) -> Floats:
    """(S, T) over the kind's first `items`."""
    steps = result.tables.steps
    totals = [
        np.bincount(each.cells % steps, each.mw * (each.cells < items * steps), steps)
        for each in (dispatch.amounts[kind] for dispatch in result.tables.dispatch)
    ]
    return np.array(totals, dtype=float)
