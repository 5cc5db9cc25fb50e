"""Calls to a master, wherever it is: with deadlines, reconnection, and users' errors."""

import queue
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

import grpc

from cutwise.watch import LONG_DEADLINE_SECONDS, SHORT_DEADLINE_SECONDS, Watch
from scuc.case import Case
from scuc.errors import CutwiseError, InputError, NoScheduleError, QueueFullError, ServiceError
from scuc.results.progress import Progress
from scuc.results.result import NO_PRICES, Result, with_case
from scuc.system.rpc import chunks
from scuc.system.rpc.status import PASSING_FAULTS
from scuc.system.wire.case_decoding import decode_case
from scuc.system.wire.case_encoding import encode_case
from scuc.system.wire.results import decode_result
from scuc.v1 import case_pb2, options_pb2
from scuc.v1 import master_pb2 as pb
from scuc.v1.market_pb2 import GetCaseRequest
from scuc.v1.market_pb2_grpc import MarketServiceStub
from scuc.v1.master_pb2_grpc import MasterServiceStub

_POLL_SECONDS, _PAUSE_SECONDS = 0.05, 0.2
# Long enough for a channel to reconnect to a master that has restarted.
_BRIEFLY_SECONDS = 1.5
_FAILURES: dict[int, type[CutwiseError]] = {
    pb.FAILURE_BAD_INPUT: InputError,
    pb.FAILURE_NO_SCHEDULE: NoScheduleError,
    pb.FAILURE_UNAVAILABLE: ServiceError,
}
_BAD_USAGE = {
    grpc.StatusCode.INVALID_ARGUMENT,
    grpc.StatusCode.NOT_FOUND,
    grpc.StatusCode.ALREADY_EXISTS,
    grpc.StatusCode.FAILED_PRECONDITION,
}
_OLDER_MASTER = "there are no prices or flows, as an older version of cutwise solved this job"

_Answer = TypeVar("_Answer")


