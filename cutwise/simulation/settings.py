"""How each day of a simulation is committed and dispatched."""

import math
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal, NoReturn, get_args

from cutwise.recipe import DEFAULT_HISTORY_SCENARIOS
from scuc.errors import InputError
from scuc.options import Security, SolveOptions, available_cores
from scuc.uncertainty.past_errors import MOST_PERIODS

Policy = Literal["stochastic", "deterministic", "perfect"]
POLICIES: tuple[Policy, ...] = get_args(Policy)

DAY_MINUTES = 24 * 60
_LONGEST_LOOK_AHEAD_H = 144


@dataclass(frozen=True)
class Settings:
    policy: Policy = "stochastic"
    scenarios: int = DEFAULT_HISTORY_SCENARIOS
    look_ahead_hours: float = 12.0
    real_time_minutes: int | None = None  # the actuals' own step, by default
    # A unit may start in real time if neither of its minimum times is longer. 0 for none.
    fast_start_hours: float = 3.0
    # The deterministic policy holds reserve for this share of the net load's past errors.
    reserve_quantile: float = 0.95
    gap: float = 0.01  # this and the next two are for each day-ahead solve
    time_limit: float = SolveOptions.time_limit
    workers: int = field(default_factory=available_cores)
    security: Security = SolveOptions.security
    risk_weight: float = SolveOptions.risk_weight  # it matters only with several scenarios
    risk_level: float = SolveOptions.risk_level
    warm_start: bool = True  # each day-ahead solve, from that of the day before

    def __post_init__(self) -> None:
        self.solve_options()  # which refuses its own
        if self.policy not in POLICIES:
            self._refuse("policy", f"Use one of: {', '.join(POLICIES)}.")
        if self.security == "corrective":
            self._refuse("security", "Real-time dispatch takes preventive or none.")
        for name, kind, low, high, fix in (
            ("scenarios", Integral, 1, MOST_PERIODS, f"a whole number from 1 to {MOST_PERIODS:,}"),
            ("look_ahead_hours", Real, 0, _LONGEST_LOOK_AHEAD_H, "from 0 to 144 hours"),
            ("fast_start_hours", Real, 0, math.inf, "0 hours or more"),
            ("reserve_quantile", Real, 0, 1, "a share from 0 to 1, such as 0.95"),
        ):
            value = getattr(self, name)
            is_number = isinstance(value, kind)
            if not (is_number and low <= float(value) <= high and math.isfinite(value)):
                self._refuse(name, f"Give {fix}.")
        if not isinstance(self.warm_start, bool):
            self._refuse("warm_start", "Give True or False: each day starts from the one before.")
        minutes = self.real_time_minutes
        if minutes is not None and not (isinstance(minutes, Integral) and minutes >= 1):
            self._refuse("real_time_minutes", "Give a whole number of minutes, such as 5.")

    def solve_options(self) -> SolveOptions:
        return SolveOptions(
            self.gap,
            self.time_limit,
            self.workers,
            security=self.security,
            risk_weight=self.risk_weight,
            risk_level=self.risk_level,
        )

    def _refuse(self, name: str, fix: str) -> NoReturn:
        raise InputError(f"{getattr(self, name)!r} cannot be used", place=name, fix=fix)
