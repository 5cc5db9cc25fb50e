"""Keeps two servers out of one folder."""

import fcntl
import os
from pathlib import Path

from scuc.errors import InputError


def hold_folder(folder: Path) -> None:
    """Create the folder if need be, and hold it until this process ends, however it ends."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o600)
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        cause, fix = "another cutwise server is using it", "Stop that one, or give another --data."
        raise InputError(cause, source=str(folder), fix=fix) from None
    except OSError as error:
        cause = f"nothing can be stored there ({error.strerror})"
        raise InputError(cause, source=str(folder), fix="Give another --data.") from None
