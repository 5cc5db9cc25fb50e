"""Each service, built from its options. Each imports only its own code."""

import logging
from argparse import Namespace
from functools import partial

import grpc

from cutwise.launcher.settings import data_folder, require_posix
from scuc.system.rpc.channels import Access, open_channel, split_address
from scuc.system.rpc.health import note_on
from scuc.system.rpc.server import Service

logger = logging.getLogger(__name__)


def build_service(arguments: Namespace) -> Service:
    builders = {
        "master": _master,
        "subproblem": _subproblem,
        "cut-store": _cut_store,
        "predictor": _predictor,
    }
    return builders[arguments.service](arguments)


def _master(arguments: Namespace) -> Service:
    from cutwise.rolling.servicer import SimulationServicer
    from master_service.jobs.admission import Limits
    from master_service.jobs.runners import PROGRAM, ProcessRunner, RunnerSettings
    from master_service.jobs.storage import FolderStorage
    from master_service.servicer import MasterServicer
    from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
    from scuc.v1.market_pb2_grpc import add_MarketServiceServicer_to_server
    from scuc.v1.master_pb2_grpc import add_MasterServiceServicer_to_server
    from scuc.v1.simulation_pb2_grpc import add_SimulationServiceServicer_to_server

    require_posix("serve master")
    workers = [address.strip() for address in arguments.subproblems.split(",")]
    for address in workers:
        split_address(address, "subproblems")
    split_address(arguments.cut_store, "cut_store")
    if arguments.predictor:
        split_address(arguments.predictor, "predictor")
    program = PROGRAM
    if arguments.ray:
        from cutwise.cluster import runner_process
        from cutwise.cluster.address import require_cluster

        require_cluster(arguments.ray)
        program = runner_process.program(arguments.ray, arguments.workers, arguments.max_running)
    access = Access(arguments.token, arguments.tls_ca)
    store_channel = open_channel(arguments.cut_store, access)
    store = CutStoreServiceStub(store_channel)
    storage = FolderStorage(data_folder(arguments) / "master")
    storage.claim()
    settings = RunnerSettings(
        str(storage.folder),
        workers,
        arguments.cut_store,
        access,
        arguments.log_level,
        arguments.predictor,
    )
    runner = ProcessRunner(settings, arguments.max_running, program)
    limits = Limits(request_bytes=arguments.max_request_mb * 2**20)
    servicer = MasterServicer(
        storage, runner, store, limits, arguments.max_running, arguments.max_queued
    )

    def close() -> None:
        servicer.close()
        runner.close()

    def register(server: grpc.Server) -> None:
        add_MasterServiceServicer_to_server(servicer, server)
        add_MarketServiceServicer_to_server(servicer.market, server)
        simulations = SimulationServicer(limits, arguments.max_running)
        add_SimulationServiceServicer_to_server(simulations, server)

    others = ("scuc.v1.MarketService", "scuc.v1.SimulationService")
    name, note = "scuc.v1.MasterService", partial(note_on, "cut store", store_channel)
    return Service(name, register, servicer.gauges, close=close, other_names=others, note=note)


def _subproblem(arguments: Namespace) -> Service:
    from scuc.v1.subproblem_pb2_grpc import add_SubproblemServiceServicer_to_server
    from subproblem_service.servicer import SubproblemServicer

    servicer = SubproblemServicer(arguments.max_cases)
    register = partial(add_SubproblemServiceServicer_to_server, servicer)
    return Service("scuc.v1.SubproblemService", register, servicer.gauges)


def _cut_store(arguments: Namespace) -> Service:
    from cut_store.backend import Backend
    from cut_store.memory import MemoryBackend
    from cut_store.redis_backend import RedisBackend
    from cut_store.servicer import CutStoreServicer
    from cut_store.starts import StartLimits
    from scuc.v1.cut_store_pb2_grpc import add_CutStoreServiceServicer_to_server

    backend: Backend = MemoryBackend()
    if arguments.redis:
        backend = RedisBackend(arguments.redis, arguments.redis_password)
    else:
        logger.warning("without --redis, cuts are lost when this process ends")
    start_limits = StartLimits(arguments.start_ttl, arguments.max_starts_mb * 2**20)
    servicer = CutStoreServicer(backend, arguments.cut_ttl, start_limits)
    register = partial(add_CutStoreServiceServicer_to_server, servicer)
    name = "scuc.v1.CutStoreService"
    return Service(name, register, servicer.gauges, backend.is_up, note=backend.note)


def _predictor(arguments: Namespace) -> Service:
    from cutwise.launcher.predictor import build_predictor

    return build_predictor(arguments)
