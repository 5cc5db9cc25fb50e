"""The processes that `cutwise up` runs."""

import secrets
import socket
import sys
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import count, repeat
from pathlib import Path

from cut_store.backend import BackendDown
from cut_store.embedded_server import server_command
from cut_store.redis_backend import RedisBackend
from cutwise.cli.service_arguments import variable
from cutwise.cluster.address import require_cluster
from cutwise.launcher.settings import data_folder, listener_of, require_posix
from cutwise.launcher.supervisor import Child
from cutwise.launcher.torchserve import plan_torchserve, require_servable
from scuc.errors import InputError, ServiceError
from scuc.options import available_cores
from scuc.system.locks import hold_folder
from scuc.system.rpc.channels import Access, join_address, open_channel, split_address
from scuc.system.rpc.health import is_serving

_LOOPBACK = "127.0.0.1"
_ANY_HOST = {"0.0.0.0": _LOOPBACK, "::": "::1"}
_STORE_OPTIONS = "cut_ttl", "start_ttl", "max_starts_mb"
_MASTER_OPTIONS = ("insecure", "tls_cert", "tls_key", "max_running", "max_queued", "max_request_mb")
_TRAINER_OPTIONS = ("retrain_every", "trial_seconds", "log_level")
_SERVE = (sys.executable, "-P", "-m", "cutwise", "serve")


@dataclass(frozen=True)
class Plan:
    address: str
    data: Path
    children: list[Child]  # the master first


def plan_services(arguments: Namespace) -> Plan:
    """Only the master listens on --host. The others take free ports on loopback."""
    require_posix("up")
    listener, data = listener_of(arguments), data_folder(arguments)
    if arguments.model:
        require_servable(Path(arguments.model), bool(arguments.retrain_every))
    elif arguments.retrain_every:
        raise InputError("--retrain-every needs --model DIR", fix="The folder may be a new one.")
    if arguments.ray:
        require_cluster(arguments.ray)
    hold_folder(data)
    with ExitStack() as reserved:
        # Each port stays bound until all are chosen, so that no two are the same.
        reserve = partial(_reserve_port, reserved)
        port = reserve(listener.host, listener.port)
        metrics_ports = count(listener.metrics_port) if listener.metrics_port else repeat(0)

        def service(name: str, kind: str, host: str, port: int, **options: object) -> Child:
            metrics = reserve(host, next(metrics_ports))
            options |= {"host": host, "port": port, "metrics_port": metrics}
            options |= {"token": listener.token, "log_level": arguments.log_level}
            return Child(
                name=name,
                command=[*_SERVE, kind],
                address=join_address(host, port),
                is_ready=partial(
                    _is_ready, _ANY_HOST.get(host, host), port, bool(options.get("tls_cert"))
                ),
                environment=_environment(options),
                metrics=f"http://{join_address(host, metrics)}/metrics",
            )

        def inner(name: str, kind: str, **options: object) -> Child:
            return service(name, kind, _LOOPBACK, reserve(_LOOPBACK, 0), **options)

        url, password, redis = arguments.redis, arguments.redis_password, []
        if url:
            _require_redis(url, password)
        else:
            redis_port, password = reserve(_LOOPBACK, 0), secrets.token_hex(24)
            address = join_address(_LOOPBACK, redis_port)
            url, command = (
                f"redis://{address}/0",
                server_command(data / "redis", redis_port, password),
            )
            redis.append(Child("redis", command, address, RedisBackend(url, password).is_up))

        master_options = {name: getattr(arguments, name) for name in _MASTER_OPTIONS}
        if arguments.ray:
            master_options |= {"ray": arguments.ray, "workers": arguments.workers}
        trainer = []
        if arguments.retrain_every:
            address = join_address(_ANY_HOST.get(listener.host, listener.host), port)
            if listener.tls_cert:  # it need not be for the name that the trainer would call
                master_options["loopback_port"] = plain_port = reserve(_LOOPBACK, 0)
                address = join_address(_LOOPBACK, plain_port)
            trainer.append(_trainer(arguments, address, listener.token))
        master = service("master", "master", listener.host, port, data=data, **master_options)
        keeping = {name: getattr(arguments, name) for name in _STORE_OPTIONS}
        store = inner("cut-store", "cut-store", redis=url, redis_password=password, **keeping)
        if arguments.redis:  # solves go on while it is full or read-only
            store.is_ready = partial(_is_ready, *split_address(store.address, "cut_store"), True)
        torchserve, serving = [], dict[str, object]()
        if arguments.model:
            child, serving = plan_torchserve(data / "torchserve", partial(reserve, _LOOPBACK, 0))
            torchserve.append(child)
            serving["model"] = Path(arguments.model).absolute()
            serving["await_model"] = bool(trainer)
        predictor = inner("predictor", "predictor", **serving)
        workers = [
            inner(f"subproblem-{number + 1}", "subproblem", max_cases=arguments.max_cases)
            for number in range(0 if arguments.ray else arguments.workers or available_cores())
        ]
    master.environment[variable("cut_store")] = store.address
    master.environment[variable("predictor")] = predictor.address
    master.environment[variable("subproblems")] = ",".join(worker.address for worker in workers)
    children = [master, *workers, store, predictor, *redis, *torchserve, *trainer]
    return Plan(master.address, data, children)


def _trainer(arguments: Namespace, master: str, token: str | None) -> Child:
    options = {name: getattr(arguments, name) for name in _TRAINER_OPTIONS}
    options |= {"model": Path(arguments.model).absolute(), "server": master, "token": token}
    return Child("trainer", [*_SERVE, "trainer"], "", lambda: True, _environment(options))


def _environment(options: dict[str, object]) -> dict[str, str]:
    return {variable(name): str(value) for name, value in options.items() if value is not None}


def _reserve_port(reserved: ExitStack, host: str, port: int) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return reserved.enter_context(
            socket.create_server((host, port), family=family)
        ).getsockname()[1]
    except OSError as error:
        reason = str(error.strerror).partition(" (while")[0]
        cause = f"cannot listen on {join_address(host, port)} ({reason})"
        raise InputError(cause, fix="Stop what uses it, or give another --host or port.") from None


def _require_redis(url: str, password: str | None) -> None:
    try:
        RedisBackend(url, password).ping()
    except BackendDown as error:
        raise ServiceError(f"--redis cannot be used. {error}") from None


def _is_ready(host: str, port: int, by_port_alone: bool) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    # With TLS, a certificate need not be for the name that we would call it by.
    if by_port_alone:
        return True
    with open_channel(join_address(host, port), Access()) as channel:
        return is_serving(channel)
