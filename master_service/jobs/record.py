"""All that is stored about one job."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from master_service.jobs.storage import Storage
from scuc.results.progress import Schedule
from scuc.system.wire.results import decode_dispatch, encode_dispatch
from scuc.v1.result_pb2 import Progress, ScenarioDispatch
from scuc.v1.storage_pb2 import StoredClock, StoredJob, StoredOutcome, StoredSchedule


@dataclass(frozen=True)
class JobRecord:
    """A job exists once its request is written, and has ended once its outcome is."""

    storage: Storage
    job_id: str

    def create(self, request: StoredJob, case: bytes, start: bytes = b"") -> None:
        self.storage.write(self.job_id, "case", [case])
        if start:
            self.storage.write(self.job_id, "given_start", [start])
        self.write_request(request)

    def request(self) -> StoredJob | None:
        return next(map(StoredJob.FromString, self._read("request")), None)

    def write_request(self, request: StoredJob) -> None:
        self.storage.write(self.job_id, "request", [request.SerializeToString()])

    def case(self) -> bytes:
        """A serialised Case that has been validated."""
        return b"".join(self._read("case"))

    def given_start(self) -> bytes:
        """A serialised WarmStart that nobody has looked at, or nothing."""
        return b"".join(self._read("given_start"))

    def left_start(self) -> bytes:
        """A serialised WarmStart, until the cut store has it."""
        return b"".join(self._read("left_start"))

    def write_left_start(self, start: bytes) -> None:
        self.storage.write(self.job_id, "left_start", [start])

    def forget_given_start(self) -> None:
        self.storage.remove(self.job_id, "given_start")

    def forget_left_start(self) -> None:
        self.storage.remove(self.job_id, "left_start")

    def history(self) -> list[Progress]:
        return list(map(Progress.FromString, self._read("history")))

    def write_history(self, history: Iterable[Progress]) -> None:
        self.storage.write(self.job_id, "history", (each.SerializeToString() for each in history))

    def add_progress(self, progress: Progress) -> None:
        self.storage.append(self.job_id, "history", progress.SerializeToString())

    def seconds_used(self) -> float:
        return next(map(StoredClock.FromString, self._read("clock")), StoredClock()).seconds

    def write_seconds_used(self, seconds: float) -> None:
        self.storage.write(self.job_id, "clock", [StoredClock(seconds=seconds).SerializeToString()])

    def has_schedule(self) -> bool:
        return next(self._read("schedule"), None) is not None

    def schedule(self, steps: int) -> Schedule | None:
        head = next(map(StoredSchedule.FromString, self._read("schedule")), None)
        if head is None:
            return None
        commitment = np.array(head.on, dtype=np.int64).reshape(-1, steps)
        dispatch = tuple(map(decode_dispatch, self.dispatch()))
        return Schedule(commitment, head.startup_cost, head.shutdown_cost, dispatch, head.objective)

    def dispatch(self) -> Iterator[ScenarioDispatch]:
        messages = self._read("schedule")
        next(messages, None)
        return map(ScenarioDispatch.FromString, messages)

    def write_schedule(self, schedule: Schedule) -> None:
        head = StoredSchedule(
            on=(schedule.commitment.ravel() == 1).tolist(),
            startup_cost=schedule.startup_cost,
            shutdown_cost=schedule.shutdown_cost,
            objective=schedule.objective,
        )
        messages = chain([head], map(encode_dispatch, schedule.dispatch))
        self.storage.write(self.job_id, "schedule", (each.SerializeToString() for each in messages))

    def outcome(self) -> StoredOutcome | None:
        return next(map(StoredOutcome.FromString, self._read("outcome")), None)

    def write_outcome(self, outcome: StoredOutcome) -> None:
        self.storage.write(self.job_id, "outcome", [outcome.SerializeToString()])

    def _read(self, name: str) -> Iterator[bytes]:
        return self.storage.read(self.job_id, name)
