"""The days of a period, one after another, under each policy."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from numbers import Integral

from cutwise.rolling.starts import handed_on
from cutwise.simulation.records import Outcome, State
from cutwise.simulation.settings import Policy, Settings
from cutwise.simulation.source import Source
from scuc.errors import InputError
from scuc.v1.master_pb2 import StartFrom

_MOST_DAYS = 3660

# It gets the policy, the date and the work in hand, in words.
OnWork = Callable[[str, str, str], None]


@dataclass(frozen=True)
class Period:
    first: date
    days: int

    @classmethod
    def of(cls, first: str | date, days: int) -> "Period":
        try:
            day = date.fromisoformat(f"{first:%Y-%m-%d}" if isinstance(first, date) else first)
        except ValueError:
            cause = f"{first!r} is not a date"
            raise InputError(cause, place="date", fix="Write it as 2020-07-06.") from None
        most = min(_MOST_DAYS, (date.max - day).days - 7)  # a look-ahead needs a week's room
        if not (isinstance(days, Integral) and 1 <= days <= most):
            fix = f"Give a whole number from 1 to {_MOST_DAYS:,}."
            raise InputError(f"{days!r} cannot be used", place="days", fix=fix)
        return cls(day, int(days))

    @property
    def dates(self) -> list[str]:
        return [str(self.first + timedelta(days=day)) for day in range(self.days)]


def run_days(
    source: Source,
    settings: Settings,
    states: Mapping[Policy, State],
    period: Period,
    on_work: OnWork,
    starts: Mapping[Policy, StartFrom | None],
) -> Iterator[Outcome]:
    """Each policy from its own state. All finish a day first, so a cut-off run still compares."""
    from cutwise.simulation.day import run_day  # checking a simulation loads no solver

    states, starts = dict(states), dict(starts if settings.warm_start else {})

    def run(policy: Policy, day: str) -> Outcome:
        on_work(policy, day, "committing")
        return run_day(
            source,
            replace(settings, policy=policy),
            states[policy],
            lambda solve: on_work(policy, day, f"committing, iteration {solve.iteration}"),
            lambda done, steps: on_work(policy, day, f"real time, step {done} of {steps}"),
            starts.get(policy),
        )

    for day in period.dates:
        for policy in states:
            if states[policy].date == day:
                outcome = run(policy, day)
                states[policy] = outcome.state
                starts[policy] = handed_on(outcome.warm_start) if outcome.warm_start else None
                yield outcome
