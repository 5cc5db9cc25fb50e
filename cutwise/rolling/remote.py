"""Running a simulation's days on a server."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace

import grpc

from cutwise.master_calls import MasterCalls
from cutwise.rolling import wire
from cutwise.rolling.days import Period
from cutwise.rolling.inputs import Inputs
from cutwise.simulation.records import Outcome, State
from cutwise.simulation.settings import Policy, Settings
from scuc.errors import NoScheduleError, ServiceError
from scuc.system.rpc import chunks
from scuc.v1 import simulation_pb2 as pb
from scuc.v1.master_pb2 import StartFrom
from scuc.v1.simulation_pb2_grpc import SimulationServiceStub


def remote_days(
    master: MasterCalls,
    inputs: Inputs,
    settings: Settings,
    states: Mapping[Policy, State],
    period: Period,
    starts: Mapping[Policy, StartFrom | None],
) -> Iterator[Outcome]:
    request = pb.Simulation(
        inputs=inputs.message(),
        date=str(period.first),
        days=period.days,
        settings=wire.encode_settings(settings),
        runs=[
            pb.PolicyRun(
                policy=policy,
                state=pb.SimulationState(**asdict(state)),
                warm_start=starts.get(policy),
            )
            for policy, state in states.items()
        ],
        send_warm_starts=True,
    )
    pieces = (pb.SimulateRequest(chunk=each) for each in chunks.split(request.SerializeToString()))
    answers = SimulationServiceStub(master._channel).Simulate(pieces)
    detail, start = bytearray(), bytearray()
    try:
        for answer in answers:
            detail += answer.detail
            start += answer.warm_start
            if answer.HasField("day"):
                yield replace(wire.decode_outcome(bytes(detail)), warm_start=bytes(start))
                detail.clear()
                start.clear()
    except grpc.RpcError as error:
        if error.code() == grpc.StatusCode.ABORTED:
            raise NoScheduleError(error.details() or "") from None
        if error.code() == grpc.StatusCode.UNIMPLEMENTED:
            raise ServiceError("the server cannot simulate. Update its cutwise.") from None
        raise master._for_users(error) from None
    finally:
        answers.cancel()
