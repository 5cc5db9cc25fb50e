"""The table of `--load-profile`: a factor, or the system's load, for each hour."""

import re
from dataclasses import replace
from pathlib import Path

from scuc.errors import InputError
from scuc.formats.files import SentFile
from scuc.formats.table import Row, Table, label, read_table
from scuc.validation.structure import MOST_STEPS

_STEP = re.compile(r"(time ?)?(step|hour|period)s?( ending)?|time|timestamp|date ?time|t|h|hr|he")
_FACTOR = re.compile(r"(load |demand )?(factors?|multiplier|scale|scaling)")
_LOAD = re.compile(r"((total |system )?(load|demand)|profile|value)( p ?u)?")
_MEGAWATTS = re.compile(r"((total |system )?(load|demand) )?mw")
_NUMBERED = re.compile(r"(?:[^\W\d]+ ?)?(\d{1,9})(?:[.,]0+)?")
_MINUTES = re.compile(r"\d:(\d\d)")
_SUSPECT_FACTOR = 10.0
_EXPECTED = "the columns step and factor, or step and mw"


def read_load_profile(path: Path | SentFile, demand_mw: float) -> tuple[list[float], list[str]]:
    """Each hour's multiple of the case's demand, and warnings."""
    try:
        table = read_table(path, _names_steps, _EXPECTED)
    except InputError:
        # Second, since a title such as "Load" looks like the header of a lone column.
        table = read_table(path, lambda labels: any(map(_is_value, labels)), _EXPECTED)
    if not table.rows:
        table.refuse(table.header, None, "no rows follow the header", "Add one for each hour.")
    labels = [label(cell) for cell in table.header.cells]
    cells = _across(table, labels) if _is_wide(labels) else _down(table, labels)
    if len(cells) > MOST_STEPS:
        cause = f"there are {len(cells):,} steps"
        table.refuse(table.header, None, cause, f"Give at most {MOST_STEPS:,}.")
    if _MEGAWATTS.fullmatch(labels[cells[0][1]]):
        factors = _shares(replace(table, rows=[row for row, _ in cells]), cells[0][1], demand_mw)
    else:
        factors = [_factor(table, row, column) for row, column in cells]
    return factors, [f"{table.source}: {warning}" for warning in table.warnings]


def _is_value(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in (_FACTOR, _LOAD, _MEGAWATTS))


def _is_wide(labels: list[str]) -> bool:
    numbers = [int(match[1]) for text in labels if (match := _NUMBERED.fullmatch(text))]
    return len(numbers) > 2 and numbers[0] <= 1 and _are_consecutive(numbers)


def _are_consecutive(numbers: list[int]) -> bool:
    return numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _names_steps(labels: list[str]) -> bool:
    return _is_wide(labels) or (any(map(_STEP.fullmatch, labels)) and any(map(_is_value, labels)))


def _across(table: Table, labels: list[str]) -> list[tuple[Row, int]]:
    if len(table.rows) > 1:
        fix = "Keep one row, or give a table of scenarios as --load-factors."
        table.refuse(table.rows[1], None, "a profile with a column for each step has one row", fix)
    return [(table.rows[0], at) for at, text in enumerate(labels) if _NUMBERED.fullmatch(text)]


def _down(table: Table, labels: list[str]) -> list[tuple[Row, int]]:
    column, *others = [at for at, text in enumerate(labels) if _is_value(text)]
    if others:
        cause = f"the column {table.header.cells[column]!r} gives the load too"
        table.refuse(table.header, others[0], cause, "Remove one of them.")
    step_column = next((at for at, text in enumerate(labels) if _STEP.fullmatch(text)), None)
    for at, text in enumerate(labels):
        if text and at not in (column, step_column):
            table.warnings.append(f'ignored the column "{table.header.cells[at]}"')
    rows = table.rows if step_column is None else _in_order(table, step_column)
    return [(row, column) for row in rows]


def _in_order(table: Table, column: int) -> list[Row]:
    """By number where the steps have one (7, h7); otherwise (07:00) from the top down."""
    fix = "Give one row for each hour, numbered 1, 2, 3 and so on."
    numbered, minutes = [], set()
    for row in table.rows:
        cell = row.cells[column]
        if match := _NUMBERED.fullmatch(cell):
            numbered.append((int(match[1]), row))
        elif match := _MINUTES.search(cell):
            minutes.add(match[1])
        elif not re.search(r"\d[-/.]\d+[-/.]\d|\d ?[ap]m", cell, re.IGNORECASE):
            table.refuse(row, column, f"{cell!r} is not a step", fix)
        if len(minutes) > 1:
            table.refuse(row, column, "the steps are not whole hours apart", fix)
    if len(numbered) < len(table.rows):
        return table.rows
    numbered.sort(key=lambda pair: pair[0])
    for expected, (number, row) in enumerate(numbered, min(numbered[0][0], 1)):
        if number != expected:
            cause = f"step {number} is given twice" if number < expected else f"no step {expected}"
            table.refuse(row, column, cause, fix)
    return [row for _, row in numbered]


def _shares(table: Table, column: int, demand_mw: float) -> list[float]:
    if demand_mw <= 0:
        cause = "the case has no load by which to share this among its buses"
        table.refuse(table.header, column, cause, "Give the buses their PD.")
    totals = table.megawatts(column)
    for row, total in zip(table.rows, totals, strict=True):
        if total < 0:
            table.refuse(row, column, f"{total:g} is negative", "Give 0 or more.")
    return [total / demand_mw for total in totals]


def _factor(table: Table, row: Row, column: int) -> float:
    value, heading = table.number(row, column), table.header.cells[column]
    if value < 0:
        table.refuse(row, column, f"{value:g} is negative", "Give 0 or more.")
    if "%" in heading and "%" not in row.cells[column]:
        value /= 100
    if value > _SUSPECT_FACTOR:
        fix = 'Give a percentage its % sign, or name the column "mw" if it is the total load.'
        table.refuse(row, column, f"this would multiply the load by {value:g}", fix)
    return value
