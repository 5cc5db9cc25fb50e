"""The master service."""

import time
import uuid
from collections.abc import Iterator

import grpc

from master_service.job import Job
from master_service.methods import solve_job
from scuc.errors import InputError, NoScheduleError
from scuc.v1 import master_pb2 as pb
from scuc.v1 import master_pb2_grpc
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.subproblem_pb2_grpc import SubproblemServiceStub
from scuc.validation import require_supported, validated
from scuc.wire.case_decoding import decode_case
from scuc.wire.options import decode_options
from scuc.wire.results import encode_dispatch, encode_progress, encode_result


class MasterServicer(master_pb2_grpc.MasterServiceServicer):
    def __init__(self, worker: SubproblemServiceStub, store: CutStoreServiceStub) -> None:
        self._worker, self._store = worker, store
        self._jobs: dict[str, Job] = {}

    def SubmitJob(
        self, request: pb.SubmitJobRequest, context: grpc.ServicerContext
    ) -> pb.SubmitJobResponse:
        received = time.monotonic()
        try:
            options = decode_options(request.options)
            case = validated(decode_case(request.case))
            require_supported(case, options.security)
        except InputError as error:
            context.abort(grpc.StatusCode.INVALID_ARGUMENT, str(error))
        spent = max(0.0, request.seconds_spent) + time.monotonic() - received
        job = Job(uuid.uuid4().hex, case, options, spent)
        self._jobs[job.id] = job
        job.start(lambda: solve_job(job, self._worker, self._store))
        return pb.SubmitJobResponse(job=_describe(job))

    def WatchJob(
        self, request: pb.WatchJobRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.WatchJobResponse]:
        job = self._find(request.job_id, context)
        for progress in job.watch(request.after_iteration):
            yield pb.WatchJobResponse(progress=encode_progress(progress))
        yield pb.WatchJobResponse(ended=_describe(job))

    def CancelJob(
        self, request: pb.CancelJobRequest, context: grpc.ServicerContext
    ) -> pb.CancelJobResponse:
        job = self._find(request.job_id, context)
        job.tracker.cancel()
        job.ended.wait()
        return pb.CancelJobResponse(job=_describe(job))

    def GetResult(
        self, request: pb.GetResultRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.GetResultResponse]:
        job = self._find(request.job_id, context)
        if job.result is None:
            context.abort(
                grpc.StatusCode.FAILED_PRECONDITION, str(job.error or "the job is running")
            )
        yield pb.GetResultResponse(result=encode_result(job.result, job.options))
        for dispatch in () if request.omit_dispatch else job.result.tables.dispatch:
            yield pb.GetResultResponse(dispatch=encode_dispatch(dispatch))

    def _find(self, job_id: str, context: grpc.ServicerContext) -> Job:
        if job_id not in self._jobs:
            context.abort(grpc.StatusCode.NOT_FOUND, f"there is no job {job_id!r}")
        return self._jobs[job_id]


def _describe(job: Job) -> pb.Job:
    if not job.ended.is_set():
        return pb.Job(id=job.id, state=pb.JOB_STATE_RUNNING)
    if job.error is None:
        return pb.Job(id=job.id, state=pb.JOB_STATE_DONE)
    failure = pb.FAILURE_INTERNAL
    if isinstance(job.error, InputError):
        failure = pb.FAILURE_BAD_INPUT
    elif isinstance(job.error, NoScheduleError):
        failure = pb.FAILURE_NO_SCHEDULE
    return pb.Job(id=job.id, state=pb.JOB_STATE_FAILED, error=str(job.error), failure=failure)
