"""All the services in this process."""

import threading
from collections.abc import Callable

from threadpoolctl import threadpool_limits

from cut_store.memory import MemoryBackend
from cut_store.servicer import CutStoreServicer
from cutwise.jobs import run_job
from master_service.servicer import MasterServicer
from scuc.case import Case
from scuc.options import SolveOptions
from scuc.progress import Progress
from scuc.result import Result
from scuc.rpc.local import local_channel
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.master_pb2_grpc import MasterServiceStub
from scuc.v1.subproblem_pb2_grpc import SubproblemServiceStub
from scuc.validation import require_supported
from subproblem_service.servicer import SubproblemServicer


def embedded_master() -> MasterServiceStub:
    worker = SubproblemServiceStub(local_channel(SubproblemServicer()))
    store = CutStoreServiceStub(local_channel(CutStoreServicer(MemoryBackend())))
    return MasterServiceStub(local_channel(MasterServicer(worker, store)))


def solve_embedded(
    case: Case,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    seconds_spent: float = 0.0,
) -> Result:
    """Setting `cancel`, or a KeyboardInterrupt, ends the solve with the best schedule so far."""
    require_supported(case, options.security)  # here, the message can still name the file
    # The workers already fill the cores, and threaded sums would not repeat to the last bit.
    with threadpool_limits(1, user_api="blas"):
        return run_job(embedded_master(), case, options, on_progress, cancel, seconds_spent)
