"""Spreads scenarios over the subproblem workers."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from master_service.outcome import Outcome
from scuc.arrays import Floats, Ints
from scuc.case import Case
from scuc.options import Security
from scuc.unit_states import ON, START, STOP
from scuc.v1 import options_pb2
from scuc.v1 import subproblem_pb2 as pb
from scuc.v1.subproblem_pb2_grpc import SubproblemServiceStub
from scuc.wire.case_encoding import encode_case
from scuc.wire.fields import enum_value
from scuc.wire.prices import encode_limits

_CHUNK_BYTES = 2**20


class Dispatcher:
    """Each lane gets a fixed share of the scenarios, so that its warm LP and its duals repeat."""

    def __init__(
        self,
        case: Case,
        security: Security,
        worker: SubproblemServiceStub,
        lanes: int,
        raise_if_stopped: Callable[[], None],
    ) -> None:
        self._worker, self._lanes, self._raise_if_stopped = worker, lanes, raise_if_stopped
        self._security = enum_value(options_pb2.Security, security)
        self._limits = np.zeros((0, 4), dtype=np.int64)
        content = encode_case(case).SerializeToString(deterministic=True)
        chunks = (content[at : at + _CHUNK_BYTES] for at in range(0, len(content), _CHUNK_BYTES))
        self._case_hash = worker.LoadCase(pb.LoadCaseRequest(chunk=c) for c in chunks).case_hash

    def share_limits(self, outcomes: Sequence[Outcome]) -> None:
        """Have all lanes start with the limits that bound in these outcomes."""
        priced = (outcome.prices.priced_limits() for outcome in outcomes)
        self._limits = np.unique(np.vstack([self._limits, *priced]), axis=0)

    def prepare(self, point: Floats, scenarios: Ints, ramps: bool) -> Callable[[], list[Outcome]]:
        """The dispatch as a task that may run on any thread, with the limits known now."""
        shares = np.array_split(scenarios, min(self._lanes, len(scenarios)))
        common = pb.DispatchRequest(
            case_hash=self._case_hash,
            security=self._security,
            ramps=ramps,
            on=point[ON].ravel().tolist(),
            start=point[START].ravel().tolist(),
            stop=point[STOP].ravel().tolist(),
            limits=encode_limits(self._limits),
        )

        def run_lane(lane: int) -> list[Outcome]:
            request = pb.DispatchRequest(lane=lane, scenarios=shares[lane].tolist())
            request.MergeFrom(common)
            outcomes = []
            for response in self._worker.Dispatch(request):
                outcomes.append(Outcome.decode(response))
                if len(outcomes) < len(shares[lane]):
                    self._raise_if_stopped()
            return outcomes

        def run() -> list[Outcome]:
            with ThreadPoolExecutor(len(shares), "cutwise-lane") as threads:
                return [each for lane in threads.map(run_lane, range(len(shares))) for each in lane]

        return run
