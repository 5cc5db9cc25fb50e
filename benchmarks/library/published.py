"""What UnitCommitment.jl published for the library's cases, beside what cutwise finds here."""

import csv
from collections.abc import Mapping
from pathlib import Path

from benchmarks.figures import bracket
from benchmarks.library.cases import FOLDER
from benchmarks.tables import Rows
from benchmarks.timings import Timing

CAVEAT = (
    "The published figures are from another machine (UnitCommitment.jl on Gurobi, four threads,"
    " one scenario, 0.1%) and a slightly different model. Their seconds do not compare directly"
    " with ours, and their brackets need not overlap ours."
)


def beside_published(cases: Path, ours: Mapping[str, Timing]) -> Rows:
    """`ours` has the runs with one scenario, by case."""
    yield [
        *("Case", "cutwise (s)", "cutwise's bracket"),
        *("Gurobi (s), another machine", "Published bracket, another model"),
    ]
    with published_file(cases).open(encoding="utf-8-sig", newline="") as file:
        published = {row["case"]: row for row in csv.DictReader(file) if row["gurobi_seconds"]}
    for name, run in ours.items():
        if row := published.get(name):
            theirs = bracket(float(row["published_low"]), float(row["published_high"]))
            found = bracket(run.lower_bound, run.objective)
            yield [name, run.outcome, found, row["gurobi_seconds"], theirs]


def published_file(cases: Path) -> Path:
    return cases / FOLDER / "published.csv"
