"""Runs the chosen solvers on the library, and prints its three tables."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

from benchmarks.library.against_egret import FAMILIES, SECONDS, against_egret, run_egret
from benchmarks.library.cases import LibraryCase
from benchmarks.library.proofs import proofs
from benchmarks.library.published import CAVEAT, beside_published, published_file
from benchmarks.tables import print_table
from benchmarks.timings import Timing, Timings, run_name

SOLVERS = "cutwise", "egret"


def print_library(
    timings: Timings,
    cases: Sequence[LibraryCase],
    solvers: Collection[str],
    scenario_counts: Sequence[int],
    time_scale: float,
) -> None:
    """A solver that is not chosen is not run, but its saved runs are shown if they are reused."""
    folder = timings.runner.cases
    if "cutwise" in solvers:
        print_table("The public library", proofs(timings, cases, scenario_counts, time_scale))
    days = {case.name: case.days([1])[0] for case in cases}
    ours = {
        name: run for name, day in days.items() if (run := timings.find(run_name("cutwise", day)))
    }
    shared = {
        name: run_name("egret", day) for name, day in days.items() if name.startswith(FAMILIES)
    }

    def pairs() -> Iterator[tuple[str, Timing | None, Timing | None]]:
        for name, saved_as in shared.items():
            if "egret" in solvers:
                timings.take(saved_as, partial(run_egret, folder, days[name], time_scale * SECONDS))
            yield name, ours.get(name), timings.find(saved_as)

    if any("egret" in solvers or timings.find(saved_as) for saved_as in shared.values()):
        rows = against_egret(pairs(), timings.runner.failures)
        print_table("Against Egret's tight model on HiGHS: one scenario, to 0.1%", rows)
    if ours and published_file(folder).exists():
        print_table("Beside the published figures", beside_published(folder, ours))
        print(f"\n{CAVEAT}")
