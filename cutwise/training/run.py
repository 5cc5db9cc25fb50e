"""From days to a model folder."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cutwise.training.days import Day
from cutwise.training.from_results import model_in
from cutwise.training.pool import as_finished
from cutwise.training.results import PastResult
from cutwise.training.settings import FEWEST_DAYS, TrainSettings
from cutwise.training.shelf import Shelf
from cutwise.training.solving import DayReport, learn_day
from predictor_service.training import ensure_writable, fit_model
from scuc.case.wording import listed
from scuc.errors import CutwiseError, InputError
from scuc.learning.layout import Layout
from scuc.options import available_cores
from scuc.system.locks import holding_folder

# How the days were worked through does not change the model.
_NOT_RECORDED = ("time_limit", "time_budget", "workers", "ray")
_FEWEST_DAYS_FOR_A_MARGIN = 8


def train_model(
    chosen: Sequence[Day | PastResult],
    folder: Path,
    settings: TrainSettings,
    on_day: Callable[[DayReport], None],
    warn: Callable[[str], None],
) -> dict[str, Any]:
    """Returns the model's card."""
    deadline = time.time() + settings.time_budget
    days = [each for each in chosen if isinstance(each, Day)]
    results = [each for each in chosen if isinstance(each, PastResult)]
    layout = Layout.of(days[-1].case(settings)) if days else None
    ensure_writable(folder)
    if layout:
        _require_same_grid(folder, layout)
    finished: dict[int, DayReport] = {}
    with holding_folder(folder / "days", "training run", "--out"):
        records = Shelf(folder / "days", layout, warn).take(results) if results else []
        if layout:
            with _learning(days, settings, layout, folder / "days", deadline) as reports:
                for number, report in reports:
                    finished[number] = report
                    on_day(report)
        elif records:
            _require_same_grid(folder, layout := records[-1].layout)
        in_order = [finished[number] for number in sorted(finished)]
        for warning in _shortfalls(in_order):
            warn(warning)
        lessons = [report.lesson for report in in_order if report.lesson]
        lessons += [record.lesson(layout) for record in records if layout]
        if layout is None or len(lessons) < FEWEST_DAYS:
            raise CutwiseError(
                f"a model needs {FEWEST_DAYS} solved days, and this run has {len(lessons)}. "
                "Allow more time, and run it again: the solved days are kept."
            )
        if len(lessons) < _FEWEST_DAYS_FOR_A_MARGIN:
            warn(
                f"with only {len(lessons)} days, one is held out, which says little about the "
                "errors. Proven gaps are safe, but do not use --trust-predictions"
            )
        recorded = {k: v for k, v in asdict(settings).items() if k not in _NOT_RECORDED}
        recorded["label_agreement"] = _label_agreement(in_order)
        recorded |= {"results": len(records)} if records else {}
        seconds = sum(report.seconds for report in in_order)
        return fit_model(folder, layout, settings.cuts, lessons, recorded, settings.seed, seconds)


def _learning(
    days: Sequence[Day], settings: TrainSettings, layout: Layout, folder: Path, deadline: float
) -> AbstractContextManager[Iterator[tuple[int, DayReport]]]:
    if settings.ray is not None:
        from cutwise.training.cluster_days import learn_on_cluster

        return learn_on_cluster(settings.ray, days, settings, layout, folder, deadline)
    work = partial(learn_day, settings=settings, layout=layout, folder=folder, deadline=deadline)
    return as_finished(work, days, settings.workers or available_cores())


def _require_same_grid(folder: Path, layout: Layout) -> None:
    """Retraining replaces a model, which a server then loads. Another grid's is likely a slip."""
    present = model_in(folder)
    if present and present.description.layout.fingerprint != layout.fingerprint:
        fix = "Give another --out, or delete that folder."
        raise InputError("it holds a model for another grid", source=str(folder), fix=fix)


def _shortfalls(reports: Sequence[DayReport]) -> list[str]:
    warnings = [f"{each.name} is left out: {each.failure}" for each in reports if each.failure]
    if unsolved := sum(not each.lesson and not each.failure for each in reports):
        warnings.append(
            f"the time budget ran out before {unsolved} of the {len(reports)} days were solved. "
            "Run the same command again to go on"
        )
    if unproven := [each.name for each in reports if each.lesson and not each.is_proven]:
        warnings.append(f"the time limit came before the gap was proven on {listed(unproven)}")
    return warnings


def _label_agreement(reports: Sequence[DayReport]) -> dict[str, float] | None:
    """How the cheap label does against the replay, on the cuts that have both."""
    counts = np.sum([report.label_counts for report in reports], axis=0)
    if not counts.any():
        return None
    return {
        "cuts": int(counts.sum()),
        "same": float(counts.trace() / counts.sum()),
        "useful_by_replay": float(counts[:, 1].sum() / counts.sum()),
        "useful_by_cheap": float(counts[1].sum() / counts.sum()),
        "useful_by_both": float(counts[1, 1] / counts.sum()),
    }
