"""Spreads scenarios over the subproblem workers, and carries on when some of them fail."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable, Iterable
from contextvars import copy_context
from copy import copy
from typing import Any

import grpc
import numpy as np

from master_service.outcome import Outcome
from master_service.workers.pool import Worker, WorkerPool
from master_service.workers.tasks import Tasks
from scuc.arrays import Floats, Ints
from scuc.errors import CutwiseError, InputError, ServiceError
from scuc.model.unit_states import ON, START, STOP
from scuc.options import SolveOptions
from scuc.results.dispatch import ScenarioDispatch
from scuc.results.price_points import PricePoints
from scuc.results.progress import Tracker
from scuc.system.rpc import chunks
from scuc.system.rpc.channels import JOB_HEADER
from scuc.system.rpc.status import PASSING_FAULTS
from scuc.system.rpc.timing import seconds_to_send
from scuc.system.wire.fields import enum_value
from scuc.system.wire.prices import encode_limits
from scuc.v1 import options_pb2
from scuc.v1 import subproblem_pb2 as pb

_POLL_SECONDS, _PROBE_PAUSE_SECONDS = 0.05, 0.2
_LONGEST_CALL_SECONDS = 3600.0
# How long a dispatch waits while no worker at all answers.
PATIENCE_SECONDS = 120.0

logger = logging.getLogger(__name__)


class WorkerError(CutwiseError):
    """The workers answered, but could not solve a dispatch. They may solve another."""


class Dispatcher:
    def __init__(
        self,
        job_id: str,
        case: bytes,
        options: SolveOptions,
        pool: WorkerPool,
        most_workers: int | None,
        tracker: Tracker,
    ) -> None:
        self._case, self._pool, self._most_workers = case, pool, most_workers
        self._case_hash = hashlib.sha256(case).hexdigest()
        self._security = enum_value(options_pb2.Security, options.security)
        self._redispatch_minutes = options.redispatch_minutes
        self._tracker, self._metadata = tracker, ((JOB_HEADER, job_id),)
        self._context = copy_context()
        self._limits = np.zeros((0, 4), dtype=np.int64)

    def for_case(self, case: bytes) -> "Dispatcher":
        """For a variant of the case with the same network."""
        other = copy(self)
        other._case, other._case_hash = case, hashlib.sha256(case).hexdigest()
        return other

    def under(self, tracker: Tracker) -> "Dispatcher":
        """One that stops when this tracker does."""
        other = copy(self)
        other._tracker = tracker
        return other

    def share_limits(self, prices: Iterable[PricePoints]) -> None:
        """Have all workers start with the limits that carry these prices."""
        self.expect_limits(*(points.priced_limits() for points in prices))

    def expect_limits(self, *limits: Ints) -> None:
        """Have all workers start with these (N, 4) limits."""
        self._limits = np.unique(np.vstack([self._limits, *limits]), axis=0)

    def limits_with(self, dispatch: Iterable[ScenarioDispatch]) -> Ints:
        """(N, 4) the limits that all workers start with, and those priced in this dispatch."""
        priced = (each.prices.priced_limits() for each in dispatch if each.prices)
        return np.unique(np.vstack([self._limits, *priced]), axis=0)

    def prepare(self, point: Floats, scenarios: Ints, ramps: bool) -> Callable[[], list[Outcome]]:
        """The dispatch as a task that may run on any thread, with the limits known now."""
        common = pb.DispatchRequest(
            case_hash=self._case_hash,
            security=self._security,
            redispatch_minutes=self._redispatch_minutes,
            ramps=ramps,
            on=point[ON].ravel().tolist(),
            start=point[START].ravel().tolist(),
            stop=point[STOP].ravel().tolist(),
            limits=encode_limits(self._limits),
        )
        return lambda: self._run(common, scenarios.tolist())

    def _run(self, common: pb.DispatchRequest, scenarios: list[int]) -> list[Outcome]:
        pool, most = self._pool, min(self._most_workers or len(scenarios), len(scenarios))
        tasks = Tasks(scenarios, min(pool.size, most) if pool.is_repeatable else None)
        calls: dict[Worker, Any] = {}
        places = threading.Semaphore(most)
        last_sign_of_life = time.monotonic()
        try:
            while True:
                for worker in pool.current()[: most if pool.is_repeatable else None]:
                    if worker not in calls:
                        calls[worker] = None
                        work = self._work, worker, common, tasks, places, calls
                        threading.Thread(
                            target=self._context.copy().run, args=work, name="cutwise-worker"
                        ).start()
                tasks.worker_count = min(len(calls), most) or 1
                if tasks.wait(_POLL_SECONDS):
                    break
                self._tracker.raise_if_stopped()
                if any(worker.is_up for worker in calls):
                    last_sign_of_life = time.monotonic()
                elif time.monotonic() - last_sign_of_life > PATIENCE_SECONDS:
                    raise ServiceError(f"no subproblem worker answered for {PATIENCE_SECONDS:g} s")
        finally:
            tasks.end()
            if len(tasks.outcomes) < len(scenarios):
                for call in filter(None, list(calls.values())):
                    call.cancel()
        if tasks.error:
            raise tasks.error
        return [tasks.outcomes[scenario] for scenario in scenarios]

    def _work(
        self,
        worker: Worker,
        common: pb.DispatchRequest,
        tasks: Tasks,
        places: threading.Semaphore,
        calls: dict[Worker, Any],
    ) -> None:
        while not tasks.is_over:
            worker.is_up = worker.is_up or worker.probe()
            if not worker.is_up:
                tasks.wait(_PROBE_PAUSE_SECONDS)
                continue
            with places:
                while worker.is_up and (batch := tasks.take(worker)):
                    request = pb.DispatchRequest(lane=worker.warm_lp, scenarios=batch)
                    request.MergeFrom(common)
                    try:
                        self._dispatch(worker, request, tasks, calls)
                    except grpc.RpcError as error:
                        self._recover(worker, error, tasks, batch)
                    except Exception as error:
                        tasks.end(error)

    def _dispatch(
        self, worker: Worker, request: pb.DispatchRequest, tasks: Tasks, calls: dict[Worker, Any]
    ) -> None:
        time_left = max(self._tracker.seconds_left, 0) + 5
        try:
            timeout = min(time_left, _LONGEST_CALL_SECONDS)
            call = worker.stub.Dispatch(request, timeout=timeout, metadata=self._metadata)
            calls[worker] = call
            for response in call:
                if tasks.is_over:
                    call.cancel()
                tasks.finish(Outcome.decode(response))
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.NOT_FOUND:
                raise
            pieces = (pb.LoadCaseRequest(chunk=chunk) for chunk in chunks.split(self._case))
            timeout = min(time_left, _LONGEST_CALL_SECONDS + seconds_to_send(len(self._case)))
            worker.stub.LoadCase(pieces, timeout=timeout, metadata=self._metadata)
        tasks.give_back(list(request.scenarios))

    def _recover(
        self, worker: Worker, error: grpc.RpcError, tasks: Tasks, batch: list[int]
    ) -> None:
        if tasks.is_over:
            return
        code, reason = error.code(), error.details() or ""
        logger.warning(
            "worker failed", extra={"worker": worker.name, "code": code.name, "reason": reason}
        )
        if code == grpc.StatusCode.INVALID_ARGUMENT:
            tasks.end(InputError(reason))
        elif code in PASSING_FAULTS:
            worker.is_up = False
            tasks.give_back(batch)
        else:
            kind = ServiceError if code == grpc.StatusCode.UNAUTHENTICATED else WorkerError
            tasks.give_back(batch, kind(f"the worker at {worker.name} failed: {reason}"))
