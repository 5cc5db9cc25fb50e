"""The results that a model's folder has learned from. Hold the folder of days while using it."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from cutwise.training.lessons import lesson
from cutwise.training.records import read_record
from cutwise.training.result_records import (
    ENDING,
    ResultRecord,
    read_result_record,
    write_result_record,
)
from cutwise.training.results import PastResult, with_its_case
from cutwise.training.settings import MOST_JOBS_KEPT, TrainSettings
from predictor_service.past_day import PastDay
from scuc.case import FREE, Case
from scuc.case.wording import listed
from scuc.errors import InputError
from scuc.learning.layout import Layout
from scuc.results.result import Result


class Shelf:
    """`grid` is what a result must fit. If it is None, the first result taken sets it."""

    def __init__(self, folder: Path, grid: Layout | None, warn: Callable[[str], None]) -> None:
        self.grid, self._folder, self._warn = grid, folder, warn
        self._records: dict[str, ResultRecord] = {}
        for path in sorted(folder.glob(f"*{ENDING}")):
            if record := read_result_record(path):
                self._records[record.key] = record
            else:
                warn(f"{path} is damaged, and is left out")

    def take(
        self,
        results: Sequence[PastResult],
        on_new: Callable[[ResultRecord, Result], None] = lambda record, result: None,
    ) -> list[ResultRecord]:
        """Records each problem once. The latest result comes last, and is read first."""
        known = {record.job_id: record for record in self._records.values()}
        taken: dict[str, ResultRecord] = {}
        left_out: dict[str, list[str]] = {}
        for past in reversed(results):
            if past.job and len(taken) >= MOST_JOBS_KEPT:
                break
            try:
                if past.job and past.job.id in known:
                    record = self._fitting(known[past.job.id])
                else:
                    record = self._add(past, on_new)
            except InputError as error:
                if past.is_named:
                    raise _about(past, error) from None
                left_out.setdefault(_reason(error), []).append(past.name)
                continue
            if record.key in taken:
                reason = "the same problem was solved again, and the narrower gap counts"
                left_out.setdefault(reason, []).append(past.name)
            taken[record.key] = record
        for reason, names in left_out.items():
            self._warn(f"left out {listed(names[::-1])}: {reason}")
        if rough := [record.name for record in taken.values() if record.is_rough]:
            self._warn(f"the gap is too wide to learn costs, so only hints come of {listed(rough)}")
        self._drop_oldest_jobs()
        return [record for record in reversed(taken.values()) if record.key in self._records]

    def records(self) -> list[ResultRecord]:
        """All that fit the grid, the oldest first."""
        fitting = (each for each in self._records.values() if self._fits(each.layout))
        return sorted(fitting, key=lambda record: (record.unix_s, record.key))

    def solved_lessons(self, layout: Layout) -> Iterator[PastDay]:
        """Of the days that `train` solved itself, without their cuts."""
        for path in sorted(self._folder.glob("*-hourly.npz")):
            if (record := read_record(path)) and self._fits(record.layout):
                yield lesson(path.stem, {"hourly": record}, layout, TrainSettings(labels="none"))

    def _add(
        self, past: PastResult, on_new: Callable[[ResultRecord, Result], None]
    ) -> ResultRecord:
        result, case = with_its_case(past.fetch())
        if past.job and _has_fixed_schedule(case):
            raise InputError("the whole schedule was given, as in an evaluation")
        record = self._fitting(ResultRecord.of(past, result, case, self._warn))
        earlier = self._records.get(record.key)
        if earlier and not record.replaces(earlier):
            return earlier
        write_result_record(record, self._folder)
        self._records[record.key] = record
        if not earlier:
            on_new(record, result)
        return record

    def _fitting(self, record: ResultRecord) -> ResultRecord:
        self.grid = self.grid or record.layout
        if differences := self.grid.differences(record.layout):
            cause = f"the model's grid does not fit: {'; '.join(differences)}"
            raise InputError(cause, fix="Train on days of one grid, with an --out for each grid.")
        return record

    def _fits(self, layout: Layout) -> bool:
        return self.grid is not None and not self.grid.differences(layout)

    def _drop_oldest_jobs(self) -> None:
        jobs = [record for record in self._records.values() if record.job_id]
        for record in sorted(jobs, key=lambda record: record.unix_s)[:-MOST_JOBS_KEPT]:
            (self._folder / (record.key + ENDING)).unlink(missing_ok=True)
            del self._records[record.key]


def _has_fixed_schedule(case: Case) -> bool:
    return bool(case.units.names) and FREE not in case.units.fixed_status


def _about(past: PastResult, error: InputError) -> InputError:
    return InputError(
        error.cause, source=error.source or past.name, place=error.place, fix=error.fix
    )


def _reason(error: InputError) -> str:
    return ": ".join(filter(None, (error.source, error.place, error.cause)))
