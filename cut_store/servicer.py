"""The cut store service."""

from collections.abc import Iterator

import grpc

from cut_store.memory import MemoryBackend
from scuc.v1 import cut_store_pb2 as pb
from scuc.v1 import cut_store_pb2_grpc, cuts_pb2


class CutStoreServicer(cut_store_pb2_grpc.CutStoreServiceServicer):
    def __init__(self, backend: MemoryBackend) -> None:
        self._backend = backend

    def UpdateCuts(
        self, request: pb.UpdateCutsRequest, context: grpc.ServicerContext
    ) -> pb.UpdateCutsResponse:
        added = {cut.id: cut.SerializeToString() for cut in request.added}
        prices = request.prices.SerializeToString() if request.HasField("prices") else None
        count, size = self._backend.update(request.job_id, added, request.dropped, prices)
        return pb.UpdateCutsResponse(count=count, bytes=size)

    def GetCuts(
        self, request: pb.GetCutsRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.GetCutsResponse]:
        cuts, prices = self._backend.read(request.job_id)
        if prices is not None:
            yield pb.GetCutsResponse(prices=cuts_pb2.PricePoints.FromString(prices))
        for _, cut in sorted(cuts.items()):
            yield pb.GetCutsResponse(cut=cuts_pb2.Cut.FromString(cut))

    def DeleteCuts(
        self, request: pb.DeleteCutsRequest, context: grpc.ServicerContext
    ) -> pb.DeleteCutsResponse:
        self._backend.delete(request.job_id)
        return pb.DeleteCutsResponse()
