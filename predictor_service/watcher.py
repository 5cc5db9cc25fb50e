"""Keeps a folder's model running, and swaps in a new one when the folder changes."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from predictor_service.in_process import InProcessNetworks
from predictor_service.model import Model, load_model, load_model_if_any, stored_id
from predictor_service.servicer import RunningModel
from predictor_service.torchserve.connections import TorchServeDown
from scuc.arrays import Floats
from scuc.errors import CutwiseError

_POLL_SECONDS, _AFTER_FAILURE_SECONDS = 0.5, 5.0
_GRACE_SECONDS = 3.0  # for the calls that began on the old model
_MOST_REPLACED = 4
_QUIET_START_SECONDS = 15.0  # TorchServe may be starting beside this service

logger = logging.getLogger(__name__)


class Deployment(Protocol):
    """Where one model's networks run."""

    is_ready: bool

    def run(self, network: str, rows: Floats) -> Floats: ...

    def make_ready(self) -> None:
        """Returns once they run, and at once if they still do."""

    def retire_others(self) -> None:
        """Free what earlier models hold."""


class InProcessDeployment(InProcessNetworks):
    is_ready = True

    def __init__(self, model: Model) -> None:
        super().__init__(model.weights)

    def make_ready(self) -> None:
        pass

    def retire_others(self) -> None:
        pass


class ModelWatcher:
    """Raises InputError for a bad folder. Later faults are logged, and the last model stays.

    With `awaits`, the folder need not have a model yet.
    """

    def __init__(
        self, folder: Path, deploy: Callable[[Model], Deployment], awaits: bool = False
    ) -> None:
        self._folder, self._deploy = folder, deploy
        self._seen = _state_of(folder)
        self._deployment: Deployment | None = None
        self._running: RunningModel | None = None
        self._replaced: list[RunningModel] = []
        if model := (load_model_if_any if awaits else load_model)(folder.resolve()):
            self._deployment = deploy(model)
            self._running = RunningModel(model, self._deployment.run)
        self._retire_at: float | None = time.monotonic()
        self._quiet_until = time.monotonic() + _QUIET_START_SECONDS
        self._is_fault_logged = False
        self._stop = threading.Event()
        threading.Thread(target=self._watch, name="cutwise-model", daemon=True).start()

    def current(self) -> RunningModel | None:
        return self._running

    def replaced(self) -> list[RunningModel]:
        """The last few, for the jobs that began with them."""
        return self._replaced

    def is_ready(self) -> bool:
        return self._deployment is None or self._deployment.is_ready

    def close(self) -> None:
        self._stop.set()

    def _watch(self) -> None:
        pause = 0.0
        while not self._stop.wait(pause):
            pause = _POLL_SECONDS
            try:
                self._follow_folder()
                self._keep_ready()
            except TorchServeDown as error:
                if time.monotonic() > self._quiet_until:
                    self._log_fault(error)
            except Exception as error:  # this thread must outlast any fault
                self._log_fault(error)
                pause = _AFTER_FAILURE_SECONDS

    def _keep_ready(self) -> None:
        if not (self._deployment and self._running):
            return
        was_ready = self._deployment.is_ready
        self._deployment.make_ready()
        if not was_ready:
            logger.info("model ready", extra={"model": self._running.model.description.id})
        self._quiet_until, self._is_fault_logged = 0.0, False
        if self._retire_at is not None and time.monotonic() >= self._retire_at:
            self._deployment.retire_others()
            self._retire_at = None

    def _follow_folder(self) -> None:
        if (state := _state_of(self._folder)) == self._seen:
            return
        try:
            running_id = self._running.model.description.id if self._running else None
            if stored_id(self._folder) != running_id:
                self._swap(load_model(self._folder.resolve()))
        except TorchServeDown:
            self._keep_ready()  # the model is not to blame, and gets another try
            raise
        except Exception as error:
            message = "the new model cannot be used, so the old one stays"
            is_unexpected = not isinstance(error, CutwiseError)
            logger.warning(message, extra={"reason": str(error)}, exc_info=is_unexpected or None)
        self._seen = state
        self._retire_at = time.monotonic() + _GRACE_SECONDS

    def _swap(self, model: Model) -> None:
        deployment = self._deploy(model)
        deployment.make_ready()
        if old := self._running:
            # In NumPy the outputs are the same, and TorchServe is free to end the old worker.
            kept = RunningModel(old.model, InProcessNetworks(old.model.weights).run)
            self._replaced = [kept, *self._replaced][:_MOST_REPLACED]
        self._deployment, self._running = deployment, RunningModel(model, deployment.run)
        logger.info("model ready", extra={"model": model.description.id})

    def _log_fault(self, error: Exception) -> None:
        if not self._is_fault_logged and not self._stop.is_set():
            logger.warning("the networks cannot run", extra={"reason": str(error)})
        self._is_fault_logged = True


def _state_of(folder: Path) -> set[tuple[Path, int, int]]:
    """Any file counts, so that a model that was caught half copied is tried again."""
    state = set()
    with suppress(OSError, RuntimeError):  # the latter for a loop of links
        for path in folder.resolve().iterdir():
            with suppress(OSError):
                if path.is_file():
                    status = path.stat()
                    state.add((path, status.st_ctime_ns, status.st_size))
    return state
