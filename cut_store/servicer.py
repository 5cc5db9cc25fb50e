"""The cut store service."""

import logging
import threading
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain

import grpc

from cut_store.backend import Backend, BackendDown
from cut_store.starts import StartLimits, Starts
from scuc.system.rpc import chunks
from scuc.system.rpc.status import Refusal, invalid
from scuc.v1 import cut_store_pb2 as pb
from scuc.v1 import cut_store_pb2_grpc, cuts_pb2

# In case a job's end is never reported.
_UNFINISHED_LIFETIME_S = 7 * 24 * 3600.0
_FINISHED_JOBS_REMEMBERED = 1000

logger = logging.getLogger(__name__)


class CutStoreServicer(cut_store_pb2_grpc.CutStoreServiceServicer):
    def __init__(
        self,
        backend: Backend,
        finished_lifetime_s: float = 3600.0,
        start_limits: StartLimits | None = None,
    ) -> None:
        self._starts = Starts(backend, start_limits or StartLimits())
        self._backend, self._finished_lifetime_s = backend, finished_lifetime_s
        # An update that was held up can arrive after its job's end, and must not extend its life.
        self._finished: OrderedDict[str, None] = OrderedDict()
        self._lock = threading.Lock()

    def UpdateCuts(
        self, request: pb.UpdateCutsRequest, context: grpc.ServicerContext
    ) -> pb.UpdateCutsResponse:
        added = {cut.id: cut.SerializeToString() for cut in request.added}
        prices = request.prices.SerializeToString() if request.HasField("prices") else None
        with self._storing(request.job_id) as backend, self._lock:
            is_finished = request.job_id in self._finished
            lifetime = self._finished_lifetime_s if is_finished else _UNFINISHED_LIFETIME_S
            backend.update(request.job_id, added, request.dropped, prices, lifetime)
            sizes = backend.sizes(request.job_id)
        return pb.UpdateCutsResponse(count=len(sizes), bytes=sum(sizes))

    def GetCuts(
        self, request: pb.GetCutsRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.GetCutsResponse]:
        with self._storing(request.job_id) as backend:
            cuts, prices = backend.read(request.job_id)
        if prices is not None:
            yield pb.GetCutsResponse(prices=cuts_pb2.PricePoints.FromString(prices))
        for _, cut in sorted(cuts.items()):
            yield pb.GetCutsResponse(cut=cuts_pb2.Cut.FromString(cut))

    def DeleteCuts(
        self, request: pb.DeleteCutsRequest, context: grpc.ServicerContext
    ) -> pb.DeleteCutsResponse:
        with self._storing(request.job_id) as backend:
            backend.delete(request.job_id)
            if request.with_start:
                backend.delete_start(request.job_id)
        return pb.DeleteCutsResponse()

    def ExpireCuts(
        self, request: pb.ExpireCutsRequest, context: grpc.ServicerContext
    ) -> pb.ExpireCutsResponse:
        with self._storing(request.job_id) as backend, self._lock:
            self._finished[request.job_id] = None
            if len(self._finished) > _FINISHED_JOBS_REMEMBERED:
                self._finished.popitem(last=False)
            backend.update(request.job_id, {}, (), None, self._finished_lifetime_s)
        logger.info("cuts will expire", extra={"seconds": self._finished_lifetime_s})
        return pb.ExpireCutsResponse()

    def GetStats(
        self, request: pb.GetStatsRequest, context: grpc.ServicerContext
    ) -> pb.GetStatsResponse:
        return self._stats(request.job_id)

    def PutStart(
        self, request_iterator: Iterable[pb.PutStartRequest], context: grpc.ServicerContext
    ) -> pb.PutStartResponse:
        pieces, content = iter(request_iterator), bytearray()
        first = next(pieces, pb.PutStartRequest())
        with self._storing(first.job_id):
            for piece in chain([first], pieces):
                if len(content) <= self._starts.limits.most_bytes:  # past it, none will be kept
                    content += piece.chunk
            return pb.PutStartResponse(kept=self._starts.put(first.job_id, bytes(content)))

    def GetStart(
        self, request: pb.GetStartRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.GetStartResponse]:
        with self._storing(request.job_id):
            content = self._starts.get(request.job_id)
        for chunk in chunks.split(content or b""):
            yield pb.GetStartResponse(chunk=chunk)

    def gauges(self) -> dict[str, float]:
        with suppress(Refusal):
            held = self._stats("")
            return {
                "store_up": 1,
                "store_jobs": held.jobs,
                "cuts": held.count,
                "cut_bytes": held.bytes,
                "starts": held.starts,
                "start_bytes": held.start_bytes,
                "most_start_bytes": self._starts.limits.most_bytes,
            }
        return {"store_up": 0}

    def _stats(self, job: str) -> pb.GetStatsResponse:
        with self._storing(None) as backend:
            sizes = [backend.sizes(each) for each in ([job] if job else backend.jobs())]
            starts = self._starts.sizes(job)
        return pb.GetStatsResponse(
            jobs=sum(map(bool, sizes)),
            count=sum(map(len, sizes)),
            bytes=sum(map(sum, sizes)),
            starts=len(starts),
            start_bytes=sum(starts),
        )

    @contextmanager
    def _storing(self, job: str | None) -> Iterator[Backend]:
        if job == "":
            raise invalid("job_id", "it is empty")
        try:
            yield self._backend
        except BackendDown as error:
            raise Refusal(grpc.StatusCode.UNAVAILABLE, str(error)) from None
