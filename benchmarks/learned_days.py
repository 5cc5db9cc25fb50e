"""Whole unseen days through the services, with and without each kind of prediction."""

import statistics
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cutwise
from benchmarks.figures import median_and_range
from benchmarks.runner import Runner
from benchmarks.services import running_up
from benchmarks.tables import Rows
from cutwise.learning import train_on
from cutwise.training.days import Day
from cutwise.training.settings import TrainSettings

NAMES = ("case89pegase", "case118-slow-ramps", "case1354pegase")
_TRAINING: dict[str, Any] = {"days": 14, "load_range": (0.85, 1.15), "time_limit": 60}
_TEST_DAYS = ((0.92, 97), (1.0, 98), (1.08, 99))  # load scale, and seed of the 40 scenarios
_PLAIN, _DEFAULT, _PERFECT = "no model", "`--model`: all of them", "a model that has seen the day"
_VARIANTS: dict[str, dict[str, Any]] = {
    _PLAIN: {"no_model": True},
    _DEFAULT: {},
    "floors and cut labels only": {"hints": ()},
    "prices only": {"method": "benders", "hints": ("prices",)},
    "limits only": {"method": "benders", "hints": ("limits",)},
    "commitments only": {"method": "benders", "hints": ("commitments",)},
    "prices, limits and commitments": {"method": "benders"},
}


def train(name: str, cases: Path, models: Path) -> tuple[cutwise.Case, Path, Path]:
    """The base case, its model, and a model of the test days themselves. Both are reused."""
    base, folder = cutwise.read(cases / "ucjl" / f"{name}.json.gz"), models / name
    if not (folder / "model.json").exists():
        cutwise.train(base, folder, **_TRAINING)
    seen, perfect = (
        [Day(f"{s}", base._model, seed, s) for s, seed in _TEST_DAYS],
        models / f"{name}-seen",
    )
    if not (perfect / "model.json").exists():
        train_on(seen, perfect, TrainSettings(), lambda report: None, print)
    return base, folder, perfect


def speed_ups(runner: Runner, names: Sequence[str], models: Path) -> Rows:
    seconds = {name: _time_variants(runner, name, models) for name in names}
    yield ["Predictions", *names, "Geometric mean"]
    yield ["no model: seconds", *(median_and_range(seconds[n][_PLAIN], ".1f") for n in names), "-"]
    for variant in (*list(_VARIANTS)[1:], _PERFECT):
        ratios = [
            [plain / own for plain, own in zip(times[_PLAIN], times[variant], strict=True)]
            for times in seconds.values()
        ]
        mean = statistics.geometric_mean(map(statistics.median, ratios))
        yield [variant, *(median_and_range(each, ".2f") for each in ratios), f"{mean:.2f}"]


def _time_variants(runner: Runner, name: str, models: Path) -> dict[str, list[float]]:
    base, folder, perfect = train(name, runner.cases, models)
    days = [base.with_load_scale(scale).with_scenarios(40, seed=seed) for scale, seed in _TEST_DAYS]
    seconds: dict[str, list[float]] = {}
    results: dict[int, list[cutwise.Result]] = {}
    for model, variants in ((folder, _VARIANTS), (perfect, {_PERFECT: {}})):
        # With room for one case, and the days in turn, no solve finds its workers warm.
        with (
            running_up(f"--model={model}", "--max-cases=1") as up,
            cutwise.Client(up.address) as client,
        ):
            for variant, options in variants.items():
                for number, day in enumerate(days):
                    began = time.perf_counter()
                    result = client.solve(day, time_limit=runner.time_limit, **options)
                    seconds.setdefault(variant, []).append(time.perf_counter() - began)
                    results.setdefault(number, []).append(result)
                    if result.status != "optimal" or set(result.warnings) - set(day.warnings):
                        runner.failures.append(
                            f"{name}, {variant}: {result.status} {result.warnings}"
                        )
    for same_day in results.values():
        if max(r.lower_bound or 0 for r in same_day) > min(r.objective for r in same_day) + 1:
            runner.failures.append(f"{name}: one solve's bound is above another's cost")
    return seconds
