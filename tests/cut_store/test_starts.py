"""Warm starts in the cut store, on every backend."""

import random
from contextlib import nullcontext
from functools import partial

import grpc
import pytest

from cut_store.memory import MemoryBackend
from cut_store.redis_backend import RedisBackend
from cut_store.servicer import CutStoreServicer
from cut_store.starts import StartLimits
from scuc.system.rpc import chunks
from scuc.system.rpc.listener import Listener
from scuc.system.rpc.local import local_channel
from scuc.system.rpc.server import Server, Service
from scuc.v1 import cut_store_pb2 as pb
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub, add_CutStoreServiceServicer_to_server
from tests.cut_store.redis_servers import cluster, connect, plain_server
from tests.servers import wait_for


@pytest.fixture(scope="module", params=[lambda _: nullcontext(), plain_server, cluster])
def url(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("redis")) as address:
        yield address


@pytest.fixture
def backend(url):
    backend = RedisBackend(url) if url else MemoryBackend()
    for job in backend.start_notes():
        backend.delete_start(job)
    return backend


def store_on(backend, **limits):
    return CutStoreServiceStub(local_channel(CutStoreServicer(backend, 60, StartLimits(**limits))))


def put(store, job, content):
    pieces = (pb.PutStartRequest(job_id=job, chunk=chunk) for chunk in chunks.split(content))
    return store.PutStart(pieces).kept


def get(store, job):
    return b"".join(piece.chunk for piece in store.GetStart(pb.GetStartRequest(job_id=job)))


def test_a_start_larger_than_a_message_comes_back_whole(backend):
    servicer, content = CutStoreServicer(backend), random.Random(1).randbytes(5 * 2**20)
    register = partial(add_CutStoreServiceServicer_to_server, servicer)
    server = Server(Service("scuc.v1.CutStoreService", register), Listener())
    with grpc.insecure_channel(server.address) as channel:
        store = CutStoreServiceStub(channel)
        assert put(store, "a", content) and get(store, "a") == content
    server.stop()
    assert (servicer.gauges()["starts"], servicer.gauges()["start_bytes"]) == (1, len(content))


def test_the_oldest_make_room(backend):
    store, jobs = store_on(backend, most_bytes=10), ["z", "*", "a:ü}\r\n", "b"]
    for job, size in zip(jobs, (4, 4, 2, 3), strict=True):
        assert put(store, job, b"x" * size)
    assert not put(store, "large", b"x" * 11)
    assert [len(get(store, job)) for job in (*jobs, "large")] == [0, 4, 2, 3, 0]
    assert put(store, "b", b"y" * 4)  # in place of its own
    assert store.GetStats(pb.GetStatsRequest()) == pb.GetStatsResponse(starts=3, start_bytes=10)
    assert store.GetStats(pb.GetStatsRequest(job_id="*")).start_bytes == 4
    assert not put(store_on(backend, most_bytes=0), "c", b"x")
    assert backend.start_notes() == {}


def test_a_start_outlasts_its_cuts_until_it_expires_or_is_deleted(backend):
    store = store_on(backend)
    put(store, "a", b"x")
    put(store_on(backend, lifetime_s=0.1), "b", b"x")
    wait_for(lambda: not get(store, "b"))
    store.DeleteCuts(pb.DeleteCutsRequest(job_id="a"))
    assert get(store, "a") == b"x"
    store.DeleteCuts(pb.DeleteCutsRequest(job_id="a", with_start=True))
    assert (get(store, "a"), backend.start_notes()) == (b"", {})


def test_format_1_opens_and_a_damaged_start_counts_as_gone(tmp_path):
    with plain_server(tmp_path) as url:
        server, store = connect(url), store_on(RedisBackend(url))
        server.mset({"cutwise:v1:start:a": "abc", "cutwise:v1:start-note:a": "17 3 891568578"})
        assert get(store, "a") == b"abc"
        server.set("cutwise:v1:start:a", "abd")
        assert get(store, "a") == b""
        server.set("cutwise:v1:start-note:a", "nonsense")
        assert get(store, "a") == b"" and put(store, "b", b"x")
