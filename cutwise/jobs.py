"""Runs one job on a master, wherever that master is."""

import queue
import threading
import time
from collections.abc import Callable

import grpc

from scuc.case import Case
from scuc.errors import CutwiseError, InputError, NoScheduleError
from scuc.options import SolveOptions
from scuc.progress import Progress
from scuc.result import Result
from scuc.v1 import master_pb2 as pb
from scuc.v1.master_pb2_grpc import MasterServiceStub
from scuc.wire.case_encoding import encode_case
from scuc.wire.options import encode_options
from scuc.wire.results import decode_progress, decode_result

_POLL_SECONDS = 0.05
_ERRORS: dict[int, type[CutwiseError]] = {
    pb.FAILURE_BAD_INPUT: InputError,
    pb.FAILURE_NO_SCHEDULE: NoScheduleError,
}


def run_job(
    master: MasterServiceStub,
    case: Case,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    cancel: threading.Event | None,
    seconds_spent: float,
) -> Result:
    began = time.monotonic()
    request = pb.SubmitJobRequest(case=encode_case(case), options=encode_options(options))
    request.seconds_spent = seconds_spent + time.monotonic() - began
    try:
        job_id = master.SubmitJob(request).job.id
    except grpc.RpcError as error:
        if error.code() == grpc.StatusCode.INVALID_ARGUMENT:
            raise InputError(error.details() or "") from None
        raise
    job = None
    try:
        job = _follow(master, job_id, on_progress, cancel)
    except KeyboardInterrupt:
        pass
    finally:
        job = job or master.CancelJob(pb.CancelJobRequest(job_id=job_id)).job
    if job.state == pb.JOB_STATE_FAILED:
        raise _ERRORS.get(job.failure, CutwiseError)(job.error)
    parts = master.GetResult(pb.GetResultRequest(job_id=job_id))
    return decode_result(next(parts).result, (part.dispatch for part in parts))


def _follow(
    master: MasterServiceStub,
    job_id: str,
    on_progress: Callable[[Progress], None] | None,
    cancel: threading.Event | None,
) -> pb.Job | None:
    """The ended job, or None as soon as `cancel` is set."""
    # Not a SimpleQueue, whose timeout is lost when a signal arrives during the wait.
    events: queue.Queue[pb.WatchJobResponse] = queue.Queue()

    def watch() -> None:
        for event in master.WatchJob(pb.WatchJobRequest(job_id=job_id)):
            events.put(event)

    threading.Thread(target=watch, name="cutwise-watch", daemon=True).start()
    while not (cancel and cancel.is_set()):
        try:
            event = events.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if event.HasField("ended"):
            return event.ended
        if on_progress:
            on_progress(decode_progress(event.progress))
    return None
