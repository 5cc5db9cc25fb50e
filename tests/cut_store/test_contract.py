"""What the cut store promises."""

import pytest

from cut_store.memory import MemoryBackend
from cut_store.servicer import CutStoreServicer
from scuc.rpc.local import local_channel
from scuc.v1 import cut_store_pb2 as pb
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.cuts_pb2 import Cut, PricePoints

CUTS = [Cut(id=n, constant=n, columns=range(n), coefficients=[0.5] * n) for n in (1, 2, 10)]


@pytest.fixture
def store():
    return CutStoreServiceStub(local_channel(CutStoreServicer(MemoryBackend())))


def held(store, job):
    items = store.GetCuts(pb.GetCutsRequest(job_id=job))
    return [getattr(item, item.WhichOneof("item")) for item in items]


def test_dropped_cuts_are_gone_and_the_rest_are_counted(store):
    store.UpdateCuts(pb.UpdateCutsRequest(job_id="a", added=CUTS[::-1]))
    for _ in range(2):
        after = store.UpdateCuts(pb.UpdateCutsRequest(job_id="a", added=CUTS[2:], dropped=[1]))
        assert (after.count, after.bytes) == (2, CUTS[1].ByteSize() + CUTS[2].ByteSize())
    assert held(store, "a") == CUTS[1:]


def test_price_points_stay_until_they_are_replaced(store):
    old, new = PricePoints(steps=[0]), PricePoints(steps=[1])
    for given, expected in ((old, old), (None, old), (new, new)):
        store.UpdateCuts(pb.UpdateCutsRequest(job_id="a", prices=given))
        assert held(store, "a") == [expected]


def test_jobs_are_kept_and_deleted_apart(store):
    for job, cut in zip(("a", "a*"), CUTS, strict=False):
        store.UpdateCuts(pb.UpdateCutsRequest(job_id=job, added=[cut]))
    store.DeleteCuts(pb.DeleteCutsRequest(job_id="a*"))
    assert (held(store, "a"), held(store, "a*")) == ([CUTS[0]], [])
