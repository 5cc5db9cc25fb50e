"""The jobs of a master, and whose turn it is."""

import logging
import threading
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator

import grpc

from master_service.jobs.entry import Entry, ended_job, stored_entries
from master_service.jobs.record import JobRecord
from master_service.jobs.runners import Runner
from master_service.jobs.storage import Storage
from scuc.system.rpc.logs import current_job
from scuc.system.rpc.status import Refusal
from scuc.v1 import master_pb2 as pb
from scuc.v1.result_pb2 import Progress
from scuc.v1.storage_pb2 import StoredJob, StoredOutcome

_MOST_CRASHES = 3
_WATCH_POLL_SECONDS = 0.5

logger = logging.getLogger(__name__)


class JobQueue:
    """Takes up the storage's unfinished jobs as it starts. `on_end` gets each ended job's id."""

    def __init__(
        self,
        storage: Storage,
        runner: Runner,
        on_end: Callable[[str], None],
        most_running: int,
        most_queued: int,
    ) -> None:
        self._storage, self._runner, self._on_end = storage, runner, on_end
        self._most_running, self._most_queued = most_running, most_queued
        self._entries: dict[str, Entry] = {}
        self._by_key: dict[str, Entry] = {}
        self._waiting: deque[Entry] = deque()
        self._running, self._closed = 0, False
        self._changed = threading.Condition()
        with self._changed:
            for entry in sorted(
                stored_entries(storage), key=lambda e: e.request.job.submitted_unix_s
            ):
                self._enter(entry)

    def known(self, key: str, digest: bytes) -> pb.Job | None:
        """The job that this request made before. If it is new, there must be room for it."""
        with self._changed:
            if entry := self._by_key.get(key):
                if entry.request.request_digest != digest:
                    message = (
                        f"job {entry.record.job_id} has this key, and asked for something else"
                    )
                    raise Refusal(grpc.StatusCode.ALREADY_EXISTS, message, "idempotency_key")
                return entry.describe()
            if len(self._waiting) + self._running >= self._most_queued + self._most_running:
                message = f"the queue is full, with {len(self._waiting)} jobs waiting"
                raise Refusal(grpc.StatusCode.RESOURCE_EXHAUSTED, message)
        return None

    def submit(self, request: StoredJob, case: bytes, start: bytes = b"") -> pb.Job:
        request.job.id, request.job.submitted_unix_s = uuid.uuid4().hex[:16], time.time()
        entry = Entry(JobRecord(self._storage, request.job.id), request)
        with self._changed:
            if job := self.known(request.idempotency_key, request.request_digest):
                return job
            entry.record.create(request, case, start)
            logger.info("job accepted", extra={"job_id": request.job.id})
            self._enter(entry)
            return entry.describe()

    def describe(self, job_id: str) -> pb.Job:
        return self._find(job_id).describe()

    def all(self) -> Iterator[pb.Job]:
        with self._changed:
            return map(Entry.describe, list(self._entries.values()))

    def record(self, job_id: str) -> JobRecord:
        return self._find(job_id).record

    def done(self, job_id: str) -> JobRecord:
        """Refuses a job that has not ended with a schedule."""
        entry = self._find(job_id)
        if entry.state() != pb.JOB_STATE_DONE:
            lack = f"has no schedule ({entry.ended.error})" if entry.ended else "has not ended"
            raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, f"job {job_id} {lack}")
        return entry.record

    def watch(self, job_id: str, seen: int, is_wanted: Callable[[], bool]) -> Iterator[Progress]:
        """The iterations after the first `seen`, until the job has ended."""
        entry, changes, has_ended = self._find(job_id), -1, False
        while not has_ended:
            self._wait(lambda: entry.changes != changes, is_wanted)  # noqa: B023
            changes, has_ended = entry.changes, entry.ended is not None
            new = entry.record.history()[seen:]
            seen += len(new)
            yield from new

    def cancel(self, job_id: str, is_wanted: Callable[[], bool]) -> pb.Job:
        with self._changed:
            entry = self._find(job_id)
            if not entry.ended and not entry.cancel.is_set():
                entry.cancel.set()
                entry.request.cancelled = True
                entry.record.write_request(entry.request)
                if entry in self._waiting:
                    self._waiting.remove(entry)
                    self._end_unstarted(entry)
        self._wait(lambda: entry.ended is not None, is_wanted)
        return entry.describe()

    def delete(self, job_id: str) -> None:
        with self._changed:
            entry = self._find(job_id)
            if not entry.ended:
                raise Refusal(
                    grpc.StatusCode.FAILED_PRECONDITION, "the job has not ended; cancel it first"
                )
            self._storage.delete(job_id)
            del self._entries[job_id]
            self._by_key.pop(entry.request.idempotency_key, None)

    def counts(self) -> Counter[int]:
        """By JobState."""
        with self._changed:
            return Counter(map(Entry.state, self._entries.values()))

    def close(self) -> None:
        """Start nothing more. Unfinished jobs stay in the storage for the next master."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _find(self, job_id: str) -> Entry:
        if entry := self._entries.get(job_id):
            return entry
        raise Refusal(grpc.StatusCode.NOT_FOUND, f"there is no job {job_id!r}", "job_id")

    def _wait(self, is_met: Callable[[], bool], is_wanted: Callable[[], bool]) -> None:
        with self._changed:
            while not is_met():
                if self._closed or not is_wanted():
                    raise Refusal(grpc.StatusCode.UNAVAILABLE, "the master is stopping")
                self._changed.wait(_WATCH_POLL_SECONDS)

    def _enter(self, entry: Entry) -> None:
        self._entries[entry.record.job_id] = entry
        if entry.request.idempotency_key:
            self._by_key[entry.request.idempotency_key] = entry
        if not entry.ended:
            self._waiting.append(entry)
            self._start_next()

    def _start_next(self) -> None:
        if self._waiting and self._running < self._most_running and not self._closed:
            self._start(self._waiting.popleft())

    def _start(self, entry: Entry) -> None:
        self._running, entry.is_running = self._running + 1, True
        threading.Thread(target=self._run, args=(entry,), name="cutwise-job").start()

    def _run(self, entry: Entry) -> None:
        current_job.set(entry.record.job_id)
        attempts = (self._attempt(entry) for _ in range(_MOST_CRASHES))
        outcome = next(filter(None, attempts), None)
        error = f"the job crashed {_MOST_CRASHES} times; the master's log may say why"
        if outcome is None and entry.record.has_schedule():
            # A cancelled job does not start its solver, and ends with what is stored.
            entry.cancel.set()
            entry.request.given_up = error
            outcome = self._attempt(entry)
        with self._changed:
            self._running -= 1
            if outcome:
                self._end(entry, outcome)
            elif not self._closed:
                self._fail(entry, StoredOutcome(failure=pb.FAILURE_INTERNAL, error=error))
            self._start_next()
        if entry.ended:
            self._on_end(entry.record.job_id)

    def _attempt(self, entry: Entry) -> StoredOutcome | None:
        if self._closed:
            return None
        logger.info("job started")
        try:
            if entry.request.given_up:
                entry.request.cancelled = True
                entry.record.write_request(entry.request)
            self._runner(entry.record, entry.cancel, lambda: self._announce(entry))
            return entry.record.outcome()
        except Exception:
            logger.exception("job crashed")
            return None

    def _end_unstarted(self, entry: Entry) -> None:
        if entry.record.history():
            # An earlier master got somewhere with it, and a run turns that into a result at once.
            self._start(entry)
        else:
            error = "cancelled before it started"
            self._fail(entry, StoredOutcome(failure=pb.FAILURE_NO_SCHEDULE, error=error))

    def _fail(self, entry: Entry, outcome: StoredOutcome) -> None:
        try:
            entry.record.write_outcome(outcome)
        except OSError:
            logger.exception("outcome not stored")
        self._end(entry, outcome)

    def _end(self, entry: Entry, outcome: StoredOutcome) -> None:
        entry.ended = ended_job(entry.request, outcome)
        ending = {"job_id": entry.record.job_id, "error": outcome.error or None}
        logger.info("job ended", extra=ending)
        self._announce(entry)

    def _announce(self, entry: Entry) -> None:
        with self._changed:
            entry.changes += 1
            self._changed.notify_all()
