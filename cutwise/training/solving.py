"""One day's work: solve it, label its cuts and record it, unless an earlier run has."""

import math
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cutwise.embedded import solve_embedded
from cutwise.training.days import Day
from cutwise.training.lessons import lesson, proxy_weights
from cutwise.training.records import DayRecord, read_record, record_path, write_record
from cutwise.training.settings import TrainSettings
from master_service.learning.journal import Journal
from master_service.learning.labels import binding_labels, replay_labels
from master_service.problem.first_stage import FirstStage
from predictor_service.past_day import PastDay
from scuc.arrays import Bools
from scuc.case import Case
from scuc.errors import InputError, NoScheduleError
from scuc.learning.demand import Demand
from scuc.learning.layout import Layout
from scuc.model.decisions import commitment_with_decisions
from scuc.model.second_stage import SecondStage
from scuc.options import CutKind, SolveOptions
from scuc.results.progress import Stopped

# At its time limit a solve returns at once, but its search ends only when HiGHS lets go.
_CLOSING_SECONDS = 30.0
# The costs that the regressor learns must be much nearer the optimum than a coarse gap.
_WIDEST_HOURLY_GAP_FOR_SCENARIO_CUTS = SolveOptions.gap


@dataclass(frozen=True, eq=False)
class DayReport:
    name: str
    lesson: PastDay | None = None  # None if it has no schedule
    failure: str = ""  # why not; empty if the budget ran out
    was_recorded: bool = False  # by an earlier run
    is_proven: bool = False
    seconds: float = 0.0  # of its solves, whichever run made them
    # With replay labels: the number of cuts by [cheap label][replay label].
    label_counts: tuple[tuple[int, ...], ...] = ((0, 0), (0, 0))


def learn_day(
    day: Day, settings: TrainSettings, layout: Layout, folder: Path, deadline: float
) -> DayReport:
    """`deadline` is a reading of `time.time`, which all processes share."""
    case = fitting_case(day, settings, layout)
    return learn_case(day.name, case, settings, layout, folder, deadline)


def fitting_case(day: Day, settings: TrainSettings, layout: Layout) -> Case:
    case = day.case(settings)
    if differences := layout.differences(Layout.of(case)):
        cause = f"this day does not fit the last one, which sets the grid: {'; '.join(differences)}"
        source = str(day.source) if isinstance(day.source, Path) else day.name
        raise InputError(cause, source=source, fix="Train on days of one grid.")
    return case


def record_paths(case: Case, settings: TrainSettings, folder: Path) -> list[Path]:
    """The files that `learn_case` may read and write."""
    return [record_path(folder, case, _options(settings, kind)) for kind in settings.kinds]


def learn_case(
    name: str, case: Case, settings: TrainSettings, layout: Layout, folder: Path, deadline: float
) -> DayReport:
    records: dict[CutKind, DayRecord] = {}
    was_recorded, failure = True, ""
    try:
        for kind in settings.kinds:
            options = _options(settings, kind)
            path = record_path(folder, case, options)
            record = read_record(path)
            if record is None or (record.time_limit or math.inf) < options.time_limit:
                record, was_recorded = _solve(case, options, deadline), False
                write_record(record, path)
            records[kind] = record
            if (settings.labels, kind) == ("replay", settings.cuts) and not record.labels:
                record.labels["replay"] = _replay(record, case, settings, deadline)
                write_record(record, path)
    except NoScheduleError as error:
        failure = str(error) if time.time() < deadline else ""
    except Stopped:
        pass
    if not records:
        return DayReport(name, failure=failure)
    return DayReport(
        name=name,
        lesson=lesson(name, records, layout, settings),
        was_recorded=was_recorded,
        is_proven=records["hourly"].time_limit is None,
        seconds=sum(record.seconds for record in records.values()),
        label_counts=_label_counts(records.get(settings.cuts)),
    )


def record_solve(case: Case, options: SolveOptions) -> DayRecord:
    journal = Journal()
    result = solve_embedded(case, options, journal=journal)
    if not journal.closed.wait(_CLOSING_SECONDS):
        raise NoScheduleError("its search did not end at the time limit")
    on = np.array(list(result.commitment.values()), np.int64).reshape(-1, case.steps)
    return DayRecord(
        cuts=options.cuts,
        layout=Layout.of(case),
        demand=Demand.of(case),
        gap=result.gap,
        seconds=result.seconds,
        time_limit=options.time_limit if result.status == "time_limit" else None,
        commitment=commitment_with_decisions(case, on, result.tables.dispatch[0]),
        scenario_costs=np.array(list(result.scenario_costs.values())),
        journal=journal,
    )


def _options(settings: TrainSettings, kind: CutKind) -> SolveOptions:
    gap = settings.gap
    if kind != settings.cuts:
        gap = min(gap, _WIDEST_HOURLY_GAP_FOR_SCENARIO_CUTS)
    return SolveOptions(gap, settings.time_limit, workers=1, cuts=kind, security=settings.security)


def _solve(case: Case, options: SolveOptions, deadline: float) -> DayRecord:
    if (seconds_left := deadline - time.time()) <= 0:
        raise Stopped
    record = record_solve(case, replace(options, time_limit=min(options.time_limit, seconds_left)))
    if record.time_limit is not None and record.time_limit < options.time_limit:
        raise Stopped  # a later run would take it for finished
    return record


def _replay(record: DayRecord, case: Case, settings: TrainSettings, deadline: float) -> Bools:
    first = FirstStage(SecondStage(case, settings.security))
    return replay_labels(
        record.journal, first, proxy_weights(record), lambda: time.time() > deadline
    )


def _label_counts(record: DayRecord | None) -> tuple[tuple[int, ...], ...]:
    counts = np.zeros((2, 2), np.int64)
    if record and "replay" in record.labels:
        np.add.at(counts, (1 * binding_labels(record.journal), 1 * record.labels["replay"]), 1)
    return tuple(map(tuple, counts.tolist()))
