"""The scenario table in long form: a row for each load or maximum output that is replaced."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from scuc.case import Case
from scuc.formats.files import SentFile
from scuc.formats.frames import Frame, frame_table
from scuc.formats.load_factors import NAME_LABELS, TOTAL_LABELS, WEIGHT_LABELS, only_column
from scuc.formats.merge import probabilities
from scuc.formats.numbers import plain
from scuc.formats.replacements import Replacements, Targets
from scuc.formats.table import Row, Table, label, read_table
from scuc.validation.fields import LARGEST

_COLUMNS = (
    NAME_LABELS,
    {"step", "steps", "time step", "timestep", "period"},
    {"name", "names", "bus or unit"},
    {"mw", "value mw", "power mw"},
)
_EXPECTED = "the columns scenario, step, name, mw and weight (optional)"
_STEP = re.compile(r"\+?(\d{1,9})([.,]0{1,2})?", re.ASCII)


def read_scenario_table(path: Path | SentFile | Frame, case: Case) -> Replacements:
    if isinstance(path, Path | SentFile):
        table = read_table(path, _is_header, _EXPECTED)
    else:
        table = frame_table(path, _is_header, _EXPECTED)
    scenario_column, step_column, name_column, mw_column = _required_columns(table)
    table.rows = [row for row in table.rows if not _is_total(row, name_column)]
    if not table.rows:
        table.refuse(table.header, None, "no rows follow the header", "Add one for each value.")
    targets = Targets(case)
    names, scenario = _scenarios(table, scenario_column)
    step = _read_column(table, step_column, lambda row: _step(table, row, step_column))
    target = _read_column(table, name_column, lambda row: _target(table, row, name_column, targets))
    mw = table.megawatts(mw_column)

    first_rows: dict[tuple[int, int, int], Row] = {}
    for row, cell, value in zip(
        table.rows, zip(scenario, target, step, strict=True), mw, strict=True
    ):
        if (first := first_rows.setdefault(cell, row)) is not row:
            cause = f"the scenario, step and name are those of {table.row_word} {first.line}"
            table.refuse(row, None, cause, "Give each value once.")
        if abs(value) > LARGEST:
            table.refuse(row, mw_column, f"{value:g} MW is out of range", "Give it in MW.")
        if value < 0 and targets.is_never_negative(cell[1]):
            cause = f"a maximum output of {value:g} MW is negative"
            table.refuse(row, mw_column, cause, "Give 0 or more.")
    probability = probabilities(np.array(_weights(table, names, scenario)))
    entries = np.array(scenario), np.array(target), np.array(step), np.array(mw)
    return Replacements(table.source, names, probability, *entries, tuple(table.warnings))


def _is_header(labels: list[str]) -> bool:
    """Half of the columns will do, so that the message can name one that is missing."""
    return sum(not wanted.isdisjoint(labels) for wanted in _COLUMNS) >= len(_COLUMNS) / 2


def _is_total(row: Row, name_column: int) -> bool:
    return not row.cells[name_column] and not TOTAL_LABELS.isdisjoint(map(label, row.cells))


def _required_columns(table: Table) -> list[int]:
    labels = [label(cell) for cell in table.header.cells]
    columns = []
    for name, wanted in zip(("scenario", "step", "name", "mw"), _COLUMNS, strict=True):
        column = only_column(table, labels, wanted)
        if column is None:
            table.refuse(table.header, None, f"there is no column {name!r}", f"Give {_EXPECTED}.")
        columns.append(column)
    for column, text in enumerate(labels):
        if text and column not in columns and text not in WEIGHT_LABELS:
            table.warnings.append(f'ignored the column "{table.header.cells[column]}"')
    return columns


def _read_column(table: Table, column: int, read: Callable[[Row], int]) -> list[int]:
    """Each text is read once, in the first row that has it."""
    known: dict[str, int] = {}
    for row in table.rows:
        if (text := row.cells[column]) not in known:
            known[text] = read(row)
    return [known[row.cells[column]] for row in table.rows]


def _scenarios(table: Table, column: int) -> tuple[tuple[str, ...], list[int]]:
    """The names as first spelled, in order of appearance, and each row's scenario."""
    known: dict[str, tuple[int, str]] = {}

    def place(row: Row) -> int:
        name = row.cells[column]
        if not name:
            table.refuse(row, column, "the scenario has no name", "Name it in every row.")
        key = " ".join(plain(name).casefold().split())
        return known.setdefault(key, (len(known), name))[0]

    scenario = _read_column(table, column, place)
    return tuple(name for _, name in known.values()), scenario


def _step(table: Table, row: Row, column: int) -> int:
    cell = row.cells[column]
    match = _STEP.fullmatch(plain(cell))
    step = int(match[1]) if match else table.number(row, column)
    if step < 1 or step != int(step) or step > LARGEST:
        table.refuse(row, column, f"{cell!r} is not a step", "Number the steps 1, 2, 3 and so on.")
    return int(step) - 1


def _target(table: Table, row: Row, column: int, targets: Targets) -> int:
    found = targets.find(row.cells[column])
    if isinstance(found, tuple):
        table.refuse(row, column, *found)
    return found


def _weights(table: Table, names: tuple[str, ...], scenario: list[int]) -> list[float]:
    """A scenario's weight may be in any of its rows, or in all."""
    column = only_column(table, [label(cell) for cell in table.header.cells], WEIGHT_LABELS)
    if column is None or not any(row.cells[column] for row in table.rows):
        return [1.0] * len(names)
    weights: dict[int, float] = {}
    for row, index in zip(table.rows, scenario, strict=True):
        if not row.cells[column]:
            continue
        weight = table.number(row, column)
        if weight <= 0:
            cause = f"a weight of {weight:g} is not positive"
            table.refuse(row, column, cause, "Give a positive number, or remove the scenario.")
        if weights.setdefault(index, weight) != weight:
            cause = f"an earlier row gives {names[index]!r} a weight of {weights[index]:g}"
            table.refuse(row, column, cause, "Give each scenario one weight.")
    for index, name in enumerate(names):
        if index not in weights:
            row = table.rows[scenario.index(index)]
            table.refuse(row, column, f"{name!r} has no weight", "Give every scenario one.")
    return [weights[index] for index in range(len(names))]
