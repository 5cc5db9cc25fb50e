"""The table of `--units`: what a MATPOWER file does not say about its generators."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path

from scuc.formats.files import SentFile
from scuc.formats.json_text import Object
from scuc.formats.matpower.generators import Generator
from scuc.formats.numbers import parse_number, reads_either_way
from scuc.formats.table import Row, Table, label, read_table
from scuc.validation.wording import listed, nearest

MIN_UP, MIN_DOWN = "Minimum uptime (h)", "Minimum downtime (h)"
RAMP_UP, RAMP_DOWN = "Ramp up limit (MW)", "Ramp down limit (MW)"
STATUS, POWER = "Initial status (h)", "Initial power (MW)"
_MUST_RUN, _STARTUP_COST = "Must run?", "Startup costs ($)"
_STARTUP_LIMIT, _SHUTDOWN_LIMIT = "Startup limit (MW)", "Shutdown limit (MW)"

_HOURS = "(h|hrs?|hours?)?"
_RAMP = "(limit|rate)?(mw((per)?(h|hr|hour|step|min|minute))?)?"
# Column: the labels that mean it, without their spaces, and the keys that it sets.
_COLUMNS = {
    "min_up": (f"min(imum)?(up|on)(time)?{_HOURS}", (MIN_UP,)),
    "min_down": (f"min(imum)?(down|off)(time)?{_HOURS}", (MIN_DOWN,)),
    "ramp": (f"ramp{_RAMP}", (RAMP_UP, RAMP_DOWN)),
    "ramp_up": (f"rampup{_RAMP}", (RAMP_UP,)),
    "ramp_down": (f"rampdown{_RAMP}", (RAMP_DOWN,)),
    "startup_limit": ("start(up)?(limit|ramp)(mw)?", (_STARTUP_LIMIT,)),
    "shutdown_limit": ("(shutdown|stop)(limit|ramp)(mw)?", (_SHUTDOWN_LIMIT,)),
    "initial_status": (f"init(ial)?(status|state|hours){_HOURS}", (STATUS,)),
    "initial_power": ("init(ial)?((power|output)(mw)?|mw)", (POWER,)),
    "must_run": ("mustrun", (_MUST_RUN,)),
    "startup_cost": ("start(up)?costs?", (_STARTUP_COST,)),
    "shutdown_cost": ("(shutdown|stop)costs?", ("Shutdown cost ($)",)),
}
_UNIT = re.compile(r"(units?|gen|generators?)(name|id|number|no|row|index)?|name|row|id")
_YES, _NO = {"yes", "y", "true", "x", "on"}, {"no", "n", "false", "off"}
_NOT_GIVEN = {"", "-", "na", "n/a", "nan", "none", "null"}
_LONG_AGO_H = 8760.0


def apply_unit_table(path: Path | SentFile, generators: list[Generator]) -> list[str]:
    """Add the table's values to the generators' keys, and return warnings."""
    expected = f"the column unit and any of {', '.join(_COLUMNS)}"
    table = read_table(path, _is_header, expected)
    unit_column, columns = _columns(table)
    if not table.rows:
        table.refuse(table.header, None, "no rows follow the header", "Add one for each unit.")
    _learn_decimal_mark(table, columns)
    spellings = _spellings(generators)
    lines: dict[str, int] = {}
    unused, at_file_output = [], []
    for row in table.rows:
        unit = _unit(table, row, unit_column, spellings)
        if unit.name in lines:
            cause = f"line {lines[unit.name]} is about {unit.name} too"
            table.refuse(row, unit_column, cause, "Give each unit one row.")
        lines[unit.name] = row.line
        given = _given(table, row, columns)
        if unit.keys is None:
            unused.append(unit.name)
            continue
        if given.get(STATUS, 0) > 0 and POWER not in given:
            given[POWER] = unit.output_mw
            at_file_output.append(unit.name)
        _complete_initial_state(table, row, columns, given)
        unit.keys.update(given)
    for names, warning in (
        (unused, "ignored the rows of units that are out of service"),
        (at_file_output, "units that start on with no initial_power start at the case's PG"),
    ):
        if names:
            table.warnings.append(f"{warning}: {listed(names)}")
    return [f"{table.source}: {warning}" for warning in table.warnings]


def _keys_of(text: str) -> tuple[str, ...]:
    joined = text.replace(" ", "")
    return next((keys for pattern, keys in _COLUMNS.values() if re.fullmatch(pattern, joined)), ())


def _is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text.replace(" ", "")))


def _is_header(labels: list[str]) -> bool:
    return any(map(_is_unit, labels)) and any(map(_keys_of, labels))


def _columns(table: Table) -> tuple[int, dict[str, int]]:
    """The column that names the unit, and the column of each key."""
    labels = [label(cell) for cell in table.header.cells]
    naming = [column for column, text in enumerate(labels) if _is_unit(text)]
    unit_column = min(naming, key=lambda column: not labels[column].startswith(("unit", "gen")))
    columns: dict[str, int] = {}
    for column, text in enumerate(labels):
        for key in _keys_of(text):
            if columns.setdefault(key, column) != column:
                cause = f"it repeats the column {table.header.cells[columns[key]]!r}"
                table.refuse(table.header, column, cause, "Remove one of them.")
        if text and not _keys_of(text) and column != unit_column:
            similar = nearest(text, _COLUMNS)
            hint = f'; the nearest known one is "{similar}"' if similar else ""
            table.warnings.append(f'ignored the column "{table.header.cells[column]}"{hint}')
        elif not text and column > unit_column and any(row.cells[column] for row in table.rows):
            cause = f"column {column + 1} has values but no label"
            table.refuse(table.header, None, cause, "Label it, or remove it.")
    return unit_column, columns


def _learn_decimal_mark(table: Table, columns: dict[str, int]) -> None:
    """Read the plain numbers first, since they tell what a cell such as 1,500 means."""
    for row in table.rows:
        for column in columns.values():
            if parse_number(row.cells[column]) and not reads_either_way(row.cells[column]):
                table.number(row, column)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _spellings(generators: list[Generator]) -> dict[str, Generator]:
    """Later entries win, so a name comes before a row number that looks like it."""
    spellings = {
        spelling: unit
        for row, unit in enumerate(generators, start=1)
        for spelling in (f"{row}", f"g{row}")
    }
    spellings |= {_folded(unit.name): unit for unit in generators}
    return spellings | {unit.name: unit for unit in generators}


def _unit(table: Table, row: Row, column: int, spellings: dict[str, Generator]) -> Generator:
    cell = row.cells[column]
    for spelling in (cell, _folded(cell), re.sub(r"^0+|[.,]0+$", "", cell)):
        if spelling in spellings:
            return spellings[spelling]
    similar = nearest(cell, {unit.name for unit in spellings.values()})
    hint = f", such as {similar!r}," if similar else ""
    cause = f"the case has no unit {cell!r}" if cell else "the row names no unit"
    table.refuse(row, column, cause, f"Give a unit's name{hint} or its row in gen, from 1.")


def _given(table: Table, row: Row, columns: dict[str, int]) -> Object:
    given: Object = {}
    for key, column in columns.items():
        word = row.cells[column].casefold()
        if word not in _NOT_GIVEN and not (word == "inf" and "limit" in key):
            value = _value(table, row, column, key)
            given[key] = [value] if key == _STARTUP_COST else value
    return given


def _value(table: Table, row: Row, column: int, key: str) -> float:
    word = row.cells[column].casefold()
    if key == _MUST_RUN:
        if word not in _YES | _NO and not re.fullmatch(r"[01]([.,]0+)?", word):
            table.refuse(row, column, f"found {row.cells[column]!r}", "Give yes or no, or 1 or 0.")
        return word in _YES or word.startswith("1")
    if key == STATUS and word in ("on", "off"):
        return _LONG_AGO_H if word == "on" else -_LONG_AGO_H
    if "%" in word:
        table.refuse(row, column, f"{word!r} is a percentage", "Give hours, MW or $.")
    [value] = replace(table, rows=[row]).megawatts(column)
    if key == STATUS and value == 0:
        fix = "Give the hours on, the hours off as a negative number, or the word on or off."
        table.refuse(row, column, "0 says neither on nor off", fix)
    if value < 0 and key not in (STATUS, POWER):
        table.refuse(row, column, f"{value:g} is negative", "Give 0 or more, or leave it empty.")
    is_per_minute = label(table.header.cells[column]).endswith(("min", "minute"))
    return value * 60 if is_per_minute else value


def _complete_initial_state(table: Table, row: Row, columns: dict[str, int], given: Object) -> None:
    if POWER not in given:
        return
    status = given.setdefault(STATUS, _LONG_AGO_H if given[POWER] else -_LONG_AGO_H)
    if status < 0 and given[POWER]:
        cause = f"the unit starts off but has an initial power of {given[POWER]:g} MW"
        table.refuse(row, columns[POWER], cause, "Give 0, or a positive initial_status.")
