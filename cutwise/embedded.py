"""All the services in this process."""

import threading
import time
from collections.abc import Callable

import grpc
from threadpoolctl import threadpool_limits

from cut_store.memory import MemoryBackend
from cut_store.servicer import CutStoreServicer
from cutwise.master_calls import MasterCalls
from master_service.jobs.admission import NO_LIMITS
from master_service.jobs.record import JobRecord
from master_service.jobs.run import Backends, run_job
from master_service.jobs.storage import MemoryStorage
from master_service.servicer import MasterServicer
from master_service.workers.pool import LocalPool
from scuc.case import Case
from scuc.options import SolveOptions
from scuc.progress import Progress
from scuc.result import Result
from scuc.rpc.local import local_channel
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.subproblem_pb2_grpc import SubproblemServiceStub
from scuc.validation import require_supported
from scuc.wire.options import encode_options
from subproblem_service.servicer import SubproblemServicer


def embedded_master(lanes: int) -> grpc.Channel:
    worker = SubproblemServiceStub(local_channel(SubproblemServicer()))
    store = CutStoreServiceStub(local_channel(CutStoreServicer(MemoryBackend())))
    backends = Backends(LocalPool(worker, lanes), store)

    def runner(record: JobRecord, cancel: threading.Event, on_progress: Callable[[], None]) -> None:
        run_job(record, backends, cancel, on_progress)

    return local_channel(MasterServicer(MemoryStorage(), runner, store, NO_LIMITS))


def solve_embedded(
    case: Case,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    seconds_spent: float = 0.0,
) -> Result:
    """Setting `cancel`, or a KeyboardInterrupt, ends the solve with the best schedule so far."""
    began = time.monotonic() - seconds_spent
    require_supported(case, options.security)  # here, the message can still name the file
    channel = embedded_master(min(options.workers, case.scenario_count))
    master = MasterCalls(channel, "this process", patience=0)
    # The workers already fill the cores, and threaded sums would not repeat to the last bit.
    with threadpool_limits(1, user_api="blas"):
        job = master.submit(case, encode_options(options), began)
        return master.finish(job.id, on_progress, cancel)
