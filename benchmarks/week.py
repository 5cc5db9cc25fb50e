"""A week of hours against its first day."""

from collections.abc import Sequence
from dataclasses import replace

from benchmarks.library.cases import LibraryCase
from benchmarks.tables import Rows
from benchmarks.timings import Timings, verdict

FAMILY = "tejada19-UC_168h_"
_GAP = 0.005


def week_against_day(timings: Timings, cases: Sequence[LibraryCase], counts: Sequence[int]) -> Rows:
    yield [
        *("Case", "Scenarios", "24 hours (s)", "Week (s)", "Time ratio"),
        *("24 hours (MB)", "Week (MB)", "Memory ratio", "Verified"),
    ]
    for case in cases:
        for each in case.days(counts):
            whole = replace(each, gap=_GAP)
            first = whole.changed(*whole.options, "--hours=24")
            day, week = (timings.solve(x, timings.runner.time_limit) for x in (first, whole))
            ratio = f"{week.seconds / day.seconds:.1f}" if day.proven and week.proven else "-"
            yield [
                *(case.name, str(week.scenarios or "-"), day.outcome, week.outcome, ratio),
                *(f"{run.peak_mb:,.0f}" for run in (day, week)),
                *(f"{week.peak_mb / day.peak_mb:.1f}", verdict(day, week)),
            ]
