"""Asks for enough capacity within reach in each step, for the scenario of highest demand."""

import numpy as np

from master_service.cuts.cut import Cut
from scuc.arrays import Floats
from scuc.learning.demand import Demand
from scuc.model.second_stage import SecondStage
from scuc.model.unit_states import BEFORE_STOP, BRIEF, ON, ONE_STEP_RUN, PLAIN, START, STOP


def reach_requests(stage: SecondStage, step_costs: Floats) -> list[Cut]:
    """Shaped as cuts, which put each missing MW's penalty on top of these (T,) costs.

    Cuts follow a start's climb for three steps at most, and these to its end. They may count a
    loss twice, and so prove nothing.
    """
    case, fleet, requests = stage.case, stage.fleet(0), []
    full = fleet.total_form[PLAIN]
    need = Demand.of(stage.given_case).net_mw - case.storage.max_discharge_mw.sum(axis=1)
    penalty = case.balance_penalty.min(axis=0)
    if case.reserves.names:
        need = need + case.reserves.amount_mw.sum(axis=1)
        penalty = np.minimum(penalty, stage.reserve_penalty.min(axis=(0, 1)))
    for step, worst in enumerate(need.argmax(axis=0)):
        mw = np.zeros((4, *full.shape))
        mw[ON, :, step] = fleet.min_mw[:, step] + full[:, step]
        climbed = np.pad(np.cumsum(fleet.rise[:, step:0:-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
        reached = fleet.start_headroom[:, : step + 1] + climbed
        mw[START, :, : step + 1] = np.minimum(reached - full[:, step, None], 0)
        if step + 1 < case.steps:
            mw[STOP, :, step + 1] = fleet.total_form[BEFORE_STOP, :, step]
            mw[BRIEF, :, step] = fleet.total_form[ONE_STEP_RUN, :, step]
        price, variables = penalty[step] * case.scenarios.probability[worst], np.flatnonzero(mw)
        constant = float(step_costs[step] + price * need[worst, step])
        requests.append(
            Cut(range(step, step + 1), constant, variables, -price * mw.take(variables))
        )
    return requests
