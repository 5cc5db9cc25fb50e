"""Runs one stored job, from wherever it had got to, until its outcome is stored."""

import logging
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import replace
from typing import Any

from master_service.cuts.store_sync import StoreSync
from master_service.jobs.backends import Backends
from master_service.jobs.checkpoints import Checkpoints
from master_service.jobs.method import Method
from master_service.jobs.pricer import Pricer
from master_service.jobs.record import JobRecord
from master_service.jobs.starts import given_start, leave_start
from master_service.pricing.hull import require_hull_support
from master_service.pricing.rule import PricingTask
from master_service.pricing.step import PricingStep
from master_service.workers.dispatcher import Dispatcher
from scuc.errors import CutwiseError, InputError, NoScheduleError, ServiceError
from scuc.model.linear_program import SolverError
from scuc.results.pricing import pricing_of
from scuc.results.progress import Stopped, Tracker
from scuc.results.result import ENDED_EARLY, NO_PRICES, build_result
from scuc.system.rpc.logs import current_job
from scuc.system.wire.case_decoding import decode_case
from scuc.system.wire.fields import optional
from scuc.system.wire.options import decode_options
from scuc.system.wire.results import encode_result
from scuc.v1 import case_pb2, master_pb2
from scuc.v1.storage_pb2 import StoredOutcome

_POLL_SECONDS = 0.02
# HiGHS checks its limits only now and then. A method gets this long to post its last bound.
_GRACE_SECONDS = 0.6
_FAILURES = {
    InputError: master_pb2.FAILURE_BAD_INPUT,
    NoScheduleError: master_pb2.FAILURE_NO_SCHEDULE,
    ServiceError: master_pb2.FAILURE_UNAVAILABLE,
}

logger = logging.getLogger(__name__)


def run_job(
    record: JobRecord, backends: Backends, cancel: threading.Event, on_progress: Callable[[], None]
) -> bool:
    """False if the solver's thread was left behind, still inside HiGHS."""
    current_job.set(record.job_id)
    run = None
    try:
        run = _Run(record, backends)
        outcome = run.supervise(cancel, on_progress)
    except Exception as error:
        if not isinstance(error, CutwiseError):
            logger.exception("job failed")
        failure = _FAILURES.get(type(error), master_pb2.FAILURE_INTERNAL)
        outcome = StoredOutcome(failure=failure, error=str(error) or type(error).__name__)
    record.write_outcome(outcome)
    return run is None or not any(thread.is_alive() for thread in run.threads)


class _Run:
    """The method runs on a thread of its own, so that the job can end whatever HiGHS is doing."""

    def __init__(self, record: JobRecord, backends: Backends) -> None:
        began, request = time.monotonic(), record.request()
        assert request is not None
        self._record, self._backends, self._content = record, backends, record.case()
        self._case = decode_case(case_pb2.Case.FromString(self._content))
        self._options = options = decode_options(request.options)
        self._most_workers: int | None = optional(request.options, "workers")
        self._checkpoints = Checkpoints(record, request, options, self._case.steps, began)
        self._tracker = self._checkpoints.tracker
        self._sync = StoreSync(record.job_id, backends.store)
        self._dispatcher = Dispatcher(
            record.job_id,
            self._content,
            options,
            backends.workers,
            self._most_workers,
            self._tracker,
        )
        self._pricer = Pricer(self._case, self._dispatcher, self._tracker)
        self._method = Method(
            self._case, options, backends, self._tracker, self._dispatcher, self._sync
        )
        self._start = given_start(record, request, options.method, self._tracker.warnings.append)
        self._start_name = request.warm_start.name
        self._error: Exception | None = None
        self.solver = threading.Thread(
            target=copy_context().run, args=(self._solve,), name="cutwise-solver"
        )
        self.threads = [self.solver]

    def supervise(self, cancel: threading.Event, on_progress: Callable[[], None]) -> StoredOutcome:
        tracker = self._tracker
        if cancel.is_set():
            tracker.cancel()
        self.solver.start()
        try:
            while self.solver.is_alive() and not tracker.must_stop():
                self.solver.join(_POLL_SECONDS)
                if cancel.is_set():
                    tracker.cancel()
                self._checkpoints.store(
                    self._record.storage.is_durable and not tracker.must_stop(), on_progress
                )
            self.solver.join(_GRACE_SECONDS)
            tracker.close()
            tracker.best = self._pricer.priced(tracker.best)
            self._checkpoints.store(True, on_progress)
            if self._error:
                raise self._error
            if tracker.best:
                leave_start(self._record, self._method, tracker.best)
            pricing = self._price(cancel, on_progress) if self._options.pricing else pricing_of()
            workers = self._most_workers or max(self._backends.workers.size, 1)
            options = replace(self._method.options, workers=workers)
            result = build_result(self._case, options, tracker, self._method.model_id)
            result = replace(result, pricing=pricing)
        finally:
            tracker.cancel()
            self._sync.close()
        if self._method.is_warm:
            result.options["warm_start"] = self._start_name
        if not result.tables.has_prices:
            result.warnings.append(NO_PRICES)
        return StoredOutcome(result=encode_result(result, options))

    def _price(self, cancel: threading.Event, on_progress: Callable[[], None]) -> dict[str, Any]:
        """Give the best schedule the prices of the rule, in the time that the search has left."""
        search, options = self._tracker, self._options
        if search.best is None:
            return pricing_of()
        tracker = Tracker(options.gap, options.time_limit, seconds_spent=search.seconds)
        task = PricingTask(
            self._case, options, search.best, self._dispatcher.under(tracker), tracker
        )
        step = PricingStep(task)
        if cancel.is_set():
            step.cancel()
        pricer = threading.Thread(
            target=copy_context().run, args=(step.run,), name="cutwise-prices"
        )
        self.threads.append(pricer)
        pricer.start()
        try:
            while pricer.is_alive() and not (tracker.must_stop() or cancel.is_set()):
                pricer.join(_POLL_SECONDS)
                self._checkpoints.store(False, on_progress)
        finally:
            step.cancel()
        pricer.join(_GRACE_SECONDS)
        search.best, pricing, warnings = step.outcome(cancel.is_set())
        search.warnings += warnings
        self._checkpoints.store(True, on_progress)
        return pricing

    def _solve(self) -> None:
        tracker = self._tracker
        try:
            if self._options.pricing == "hull":
                require_hull_support(self._case, self._options)
            self._method.run(self._pricer, self._start)
            self._pricer.price_best()
        except Stopped:
            pass
        except Exception as error:
            is_breakdown = isinstance(error, CutwiseError | SolverError)
            if is_breakdown and tracker.best and not isinstance(error, InputError):
                tracker.warnings.append(f"{ENDED_EARLY}{error}")
                tracker.cancel()
            else:
                self._error = error
