"""The options of the commands that run or call services. Nothing slow to import belongs here."""

import os
from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any

from cutwise.cli.values import one_of, path, whole
from cutwise.training.settings import MOST_JOBS_KEPT

PORTS = {"master": 50051, "subproblem": 50052, "cut-store": 50053, "predictor": 50054}
_FROM_ENVIRONMENT = "Each option can be set in the environment: --max-queued as CUTWISE_MAX_QUEUED."
_ON_RAY = "on the Ray cluster at HOST:PORT, or auto; --workers then defaults to its CPUs"

_Add = Callable[..., Any]


def variable(option: str) -> str:
    return "CUTWISE_" + option.removeprefix("--").replace("-", "_").upper()


def _setting(
    add: _Add, flag: str, metavar: str, purpose: str, default: object = None, **more: Any
) -> None:
    # The help shows the built-in default, never the environment's: that may be a secret.
    shown = "" if default is None else f" (default {default})"
    given = os.environ.get(variable(flag)) or default
    add(flag, metavar=metavar, help=purpose + shown, default=given, **more)


def _switch(add: _Add, flag: str, purpose: str) -> None:
    is_on = os.environ.get(variable(flag), "").lower() in ("1", "true", "yes")
    add(flag, action="store_true", default=is_on, help=purpose)


def add_access(add: _Add) -> None:
    _setting(add, "--token", "TEXT", "the server's token; CUTWISE_TOKEN keeps it out of `ps`")
    _add_tls_ca(add, "connect with TLS, trusting this certificate")


def add_ray(add: _Add, purpose: str) -> None:
    add("--ray", metavar="ADDRESS", help=f"{purpose} {_ON_RAY}")


def _add_tls_ca(add: _Add, purpose: str) -> None:
    _setting(add, "--tls-ca", "PEM", purpose, type=path)


def _add_listener(parser: ArgumentParser, port: int) -> None:
    parser.epilog = _FROM_ENVIRONMENT
    add = parser.add_argument_group("listening").add_argument
    _setting(add, "--host", "HOST", "other than loopback needs a token or --insecure", "127.0.0.1")
    _setting(add, "--port", "N", "0 for any free one", port, type=whole(0, 65535))
    _setting(add, "--token", "TEXT", "callers must send it; CUTWISE_TOKEN keeps it out of `ps`")
    _switch(add, "--insecure", "allow any --host without a token")
    _setting(add, "--tls-cert", "PEM", "serve with TLS, with this certificate", type=path)
    _setting(add, "--tls-key", "PEM", "the certificate's private key", type=path)
    _setting(add, "--metrics-port", "N", "serve Prometheus metrics there", type=whole(1, 65000))
    _add_log_level(add)


def _add_log_level(add: _Add) -> None:
    levels = one_of("debug", "info", "warning", "error")
    _setting(add, "--log-level", "LEVEL", "debug, info, warning or error", "info", type=levels)


def _add_master(add: _Add) -> None:
    _setting(
        add, "--data", "DIR", "where jobs are kept (default ~/.local/state/cutwise/PORT)", type=path
    )
    _setting(add, "--ray", "ADDRESS", f"run the workers {_ON_RAY}")
    _setting(add, "--max-running", "N", "jobs that run at once", 2, type=whole(1, 256))
    _setting(add, "--max-queued", "N", "jobs that may wait beside them", 100, type=whole(0))
    _setting(add, "--max-request-mb", "N", "after decompression, in MiB", 2047, type=whole(1, 2047))


def _add_subproblem(add: _Add) -> None:
    _setting(add, "--max-cases", "N", "cases that a worker keeps warm", 4, type=whole(1))


def _add_cut_store(add: _Add, otherwise: str) -> None:
    _setting(add, "--redis", "URL", f"such as redis://HOST:6379/0 (default: {otherwise})")
    _setting(
        add, "--redis-password", "TEXT", "if the URL has none; better as CUTWISE_REDIS_PASSWORD"
    )
    _setting(
        add, "--cut-ttl", "SECONDS", "how long a finished job's cuts stay", 3600, type=whole(1)
    )
    _setting(add, "--start-ttl", "SECONDS", "how long its warm start stays", 604800, type=whole(1))
    purpose = "all warm starts together, in MiB; the oldest go first"
    _setting(add, "--max-starts-mb", "N", purpose, 256, type=whole(0))


def _add_model(add: _Add, where: str) -> None:
    purpose = f"run this model from `cutwise train` {where}; a new one there loads by itself"
    _setting(add, "--model", "DIR", purpose, type=path)


