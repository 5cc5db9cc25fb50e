"""The standard health check, as a client."""

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub


def is_serving(channel: grpc.Channel, seconds: float = 1.0) -> bool:
    try:
        answer = HealthStub(channel).Check(HealthCheckRequest(), timeout=seconds)
    except grpc.RpcError:
        return False
    return answer.status == HealthCheckResponse.SERVING
