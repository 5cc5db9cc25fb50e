"""The subproblem service."""

import hashlib
import threading
from collections.abc import Iterable, Iterator

import grpc

from scuc.options import Security
from scuc.unit_states import make_point
from scuc.v1 import case_pb2, options_pb2, subproblem_pb2_grpc
from scuc.v1 import subproblem_pb2 as pb
from scuc.wire.case_decoding import decode_case
from scuc.wire.fields import enum_word, floats
from scuc.wire.prices import decode_limits, encode_prices, encode_ramp_prices
from scuc.wire.results import encode_dispatch
from subproblem_service.lanes import LoadedCase


class SubproblemServicer(subproblem_pb2_grpc.SubproblemServiceServicer):
    def __init__(self) -> None:
        self._cases: dict[str, LoadedCase] = {}
        self._lock = threading.Lock()

    def LoadCase(
        self, request_iterator: Iterable[pb.LoadCaseRequest], context: grpc.ServicerContext
    ) -> pb.LoadCaseResponse:
        content = b"".join(request.chunk for request in request_iterator)
        case_hash = hashlib.sha256(content).hexdigest()
        with self._lock:
            if case_hash not in self._cases:
                self._cases[case_hash] = LoadedCase(decode_case(case_pb2.Case.FromString(content)))
        return pb.LoadCaseResponse(case_hash=case_hash)

    def Dispatch(
        self, request: pb.DispatchRequest, context: grpc.ServicerContext
    ) -> Iterator[pb.DispatchResponse]:
        loaded = self._cases.get(request.case_hash)
        if loaded is None:
            context.abort(grpc.StatusCode.NOT_FOUND, f"case {request.case_hash} is not loaded")
        security: Security = enum_word(options_pb2.Security, request.security) or "preventive"
        lane = loaded.lane(security, request.lane, request.ramps)
        shape = loaded.case.units.must_run.shape
        variables = (
            floats(field).reshape(shape) for field in (request.on, request.start, request.stop)
        )
        with lane.turn:
            lp = lane.commit(make_point(*variables), decode_limits(request.limits))
            for scenario in request.scenarios:
                optimum = lp.solve(scenario)
                yield pb.DispatchResponse(
                    scenario=scenario,
                    cost=optimum.cost,
                    prices=encode_prices(optimum.prices),
                    ramp_up=encode_ramp_prices(optimum.ramp_prices[0]),
                    ramp_down=encode_ramp_prices(optimum.ramp_prices[1]),
                    dispatch=encode_dispatch(optimum.dispatch) if optimum.dispatch else None,
                )
