"""cutwise against Egret, on the library's cases that Egret reads."""

import statistics
import sys
import tempfile
import time
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from benchmarks.days import Day
from benchmarks.figures import bracket
from benchmarks.peers.contests import REPOSITORY
from benchmarks.peers.findings import read_history
from benchmarks.peers.trace import Bounds
from benchmarks.process import measure
from benchmarks.tables import Rows
from benchmarks.timings import Timing

FAMILIES = "ca-", "ferc-", "rts_gmlc-"  # of pglib-uc
SECONDS = 300.0

_TOLERANCE = 1e-6  # of the cost: each solver's feasibility tolerances move a bound a little


def has_egret() -> bool:
    return find_spec("egret") is not None


def run_egret(cases: Path, day: Day, time_limit: float) -> Timing:
    """It is killed at the limit, as HiGHS can overrun its own by minutes."""
    with tempfile.TemporaryDirectory() as scratch:
        findings = Path(scratch, "findings")
        findings.touch()
        command = [sys.executable, "-m", "benchmarks.peers.egret_on_highs"]
        command += [str((cases / day.path).resolve()), str(day.gap), scratch]
        began = time.time()
        process = measure(command, time_limit, folder=REPOSITORY)
        _, lower_bound, objective = [Bounds(0.0), *read_history(findings, began)][-1]
    proven = process.exit_code == 0
    # A crash must not pass for a solver that was too slow.
    faults = [] if proven or process.seconds >= time_limit else [f"solve: {process.last_line}"]
    used = time_limit, process.seconds, process.peak_mb
    return Timing(*used, faults, proven, lower_bound, objective)


def against_egret(
    runs: Iterable[tuple[str, Timing | None, Timing | None]], failures: list[str]
) -> Rows:
    """From each case's name, cutwise's run and Egret's."""
    yield [
        *("Case", "cutwise (s)", "Egret (s)", "Times as fast"),
        *("cutwise's bracket", "Egret's bracket", "Brackets overlap"),
    ]
    ratios: list[tuple[float, bool]] = []
    count = 0
    for name, ours, theirs in runs:
        count, ratio, overlap = count + 1, "-", "-"
        if ours and theirs and not theirs.faults:
            if ours.succeeded:
                ratios.append((theirs.seconds / ours.seconds, not theirs.proven))
                ratio = _ratio(*ratios[-1])
            elif theirs.proven:
                ratio = "Egret wins"
            if _refutes(ours, theirs) or _refutes(theirs, ours):
                failures.append(f"{name}: cutwise's bracket and Egret's do not overlap")
                overlap = "FAILED"
            elif ours.objective is not None and (theirs.objective or theirs.lower_bound):
                overlap = "yes"
        both = ours, theirs
        times = ("-" if not run else "FAILED" if run.faults else run.outcome for run in both)
        brackets = (bracket(run.lower_bound, run.objective) if run else "-" for run in both)
        yield [name, *times, ratio, *brackets, overlap]
    if ratios:
        values, stopped = zip(*ratios, strict=True)
        scope = "" if len(ratios) == count else f", of only {len(ratios)} of the {count} cases"
        mean = _ratio(statistics.geometric_mean(values), any(stopped))
        for label, ratio in (("Geometric mean", mean), ("Least", _ratio(*min(ratios)))):
            yield [label + scope, "", "", ratio, "", "", ""]


def _ratio(ratio: float, was_stopped: bool) -> str:
    return f"{'over ' * was_stopped}{ratio:.1f}"


def _refutes(prover: Timing, finder: Timing) -> bool:
    if prover.lower_bound is None or finder.objective is None:
        return False
    return prover.lower_bound > finder.objective + _TOLERANCE * abs(finder.objective)
