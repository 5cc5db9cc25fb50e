"""Solves a day with the `cutwise` command, then verifies what it wrote."""

import csv
import json
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.days import Day
from benchmarks.process import CUTWISE, Measurement, measure
from scuc.results.progress import relative_gap

GRACE_SECONDS = 30.0
_GOOD_GAP = 0.02


@dataclass(frozen=True)
class Run:
    process: Measurement
    result: dict[str, Any] | None  # result.json; None without a schedule
    faults: list[str]
    good_schedule_seconds: float | None = None  # to the first within 2% of the final bound
    rough_proof_seconds: float | None = None  # to a proven 2%, from the start of the process

    @property
    def proven(self) -> bool:
        return self.result is not None and self.result["status"] == "optimal"


@dataclass
class Runner:
    cases: Path
    time_limit: float
    failures: list[str] = field(default_factory=list)
    _runs: dict[Day, Run] = field(default_factory=dict)

    def solve(self, day: Day) -> Run:
        """By the default method. Tables that show the same day share its run."""
        if day not in self._runs:
            self._runs[day] = self.solve_afresh(day)
        return self._runs[day]

    def solve_afresh(self, day: Day, *options: str) -> Run:
        return self._run(day, "benders", self.time_limit, *options, needs_schedule=True)

    def solve_extensive(self, day: Day, time_limit: float) -> Run:
        return self._run(day, "extensive", time_limit, needs_schedule=False)

    def solve_with_scenario_cuts(self, day: Day, time_limit: float) -> Run:
        return self._run(day, "benders", time_limit, "--cuts=scenario", needs_schedule=False)

    def solve_by_default(
        self,
        day: Day,
        time_limit: float,
        environment: Mapping[str, str] | None = None,
        keep: Path | None = None,
    ) -> Run:
        """With no option but the gap and the limit. The caller reports the faults.

        `keep` is a folder for the result, which is otherwise deleted.
        """
        grace = 4 * GRACE_SECONDS  # the largest results take a while to write
        return self._measure(day, time_limit, day.solve_options, grace, environment, keep)

    def _run(
        self, day: Day, method: str, time_limit: float, *more: str, needs_schedule: bool
    ) -> Run:
        run = self._measure(day, time_limit, [f"--method={method}", *more], GRACE_SECONDS)
        # A crash must not pass for a method that was too slow.
        if run.result is None and not needs_schedule and run.process.seconds >= time_limit:
            return Run(run.process, None, [])
        self.failures += [f"{day.name}, {method}: {fault}" for fault in run.faults]
        return run

    def _measure(
        self,
        day: Day,
        time_limit: float,
        more: Sequence[str],
        grace_seconds: float,
        environment: Mapping[str, str] | None = None,
        keep: Path | None = None,
    ) -> Run:
        case = day.arguments(self.cases)
        options = [f"--gap={day.gap}", f"--time-limit={time_limit}", *more]
        with tempfile.TemporaryDirectory() as scratch:
            out = keep or Path(scratch, "result")
            shutil.rmtree(out, ignore_errors=True)
            command = [CUTWISE, "solve", *case, *options, "--out", str(out)]
            process = measure(command, time_limit + grace_seconds, environment=environment)
            if process.exit_code != 0:
                return Run(process, None, [f"solve: {process.last_line}"])
            result = json.loads((out / "result.json").read_text(encoding="utf-8"))
            with (out / "iterations.csv").open(encoding="utf-8", newline="") as file:
                history = list(csv.DictReader(file))
            # `check` takes the hours from the result.
            checked = [word for word in case if not word.startswith("--hours=")]
            faults = _faults(day, result, [str(out), *checked])
        times = _good_schedule_seconds(history, result), _rough_proof_seconds(history, result)
        return Run(process, result, faults, *times)


def _good_schedule_seconds(history: list[dict[str, str]], result: dict[str, Any]) -> float | None:
    if (bound := result["lower_bound"]) is None:
        return None
    for row in history:
        if row["objective"] and relative_gap(float(row["objective"]), bound) <= _GOOD_GAP:
            return float(row["seconds"])
    return None


def _rough_proof_seconds(history: list[dict[str, str]], result: dict[str, Any]) -> float | None:
    for state in (*history, result):
        if state["gap"] not in ("", None) and float(state["gap"]) <= _GOOD_GAP:
            return _launch_seconds() + float(state["seconds"])
    return None


@cache
def _launch_seconds() -> float:
    """What passes before a solve's own clock starts."""
    return measure([sys.executable, "-c", "import cutwise.cli.entry"]).seconds


def _faults(day: Day, result: dict[str, Any], check_arguments: list[str]) -> list[str]:
    faults = []
    if not day.agrees_with(result["lower_bound"], result["objective"]):
        faults.append(f"bracket: the optimum is between {day.optimum_between}")
    check = measure([CUTWISE, "check", *check_arguments])
    if check.exit_code != 0:
        faults.append(f"check: {check.last_line.strip()}")
    return faults
