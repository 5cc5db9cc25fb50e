"""Measures one process from start to exit."""

import os
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

CUTWISE = str(Path(sysconfig.get_path("scripts"), "cutwise"))

_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_mb: float
    exit_code: int
    output: str  # standard output and standard error together

    @property
    def last_line(self) -> str:
        return self.output.strip().rpartition("\n")[2] or f"exit code {self.exit_code}"


def measure(command: Sequence[str], kill_after: float = 3600.0) -> Measurement:
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output)
        watchdog = threading.Timer(kill_after, process.kill)
        watchdog.start()
        try:
            # Unlike getrusage, wait4 gives the peak of this one child.
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            watchdog.cancel()
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        peak_mb = usage.ru_maxrss * _BYTES_PER_RSS_UNIT / 1e6
        return Measurement(seconds, peak_mb, process.returncode, output.read())
