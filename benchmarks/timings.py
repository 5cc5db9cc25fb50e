"""Timed runs, each saved as it ends, so that a long benchmark can be run in parts."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from benchmarks.days import Day
from benchmarks.runner import Run, Runner
from scuc.results.progress import relative_gap


@dataclass(frozen=True)
class Timing:
    """What is not known is None."""

    time_limit: float
    seconds: float  # of the whole process
    peak_mb: float
    faults: list[str]
    proven: bool = False
    lower_bound: float | None = None
    objective: float | None = None
    scenarios: int | None = None
    solve_seconds: float | None = None  # without writing the result
    rough_proof_seconds: float | None = None  # until a proven 2%

    @classmethod
    def of(cls, run: Run, time_limit: float) -> "Timing":
        used = time_limit, run.process.seconds, run.process.peak_mb
        if (result := run.result) is None:
            return cls(*used, run.faults)
        found = result["lower_bound"], result["objective"], len(result["scenario_costs"])
        return cls(
            *used, run.faults, run.proven, *found, result["seconds"], run.rough_proof_seconds
        )

    @property
    def succeeded(self) -> bool:
        return self.proven and not self.faults

    @property
    def outcome(self) -> str:
        """The seconds to the proof, or else the gap that was left."""
        if self.proven:
            return f"{self.seconds:.1f}"
        if self.objective is None:
            return f"no schedule at {self.seconds:.0f} s"
        gap = (
            math.inf if self.lower_bound is None else relative_gap(self.objective, self.lower_bound)
        )
        return f"{f'{gap:,.2%}' if math.isfinite(gap) else 'no bound'} at {self.seconds:.0f} s"


def verdict(*timings: Timing) -> str:
    return "FAILED" if any(timing.faults for timing in timings) else "yes"


@dataclass
class Timings:
    """Tables that show the same run share it."""

    runner: Runner
    folder: Path
    reuse: bool = False  # the runs that an earlier command saved
    _known: dict[str, Timing] = field(default_factory=dict)

    def solve(self, day: Day, time_limit: float) -> Timing:
        return self.take(
            run_name("cutwise", day),
            lambda: Timing.of(self.runner.solve_by_default(day, time_limit), time_limit),
        )

    def take(self, name: str, measure: Callable[[], Timing]) -> Timing:
        if timing := self.find(name):
            return timing
        timing, path = measure(), self.folder / f"{name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")
        draft.write_text(json.dumps(asdict(timing), indent=1), encoding="utf-8")
        draft.replace(path)
        return self._keep(name, timing)

    def find(self, name: str) -> Timing | None:
        path = self.folder / f"{name}.json"
        if name not in self._known and self.reuse and path.exists():
            return self._keep(name, Timing(**json.loads(path.read_text(encoding="utf-8"))))
        return self._known.get(name)

    def forget(self, name: str) -> None:
        self._known.pop(name, None)
        (self.folder / f"{name}.json").unlink(missing_ok=True)

    def _keep(self, name: str, timing: Timing) -> Timing:
        self._known[name] = timing
        self.runner.failures += [f"{name}: {fault}" for fault in timing.faults]
        return timing


def run_name(solver: str, day: Day) -> str:
    """Its file's path in the folder of timings, without the suffix."""
    words = [day.name, day.load_factors or "", *day.options, *day.solve_options, f"gap={day.gap}"]
    return f"{solver}/" + re.sub(r"[^\w.=]+", "-", " ".join(words))
