"""The cuts that the master holds, mirrored in the cut store."""

from collections.abc import Iterable

from master_service.cuts.cut import Cut
from scuc.prices import PricePoints
from scuc.progress import Tracker
from scuc.v1 import cuts_pb2
from scuc.v1.cut_store_pb2 import UpdateCutsRequest
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.wire.prices import encode_prices


class CutLedger:
    def __init__(self, job_id: str, store: CutStoreServiceStub, tracker: Tracker) -> None:
        self._job_id, self._store, self._tracker = job_id, store, tracker
        self._ids: dict[Cut, int] = {}
        self._stored: set[int] = set()

    @property
    def cuts(self) -> list[Cut]:
        return list(self._ids)

    def add(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            self._tracker.cuts_generated += 1
            self._ids[cut] = self._tracker.cuts_generated

    def drop(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            del self._ids[cut]

    def save(self, prices: PricePoints | None) -> None:
        held = set(self._ids.values())
        request = UpdateCutsRequest(
            job_id=self._job_id,
            added=[_encode(cut, id_) for cut, id_ in self._ids.items() if id_ not in self._stored],
            dropped=sorted(self._stored - held),
            prices=encode_prices(prices) if prices else None,
        )
        stored = self._store.UpdateCuts(request)
        self._stored = held
        self._tracker.cuts_kept, self._tracker.cut_bytes = stored.count, stored.bytes


def _encode(cut: Cut, id_: int) -> cuts_pb2.Cut:
    return cuts_pb2.Cut(
        id=id_,
        first_proxy=cut.proxies.start,
        proxy_count=len(cut.proxies),
        constant=cut.constant,
        columns=cut.variables.tolist(),
        coefficients=cut.coefficients.tolist(),
    )
