"""What saving a result with 1,000 scenarios adds to its solve."""

from collections.abc import Sequence
from functools import partial

from benchmarks.days import DAYS, Day
from benchmarks.process import CUTWISE, measure
from benchmarks.runner import GRACE_SECONDS, Runner
from benchmarks.tables import Rows
from benchmarks.timings import Timing, Timings, run_name, verdict

_WECC = "library/wecc-wind1000"
OUTPUT_DAYS = (
    *(day for day in DAYS if day.load_factors == "s1000"),
    Day(f"{_WECC}.json.gz", None, 0.001, scenario_table=f"{_WECC}.csv.gz"),
)


def cost_of_output(timings: Timings, days: Sequence[Day]) -> Rows:
    """The last share is taken within one process, so it is free of the noise between solves."""
    yield [
        *("Case", "Scenarios", "Without `--out` (s)", "With `--out` (s)", "Added"),
        *("Writing (s)", "Of its own solve", "Verified"),
    ]
    runner = timings.runner
    for day in days:
        bare = timings.take(run_name("no-output", day), partial(_solve_without_output, runner, day))
        saved = timings.solve(day, runner.time_limit)
        writing = ["-", "-"]
        if solve := saved.solve_seconds:
            writing = [f"{saved.seconds - solve:.1f}", f"{saved.seconds / solve - 1:.0%}"]
        yield [
            *(day.name, f"{saved.scenarios or 0:,}", f"{bare.seconds:.1f}", saved.outcome),
            *(f"{saved.seconds / bare.seconds - 1:.0%}", *writing, verdict(bare, saved)),
        ]


def _solve_without_output(runner: Runner, day: Day) -> Timing:
    options = f"--gap={day.gap}", f"--time-limit={runner.time_limit}"
    command = [CUTWISE, "solve", *day.arguments(runner.cases), *options]
    process = measure(command, runner.time_limit + GRACE_SECONDS)
    faults = [f"solve: {process.last_line}"] if process.exit_code else []
    return Timing(runner.time_limit, process.seconds, process.peak_mb, faults)
