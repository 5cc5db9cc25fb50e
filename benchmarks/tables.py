"""The benchmarks. Each yields the rows of a table as it measures them, the header first."""

import statistics
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

from benchmarks.days import Day
from benchmarks.process import CUTWISE, measure
from benchmarks.runner import Run, Runner

Rows = Iterator[list[str]]

_COMPARISON_GAP = 0.001
_EXTENSIVE_PATIENCE = 100
_STARTUP_REPEATS = 11
RUN_HEADER = ["Proven gap", "Lower bound", "Cost", "Time (s)", "Peak memory (MB)", "Verified"]


def real_days(runner: Runner, days: Sequence[Day]) -> Rows:
    yield ["Case", "Scenarios", "Target gap", *RUN_HEADER]
    for day in days:
        run = runner.solve(day)
        scenarios = f"{len(run.result['scenario_costs']):,}" if run.result else "-"
        yield [day.name, scenarios, f"{day.gap:.2%}", *run_cells(run)]


def against_extensive(runner: Runner, days: Sequence[Day]) -> Rows:
    yield ["Case", "Method", *RUN_HEADER, "Time ratio"]
    for day in (replace(day, gap=_COMPARISON_GAP) for day in days):
        ours = runner.solve(day)
        yield [day.name, "benders", *run_cells(ours), "1"]
        if not ours.proven:
            continue
        time_limit = _EXTENSIVE_PATIENCE * ours.process.seconds
        theirs = runner.solve_extensive(day, time_limit)
        ratio = f"{theirs.process.seconds / ours.process.seconds:.1f}"
        if not theirs.proven:
            timed_out = theirs.process.seconds >= time_limit
            ratio = f"over {_EXTENSIVE_PATIENCE}: stopped there" if timed_out else "-"
        yield [day.name, "extensive", *run_cells(theirs), ratio]


def ten_times_the_scenarios(runner: Runner, days: Sequence[Day]) -> Rows:
    yield ["Case", "Scenarios", *RUN_HEADER, "Time ratio", "Memory ratio"]
    for day in (replace(day, gap=_COMPARISON_GAP) for day in days):
        few = runner.solve(day)
        yield [day.name, "40", *run_cells(few), "1", "1"]
        many = runner.solve(replace(day, load_factors="s400", optimum_between=None))
        time = many.process.seconds / few.process.seconds
        memory = many.process.peak_mb / few.process.peak_mb
        yield [day.name, "400", *run_cells(many), f"{time:.1f}", f"{memory:.1f}"]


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
