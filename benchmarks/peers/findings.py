"""A file to which a peer appends each bound as it finds it, so that killing it loses none."""

import json
import time
from pathlib import Path

from benchmarks.peers.trace import Bounds, best_so_far


def record(path: Path, lower_bound: float | None = None, objective: float | None = None) -> None:
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps([time.time(), lower_bound, objective]) + "\n")


def read_history(path: Path, began: float) -> list[Bounds]:
    """`began` is a reading of `time.time`."""
    *whole_lines, _ = path.read_text(encoding="utf-8").split("\n")
    findings = map(json.loads, whole_lines)
    return best_so_far(Bounds(when - began, lower, upper) for when, lower, upper in findings)