class MasterCalls:
    """Calls are retried briefly if nobody answers; a wait for a job, for `patience` seconds.

    The streams of a case or a result have no deadline, as they may be of any size.
    """

    def __init__(self, channel: grpc.Channel, address: str, patience: float) -> None:
        self._stub, self._address, self._patience = MasterServiceStub(channel), address, patience
        self._channel = channel

    def submit(
        self,
        case: Case,
        options: options_pb2.SolveOptions,
        began: float,
        key: str = "",
        labels: Mapping[str, str] | None = None,
        start: pb.StartFrom | None = None,
    ) -> pb.Job:
        request = pb.SubmitJobRequest(
            case=encode_case(case),
            options=options,
            idempotency_key=key,
            labels=labels,
            warm_start=start,
        )

        def send() -> pb.Job:
            request.seconds_spent = time.monotonic() - began
            if request.ByteSize() <= chunks.CHUNK_BYTES:
                return self._stub.SubmitJob(request, timeout=LONG_DEADLINE_SECONDS).job
            content = chunks.split(request.SerializeToString())
            pieces = (pb.SubmitLargeJobRequest(chunk=chunk) for chunk in content)
            return self._stub.SubmitLargeJob(pieces).job

        return self._call(send)

    def job(self, job_id: str) -> pb.Job:
        request = pb.GetJobRequest(job_id=job_id)
        return self._call(lambda: self._stub.GetJob(request, timeout=SHORT_DEADLINE_SECONDS).job)

    def jobs(self) -> list[pb.Job]:
        def fetch() -> list[pb.Job]:
            answers = self._stub.ListJobs(pb.ListJobsRequest(), timeout=LONG_DEADLINE_SECONDS)
            return [answer.job for answer in answers]

        return self._call(fetch)

    def cancel(self, job_id: str) -> pb.Job:
        request = pb.CancelJobRequest(job_id=job_id)
        return self._call(lambda: self._stub.CancelJob(request, timeout=LONG_DEADLINE_SECONDS).job)

    def delete(self, job_id: str) -> None:
        request = pb.DeleteJobRequest(job_id=job_id)
        self._call(lambda: self._stub.DeleteJob(request, timeout=SHORT_DEADLINE_SECONDS))

    def watch(self, job_id: str, stop: threading.Event | None = None) -> Iterator[Progress]:
        """Each iteration once, in order, until the job has ended or `stop` is set."""
        # Not a SimpleQueue, whose timeout is lost when a signal arrives during the wait.
        events: queue.Queue[Progress | Exception | None] = queue.Queue()
        watch = Watch(self._stub, job_id, events.put)

        def follow() -> None:
            try:
                self._call(watch.resume, self._patience, watch.heard)
                events.put(None)
            except Exception as error:
                events.put(error)

        threading.Thread(target=follow, name="cutwise-watch", daemon=True).start()
        try:
            while not (stop and stop.is_set()):
                try:
                    event = events.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                if event is None:
                    return
                if isinstance(event, Exception):
                    raise event
                yield event
        finally:
            watch.abandon()

    def result(self, job_id: str, case: Case | None = None) -> Result:
        """Of a job that has ended. Its case is fetched too, unless it is given."""

        def fetch() -> Result:
            job = self._stub.GetJob(
                pb.GetJobRequest(job_id=job_id), timeout=SHORT_DEADLINE_SECONDS
            ).job
            if job.state == pb.JOB_STATE_FAILED:
                raise _FAILURES.get(job.failure, CutwiseError)(job.error)
            request = pb.GetResultRequest(job_id=job_id)
            parts = self._stub.GetResult(request)
            return decode_result(next(parts).result, (part.dispatch for part in parts))

        result = self._call(fetch, self._patience)
        if case := case or self._call(lambda: self._stored_case(job_id), self._patience):
            result = with_case(result, case)
        result = replace(result, tables=replace(result.tables, warm_start=self._left_start(job_id)))
        if NO_PRICES not in result.warnings and not result.tables.has_prices:
            return replace(result, warnings=[*result.warnings, _OLDER_MASTER])
        return result

    def finish(
        self,
        job_id: str,
        case: Case,
        on_progress: Callable[[Progress], None] | None,
        cancel: threading.Event | None,
    ) -> Result:
        """Wait for the result. `cancel`, Ctrl-C or an error in `on_progress` cancels the job."""
        must_cancel = True
        try:
            for progress in self.watch(job_id, cancel):
                if on_progress:
                    on_progress(progress)
            must_cancel = bool(cancel and cancel.is_set())
        except KeyboardInterrupt:
            pass
        except ServiceError as error:
            must_cancel = False
            later = f"The job will resume with its master: see `cutwise jobs result {job_id}`."
            raise ServiceError(f"{error} {later}") from None
        finally:
            if must_cancel:
                self._cancel_or_explain(job_id)
        return self.result(job_id, case)

    def _stored_case(self, job_id: str) -> Case | None:
        """None from a master that has no market service."""
        stub, request = MarketServiceStub(self._channel), GetCaseRequest(job_id=job_id)
        try:
            pieces = stub.GetCase(request)
            content = b"".join(piece.chunk for piece in pieces)
        except grpc.RpcError as error:
            if error.code() == grpc.StatusCode.UNIMPLEMENTED:
                return None
            raise
        return decode_case(case_pb2.Case.FromString(content))

    def _left_start(self, job_id: str) -> bytes | None:
        """None if the master is older or no longer has it. The result is whole without it."""
        try:
            pieces = self._stub.GetWarmStart(pb.GetWarmStartRequest(job_id=job_id))
            return b"".join(piece.chunk for piece in pieces) or None
        except grpc.RpcError:
            return None

    def _cancel_or_explain(self, job_id: str) -> None:
        try:
            self.cancel(job_id)
        except ServiceError as error:
            later = (
                f"The job was not cancelled, and will resume: use `cutwise jobs cancel {job_id}`."
            )
            raise ServiceError(f"{error} {later}") from None

    def _call(
        self,
        call: Callable[[], _Answer],
        patience: float = _BRIEFLY_SECONDS,
        heard: threading.Event | None = None,
    ) -> _Answer:
        patience, silent_since = min(patience, self._patience), None
        while True:
            try:
                return call()
            except grpc.RpcError as error:
                if silent_since is None or (heard and heard.is_set()):
                    silent_since = time.monotonic()
                if (
                    error.code() not in PASSING_FAULTS
                    or time.monotonic() - silent_since >= patience
                ):
                    raise self._for_users(error) from None
            time.sleep(_PAUSE_SECONDS)

    def _for_users(self, error: grpc.RpcError) -> CutwiseError:
        code, details = error.code(), error.details() or ""
        if code in _BAD_USAGE:
            return InputError(details)
        if code == grpc.StatusCode.RESOURCE_EXHAUSTED:
            return QueueFullError(f"{self._address} is busy: {details}. Try again later.")
        if code == grpc.StatusCode.UNAUTHENTICATED:
            return ServiceError(f"{self._address}: {details}. Set CUTWISE_TOKEN, or give a token.")
        if code in PASSING_FAULTS or code == grpc.StatusCode.UNIMPLEMENTED:
            fix = "Check that `cutwise up` runs there, and whether it uses TLS."
            return ServiceError(f"no cutwise master answers at {self._address} ({details}). {fix}")
        return CutwiseError(f"the master failed: {details}")
