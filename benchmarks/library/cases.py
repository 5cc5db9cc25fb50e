"""The cases in the library's folder, and what is asked of each."""

import json
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from benchmarks.days import Day
from benchmarks.process import CUTWISE

FOLDER = "library"
SCENARIO_COUNTS = 1, 40

_GAP, _SECONDS = 0.001, 60.0
_MANY_BUSES, _SECONDS_WITH_MANY_BUSES = 6000, 300.0
_HARDEST, _HARDEST_GAP, _HARDEST_SECONDS = "case9241pegase", 0.01, 900.0


@dataclass(frozen=True)
class LibraryCase:
    path: Path

    @property
    def name(self) -> str:
        return self.path.name.removesuffix(".json.gz")

    @property
    def size(self) -> str:
        return " / ".join(f"{self._sizes[key]:,}" for key in ("buses", "thermal_units", "steps"))

    @property
    def time_limit(self) -> float:
        if _HARDEST in self.name:
            return _HARDEST_SECONDS
        return _SECONDS_WITH_MANY_BUSES if self._sizes["buses"] >= _MANY_BUSES else _SECONDS

    def days(self, scenario_counts: Sequence[int] = SCENARIO_COUNTS) -> list[Day]:
        """A case with a scenario table beside it is solved with that alone."""
        path, gap = f"{FOLDER}/{self.path.name}", _HARDEST_GAP if _HARDEST in self.name else _GAP
        if self.path.with_name(table := f"{self.name}.csv.gz").exists():
            return [Day(path, None, gap, scenario_table=f"{FOLDER}/{table}")]
        return [
            Day(path, None, gap, options=(f"--scenarios={count}",) if count > 1 else ())
            for count in scenario_counts
        ]

    @cached_property
    def _sizes(self) -> dict[str, int]:
        # In another process: this one's peak memory is the floor of every later measurement.
        command = [CUTWISE, "inspect", str(self.path), "--json"]
        answer = subprocess.run(command, capture_output=True, check=False)
        if answer.returncode:  # the solve will say why
            return dict.fromkeys(("buses", "thermal_units", "steps"), 0)
        return dict(json.loads(answer.stdout))


def find_cases(cases: Path) -> list[LibraryCase]:
    return [LibraryCase(path) for path in sorted((cases / FOLDER).glob("*.json.gz"))]
