"""How a model is to be trained. Nothing that is slow to import belongs here."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from cutwise.recipe import DEFAULT_SEED, DEFAULT_SPREAD
from scuc.errors import InputError
from scuc.options import CutKind, Security, SolveOptions

Labels = Literal["cheap", "replay", "none"]

DEFAULT_SCENARIOS = 40
FEWEST_DAYS = 2  # one to learn from, and one to hold out
MOST_JOBS_KEPT = 200  # in a model's folder, of a server's jobs


@dataclass(frozen=True)
class TrainSettings:
    days: int | None = None  # to sample; None if past days are given
    load_range: tuple[float, float] = (0.7, 1.3)
    scenarios: int | None = None
    spread: float = DEFAULT_SPREAD
    seed: int = DEFAULT_SEED
    hours: float | None = None
    cuts: CutKind = SolveOptions.cuts
    gap: float = SolveOptions.gap
    security: Security = SolveOptions.security
    labels: Labels = "cheap"
    time_limit: float = SolveOptions.time_limit  # seconds for each solve
    time_budget: float = math.inf  # seconds for all days together
    workers: int | None = None  # days at once; None for one on each core
    ray: str | None = None  # the address of a cluster to solve the days on

    def __post_init__(self) -> None:
        workers = 1 if self.workers is None else self.workers
        SolveOptions(self.gap, self.time_limit, workers, cuts=self.cuts, security=self.security)
        low, high = self.load_range
        for name, is_valid, fix in (
            ("days", self.days is None or self.days >= FEWEST_DAYS, f"Give {FEWEST_DAYS} or more."),
            ("load_range", 0 <= low <= high < math.inf, "Give LOW and HIGH, such as 0.7 and 1.3."),
            ("labels", self.labels in get_args(Labels), "Use one of: cheap, replay, none."),
            ("time_budget", self.time_budget > 0, "Give a positive number of seconds."),
            ("seed", self.seed >= 0, "Give a whole number, 0 or more."),
        ):
            if not is_valid:
                raise InputError(f"{getattr(self, name)!r} cannot be used", place=name, fix=fix)

    @property
    def kinds(self) -> tuple[CutKind, ...]:
        """Hourly cuts find a day's optimum fastest. Scenario cuts are run only to be labelled."""
        has_both = self.cuts == "scenario" and self.labels != "none"
        return ("hourly", "scenario") if has_both else ("hourly",)
