"""Second stage: spinning reserve requirements."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from scuc.arrays import of_scenario
from scuc.case import Case


def add_reserves(block: Any, case: Case, scenario: int, hard_penalty: list[float]) -> None:
    """Also sets `block.reserves_of[unit, step]`: the unit's variables, one for each product."""
    amount = of_scenario(case.reserves.amount_mw, scenario)
    eligible = of_scenario(case.reserves.eligible, scenario)
    penalty = of_scenario(case.reserves.shortfall_penalty, scenario)
    penalty = np.where(penalty < 0, hard_penalty, penalty)

    block.reserve = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    block.shortfall = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    block.requirement = pyo.ConstraintList()
    block.reserves_of = defaultdict(list)
    for product, t in np.argwhere(amount > 0).tolist():
        held = []
        for g in np.flatnonzero(eligible[product, :, t]).tolist():
            held.append(block.reserve[product, g, t])
            block.reserves_of[g, t].append(held[-1])
        block.requirement.add(sum(held) + block.shortfall[product, t] == float(amount[product, t]))
    block.reserve_penalty = pyo.Expression(
        expr=sum(float(penalty[cell]) * mw for cell, mw in block.shortfall.items())
    )
