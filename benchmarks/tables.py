"""The benchmarks. Each yields the rows of a table as it measures them, the header first."""

import statistics
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

from benchmarks.days import Day
from benchmarks.process import CUTWISE, measure
from benchmarks.runner import Run, Runner

Rows = Iterator[list[str]]

_STARTUP_REPEATS = 11
RUN_HEADER = ["Proven gap", "Lower bound", "Cost", "Time (s)", "Peak memory (MB)", "Verified"]


def print_table(title: str, rows: Rows) -> None:
    header = next(rows)
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def real_days(runner: Runner, days: Sequence[Day]) -> Rows:
    yield ["Case", "Scenarios", "Target gap", "Within 2% (s)", "Proven (s)", *RUN_HEADER]
    for day in days:
        run = runner.solve(day)
        scenarios, good, proven = "-", run.good_schedule_seconds, None
        if run.result:
            scenarios = f"{len(run.result['scenario_costs']):,}"
            proven = run.result["seconds"] if run.proven else None
        times = ("-" if seconds is None else f"{seconds:.1f}" for seconds in (good, proven))
        yield [day.title, scenarios, f"{day.gap:.2%}", *times, *run_cells(run)]


def ten_times_the_scenarios(runner: Runner, days: Sequence[tuple[Day, int]]) -> Rows:
    """Each day comes with the smaller number of sampled scenarios."""
    yield ["Case", "Scenarios", *RUN_HEADER, "Time ratio", "Memory ratio"]
    for day, count in days:
        sampled, first = replace(day, load_factors=None), None
        for scenarios in (count, 10 * count):
            run = runner.solve(sampled.changed(f"--scenarios={scenarios}"))
            first = first or run.process
            ratios = run.process.seconds / first.seconds, run.process.peak_mb / first.peak_mb
            yield [day.name, f"{scenarios:,}", *run_cells(run), *(f"{x:.1f}" for x in ratios)]


def startup(runner: Runner) -> Rows:
    yield ["Command", f"Median of {_STARTUP_REPEATS} runs (s)"]
    for label, command in (
        ("cutwise --help", [CUTWISE, "--help"]),
        ("python -c pass", [sys.executable, "-c", "pass"]),
    ):
        runs = [measure(command) for _ in range(_STARTUP_REPEATS)]
        if any(run.exit_code for run in runs):
            runner.failures.append(f"{label}: {runs[-1].last_line}")
        yield [f"`{label}`", f"{statistics.median(run.seconds for run in runs):.3f}"]


def run_cells(run: Run) -> list[str]:
    used = [f"{run.process.seconds:.1f}", f"{run.process.peak_mb:,.0f}"]
    if run.result is None:
        return ["no schedule", "-", "-", *used, "FAILED" if run.faults else "-"]
    gap, bound = run.result["gap"], run.result["lower_bound"]
    unproven = "" if run.proven else f" ({run.result['status']})"
    return [
        ("none" if gap is None else f"{gap:.4%}") + unproven,
        "-" if bound is None else f"{bound:,.0f}",
        f"{run.result['objective']:,.0f}",
        *used,
        "FAILED" if run.faults else "yes",
    ]
