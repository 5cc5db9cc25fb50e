"""Tells the local search where a dispatch ran short, step by step."""

from collections.abc import Sequence

import numpy as np

from master_service.cuts.cut import Cut
from master_service.problem.model import Solution
from scuc.arrays import Floats
from scuc.dispatch import Kind, ScenarioDispatch
from scuc.second_stage import SecondStage
from scuc.unit_states import AFTER_START, BEFORE_STOP, PLAIN, STATE_COUNT

_SHORTAGES = Kind.SHED, Kind.RESERVE_SHORTFALL


def shortage_hints(
    stage: SecondStage, dispatch: Sequence[ScenarioDispatch], by_pool: Solution, margin: float
) -> list[Cut]:
    """For each step that ran short, a request for `margin` times the missing MW, shaped as a cut.

    A true cut spans all the steps that ramps tie together, so spare capacity in one of them seems
    to make up for a shortage in another. These do not have that fault, but prove nothing.
    """
    case, fleet = stage.case, stage.fleet(0)
    shed, unreserved = (_by_step(dispatch, kind, case.steps) for kind in _SHORTAGES)
    penalties = shed * case.balance_penalty + unreserved * stage.reserve_penalty.max(1, initial=0)
    worst_mw, cost = (shed + unreserved).max(axis=0), case.scenarios.probability @ penalties
    hints = []
    for step in np.flatnonzero(worst_mw).tolist():
        rise = fleet.rise[:, step]
        mw = np.zeros((STATE_COUNT, len(rise), 1))  # what a unit can surely add
        mw[PLAIN, :, 0] = fleet.min_mw[:, step] + rise
        mw[AFTER_START, :, 0] = fleet.start_headroom[:, step] - rise
        mw[BEFORE_STOP, :, 0] = np.minimum(fleet.stop_headroom[:, step] - rise, 0)
        variables, terms = stage.state_variables[..., step, None], -cost[step] / worst_mw[step] * mw
        own = range(step, step + 1)
        supplied = Cut.from_states(own, 0, variables, terms).value(by_pool.point)
        constant = by_pool.proxy[step] + margin * cost[step] - supplied
        hints.append(Cut.from_states(own, constant, variables, terms))
    return hints


def _by_step(dispatch: Sequence[ScenarioDispatch], kind: Kind, steps: int) -> Floats:
    """(S, T) in MW."""
    amounts = (each.amounts[kind] for each in dispatch)
    return np.array([np.bincount(each.cells % steps, each.mw, steps) for each in amounts], float)
