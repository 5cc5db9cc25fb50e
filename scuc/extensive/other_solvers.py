"""Any other solver that Pyomo knows. It reports only when it ends, and cannot be interrupted."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common import tee
from pyomo.common.enums import CaptureOutputMode
from pyomo.common.errors import ApplicationError

from scuc.errors import InputError, NoScheduleError
from scuc.extensive.solver import Outcome, Request

_Ending = pyo.TerminationCondition

# What each family of solvers calls its relative gap and its time limit.
_OPTION_NAMES = {
    "cbc": ("ratioGap", "seconds"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "highs": ("mip_rel_gap", "time_limit"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "maxtime"),
}
# Pyomo's links to in-process solvers count on output capture to keep the log off the console.
_FIXED_OPTIONS = {"highs": {"output_flag": False, "threads": 1}, "gurobi": {"OutputFlag": 0}}


def require_solver(name: str) -> None:
    if name not in pyo.SolverFactory:
        fix = "Use highs, or a MILP solver such as gurobi, cplex, scip, cbc or glpk."
        raise InputError(f"Pyomo knows no solver {name!r}", place="solver", fix=fix)
    with _undisturbed_output():
        try:
            available = pyo.SolverFactory(name).available(exception_flag=False)
        except (ApplicationError, ImportError, RuntimeError):
            available = False
    if not available:
        fix = "Install it, or use highs, which comes with cutwise."
        raise InputError(f"{name!r} is not installed or has no licence", place="solver", fix=fix)


class PyomoSolver:
    def __init__(self, model: Any, name: str) -> None:
        self._model, self._name = model, name
        self._family = next((part for part in name.split("_") if part in _OPTION_NAMES), "")

    def solve(self, request: Request) -> Outcome:
        if not self._model.nvariables():
            return Outcome("solved", True, 0.0)
        with _undisturbed_output():
            solver = pyo.SolverFactory(self._name)
            for option, value in self._options(request).items():
                solver.options[option] = value
            try:
                if self._name.endswith("_persistent"):
                    solver.set_instance(self._model)
                results = solver.solve(self._model, load_solutions=False)
            except ApplicationError as error:
                raise NoScheduleError(f"the solver {self._name!r} failed: {error}") from error
            return self._outcome(results)

    def _options(self, request: Request) -> dict[str, object]:
        options: dict[str, object] = dict(_FIXED_OPTIONS.get(self._family, {}))
        if self._family:
            gap, seconds = _OPTION_NAMES[self._family]
            options[gap] = request.gap
            if math.isfinite(request.seconds):
                options[seconds] = max(math.ceil(request.seconds), 1)
        return options

    def _outcome(self, results: Any) -> Outcome:
        ending = results.solver.termination_condition
        if ending in (_Ending.infeasible, _Ending.infeasibleOrUnbounded):
            return Outcome("infeasible")
        # GLPK calls a solution within the gap merely feasible.
        solved = ending in (_Ending.optimal, _Ending.feasible)
        if not solved and ending not in (_Ending.maxTimeLimit, _Ending.intermediateNonInteger):
            raise NoScheduleError(f"the solver {self._name!r} failed: {ending}")
        is_milp = any(v.is_integer() for v in self._model.component_data_objects(pyo.Var))
        # A solver stopped before its first incumbent may hand back a fractional point.
        usable = ending == _Ending.optimal or (is_milp and ending != _Ending.intermediateNonInteger)
        if not (usable and len(results.solution)):
            return Outcome("stopped")
        self._model.solutions.load_from(results)
        bound = results.problem.lower_bound if is_milp else pyo.value(self._model.cost)
        known = isinstance(bound, int | float) and math.isfinite(bound)
        return Outcome("solved" if solved else "stopped", True, bound if known else -math.inf)


@contextmanager
def _undisturbed_output() -> Iterator[None]:
    """Stop Pyomo from capturing other threads' output, and from logging to standard output."""
    logger = logging.getLogger("pyomo")
    mode, level = tee.OVERRIDE_CAPTURE_OUTPUT, logger.level
    tee.OVERRIDE_CAPTURE_OUTPUT = CaptureOutputMode.DISABLE
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        tee.OVERRIDE_CAPTURE_OUTPUT = mode
        logger.setLevel(level)
