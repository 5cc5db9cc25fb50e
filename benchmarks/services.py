"""What running as services costs, against the same solves in one process."""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

import cutwise
from benchmarks.days import CASE1354
from benchmarks.process import CUTWISE
from benchmarks.runner import Runner
from benchmarks.tables import Rows

_REPEATS, _JOBS, _JOBS_BETWEEN_READINGS = 3, 200, 50


@dataclass(frozen=True)
class _Up:
    address: str
    seconds_to_ready: float
    process: psutil.Process

    def memory_mb(self) -> float:
        family = [self.process, *self.process.children(recursive=True)]
        return sum(member.memory_info().rss for member in family) / 1e6


@contextmanager
def running_up(*options: str) -> Iterator[_Up]:
    with tempfile.TemporaryDirectory() as data:
        command = [CUTWISE, "up", "--port=0", f"--data={Path(data)}", "--log-level=warning"]
        began = time.perf_counter()
        with subprocess.Popen([*command, *options], stdout=subprocess.PIPE, text=True) as process:
            try:
                address = process.stdout.readline().split()[-1]  # type: ignore[union-attr]
                yield _Up(address, time.perf_counter() - began, psutil.Process(process.pid))
            finally:
                process.terminate()


def overhead(runner: Runner) -> Rows:
    yield ["Measure", "Embedded (s)", "Services (s)", "Comparison"]
    ready, embedded, served = [], [], []
    for _ in range(_REPEATS):
        embedded.append(runner.solve_afresh(CASE1354).process.seconds)
        with running_up() as up:  # a new one each time, so that no worker has the case warm
            ready.append(up.seconds_to_ready)
            served.append(runner.solve_afresh(CASE1354, f"--server={up.address}").process.seconds)
    yield [f"`up` is ready, median of {_REPEATS}", "-", f"{statistics.median(ready):.2f}", "-"]
    here, there = statistics.median(embedded), statistics.median(served)
    label = f"{CASE1354.name}, 40 scenarios, median of {_REPEATS}"
    yield [label, f"{here:.1f}", f"{there:.1f}", f"{there / here:.2f} times"]

    with running_up() as up, cutwise.Client(up.address) as client:
        here, there = (_median_seconds(solve) for solve in (cutwise.solve, client.solve))
    yield [
        "One hour of rts24, median of 21",
        f"{here:.2f}",
        f"{there:.2f}",
        f"{there - here:+.2f} s",
    ]


def memory_over_jobs() -> Rows:
    yield ["Jobs done", "Resident memory of all processes (MB)", "Ratio"]
    with running_up() as up, cutwise.Client(up.address) as client:
        first = None
        for done, case in enumerate(_small_cases(_JOBS), 1):
            client.solve(case)
            if done % _JOBS_BETWEEN_READINGS == 0:
                used = up.memory_mb()
                first = first or used
                yield [str(done), f"{used:,.0f}", f"{used / first:.2f}"]


def _small_cases(count: int) -> list[cutwise.Case]:
    """All different, so that no cache helps."""
    hour = cutwise.read("rts24").with_hours(1)
    return [hour.with_load_scale(1 + number / 10_000) for number in range(count)]


def _median_seconds(solve: Callable[[cutwise.Case], cutwise.Result]) -> float:
    seconds = []
    for case in _small_cases(21):
        began = time.perf_counter()
        solve(case)
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)
