"""What `up` and `serve` make of their common options."""

import os
from argparse import Namespace
from dataclasses import fields
from pathlib import Path

from scuc.rpc.listener import Listener


def listener_of(arguments: Namespace) -> Listener:
    return Listener(**{field.name: getattr(arguments, field.name) for field in fields(Listener)})


def data_folder(arguments: Namespace) -> Path:
    """By default one for each port, so that two servers on a machine keep apart."""
    state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(arguments.data or Path(state, "cutwise", str(arguments.port))).absolute()
