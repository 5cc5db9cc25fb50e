"""Sets up the method that a job asks for."""

from master_service.cuts.kinds import HourlyCuts, ScenarioCuts
from master_service.cuts.ledger import CutLedger
from master_service.dispatcher import Dispatcher
from master_service.job import Job
from master_service.loop import run_loop
from master_service.search import Search
from scuc.second_stage import SecondStage
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.subproblem_pb2_grpc import SubproblemServiceStub


def solve_job(job: Job, worker: SubproblemServiceStub, store: CutStoreServiceStub) -> None:
    case, options, tracker = job.case, job.options, job.tracker
    if options.method == "extensive":
        from scuc.extensive import solve_extensive  # Pyomo takes 0.4 s to import

        solve_extensive(case, options, tracker)
        return
    stage = SecondStage(case, options.security)
    maker = HourlyCuts(stage) if options.cuts == "hourly" else ScenarioCuts(stage)
    lanes = options.workers
    dispatcher = Dispatcher(case, options.security, worker, lanes, tracker.raise_if_stopped)
    run_loop(Search(stage, maker, dispatcher, CutLedger(job.id, store, tracker), tracker))
