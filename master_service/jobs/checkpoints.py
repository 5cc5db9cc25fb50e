"""Stores how far a job has got, and takes it up from there."""

import time
from collections.abc import Callable
from dataclasses import replace

from master_service.jobs.record import JobRecord
from master_service.pricing.step import SEARCH_SHARE
from scuc.options import SolveOptions
from scuc.results.progress import Tracker
from scuc.results.result import ENDED_EARLY
from scuc.system.wire.results import decode_progress, encode_progress
from scuc.v1.storage_pb2 import StoredJob

_CLOCK_SECONDS = 1.0


class Checkpoints:
    """Its `tracker` begins with the job's stored schedule, history, bound and clock."""

    def __init__(
        self, record: JobRecord, request: StoredJob, options: SolveOptions, steps: int, began: float
    ) -> None:
        self._record, history = record, record.history()
        self._saved = record.schedule(steps)
        if self._saved and options.pricing not in (None, "fixed"):
            # A crash just before the outcome was stored leaves the rule's prices with the schedule.
            unpriced = tuple(replace(each, prices=None) for each in self._saved.dispatch)
            self._saved = replace(self._saved, dispatch=unpriced)

        self._clocked = max(
            request.seconds_spent, record.seconds_used(), *(p.seconds for p in history)
        )
        spent = self._clocked + time.monotonic() - began
        search_limit = options.time_limit * (SEARCH_SHARE if options.pricing else 1)
        self.tracker = Tracker(options.gap, search_limit, options.max_iterations, spent)
        self.tracker.history = list(map(decode_progress, history))
        if request.given_up:
            self.tracker.warnings.append(ENDED_EARLY + request.given_up)
        self.tracker.best, self._logged = self._saved, len(history)
        if history or self._saved:
            record.write_history(history)  # without any entry that a crash cut short
        for progress in history:
            if progress.HasField("lower_bound"):
                self.tracker.prove(progress.lower_bound)

    def store(self, with_schedule: bool, on_progress: Callable[[], None]) -> None:
        # In this order, a schedule is stored before the progress that mentions it.
        new, best = self.tracker.history[self._logged :], self.tracker.best
        if with_schedule and best and best is not self._saved:
            self._record.write_schedule(best)
            self._saved = best
        for progress in new:
            self._record.add_progress(encode_progress(progress))
        if new:
            self._logged += len(new)
            on_progress()
        if self.tracker.seconds - self._clocked > _CLOCK_SECONDS:
            self._clocked = self.tracker.seconds
            self._record.write_seconds_used(self._clocked)
