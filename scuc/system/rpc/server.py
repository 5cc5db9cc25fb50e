"""A gRPC server with health checks, reflection and metrics."""

import logging
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import CollectorRegistry, ProcessCollector, start_http_server
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from scuc.errors import InputError
from scuc.system.rpc.channels import join_address, read_pem
from scuc.system.rpc.chunks import MOST_MESSAGE_BYTES
from scuc.system.rpc.health import NOTE_HEADER
from scuc.system.rpc.interceptor import Gate, shortened
from scuc.system.rpc.listener import Listener
from scuc.system.rpc.timing import PATIENT_PINGS

# Each watcher holds a thread. Beyond this many calls, new ones are RESOURCE_EXHAUSTED.
_MOST_CALLS = 512
_HEALTH_SECONDS, _STOP_SECONDS = 0.25, 1.0
_OPTIONS = {
    # gRPC would let a second server share the port, and take some of the first one's calls.
    "grpc.so_reuseport": 0,
    "grpc.max_receive_message_length": MOST_MESSAGE_BYTES,
    "grpc.http2.min_ping_interval_without_data_ms": 1000,
    "grpc.http2.max_ping_strikes": 0,
    "grpc.keepalive_time_ms": 30_000,
    **PATIENT_PINGS,
}

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Service:
    name: str  # in full, as in the proto
    register: Callable[[grpc.Server], None]
    gauges: Callable[[], Mapping[str, float]] = dict
    is_healthy: Callable[[], bool] = lambda: True
    close: Callable[[], None] = lambda: None
    other_names: tuple[str, ...] = ()  # of more services that `register` adds
    note: Callable[[], str] = str  # why it is not healthy, or else a warning


class Server:
    def __init__(
        self, service: Service, listener: Listener, loopback_port: int | None = None
    ) -> None:
        """`loopback_port` is a second one, with the same token and without TLS."""
        registry = CollectorRegistry()
        gate = Gate(listener.token, registry)
        self._service, self._health = service, _Health(service, gate)
        ProcessCollector(registry=registry)
        registry.register(_Gauges(service))
        self._server = grpc.server(
            ThreadPoolExecutor(_MOST_CALLS, "cutwise-rpc"),
            interceptors=[gate],
            options=list(_OPTIONS.items()),
            maximum_concurrent_rpcs=_MOST_CALLS,
        )
        service.register(self._server)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        names = service.name, *service.other_names, health.SERVICE_NAME, reflection.SERVICE_NAME
        reflection.enable_server_reflection(names, self._server)
        self.address = join_address(listener.host, self._bind(listener))
        if loopback_port:
            self._bind(Listener(port=loopback_port))
        if listener.metrics_port:
            try:
                start_http_server(listener.metrics_port, listener.host, registry)
            except OSError as error:
                cause = f"cannot listen on {listener.metrics_port} ({error.strerror})"
                raise InputError(cause, place="metrics_port", fix="Choose another.") from None
        self._report_health()
        self._server.start()

    def run_until_signalled(self) -> None:
        stop = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        logger.info("listening", extra={"address": self.address})
        while not stop.wait(_HEALTH_SECONDS):
            self._report_health()
        self.stop()
        logger.info("stopped")

    def stop(self) -> None:
        self._health.enter_graceful_shutdown()
        stopped = self._server.stop(_STOP_SECONDS)
        self._service.close()
        stopped.wait()

    def _bind(self, listener: Listener) -> int:
        address = join_address(listener.host, listener.port)
        try:
            if listener.tls_key and listener.tls_cert:
                pair = read_pem(listener.tls_key), read_pem(listener.tls_cert)
                return self._server.add_secure_port(address, grpc.ssl_server_credentials([pair]))
            return self._server.add_insecure_port(address)
        except RuntimeError:
            fix = "Check that the port is free, and that any key belongs to its certificate."
            raise InputError(f"cannot listen on {address}", place="port", fix=fix) from None

    def _report_health(self) -> None:
        states = health_pb2.HealthCheckResponse
        state = states.SERVING if self._service.is_healthy() else states.NOT_SERVING
        for name in ("", self._service.name, *self._service.other_names):
            self._health.set(name, state)


class _Health(health.HealthServicer):  # type: ignore[misc]
    def __init__(self, service: Service, gate: Gate) -> None:
        super().__init__()
        self._service, self._gate = service, gate

    def Check(self, request: Any, context: Any) -> Any:
        headers = dict(context.invocation_metadata())
        # A note may name hosts, so it takes the token.
        if NOTE_HEADER in headers and self._gate.admits(headers) and (note := self._service.note()):
            context.set_trailing_metadata([(NOTE_HEADER, shortened(note).encode())])
        return super().Check(request, context)


class _Gauges(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[GaugeMetricFamily]:
        for name, value in self._service.gauges().items():
            yield GaugeMetricFamily(f"cutwise_{name}", name.replace("_", " "), value)
