"""RTS-GMLC's days in their order, each with its own load and wind."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

from benchmarks.days import Day
from benchmarks.hedging import FOLDER
from benchmarks.learning.ratios import Pair, solves_to_pay, times_faster, worst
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
        *("From the day before (s)", "Times faster", "Verified"),
    ]
    earlier = [day for _, day in days[:training_days]]
    solved = [runs.cold(day) for day in earlier]
    name = f"{FOLDER}-{days[0][0]}-{training_days}-{solved[0].scenarios}"
    training, model = runs.train(name, *(str(runs.result(day)) for day in earlier))
    columns: list[list[Pair]] = [[], []]
    for (_, before), (today, day) in pairwise(days[training_days - 1 :]):
        cold = runs.cold(day)
        others = (
            runs.helped(f"model/{name}", day, f"--model={model}"),
            runs.helped("warm", day, f"--warm-start={runs.result(before)}"),
        )
        for column, other in zip(columns, others, strict=True):
            column.append((cold, other))
        cells = [cell for each in others for cell in (each.outcome, times_faster((cold, each)))]
        yield [str(today), cold.outcome, *cells, verdict(cold, *others)]
    for title, summary in (("Geometric mean", times_faster), ("Worst", worst)):
        yield [title, "", *(cell for pairs in columns for cell in ("", summary(*pairs))), ""]
    title, verified = f"Training on {training_days} results", verdict(training, *solved)
    yield [title, "", f"{training.seconds:.1f}", "", "", "", verified]
    yield ["Solves to pay for it", "", solves_to_pay(training, columns[0]), "", "", "", ""]
