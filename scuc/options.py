"""How a case is to be solved."""

import math
import os
from dataclasses import dataclass, field
from typing import Literal, get_args

from scuc.errors import InputError

Method = Literal["benders", "extensive"]
CutKind = Literal["hourly", "scenario"]
Security = Literal["preventive", "corrective", "none"]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class SolveOptions:
    gap: float = 0.001
    time_limit: float = 600.0  # seconds; inf for none
    workers: int = field(default_factory=available_cores)
    method: Method = "benders"
    cuts: CutKind = "hourly"
    security: Security = "preventive"
    solver: str = "highs"  # for the extensive form: any MILP solver that Pyomo knows
    max_iterations: int | None = None

    def __post_init__(self) -> None:
        for name, choices in (("method", Method), ("cuts", CutKind), ("security", Security)):
            if getattr(self, name) not in get_args(choices):
                fix = f"Use one of: {', '.join(get_args(choices))}."
                raise InputError(f"{getattr(self, name)!r} is not available", place=name, fix=fix)
        if not (math.isfinite(self.gap) and self.gap >= 0):
            self._refuse("gap", "Give a fraction of 0 or more, such as 0.001 for 0.1%.")
        if not self.time_limit > 0:
            self._refuse("time_limit", "Give a positive number of seconds.")
        if self.workers < 1:
            self._refuse("workers", "Give 1 or more.")
        if self.max_iterations is not None and self.max_iterations < 1:
            self._refuse("max_iterations", "Give 1 or more.")
        if self.solver != "highs" and self.method != "extensive":
            cause = f"only the extensive method can use the solver {self.solver!r}"
            raise InputError(cause, place="solver", fix="Choose the method 'extensive'.")

    def _refuse(self, name: str, fix: str) -> None:
        raise InputError(f"{getattr(self, name)} is out of range", place=name, fix=fix)
