"""RTS-GMLC's days in their order, each with its own load and wind."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

from benchmarks.days import Day
from benchmarks.hedging import FOLDER
from benchmarks.learning.ratios import Columns, solves_to_pay
from benchmarks.learning.runs import Runs
from benchmarks.tables import Rows
from benchmarks.timings import verdict

_GAP = 0.001

Calendar = Sequence[tuple[date, Day]]


def calendar(cases: Path, first: date, count: int, scenarios: int) -> Calendar:
    """A day's scenarios come from the forecast errors of the days before it."""
    history = f"--history={cases / FOLDER}", f"--history-scenarios={scenarios}"
    dates = [first + timedelta(number) for number in range(count)]
    return [(each, Day(FOLDER, None, _GAP, options=(f"--date={each}", *history))) for each in dates]


def later_days(runs: Runs, days: Calendar, training_days: int) -> Rows:
    """The model learns from the results of the first days, which it does not solve again."""
    yield [
        *("Day", "Cold (s)", "With the model (s)", "Times faster"),
        *("From the day before (s)", "Times faster", "Floor (s)", "Times faster", "Verified"),
    ]
    earlier = [day for _, day in days[:training_days]]
    solved = [runs.cold(day) for day in earlier]
    name = f"{FOLDER}-{days[0][0]}-{training_days}-{solved[0].scenarios}"
    training, model = runs.train(name, *(str(runs.result(day)) for day in earlier))
    columns = Columns()
    for (_, before), (today, day) in pairwise(days[training_days - 1 :]):
        cold = runs.cold(day)
        others = (
            runs.helped(f"model/{name}", day, f"--model={model}"),
            runs.helped("warm", day, f"--warm-start={runs.result(before)}"),
            runs.floor(day),
        )
        yield [str(today), *columns.add(cold, others), verdict(cold, *others)]
    yield from columns.summaries()
    title, verified = f"Training on {training_days} results", verdict(training, *solved)
    yield [title, "", f"{training.seconds:.1f}", *[""] * 5, verified]
    yield ["Solves to pay for it", "", solves_to_pay(training, columns.pairs[0]), *[""] * 6]