def _add_retraining(add: _Add, every: int | None) -> None:
    purpose = "after N new days among the jobs, fit a model to them, and serve it if it is faster"
    _setting(add, "--retrain-every", "N", purpose, every, type=whole(1, MOST_JOBS_KEPT))
    purpose = "the most CPU time for each solve that tests a new model"
    _setting(add, "--trial-seconds", "N", purpose, 600, type=whole(1))


def _add_trainer(parser: ArgumentParser) -> None:
    parser.epilog, add = _FROM_ENVIRONMENT, parser.add_argument
    purpose, is_set = "the folder that the predictor serves", os.environ.get(variable("model"))
    _setting(add, "--model", "DIR", purpose, type=path, required=not is_set)
    _add_retraining(add, 7)
    _add_server(add)
    _add_log_level(add)


def _add_torchserve(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("TorchServe", "Give all four or none.").add_argument
    _setting(add, "--torchserve", "HOST:PORT", "its inference API")
    _setting(add, "--torchserve-management", "HOST:PORT", "its management API")
    _setting(add, "--torchserve-store", "DIR", "its model store, to write archives to", type=path)
    _setting(add, "--torchserve-keys", "FILE", "the key_file.json that it writes", type=path)


def add_up(parser: ArgumentParser) -> None:
    add = parser.add_argument
    purpose = "subproblem processes (default: one for each core)"
    _setting(add, "--workers", "N", purpose, type=whole(1, 256))
    _add_model(add, "on TorchServe")
    _add_retraining(add, None)
    _add_master(add)
    _add_subproblem(add)
    _add_cut_store(add, "an embedded server, which persists under --data")
    _add_listener(parser, PORTS["master"])


def add_serve(parser: ArgumentParser) -> None:
    services = parser.add_subparsers(dest="service", metavar="SERVICE", required=True)
    purposes = {
        "master": "takes jobs and drives their iterations",
        "subproblem": "a worker that dispatches scenarios",
        "cut-store": "holds each job's useful cuts",
        "predictor": "predicts from a trained model",
    }
    parsers = {name: services.add_parser(name, help=purpose) for name, purpose in purposes.items()}
    add = parsers["master"].add_argument
    workers, store = (f"localhost:{PORTS[name]}" for name in ("subproblem", "cut-store"))
    _setting(add, "--subproblems", "HOST:PORT,...", "a name may stand for many workers", workers)
    _setting(add, "--workers", "N", "with --ray, the most that a job gets", type=whole(1))
    _setting(add, "--cut-store", "HOST:PORT", "the cut store", store)
    _setting(add, "--predictor", "HOST:PORT", "the predictor (default: solve without one)")
    _add_tls_ca(add, "call the other services with TLS, trusting this certificate")
    _add_master(add)
    purpose = "also listen on this port of 127.0.0.1, without TLS"
    _setting(add, "--loopback-port", "N", purpose, type=whole(1, 65535))
    _add_subproblem(parsers["subproblem"].add_argument)
    _add_cut_store(parsers["cut-store"].add_argument, "keep cuts in memory")
    _add_model(parsers["predictor"].add_argument, "in process or on --torchserve")
    purpose = "start even if --model has none yet"
    _switch(parsers["predictor"].add_argument, "--await-model", purpose)
    _add_torchserve(parsers["predictor"])
    for name, service in parsers.items():
        _add_listener(service, PORTS[name])
    _add_trainer(services.add_parser("trainer", help="retrains a model from the master's jobs"))


def _add_server(add: _Add) -> None:
    _setting(add, "--server", "HOST:PORT", "where it listens", f"localhost:{PORTS['master']}")
    add_access(add)


def add_jobs(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    for name, purpose in {
        "list": "show all jobs, the oldest first",
        "watch": "show a job's progress until it ends; Ctrl-C leaves it running",
        "result": "wait for a job's result, and print or save it",
        "cancel": "end a job with the best schedule so far",
        "delete": "remove an ended job and its result",
    }.items():
        add = actions.add_parser(name, help=purpose, description=purpose).add_argument
        if name != "list":
            add("job", metavar="JOB", help="the job's id")
        _add_server(add)
        if name == "result":
            add("--out", type=path, metavar="DIR", help="save result.json and CSV tables")
        if name != "delete":
            add("--json", action="store_true", help="print one JSON object")


def add_health(parser: ArgumentParser) -> None:
    _add_server(parser.add_argument)
