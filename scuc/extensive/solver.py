"""What the extensive form asks of a MILP solver."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from scuc.arrays import Floats


@dataclass(frozen=True)
class Request:
    """A solver may ignore the fields from `strict` on."""

    seconds: float = math.inf
    gap: float = 0.0  # relative to the incumbent, as solvers measure it
    strict: bool = False  # tighten the integrality tolerance
    start: Floats | None = None  # values of the integer variables, in the model's order
    # Called during a MILP solve: with a bound; with an incumbent's cost and integer variables.
    on_bound: Callable[[float], None] | None = None
    on_incumbent: Callable[[float, Floats], None] | None = None


@dataclass(frozen=True)
class Outcome:
    ending: Literal["solved", "infeasible", "stopped"]
    has_solution: bool = False  # if so, it has been loaded into the model's variables
    bound: float = -math.inf


class Solver(Protocol):
    """Bound to one model, which may gain rows and change its objective between solves."""

    def solve(self, request: Request) -> Outcome: ...


# A solver that is allowed less absolute gap than this leaves room under the one-cent rule.
ABSOLUTE_GAP = 1e-3
