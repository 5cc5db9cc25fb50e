"""A windy day with batteries, and with corrective security, against the same day without."""

import gzip
import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.days import Day
from benchmarks.runner import Runner
from benchmarks.tables import RUN_HEADER, Rows, run_cells

NAME = "rts-wind-07-06"
_LOST_UNITS, _BATTERIES, _BATTERY_MW, _BATTERY_HOURS = 10, 4, 100.0, 4

Document = dict[str, Any]


def add_batteries(document: Document) -> None:
    """At the buses with the most load. Each starts half full, and must end so."""
    buses, full = document["Buses"], _BATTERY_MW * _BATTERY_HOURS

    def peak(bus: str) -> float:
        load = buses[bus]["Load (MW)"]
        return max(load) if isinstance(load, list) else load

    document["Storage units"] = {
        f"battery-{bus}": {
            "Bus": bus,
            "Maximum level (MWh)": full,
            "Initial level (MWh)": full / 2,
            "Last period minimum level (MWh)": full / 2,
            **dict.fromkeys(
                ("Maximum charge rate (MW)", "Maximum discharge rate (MW)"), _BATTERY_MW
            ),
            **dict.fromkeys(("Charge efficiency", "Discharge efficiency"), 0.92),
            **dict.fromkeys(("Charge cost ($/MW)", "Discharge cost ($/MW)"), 0.5),
        }
        for bus in sorted(buses, key=peak)[-_BATTERIES:]
    }


def add_unit_outages(document: Document) -> None:
    units = document["Generators"].items()
    size = {
        name: unit["Production cost curve (MW)"][-1]
        for name, unit in units
        if unit["Type"] == "Thermal"
    }
    for name in sorted(size, key=size.__getitem__)[-_LOST_UNITS:]:
        document["Contingencies"][f"lose-{name}"] = {"Affected generators": [name]}


def changed_day(cases: Path, change: Callable[[Document], None], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for path in (cases / NAME).glob("*.json.gz"):
        document = json.loads(gzip.decompress(path.read_bytes()))
        change(document)
        (folder / path.stem).write_text(json.dumps(document))


def storage_and_corrective(runner: Runner) -> Rows:
    yield ["Variant", "Target gap", *RUN_HEADER, "Time ratio"]
    for label, change, gap, options in (
        (f"{_BATTERIES} batteries", add_batteries, 0.001, ()),
        (
            f"corrective, {_LOST_UNITS} units lost too",
            add_unit_outages,
            0.005,
            ("--security=corrective",),
        ),
    ):
        plain = runner.solve(Day(NAME, None, gap))
        yield ["as it is", f"{gap:.1%}", *run_cells(plain), "1"]
        with tempfile.TemporaryDirectory() as scratch:
            changed_day(runner.cases, change, Path(scratch))
            run = runner.solve_afresh(Day(scratch, None, gap), *options)
        ratio = run.process.seconds / plain.process.seconds
        yield [label, f"{gap:.1%}", *run_cells(run), f"{ratio:.1f}"]
