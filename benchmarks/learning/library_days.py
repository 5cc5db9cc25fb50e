"""The library's cases on days that differ from the one that was solved, or was trained on."""

import random
from collections.abc import Sequence
from datetime import date

from benchmarks.days import Day
from benchmarks.learning.ratios import Columns, Pair, solves_to_pay, times_faster, worst
from benchmarks.learning.runs import Runs
from benchmarks.library.cases import LibraryCase
from benchmarks.tables import Rows
from benchmarks.timings import verdict

_SCENARIOS = 40
WARM_SCALE = 1.01
_MONTH_SCALES = 0.95, 1.05

Cases = Sequence[tuple[LibraryCase, Runs]]


def warm_starts(cases: Cases) -> Rows:
    """A perfect start is one from the cold result of that very day."""
    yield [
        *("Case", "Cold (s)", "Warm (s)", "Times faster"),
        *("Perfect (s)", "Times faster", "Floor (s)", "Times faster", "Verified"),
    ]
    columns = Columns()
    for case, runs in cases:
        (before,), day = case.days([_SCENARIOS]), _new_day(case, WARM_SCALE)
        earlier, cold = runs.cold(before), runs.cold(day)
        others = (
            runs.helped("warm", day, f"--warm-start={runs.result(before)}"),
            runs.helped("perfect", day, f"--warm-start={runs.result(day)}"),
            runs.floor(day),
        )
        yield [case.name, *columns.add(cold, others), verdict(earlier, cold, *others)]
    yield from columns.summaries()


def with_models(cases: Cases, days: int, scales: Sequence[float], variants: Sequence[str]) -> Rows:
    """A variant is options without their dashes, such as `method=benders+hints=prices`."""
    flags = [[], *([f"--{option}" for option in each.split("+")] for each in variants)]
    yield [
        *("Case", "Load scales", "Cold (s)", "With the model (s)", "Times faster", "Worst day"),
        *(f"`{' '.join(each)}`" for each in flags[1:]),
        *("Training (s)", "Solves to pay for it", "Verified"),
    ]
    columns: list[list[Pair]] = [[] for _ in flags]
    for case, runs in cases:
        unseen = [_new_day(case, scale) for scale in scales]
        words = f"--days={days}", f"--gap={unseen[0].gap}", f"--time-limit={runs.time_limit}"
        training, model = runs.train(f"{case.name}-{days}", str(case.path), *words)
        pairs = [
            [(runs.cold(day), runs.helped(kind, day, f"--model={model}", *more)) for day in unseen]
            for more in flags
            for kind in ["".join([f"model/{days}-days", *more])]
        ]
        for column, own in zip(columns, pairs, strict=True):
            column += own
        yield [
            *(case.name, ", ".join(f"{scale:g}" for scale in scales)),
            *(", ".join(pair[side].outcome for pair in pairs[0]) for side in (0, 1)),
            *(times_faster(*pairs[0]), worst(*pairs[0])),
            *(times_faster(*own) for own in pairs[1:]),
            *(f"{training.seconds:.0f}", solves_to_pay(training, pairs[0])),
            verdict(training, *(each for own in pairs for pair in own for each in pair)),
        ]
    means = [times_faster(*column) for column in columns]
    yield ["Geometric mean", "", "", "", means[0], worst(*columns[0]), *means[1:], "", "", ""]


def sampled_month(case: LibraryCase, dates: Sequence[date]) -> list[tuple[date, Day]]:
    """Each day has its own scenarios, and a load level near the case's."""
    levels = random.Random(0)
    return [
        (each, _new_day(case, round(levels.uniform(*_MONTH_SCALES), 3), seed))
        for seed, each in enumerate(dates, 1)
    ]


def _new_day(case: LibraryCase, scale: float, seed: int = 1) -> Day:
    (day,) = case.days([_SCENARIOS])
    return day.changed(*day.options, f"--seed={seed}", f"--load-scale={scale:g}")
