"""Runs the command as users do, on small cases that a test can vary."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.paths import SMALL

COMMAND = [sys.executable, "-m", "cutwise"]
TRIANGLE = SMALL / "triangle.json"
PATIENCE_SECONDS = 120

# Scenario cuts find a schedule at once, and never close the gap on a whole day.
ENDLESS_SOLVE = ["solve", "rts24", "--cuts", "scenario", "--gap", "0", "--workers", "1"]


def cutwise(*words, environment=None, **settings):
    return subprocess.run(
        [*COMMAND, *map(str, words)],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **settings},
        env={**os.environ, **(environment or {})},
        encoding="utf-8",
        timeout=PATIENCE_SECONDS,
    )


def unit(max_mw=100, **more):
    return {
        "Bus": "town",
        "Type": "Thermal",
        "Production cost curve (MW)": [0, max_mw],
        "Production cost curve ($)": [0, 10 * max_mw],
        "Initial status (h)": 5,
        "Initial power (MW)": 0,
        **more,
    }


def one_bus_case(load_mw=(50, 60, 70)):
    """A 100 MW unit at $10/MW."""
    return {
        "Parameters": {"Version": "0.4", "Time horizon (h)": len(load_mw)},
        "Buses": {"town": {"Load (MW)": list(load_mw)}},
        "Generators": {"coal": unit()},
    }


def save(case, folder: Path) -> Path:
    path = folder / "case.json"
    path.write_text(json.dumps(case))
    return path


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir()}
