"""The master problem with integer commitments."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from highspy import HighsModelStatus as Status

from master_service.problem.model import MasterModel, Solution
from scuc.linear_program import ABSENT, SolverError
from scuc.progress import ONE_CENT
from scuc.unit_states import ON

# Until its cuts are complete the master's best solutions are mirages, so heuristics that polish
# them, restarts and strong branching all cost more than they bring.
_SETTINGS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
_STOPPED_EARLY = (Status.kInterrupt, Status.kSolutionLimit, Status.kTimeLimit)


@dataclass(frozen=True)
class MilpLimits:
    cutoff: float  # only cheaper solutions are of interest
    tolerance: float  # relative
    nodes: int  # a slice of work that, unlike one of time, repeats
    seconds: float


def solve_milp(
    model: MasterModel,
    limits: MilpLimits,
    on_solution: Callable[[Solution], bool],
    must_stop: Callable[[], bool],
) -> float:
    """A bound on the model's optimum, at most the cutoff. `on_solution` returns True to stop."""
    lp, on = model.lp, model.columns[ON]
    integers = on[on != ABSENT]
    lp.make_integer(integers)
    lp.set_options(
        **_SETTINGS,
        mip_abs_gap=ONE_CENT / 10 / model.unit,
        mip_rel_gap=limits.tolerance,
        mip_max_nodes=min(limits.nodes, 2**31 - 1),
        time_limit=max(limits.seconds, 0.01),
    )
    enough = False

    def improved(event: Any) -> None:
        nonlocal enough
        enough |= on_solution(model.solution(np.append(event.data_out.mip_solution, 0.0)))

    # HiGHS has no cutoff for a MILP: it ignores its option objective_bound there.
    def interrupt(event: Any) -> None:
        has_passed = event.data_out.mip_dual_bound * model.unit >= limits.cutoff
        event.interrupt(enough or has_passed or must_stop())

    lp.highs.cbMipImprovingSolution += improved
    lp.highs.cbMipInterrupt += interrupt
    status = lp.run()
    if status == Status.kInfeasible:
        return limits.cutoff
    if status != Status.kOptimal and status not in _STOPPED_EARLY:
        raise SolverError(f"HiGHS ended the master MILP with the status {status.name}")
    if not len(integers) and status != Status.kOptimal:
        return -np.inf
    if lp.highs.getSolution().value_valid:
        on_solution(model.solution(lp.solution()[0]))
    info = lp.highs.getInfo()
    bound = info.mip_dual_bound if len(integers) else info.objective_function_value
    return min(bound * model.unit, limits.cutoff)
