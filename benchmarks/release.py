"""The working tree against an earlier revision, each day solved by one right after the other."""

import compileall
import io
import subprocess
import tarfile
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.days import Day
from benchmarks.peers.contests import REPOSITORY
from benchmarks.runner import Runner
from benchmarks.tables import Rows
from benchmarks.timings import Timing, Timings, run_name, verdict

LAST_RELEASE = "13f1443"


def commit_of(revision: str) -> str | None:
    command = ["git", "rev-parse", "--short", "--verify", "--quiet", f"{revision}^{{commit}}"]
    answer = subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True, check=False)
    return answer.stdout.strip() or None


def against_revision(timings: Timings, days: Sequence[Day], commit: str) -> Rows:
    yield [
        *("Case", "Scenarios", "Target gap", f"{commit} (s)", "Now (s)"),
        *("Time ratio", "Without writing", "Verified"),
    ]
    ratios = []
    with tempfile.TemporaryDirectory() as earlier:
        _check_out(commit, Path(earlier))
        sources = {f"release-{commit}/then": Path(earlier), f"release-{commit}/now": REPOSITORY}
        for source in sources.values():
            _compile(source)
        for day in days:
            then, now = (
                timings.take(run_name(side, day), partial(_solve, timings.runner, day, source))
                for side, source in sources.items()
            )
            cells = ["-", "-"]
            if then.solve_seconds and now.solve_seconds:
                ratios.append((now.seconds / then.seconds, now.solve_seconds / then.solve_seconds))
                cells = [f"{ratio:.2f}" for ratio in ratios[-1]]
            yield [
                *(day.title, f"{now.scenarios or 0:,}", f"{day.gap:.2%}"),
                *(then.outcome, now.outcome, *cells, verdict(then, now)),
            ]
    if ratios:
        yield ["Worst", *[""] * 4, *(f"{max(x):.2f}" for x in zip(*ratios, strict=True)), ""]


def _check_out(commit: str, folder: Path) -> None:
    command = ["git", "archive", commit]
    archive = subprocess.run(command, cwd=REPOSITORY, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def _compile(folder: Path) -> None:
    """Or the side without bytecode would pay for it, in every solve if Python may not save it."""
    for package in folder.glob("*/__init__.py"):
        if package.parent.name != "tests":
            compileall.compile_dir(package.parent, quiet=2)


def _solve(runner: Runner, day: Day, source: Path) -> Timing:
    run = runner.solve_by_default(day, runner.time_limit, {"PYTHONPATH": str(source)})
    return Timing.of(run, runner.time_limit)
