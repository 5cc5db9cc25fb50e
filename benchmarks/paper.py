"""The five cases of Hasan and Kargarian: 40 scenarios, scenario cuts and a gap of 1%."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import cutwise
from benchmarks.figures import median_and_range
from benchmarks.tables import Rows
from cutwise.training.settings import Labels
from cutwise.training.solving import record_solve
from master_service.learning.labels import binding_labels
from scuc.options import SolveOptions

_GAP, _SCENARIOS, _TRAINING_DAYS = 0.01, 40, 10
# The 35 solves and 10 training days of each case then take under an hour even if all are capped.
_CAP_SECONDS = 15.0
_TEST_PLACES = (0.2, 0.5, 0.8)  # in the range of load levels

_SCENARIO: dict[str, Any] = {"cuts": "scenario", "hints": ()}
METHODS: dict[str, dict[str, Any]] = {
    "benders": {"method": "benders", **_SCENARIO},
    "r, paper's stop": {"method": "r", "trust_predictions": True, **_SCENARIO},
    "r": {"method": "r", **_SCENARIO},
    "c": {"method": "c", **_SCENARIO},
    "cr, paper's stop": {"method": "cr", "trust_predictions": True, **_SCENARIO},
    "cr": {"method": "cr", **_SCENARIO},
    "hourly, no model": {},
}


@dataclass(frozen=True)
class PaperCase:
    name: str
    path: str | None  # in the folder of cases; None for the bundled 24 buses
    hours: int
    load_range: tuple[float, float]
    labels: Labels
    # From the paper's tables III to V. Times are of benders, r, c and cr; cost gaps of the last 3.
    cuts: tuple[int, int]
    master_seconds: tuple[float, ...]
    cost_gap_percent: tuple[float, ...]


_118, _1354, _WIDE = "ucjl/case118.json.gz", "ucjl/case1354pegase.json.gz", (0.7, 1.3)
CASES = (
    PaperCase("24, 1 h", None, 1, _WIDE, "replay",
              (224, 103), (2.1, 1.4, 0.73, 0.66), (0, 0.13, 0.07)),
    PaperCase("24, 12 h", None, 12, _WIDE, "cheap",
              (1872, 220), (37.7, 32.9, 9.7, 9.4), (0.05, 0.8, 0.03)),
    PaperCase("118, 1 h", _118, 1, _WIDE, "replay",
              (308, 109), (2.8, 2.6, 2.5, 2.5), (0.6, 0.01, 0.01)),
    PaperCase("118, 3 h", _118, 3, _WIDE, "cheap",
              (2280, 288), (236, 30, 57, 24), (0, 0.02, 0.02)),
    PaperCase("1,354, 2 h", _1354, 2, (0.7, 1.1), "cheap",
              (5520, 795), (110, 74, 65, 62), (0.04, 0.05, 0)),
)  # fmt: skip


@dataclass
class Study:
    """One case: its model's card, and each method's results on the same unseen days."""

    case: PaperCase
    card: dict[str, Any]
    results: dict[str, list[cutwise.Result]] = field(default_factory=dict)
    useful_cuts: list[int] = field(default_factory=list)

    def ratios(self, method: str, figure: Callable[[cutwise.Result], float]) -> list[float]:
        pairs = zip(self.results[method], self.results["benders"], strict=True)
        return [figure(own) / figure(plain) for own, plain in pairs]


def train(case: PaperCase, cases: Path, models: Path) -> tuple[cutwise.Case, Path, dict[str, Any]]:
    base = cutwise.read(cases / case.path if case.path else "rts24").with_hours(case.hours)
    folder = models / f"paper-{CASES.index(case) + 1}"
    settings: dict[str, Any] = {"load_range": case.load_range, "labels": case.labels}
    settings |= {"cuts": "scenario", "gap": _GAP, "time_limit": _CAP_SECONDS}
    return base, folder, cutwise.train(base, folder, days=_TRAINING_DAYS, **settings)


def run_study(case: PaperCase, cases: Path, models: Path) -> Study:
    base, folder, card = train(case, cases, models)
    study, (low, high) = Study(case, card), case.load_range
    for seed, place in enumerate(_TEST_PLACES):
        day = base.with_load_scale(low + place * (high - low)).with_scenarios(_SCENARIOS, seed=seed)
        for name, options in METHODS.items():
            model = folder if options else None
            result = cutwise.solve(day, gap=_GAP, time_limit=_CAP_SECONDS, model=model, **options)
            study.results.setdefault(name, []).append(result)
        journal = record_solve(
            day._model, SolveOptions(_GAP, _CAP_SECONDS, cuts="scenario")
        ).journal
        study.useful_cuts.append(int(binding_labels(journal).sum()))
    return study


def methods_table(studies: Sequence[Study]) -> Rows:
    yield [
        *("Buses, hours", "Method", "Time (s)", "Master (s)", "Master saved", "Paper: saved"),
        *("Iterations", "Cuts made", "Cuts held", "Memory (kB)", "Memory saved"),
        *("Worst cost gap", "Paper: cost gap", "Capped"),
    ]
    for study in studies:
        for name, results in study.results.items():
            paper_saved, paper_gap = _paper_figures(study.case, name)
            yield [
                *(study.case.name, name),
                median_and_range([each.seconds for each in results], ".1f"),
                median_and_range([each.master_seconds for each in results], ".2f"),
                *(f"{_saved(study, name, _master):.0%}", paper_saved),
                *(f"{statistics.median(map(figure, results)):,.0f}" for figure in _COUNTS),
                *(f"{_saved(study, name, _memory):.0%}", f"{max(_cost_gaps(study, name)):.2%}"),
                *(paper_gap, str(sum(each.status == "time_limit" for each in results))),
            ]


def savings_table(studies: Sequence[Study]) -> Rows:
    yield ["Method", "Master time saved", "Cut memory saved", "Whole time saved", "Mean cost gap"]
    for name in list(METHODS)[1:]:
        saved = (
            np.mean([_saved(study, name, figure) for study in studies])
            for figure in (_master, _memory, lambda result: result.seconds)
        )
        gap = np.mean([_cost_gaps(study, name) for study in studies])
        yield [name, *(f"{share:.0%}" for share in saved), f"{gap:.3%}"]


def cuts_table(studies: Sequence[Study]) -> Rows:
    yield [
        *("Buses, hours", "Cuts made", "Useful", "Paper: made", "Paper: useful"),
        *("Regressor's mean error", "Precision", "Recall", "Cheap label agrees with replay"),
    ]
    for study in studies:
        networks, agreement = study.card["networks"], study.card["training"]["label_agreement"]
        made = [each.cuts["generated"] for each in study.results["benders"]]
        yield [
            study.case.name,
            *(median_and_range(counts, ",.0f") for counts in (made, study.useful_cuts)),
            *(f"{count:,}" for count in study.case.cuts),
            f"{networks['regressor.scenario']['mean_error']:.2%}",
            *(f"{networks['classifier.scenario'][key]:.0%}" for key in ("precision", "recall")),
            f"{agreement['same']:.0%} of {agreement['cuts']:,}" if agreement else "-",
        ]


def capped_table(studies: Sequence[Study]) -> Rows:
    """Days on which the cap cut in, at the best gap that all four methods proved."""
    four = ("benders", "r", "c", "cr")
    yield ["Buses, hours", "Day", "Common gap", *(f"{name} (s)" for name in four), "`r` rescues it"]
    for study in studies:
        for day, results in enumerate(zip(*(study.results[name] for name in four), strict=True)):
            if any(each.status == "time_limit" for each in results):
                common = max(np.inf if each.gap is None else each.gap for each in results)
                rescued = (results[0].status, results[1].status) == ("time_limit", "optimal")
                seconds = (f"{next(_times_within(each, common)):.1f}" for each in results)
                yield [
                    study.case.name,
                    str(day + 1),
                    f"{common:.2%}",
                    *seconds,
                    "yes" if rescued else "no",
                ]


def _times_within(result: cutwise.Result, gap: float) -> Iterator[float]:
    yield from (each.seconds for each in result.history if each.gap is not None and each.gap <= gap)
    yield result.seconds


def _master(result: cutwise.Result) -> float:
    return result.master_seconds


def _memory(result: cutwise.Result) -> float:
    return result.cuts["bytes"]


_COUNTS: tuple[Callable[[cutwise.Result], float], ...] = (
    lambda result: result.iterations,
    lambda result: result.cuts["generated"],
    lambda result: result.cuts["kept"],
    lambda result: result.cuts["bytes"] / 1000,
)


def _saved(study: Study, method: str, figure: Callable[[cutwise.Result], float]) -> float:
    return 1 - statistics.median(study.ratios(method, figure))


def _cost_gaps(study: Study, method: str) -> list[float]:
    return [abs(ratio - 1) for ratio in study.ratios(method, lambda result: result.objective)]


def _paper_figures(case: PaperCase, method: str) -> tuple[str, str]:
    place = {"r, paper's stop": 1, "c": 2, "cr, paper's stop": 3}.get(method)
    if place is None:
        return "-", "-"
    saved = 1 - case.master_seconds[place] / case.master_seconds[0]
    return f"{saved:.0%}", f"{case.cost_gap_percent[place - 1]:g}%"
