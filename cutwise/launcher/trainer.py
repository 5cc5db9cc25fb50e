"""The trainer, which calls the master and listens on no port."""

import logging
import os
import signal
import time
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from cutwise.client import Client
from cutwise.launcher.settings import require_posix
from predictor_service.extra import require_learn
from scuc.errors import CutwiseError, ServiceError

_POLL_SECONDS, _AFTER_FAILURE_SECONDS = 1.0, 5.0
_QUIET_START_SECONDS = 15.0  # the master may be starting beside it
_NICENESS = 19

logger = logging.getLogger(__name__)


def require_trainable(folder: Path) -> None:
    """The folder may lack a model, but not hold a damaged one."""
    require_learn("torch", "safetensors", "loky", "model_archiver")
    from predictor_service.model import load_model_if_any
    from predictor_service.model_writing import ensure_writable

    ensure_writable(folder)
    load_model_if_any(folder)


def run_trainer(arguments: Namespace) -> None:
    """Until a signal comes. No later fault ends it."""
    require_posix("serve trainer")
    folder = Path(arguments.model).absolute()
    require_trainable(folder)
    _give_way()
    client = Client(
        arguments.server, token=arguments.token, tls_ca=arguments.tls_ca, reconnect_seconds=0
    )
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        _follow(client, folder, arguments)
    logger.info("stopped")


def _follow(client: Client, folder: Path, arguments: Namespace) -> None:
    from cutwise.retraining.trainer import Trainer

    trainer = Trainer(client, folder, arguments.retrain_every, arguments.trial_seconds)
    logger.info("following", extra={"address": arguments.server})
    last_fault, quiet_until = "", time.monotonic() + _QUIET_START_SECONDS
    while True:
        pause = _POLL_SECONDS
        try:
            trainer.look()
            last_fault, quiet_until = "", 0.0
        except Exception as error:
            if not (isinstance(error, ServiceError) and time.monotonic() < quiet_until):
                if str(error) != last_fault:
                    trace = not isinstance(error, CutwiseError) or None
                    logger.warning("cannot retrain", extra={"reason": str(error)}, exc_info=trace)
                last_fault, pause = str(error), _AFTER_FAILURE_SECONDS
        time.sleep(pause)


def _give_way() -> None:
    """To the server's jobs. Later threads and processes inherit it."""
    os.nice(_NICENESS)
    if os.getsid(0) == os.getpid():  # Linux may share the cores among sessions first
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(_NICENESS))
