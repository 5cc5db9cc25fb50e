"""All the services in this process."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import grpc
from threadpoolctl import threadpool_limits

from cut_store.memory import MemoryBackend
from cut_store.servicer import CutStoreServicer
from cutwise.master_calls import MasterCalls
from master_service.jobs.admission import NO_LIMITS
from master_service.jobs.backends import Backends
from master_service.jobs.record import JobRecord
from master_service.jobs.run import run_job
from master_service.jobs.storage import MemoryStorage
from master_service.learning.journal import Journal
from master_service.search.tuning import Tuning
from master_service.servicer import MasterServicer
from master_service.workers.pool import LocalPool, WorkerPool
from scuc.case import Case
from scuc.errors import InputError
from scuc.options import SolveOptions
from scuc.results.progress import Progress
from scuc.results.result import Result
from scuc.system.rpc.local import local_channel
from scuc.system.wire.options import encode_options
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.master_pb2 import StartFrom
from scuc.v1.predictor_pb2_grpc import PredictorServiceStub
from scuc.v1.subproblem_pb2_grpc import SubproblemServiceStub
from subproblem_service.servicer import SubproblemServicer


def embedded_backends(
    workers: int, predictor: PredictorServiceStub | None = None, journal: Journal | None = None
) -> Backends:
    worker = SubproblemServiceStub(local_channel(SubproblemServicer()))
    store = CutStoreServiceStub(local_channel(CutStoreServicer(MemoryBackend())))
    return Backends(LocalPool(worker, workers), store, predictor, journal)


def embedded_master(
    workers: int,
    predictor: PredictorServiceStub | None = None,
    journal: Journal | None = None,
    pool: WorkerPool | None = None,
    tuning: Tuning | None = None,
) -> grpc.Channel:
    backends = embedded_backends(workers, predictor, journal)
    if pool:
        backends = replace(backends, workers=pool)
    if tuning:
        backends = replace(backends, tuning=tuning)

    def runner(record: JobRecord, cancel: threading.Event, on_progress: Callable[[], None]) -> None:
        run_job(record, backends, cancel, on_progress)

    return local_channel(MasterServicer(MemoryStorage(), runner, backends.store, NO_LIMITS))


def embedded_predictor(folder: Path, case: Case) -> PredictorServiceStub:
    """Refuses a model that does not fit the case."""
    from predictor_service.model import load_model
    from predictor_service.servicer import PredictorServicer

    model = load_model(folder)
    if misfit := model.description.misfit(case):
        fix = "Train a model on this grid and horizon, or solve without one."
        raise InputError(misfit, source=str(folder), fix=fix)
    return PredictorServiceStub(local_channel(PredictorServicer.in_process(model)))


def solve_embedded(
    case: Case,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    seconds_spent: float = 0.0,
    predictor: PredictorServiceStub | None = None,
    journal: Journal | None = None,
    pool: WorkerPool | None = None,
    tuning: Tuning | None = None,
    start: StartFrom | None = None,
) -> Result:
    """Setting `cancel`, or a KeyboardInterrupt, ends the solve with the best schedule so far.

    With a `pool`, all its workers dispatch the scenarios, and none in this process.
    """
    began = time.monotonic() - seconds_spent
    workers = min(options.workers, case.scenario_count)
    channel = embedded_master(workers, predictor, journal, pool, tuning)
    message = encode_options(options)
    if pool:
        message.ClearField("workers")
    master = MasterCalls(channel, "this process", patience=0)
    # The workers already fill the cores, and threaded sums would not repeat to the last bit.
    with threadpool_limits(1, user_api="blas"):
        job = master.submit(case, message, began, start=start)
        return master.finish(job.id, case, on_progress, cancel)
