"""A warm start from a result that lacks its case and its exact prices."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from scuc.learning.demand import Demand
from scuc.learning.hints import Hints
from scuc.learning.layout import Layout
from scuc.learning.warm_start import WarmStart
from scuc.results.dispatch import Kind, ScenarioDispatch


def start_of_commitment(
    summary: Mapping[str, Any], dispatch: Sequence[ScenarioDispatch] = (), generators: int = 0
) -> WarmStart | None:
    """From the object in result.json. None if it has no commitment that makes sense.

    The thermal units' output stands in for the net demand, which is zero without `dispatch`.
    That covers `generators` units, thermal and profiled.
    """
    units, rows = tuple(summary["commitment"]), list(summary["commitment"].values())
    if len({len(row) for row in rows}) != 1 or not (steps := len(rows[0])):
        return None
    minutes = min(max(round(summary["options"]["hours"] * 60 / steps), 1), 2**31)
    layout = Layout(steps, minutes, (), (), (), (), (), units, (), ())
    hints = replace(Hints.none(layout), commitments=np.array([rows], dtype=float).clip(0, 1))
    amounts = (each.amounts[Kind.OUTPUT] for each in dispatch)
    output = [each.to_dense(generators, steps)[: len(units)].sum(axis=0) for each in amounts]
    net_mw = np.array(output or [np.zeros(steps)])
    weights = list(summary.get("scenario_probabilities", {}).values()) if output else []
    probability = np.array(weights if len(weights) == len(net_mw) else np.ones(len(net_mw)))
    time = None
    with suppress(TypeError, ValueError):
        time = datetime.fromisoformat(summary.get("start", ""))
    return WarmStart(layout, Demand(net_mw, probability / probability.sum()), hints, time)
