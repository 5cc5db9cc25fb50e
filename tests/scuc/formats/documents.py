"""A document that uses every section, and ways to vary and read it."""

import json
from pathlib import Path

from scuc.formats.ucjl import Document, build_case

ABSENT = object()


def thermal(bus, outputs, costs, status_h, power_mw):
    return {
        "Bus": bus,
        "Type": "Thermal",
        "Production cost curve (MW)": outputs,
        "Production cost curve ($)": costs,
        "Initial status (h)": status_h,
        "Initial power (MW)": power_mw,
    }


def line(source, target):
    return {"Source bus": source, "Target bus": target, "Susceptance (S)": 10}


def document(changes=None):
    """Three buses in a ring over three hours. Changes are keyed by paths such as `Buses > b1`."""
    content = {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 3},
        "Buses": {
            "b1": {"Load (MW)": 0},
            "b2": {"Load (MW)": 20},
            "b3": {"Load (MW)": [50, 60, 70]},
        },
        "Generators": {
            "coal": thermal("b1", [20, 60, 100], [400, 800, 1600], 5, 50)
            | {"Reserve eligibility": ["spin"]},
            "gas": thermal("b2", [10, 50], [500, 2500], -2, 0),
            "wind": {
                "Bus": "b3",
                "Type": "Profiled",
                "Cost ($/MW)": 1,
                "Maximum power (MW)": [5, 10, 15],
            },
        },
        "Price-sensitive loads": {"mill": {"Bus": "b2", "Revenue ($/MW)": 30, "Demand (MW)": 8}},
        "Transmission lines": {
            "l12": line("b1", "b2"),
            "l13": line("b1", "b3") | {"Normal flow limit (MW)": 80},
            "l23": line("b2", "b3"),
        },
        "DC lines": {
            "link": {
                "Source bus": "b1",
                "Target bus": "b3",
                "Minimum flow (MW)": -5,
                "Maximum flow (MW)": 5,
            }
        },
        "Reserves": {"spin": {"Type": "spinning", "Amount (MW)": 10}},
        "Contingencies": {"c1": {"Affected lines": ["l13"]}, "c2": {"Affected lines": ["l23"]}},
    }
    for path, value in (changes or {}).items():
        *parents, key = path.split(" > ")
        holder = content
        for parent in parents:
            holder = holder.setdefault(parent, {})
        if value is ABSENT:
            del holder[key]
        else:
            holder[key] = value
    return content


def of_unit(name, changes):
    """Changes to one generator's keys."""
    return {f"Generators > {name} > {key}": value for key, value in changes.items()}


def battery(changes=None):
    required = {
        "Bus": "b2",
        "Maximum level (MWh)": [50, 60, 70],
        "Charge cost ($/MW)": 1,
        "Discharge cost ($/MW)": 2,
        "Maximum charge rate (MW)": 10,
        "Maximum discharge rate (MW)": 8,
    }
    return {"Storage units > e": required | (changes or {})}


def case_of(*changes):
    """The case with one scenario for each set of changes."""
    return build_case(
        Document(document(each), f"day{number}.json", f"s{number}")
        for number, each in enumerate(changes or [{}], start=1)
    )


def saved(path: Path, changes=None) -> Path:
    path.write_text(json.dumps(document(changes)), encoding="utf-8")
    return path
