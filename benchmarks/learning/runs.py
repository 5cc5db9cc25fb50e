"""The solves and the training that these tables time. All of them share their cold solves."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.days import Day
from benchmarks.process import CUTWISE, measure
from benchmarks.timings import Timing, Timings, run_name

_ANY_GAP = 1e6
_ROUNDING = 1.0  # $
_MOST_TRAINING_SECONDS = 4 * 3600.0
# The key in a result's options that shows that the flag took effect.
_EVIDENCE = {"--model": "model_id", "--warm-start": "warm_start"}


@dataclass(frozen=True)
class Runs:
    timings: Timings
    out: Path
    time_limit: float

    def cold(self, day: Day) -> Timing:
        """Its result is kept in `result(day)`."""
        name, folder = run_name("cold", day), self.result(day)
        if (
            (known := self.timings.find(name))
            and known.objective is not None
            and not folder.exists()
        ):
            self.timings.forget(name)
        return self.timings.take(name, lambda: self._solve(day, keep=folder))

    def result(self, day: Day) -> Path:
        return self.out / "results" / run_name("cold", day)

    def helped(self, kind: str, day: Day, *flags: str) -> Timing:
        """A solve with more flags. Its bound and its cost must agree with the cold solve's."""
        cold = self.cold(day)

        def solve() -> Timing:
            timing = self._solve(replace(day, solve_options=(*day.solve_options, *flags)))
            return replace(timing, faults=[*timing.faults, *disagreements(cold, timing)])

        return self.timings.take(run_name(kind, day), solve)

    def floor(self, day: Day) -> Timing:
        """Start-up, a rough relaxation, one dispatch of each scenario, and the writing."""
        return self.helped("floor", day, f"--gap={_ANY_GAP}")

    def train(self, name: str, *words: str) -> tuple[Timing, Path]:
        """Always into an empty folder, as recorded days would hide the cost."""
        folder = self.out / "models" / name

        def train() -> Timing:
            shutil.rmtree(folder, ignore_errors=True)
            process = measure([CUTWISE, "train", *words, f"--out={folder}"], _MOST_TRAINING_SECONDS)
            faults = [f"train: {process.last_line}"] if process.exit_code else []
            return Timing(_MOST_TRAINING_SECONDS, process.seconds, process.peak_mb, faults)

        if not (folder / "model.json").exists():
            self.timings.forget(f"training/{name}")
        return self.timings.take(f"training/{name}", train), folder

    def _solve(self, day: Day, keep: Path | None = None) -> Timing:
        run = self.timings.runner.solve_by_default(day, self.time_limit, keep=keep)
        given = {flag.partition("=")[0] for flag in day.solve_options} & _EVIDENCE.keys()
        unused = [f for f in given if run.result and not run.result["options"].get(_EVIDENCE[f])]
        timing = Timing.of(run, self.time_limit)
        return replace(timing, faults=[*run.faults, *(f"{flag} was not used" for flag in unused)])


def disagreements(*timings: Timing) -> Sequence[str]:
    bounds = [each.lower_bound for each in timings if each.lower_bound is not None]
    costs = [each.objective for each in timings if each.objective is not None]
    if bounds and costs and max(bounds) > min(costs) + _ROUNDING:
        return [f"bracket: a bound of {max(bounds):,.0f} is above a cost of {min(costs):,.0f}"]
    return []
