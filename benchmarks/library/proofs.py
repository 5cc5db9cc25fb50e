"""How soon cutwise proves each case of the library."""

from collections.abc import Sequence

from benchmarks.library.cases import LibraryCase
from benchmarks.tables import Rows
from benchmarks.timings import Timing, Timings, verdict


def proofs(
    timings: Timings, cases: Sequence[LibraryCase], counts: Sequence[int], time_scale: float
) -> Rows:
    yield [
        *("Case", "Buses / units / steps", "Scenarios", "Target gap", "Limit (s)"),
        *("Proven 2% (s)", "Proven (s), or gap left", "Peak memory (MB)", "Verified"),
    ]
    runs: list[Timing] = []
    for case in cases:
        for day in case.days(counts):
            runs.append(run := timings.solve(day, time_scale * case.time_limit))
            yield [
                *(case.name, case.size, f"{run.scenarios:,}" if run.scenarios else "-"),
                *(f"{day.gap:.1%}", f"{run.time_limit:g}"),
                "-" if run.rough_proof_seconds is None else f"{run.rough_proof_seconds:.1f}",
                *(run.outcome, f"{run.peak_mb:,.0f}", verdict(run)),
            ]
    proven = f"{sum(run.succeeded for run in runs)} of {len(runs)}"
    yield ["Proven and verified", *[""] * 5, proven, "", ""]
