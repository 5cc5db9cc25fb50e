"""Day after day sent to a server that starts with no model, and retrains itself."""

import json
import shutil
import statistics
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from benchmarks.learning.ratios import Pair, times_faster
from benchmarks.learning.real_days import Calendar
from benchmarks.learning.runs import Runs
from benchmarks.services import running_up
from benchmarks.tables import Rows
from benchmarks.timings import run_name, verdict

_PATIENCE_SECONDS = 1800.0
_LOADING_SECONDS = 10.0  # for TorchServe to start the new model's worker, and end the old one

Decision = dict[str, Any]


def by_week(runs: Runs, days: Calendar, every: int, figure: Path) -> Rows:
    """A row for each `every` days. The first has no model, so it shows what the server changes."""
    yield [
        *("Days", "Cold, mean (s)", "Server, mean (s)", "Times faster"),
        *("Then: CPU seconds on held-out days, served and candidate", "Candidate", "Verified"),
    ]
    kind = f"month/{days[0][0]}-{len(days)}-{every}-{runs.cold(days[0][1]).scenarios}"
    model, colds = runs.out / "models" / kind, [runs.cold(day) for _, day in days]
    if not all(runs.timings.find(run_name(kind, day)) for _, day in days):
        _send(runs, days, kind, every, model)
    pairs = [(cold, runs.helped(kind, day)) for cold, (_, day) in zip(colds, days, strict=True)]
    decisions = iter(_decisions(model))
    for first in range(0, len(days), every):
        week, dates = pairs[first : first + every], [d for d, _ in days[first : first + every]]
        means = (statistics.fmean(pair[side].seconds for pair in week) for side in (0, 1))
        yield [
            *(f"{dates[0]} to {dates[-1]}", *(f"{mean:.1f}" for mean in means)),
            *(times_faster(*week), *_cells(next(decisions, None))),
            verdict(*(each for pair in week for each in pair)),
        ]
    _plot(pairs, every, figure)


def _send(runs: Runs, days: Calendar, kind: str, every: int, model: Path) -> None:
    shutil.rmtree(model, ignore_errors=True)
    options = f"--model={model}", f"--retrain-every={every}"
    with running_up(*options, f"--trial-seconds={max(round(runs.time_limit), 1)}") as up:
        jobs = 0
        for number, (_, day) in enumerate(days, 1):
            runs.timings.forget(run_name(kind, day))
            jobs += runs.helped(kind, day, f"--server={up.address}").objective is not None
            if number < len(days):
                _let_the_night_pass(model, jobs, every)


def _let_the_night_pass(model: Path, jobs: int, every: int) -> None:
    """In a real day the trainer has finished long before the next job comes."""
    state = model / "days" / "trainer.json"
    _wait(lambda: not jobs or (state.exists() and len(_read(state)["seen_jobs"]) >= jobs))
    if jobs and not jobs % every:
        _wait(lambda: len(_decisions(model)) >= jobs // every)
        if _decisions(model)[-1]["outcome"] == "served":
            time.sleep(_LOADING_SECONDS)


def _read(path: Path) -> Any:
    return json.loads(path.read_bytes())


def _wait(is_done: Callable[[], bool]) -> None:
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while not is_done():
        if time.monotonic() > give_up:
            raise TimeoutError("the server's trainer has not finished")
        time.sleep(0.2)


def _decisions(model: Path) -> list[Decision]:
    path = model / "retraining.jsonl"
    return list(map(json.loads, path.read_bytes().splitlines())) if path.exists() else []


def _cells(decision: Decision | None) -> tuple[str, str]:
    if not decision:
        return "-", "-"
    if "candidate" not in decision:
        return "-", f"{decision['outcome']}: {decision['reason']}"
    sums = (sum(day["cpu_seconds"] for day in decision[side]) for side in ("served", "candidate"))
    return " and ".join(f"{each:.1f}" for each in sums), decision["outcome"]


def _plot(pairs: Sequence[Pair], every: int, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 2.8), layout="constrained")
    axes, numbers = figure.subplots(), range(1, len(pairs) + 1)
    for side, label in enumerate(("cold", "on the server")):
        axes.plot(numbers, [pair[side].seconds for pair in pairs], marker=".", label=label)
    for day in range(every, len(pairs), every):
        label = "retraining" if day == every else ""
        axes.axvline(day + 0.5, color="grey", linestyle=":", label=label)
    longest = max(each.seconds for pair in pairs for each in pair)
    axes.set(xlabel="day", ylabel="seconds", ylim=(0, 1.05 * longest))
    axes.locator_params(axis="x", integer=True)
    figure.legend(loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=90)
