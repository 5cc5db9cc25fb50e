"""Says how to install the [learn] extra, without importing any of it."""

import importlib.util
import sys

from scuc.errors import InputError


def require_learn(*modules: str) -> None:
    if missing := [name for name in modules if not _is_installed(name)]:
        raise InputError(
            f"learned models need the [learn] extra (missing: {', '.join(missing)})",
            fix='Install it from a clone of cutwise: pip install ".[learn]"',
        )


def _is_installed(name: str) -> bool:
    if name in sys.modules:
        return sys.modules[name] is not None
    try:
        return importlib.util.find_spec(name) is not None
    except ImportError:
        return False
