"""Cases that are small enough to work out on paper, written in the input format."""

import json
import tempfile
from pathlib import Path

from scuc.case import Case
from scuc.formats import read_case


def unit(bus, price, low=0, high=200, **keys):
    """A unit with one price for all its output, which has been on at its minimum."""
    return {
        "Bus": bus,
        "Type": "Thermal",
        "Production cost curve (MW)": [low, high],
        "Production cost curve ($)": [_times(price, low), _times(price, high)],
        "Initial status (h)": 10,
        "Initial power (MW)": low[0] if isinstance(low, list) else low,
    } | keys


def line(source, target, **keys):
    return {"Source bus": source, "Target bus": target, "Susceptance (S)": 10} | keys


def dc_line(source, target, low, high):
    flows = {"Minimum flow (MW)": low, "Maximum flow (MW)": high}
    return {"Source bus": source, "Target bus": target} | flows


def spinning(amount, penalty=-1):
    return {"Type": "spinning", "Amount (MW)": amount, "Shortfall penalty ($/MW)": penalty}


def paper_case(loads, generators, hours=1, **sections) -> Case:
    document = {
        "Parameters": {"Version": "0.4", "Time horizon (h)": hours},
        "Buses": {bus: {"Load (MW)": load} for bus, load in loads.items()},
        "Generators": generators,
    } | sections
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.json")
        path.write_text(json.dumps(document))
        return read_case([path])


def _times(price, mw):
    return [price * value for value in mw] if isinstance(mw, list) else price * mw
