"""Jobs' warm starts on a master that stores its jobs, and is called over gRPC."""

import threading
from contextlib import contextmanager
from types import SimpleNamespace

import grpc
import pytest

import cutwise
from cut_store.memory import MemoryBackend
from cut_store.redis_backend import RedisBackend
from cut_store.servicer import CutStoreServicer
from cutwise.embedded import embedded_backends
from master_service.jobs.limits import Limits
from master_service.jobs.run import run_job
from master_service.jobs.storage import FolderStorage
from master_service.servicer import MasterServicer
from scuc.system.rpc.listener import Listener
from scuc.system.rpc.local import local_channel
from scuc.system.rpc.server import Server, Service
from scuc.system.rpc.status import Refusal
from scuc.v1 import master_pb2 as pb
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.market_pb2_grpc import add_MarketServiceServicer_to_server
from scuc.v1.master_pb2_grpc import MasterServiceStub, add_MasterServiceServicer_to_server
from tests.cut_store.redis_servers import plain_server
from tests.cutwise.running import TRIANGLE
from tests.master_service.test_servicer import CASE, refusal
from tests.servers import wait_for

DAY = cutwise.read(TRIANGLE)


@contextmanager
def serving(folder, backend, kind=MasterServicer):
    """Jobs wait while `gate` is clear."""
    (folder / "jobs").mkdir(exist_ok=True)
    store, gate = CutStoreServiceStub(local_channel(CutStoreServicer(backend))), threading.Event()
    gate.set()

    def runner(record, cancel, on_progress):
        gate.wait()
        run_job(record, embedded_backends(1), cancel, on_progress)

    servicer = kind(FolderStorage(folder), runner, store, Limits(request_bytes=4 * 2**20))

    def register(server):
        add_MasterServiceServicer_to_server(servicer, server)
        add_MarketServiceServicer_to_server(servicer.market, server)

    server = Server(Service("scuc.v1.MasterService", register), Listener())
    try:
        with cutwise.Client(server.address) as client:
            stub = MasterServiceStub(client._channel)
            yield SimpleNamespace(client=client, stub=stub, gate=gate, close=servicer.close)
    finally:
        gate.set()
        server.stop()


@pytest.fixture
def master(tmp_path):
    with serving(tmp_path, backend := MemoryBackend()) as running:
        running.backend, running.job = backend, running.client.submit(DAY)
        running.result = running.client.result(running.job.id)
        wait_for(lambda: not list(tmp_path.glob("jobs/*/left_start")))
        yield running


def test_a_job_its_id_a_result_and_a_folder_all_serve(master, tmp_path):
    assert master.backend.read_start(master.job.id)[0] == master.result.tables.warm_start
    cutwise.write(master.result, folder := tmp_path / "day")
    names = [f"job {master.job.id}"] * 2 + ["an earlier result", str(folder)]
    for given, name in zip((master.job, master.job.id, master.result, folder), names, strict=True):
        result = master.client.solve(DAY, warm_start=given)
        assert (result.options["warm_start"], result.warnings) == (name, [])
        assert result.objective == pytest.approx(master.result.objective, rel=1e-3)
    wait_for(lambda: not list(tmp_path.glob("jobs/*/*_start")))


def test_a_start_that_the_store_has_lost_is_made_from_the_schedule(master):
    master.backend.delete_start(master.job.id)
    result = master.client.solve(DAY, warm_start=master.job)
    assert "from that job's schedule and prices" in result.warnings[0]
    assert result.options["warm_start"] == f"job {master.job.id}"
    assert master.client.result(master.job.id).tables.warm_start is None


def test_a_store_that_is_down_costs_nothing(tmp_path):
    with plain_server(tmp_path / "redis") as url:
        pass
    with serving(tmp_path, RedisBackend(url)) as master:
        job = master.client.submit(DAY)
        assert master.client.result(job.id).tables.warm_start
        result = master.client.solve(DAY, warm_start=job)
    assert (result.options["warm_start"], result.warnings) == (f"job {job.id}", [])


def test_a_queued_job_keeps_its_start_through_a_deletion_and_a_restart(master, tmp_path):
    master.gate.clear()
    running = master.client.submit(DAY)
    queued = master.client.submit(DAY, warm_start=master.job, idempotency_key="k")
    master.client.delete(master.job.id)
    assert master.backend.read_start(master.job.id) is None
    assert master.client.submit(DAY, warm_start=master.job, idempotency_key="k").id == queued.id
    master.close()
    master.gate.set()
    wait_for((tmp_path / "jobs" / running.id / "outcome").exists)
    with serving(tmp_path, MemoryBackend()) as successor:
        result = successor.client.result(queued.id)
    assert (result.options["warm_start"], result.warnings) == (f"job {master.job.id}", [])


def test_another_start_makes_another_request(master):
    master.client.submit(DAY, warm_start=master.job, idempotency_key="k")
    for other in (None, master.result):
        with pytest.raises(cutwise.InputError, match="asked for something else"):
            master.client.submit(DAY, warm_start=other, idempotency_key="k")


def test_a_job_without_a_schedule_is_refused(master):
    master.gate.clear()
    running, queued = master.client.submit(DAY), master.client.submit(DAY)
    master.client.cancel(queued.id)
    for job, words in ((running, "not ended"), (queued, "no schedule"), ("x", "no job 'x'")):
        with pytest.raises(cutwise.InputError, match=f"cannot take a warm start.*{words}"):
            master.client.submit(DAY, warm_start=job)


@pytest.mark.parametrize("content", [b"", b"\x08\x01", b"\x08\x63", b"\xff" * 2**21], ids=len)
def test_an_unsound_message_is_named_and_the_job_starts_cold(master, content):
    request = pb.SubmitJobRequest(case=CASE, warm_start={"content": content, "name": "Monday"})
    result = master.client.result(master.stub.SubmitJob(request).job.id)
    assert (result.objective, "warm_start" in result.options) == (11_000, False)
    assert "the warm start from Monday is" in result.warnings[0]


@pytest.mark.parametrize("start", [{"content": bytes(5 * 2**20)}, {"name": "n" * 2**17}], ids=len)
def test_an_oversized_start_is_refused(master, start):
    request = pb.SubmitJobRequest(case=CASE, warm_start=start)
    code, details = refusal(lambda: master.stub.SubmitJob(request))
    assert code == grpc.StatusCode.INVALID_ARGUMENT and details.startswith("warm_start")


class OlderMaster(MasterServicer):
    def SubmitJob(self, request, context):
        request.ClearField("warm_start")
        return super().SubmitJob(request, context)

    def GetWarmStart(self, request, context):
        raise Refusal(grpc.StatusCode.UNIMPLEMENTED, "Method not found!")
        yield


def test_an_older_master_solves_cold_and_its_result_serves_as_a_start(tmp_path):
    with serving(tmp_path, MemoryBackend(), OlderMaster) as master:
        first = master.client.solve(DAY)
        second = master.client.solve(DAY, warm_start=first)
    assert second.warnings == ["the server takes no warm start, as its cutwise is older"]
    assert cutwise.solve(DAY, warm_start=first).options["warm_start"] == "an earlier result"
