"""The master service."""

import hashlib
import logging
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import grpc

from master_service.jobs.admission import Limits, admitted_case
from master_service.jobs.job_queue import JobQueue
from master_service.jobs.kept_starts import KeptStarts
from master_service.jobs.record import JobRecord
from master_service.jobs.runners import Runner
from master_service.jobs.storage import Storage
from master_service.market_servicer import MarketServicer, finished_result
from scuc.system.rpc import chunks
from scuc.system.rpc.status import Refusal
from scuc.system.wire.case_encoding import encode_case, identity
from scuc.system.wire.fields import enum_word
from scuc.v1 import master_pb2 as pb
from scuc.v1 import master_pb2_grpc
from scuc.v1.cut_store_pb2 import DeleteCutsRequest, ExpireCutsRequest
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.storage_pb2 import StoredJob

_STORE_DEADLINE_SECONDS = 5.0

logger = logging.getLogger(__name__)


class MasterServicer(master_pb2_grpc.MasterServiceServicer):
    def __init__(
        self,
        storage: Storage,
        runner: Runner,
        store: CutStoreServiceStub,
        limits: Limits,
        most_running: int = 1,
        most_queued: int = 100,
    ) -> None:
        self._storage, self._store, self._limits = storage, store, limits
        self._starts = KeptStarts(store)
        self._jobs = JobQueue(storage, runner, self._after_end, most_running, most_queued)
        self.market = MarketServicer(self._jobs)

    def SubmitJob(
        self, request: pb.SubmitJobRequest, context: grpc.ServicerContext
    ) -> pb.SubmitJobResponse:
        return pb.SubmitJobResponse(job=self._submit(request, time.monotonic()))

    def SubmitLargeJob(
        self, request_iterator: Iterable[pb.SubmitLargeJobRequest], context: grpc.ServicerContext
    ) -> pb.SubmitLargeJobResponse:
        received, most = (
            time.monotonic(),
            min(self._limits.request_bytes, chunks.MOST_STREAMED_BYTES),
        )
        content = chunks.join((piece.chunk for piece in request_iterator), int(most))
        request = chunks.parse(pb.SubmitJobRequest, content)
        return pb.SubmitLargeJobResponse(job=self._submit(request, received))

    def GetJob(self, request: pb.GetJobRequest, context: grpc.ServicerContext) -> pb.GetJobResponse:
        return pb.GetJobResponse(job=self._jobs.describe(request.job_id))

    def ListJobs(
        self, request: pb.ListJobsRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.ListJobsResponse]:
        for job in self._jobs.all():
            yield pb.ListJobsResponse(job=job)

    def WatchJob(
        self, request: pb.WatchJobRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.WatchJobResponse]:
        for progress in self._jobs.watch(
            request.job_id, request.after_iteration, context.is_active
        ):
            yield pb.WatchJobResponse(progress=progress)
        yield pb.WatchJobResponse(ended=self._jobs.describe(request.job_id))

    def CancelJob(
        self, request: pb.CancelJobRequest, context: grpc.ServicerContext
    ) -> pb.CancelJobResponse:
        return pb.CancelJobResponse(job=self._jobs.cancel(request.job_id, context.is_active))

    def GetResult(
        self, request: pb.GetResultRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.GetResultResponse]:
        record = self._jobs.record(request.job_id)
        yield pb.GetResultResponse(result=finished_result(self._jobs, request.job_id))
        for dispatch in () if request.omit_dispatch else record.dispatch():
            yield pb.GetResultResponse(dispatch=dispatch)

    def GetWarmStart(
        self, request: pb.GetWarmStartRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.GetWarmStartResponse]:
        if not (content := self._starts.left_by(self._jobs.done(request.job_id))):
            cause = f"the warm start of job {request.job_id} is not kept"
            raise Refusal(grpc.StatusCode.NOT_FOUND, cause, "job_id")
        for chunk in chunks.split(content):
            yield pb.GetWarmStartResponse(chunk=chunk)

    def DeleteJob(
        self, request: pb.DeleteJobRequest, context: grpc.ServicerContext
    ) -> pb.DeleteJobResponse:
        self._jobs.delete(request.job_id)
        _tell_store(
            self._store.DeleteCuts, DeleteCutsRequest(job_id=request.job_id, with_start=True)
        )
        return pb.DeleteJobResponse()

    def gauges(self) -> dict[str, float]:
        counts = self._jobs.counts()
        states = filter(None, pb.JobState.values())
        return {f"jobs_{enum_word(pb.JobState, state)}": counts[state] for state in states}

    def close(self) -> None:
        self._jobs.close()

    def _submit(self, request: pb.SubmitJobRequest, received: float) -> pb.Job:
        digest = _digest(request)
        if job := self._jobs.known(request.idempotency_key, digest):
            return job
        case = encode_case(admitted_case(request, self._limits)).SerializeToString(
            deterministic=True
        )
        start, about = self._start_for(request.warm_start)
        stored = StoredJob(
            job=pb.Job(labels=request.labels),
            options=request.options,
            seconds_spent=request.seconds_spent + time.monotonic() - received,
            idempotency_key=request.idempotency_key,
            request_digest=digest,
            warm_start=about if request.HasField("warm_start") else None,
        )
        return self._jobs.submit(stored, case, start)

    def _start_for(self, given: pb.StartFrom) -> tuple[bytes, pb.StartFrom]:
        """The job gets its own copy, which outlasts the earlier job and the store's limits."""
        content, name, warnings = given.content, "the request", list[str]()
        if given.HasField("job_id"):
            try:
                earlier = self._jobs.done(given.job_id)
            except Refusal as refusal:
                cause = f"cannot take a warm start, as {refusal}"
                raise Refusal(refusal.code, cause, "warm_start.job_id") from None
            (content, warnings), name = self._starts.taken_from(earlier), f"job {given.job_id}"
        elif given.HasField("content") and not content:
            warnings = [f"the warm start from {given.name or name} is empty, so it is not used"]
        return content, pb.StartFrom(name=given.name or name, warnings=[*given.warnings, *warnings])

    def _after_end(self, job_id: str) -> None:
        _tell_store(self._store.ExpireCuts, ExpireCutsRequest(job_id=job_id))
        record = JobRecord(self._storage, job_id)
        if self._starts.hand_over(record) and record.request() is None:  # deleted meanwhile
            _tell_store(self._store.DeleteCuts, DeleteCutsRequest(job_id=job_id, with_start=True))


def _digest(request: pb.SubmitJobRequest) -> bytes:
    """Of what is asked for, which leaves out the labels and the client's clock."""
    digest = hashlib.sha256(hashlib.sha256(identity(request.case)).digest())
    reading = [request.read_options] if request.read_options.ByteSize() else []
    for part in (request.options, request.scenario_options, *request.files, *reading):
        digest.update(hashlib.sha256(part.SerializeToString(deterministic=True)).digest())
    if source := request.warm_start.WhichOneof("source"):
        start = request.warm_start.content or request.warm_start.job_id.encode()
        digest.update(source.encode() + hashlib.sha256(start).digest())
    return digest.digest()


def _tell_store(call: Callable[..., Any], request: Any) -> None:
    """If the store stays down, its own time to live clears the cuts later."""
    try:
        call(request, timeout=_STORE_DEADLINE_SECONDS, wait_for_ready=True)
    except grpc.RpcError as error:
        logger.warning("cut store unavailable", extra={"reason": error.details()})
