"""The other services, as a job uses them."""

from dataclasses import dataclass, field

from master_service.learning.journal import Journal
from master_service.search.tuning import Tuning
from master_service.workers.pool import WorkerPool
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.predictor_pb2_grpc import PredictorServiceStub


@dataclass(frozen=True)
class Backends:
    workers: WorkerPool
    store: CutStoreServiceStub
    predictor: PredictorServiceStub | None = None
    journal: Journal | None = None  # gets a record of the search, to learn from
    tuning: Tuning = field(default_factory=Tuning)
