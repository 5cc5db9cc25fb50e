"""From bus.csv, branch.csv and dc_branch.csv to sections of UnitCommitment.jl."""

from collections.abc import Mapping

from scuc.errors import InputError
from scuc.formats.json_text import Object
from scuc.formats.rts_gmlc.folder import POINTERS, Folder, Record
from scuc.formats.rts_gmlc.series import HOURS, DayAhead

Buses = Mapping[str, Record]


def bus_of(record: Record, column: str, buses: Buses) -> str:
    if (name := record.name(column)) not in buses:
        record.refuse(column, f"unknown bus {name!r}", "Name one that is in bus.csv.")
    return name


def read_loads(folder: Folder, buses: Buses, series: DayAhead) -> Object:
    """Each area's load, shared among its buses in proportion to their `MW Load`."""
    loads = {}
    for area in dict.fromkeys(bus.name("Area") for bus in buses.values()):
        members = {name: bus for name, bus in buses.items() if bus.name("Area") == area}
        total = sum(bus.number("MW Load") for bus in members.values())
        area_mw = series.take(area, "MW Load") or []
        if total and not area_mw:
            cause = f"area {area!r} has no DAY_AHEAD pointer for 'MW Load'"
            raise InputError(cause, source=folder.source, place=POINTERS, fix="Add one.")
        if any(area_mw) and not total:
            cause = f"area {area!r} has a load, but none of its buses has a share in it"
            next(iter(members.values())).refuse("MW Load", cause, "Give a bus a load.")
        for name, bus in members.items():
            share, shunt_mw = bus.number("MW Load") / (total or 1), bus.number("MW Shunt G", 0.0)
            loads[name] = [share * mw + shunt_mw for mw in area_mw or [0.0] * HOURS]
    return {name: {"Load (MW)": loads[name]} for name in buses}


def read_lines(folder: Folder, buses: Buses) -> Object:
    lines = {}
    for name, branch in folder.named("branch.csv", "UID").items():
        reactance = branch.number("X") * (branch.number("Tr Ratio", 0.0) or 1)
        if not reactance:
            branch.refuse("X", "a reactance of 0 has no DC flow", "Give a small one, such as 1e-4.")
        lines[name] = {
            **_ends(branch, buses),
            "Susceptance (S)": 1 / reactance,
            "Normal flow limit (MW)": branch.number("Cont Rating") or None,
            "Emergency flow limit (MW)": branch.number("STE Rating") or None,
        }
    return lines


def read_dc_lines(folder: Folder, buses: Buses) -> Object:
    return {
        name: {
            **_ends(link, buses),
            "Minimum flow (MW)": -abs(link.number("MW Load")),
            "Maximum flow (MW)": abs(link.number("MW Load")),
        }
        for name, link in folder.named("dc_branch.csv", "UID", required=False).items()
    }


def _ends(branch: Record, buses: Buses) -> Object:
    return {
        "Source bus": bus_of(branch, "From Bus", buses),
        "Target bus": bus_of(branch, "To Bus", buses),
    }
