"""The predictor service, built from its options."""

import os
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from predictor_service.extra import require_learn
from predictor_service.servicer import PredictorServicer
from scuc.errors import InputError
from scuc.system.rpc.channels import split_address
from scuc.system.rpc.server import Service
from scuc.v1.predictor_pb2_grpc import add_PredictorServiceServicer_to_server as add_servicer

if TYPE_CHECKING:
    from predictor_service.model import Model
    from predictor_service.watcher import Deployment

_NAME = "scuc.v1.PredictorService"
_TORCHSERVE_OPTIONS = ("torchserve", "torchserve_management", "torchserve_store", "torchserve_keys")


def build_predictor(arguments: Namespace) -> Service:
    if not arguments.model:
        return Service(_NAME, partial(add_servicer, PredictorServicer()))
    require_learn("safetensors")
    from predictor_service.watcher import InProcessDeployment, ModelWatcher

    uses_torchserve = any(getattr(arguments, option) for option in _TORCHSERVE_OPTIONS)
    deploy = _on_torchserve(arguments) if uses_torchserve else InProcessDeployment
    watcher = ModelWatcher(Path(arguments.model).absolute(), deploy, arguments.await_model)
    register = partial(add_servicer, PredictorServicer(watcher.current, watcher.replaced))
    return Service(_NAME, register, is_healthy=watcher.is_ready, close=watcher.close)


def _on_torchserve(arguments: Namespace) -> "Callable[[Model], Deployment]":
    require_learn("model_archiver")
    from predictor_service.torchserve.client import TorchServeClient
    from predictor_service.torchserve.deployment import TorchServeDeployment

    for option in _TORCHSERVE_OPTIONS:
        if not getattr(arguments, option):
            cause = f"--{option.replace('_', '-')} is missing"
            raise InputError(cause, fix="Give all four --torchserve options, or none.")
    store = Path(arguments.torchserve_store)
    if not (store.is_dir() and os.access(store, os.W_OK)):
        fix = "Give the folder that TorchServe has as its --model-store."
        raise InputError("it is not a writable folder", source=str(store), fix=fix)
    client = TorchServeClient(
        split_address(arguments.torchserve, "torchserve"),
        split_address(arguments.torchserve_management, "torchserve_management"),
        Path(arguments.torchserve_keys),
    )
    return partial(TorchServeDeployment, client, store)
