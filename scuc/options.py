"""How a case is to be solved."""

import math
import os
from dataclasses import dataclass, field
from typing import Literal, get_args

from scuc.errors import InputError

Method = Literal["benders", "r", "c", "cr", "extensive"]
Hint = Literal["prices", "limits", "commitments"]
CutKind = Literal["hourly", "scenario"]
Security = Literal["preventive", "corrective", "none"]
PricingRule = Literal["fixed", "hull", "elmp", "elmp-online"]

WITH_FLOORS, WITH_CLASSIFIER = ("r", "cr"), ("c", "cr")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class SolveOptions:
    gap: float = 0.001
    time_limit: float = 600.0  # seconds; inf for none
    workers: int = field(default_factory=available_cores)
    method: Method | None = None  # benders, or cr if a model's predictions are trusted
    cuts: CutKind = "hourly"
    security: Security = "preventive"
    solver: str = "highs"  # for the extensive form: any MILP solver that Pyomo knows
    max_iterations: int | None = None
    no_model: bool = False
    trust_predictions: bool = False
    delta: float = 1.0  # $ of expected cost within which method r takes a cut for binding
    retain: int = 2  # high-load scenarios, or steps, whose cuts are always kept
    hints: tuple[Hint, ...] = get_args(Hint)
    redispatch_minutes: float = 15.0  # that units have to ramp after an outage; inf for no limit
    risk_weight: float = 0.0  # of the worst scenarios' mean cost, in the objective
    risk_level: float = 0.95  # the worst are 1 - this of the probability
    pricing: PricingRule | None = None  # None is "fixed", without the lost opportunity costs

    def __post_init__(self) -> None:
        for name, value, choices in (
            ("method", "benders" if self.method is None else self.method, Method),
            ("cuts", self.cuts, CutKind),
            ("security", self.security, Security),
            ("pricing", "fixed" if self.pricing is None else self.pricing, PricingRule),
            *(("hints", hint, Hint) for hint in self.hints),
        ):
            if value not in get_args(choices):
                fix = f"Use one of: {', '.join(get_args(choices))}."
                raise InputError(f"{value!r} is not available", place=name, fix=fix)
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
        if not self.delta >= 0 or math.isinf(self.delta):
            self._refuse("delta", "Give an amount in $, 0 or more.")
        if not self.redispatch_minutes >= 0:
            self._refuse("redispatch_minutes", "Give 0 or more, or inf.")
        if not 0 <= self.risk_weight <= 1:
            self._refuse("risk_weight", "Give a share from 0 to 1.")
        if not 0 <= self.risk_level < 1:
            self._refuse("risk_level", "Give a share from 0 to below 1: 0.95 for the worst 5%.")
        if self.risk_weight and self.pricing not in (None, "fixed"):
            cause = f"{self.pricing!r} prices rest on the expected cost, so risk_weight must be 0"
            raise InputError(cause, place="pricing", fix="Leave out one of the two.")
        if self.retain < 0:
            self._refuse("retain", "Give 0 or more.")
        if self.trust_predictions and self.method not in (None, *WITH_FLOORS):
            cause = f"the method {self.method!r} has no predicted floors to trust"
            raise InputError(cause, place="trust_predictions", fix="Choose 'r' or 'cr'.")
        if self.is_cautious and self.needs_model:
            raise InputError(
                "under risk a model gives only hints: its floors and labels are for the mean cost",
                place="trust_predictions" if self.trust_predictions else "method",
                fix="Leave it out.",
            )
        if self.no_model and self.needs_model:
            cause = "the other options ask for a model's predictions"
            raise InputError(cause, place="no_model", fix="Leave it out, or choose 'benders'.")

    @property
    def is_cautious(self) -> bool:
        return self.risk_weight > 0 and self.risk_level > 0

    @property
    def names_risk(self) -> bool:
        """Then the result gives the mean and the CVaR apart."""
        return self.risk_weight > 0 or self.risk_level != SolveOptions.risk_level

    @property
    def needs_model(self) -> bool:
        return self.trust_predictions or self.method in (*WITH_FLOORS, *WITH_CLASSIFIER)

    def _refuse(self, name: str, fix: str) -> None:
        raise InputError(f"{getattr(self, name)} is out of range", place=name, fix=fix)


def gap_warnings(gap: float) -> list[str]:
    """A gap of 1 or more is allowed, since programs use it to stop at the first schedule."""
    if gap < 1:
        return []
    return [
        f"--gap {gap:g} means {100 * gap:g}%, which almost any schedule meets. "
        f"For {gap:g} percent, write {gap:g}% or {gap / 100:g}."
    ]
