"""The table of load factors: a row for each scenario, a column for each step."""

import os
import re
from pathlib import Path

import numpy as np

from scuc.arrays import Floats
from scuc.case import Scenarios
from scuc.formats.files import SentFile
from scuc.formats.frames import Frame, frame_table
from scuc.formats.merge import probabilities
from scuc.formats.table import Row, Table, label, read_table
from scuc.validation.fields import LARGEST

NAME_LABELS = {"scenario", "scenarios", "scenario name", "scenario id"}
WEIGHT_LABELS = {"weight", "weights", "scenario weight", "probability"}
TOTAL_LABELS = {"total", "totals", "grand total", "sum"}
_AVERAGE_LABELS = {"average", "mean"}
_NUMBERED = re.compile(r"(\D*)(\d{1,9})(\D*)")
_SUSPECT_FACTOR = 10.0


def read_load_factors(
    path: str | os.PathLike[str] | SentFile | Frame, steps: int | None
) -> tuple[Scenarios, list[str]]:
    """The scenarios of the first `steps` columns, or of all, and warnings."""
    expected = "the columns scenario, weight (optional), 1, 2, 3 and so on"
    if isinstance(path, Frame):
        table = frame_table(path, _is_header, expected, index_label="scenario")
    else:
        table = read_table(path if isinstance(path, SentFile) else Path(path), _is_header, expected)
    if not table.rows:
        table.refuse(table.header, None, "no rows follow the header", "Add one for each scenario.")
    labels = [label(cell) for cell in table.header.cells]
    name_column = only_column(table, labels, NAME_LABELS)
    weight_column = only_column(table, labels, WEIGHT_LABELS)
    assert name_column is not None  # it is how the header was recognised
    step_columns = _step_columns(table, labels, steps or sum(map(_is_step, labels)))
    _report_other_columns(table, labels, name_column)

    names = _names(table, name_column)
    factors = np.array([[_factor(table, row, at) for at in step_columns] for row in table.rows])
    if factors.max() > _SUSPECT_FACTOR:
        table.warnings.append(
            f"a factor multiplies the load by {factors.max():g}; a percentage needs its % sign"
        )
    scenarios = Scenarios(names, probabilities(_weights(table, weight_column)), factors)
    return scenarios, [f"{table.source}: {warning}" for warning in table.warnings]


def _is_step(text: str) -> bool:
    return any(character.isdigit() for character in text)


def _is_header(labels: list[str]) -> bool:
    return not NAME_LABELS.isdisjoint(labels) and any(map(_is_step, labels))


def only_column(table: Table, labels: list[str], wanted: set[str]) -> int | None:
    columns = [column for column, text in enumerate(labels) if text in wanted]
    if len(columns) > 1:
        table.refuse(table.header, columns[1], "the column is given twice", "Remove one of them.")
    return columns[0] if columns else None


def _step_columns(table: Table, labels: list[str], steps: int) -> list[int]:
    """By number where labels have one (7, h7, Hour 7); otherwise (07:00) from left to right."""
    columns = [column for column, text in enumerate(labels) if _is_step(text)]
    numbered = [match for column in columns if (match := _NUMBERED.fullmatch(labels[column]))]
    if len(numbered) == len(columns):
        ordered = sorted(zip((int(match[2]) for match in numbered), columns, strict=True))
        for expected, (number, column) in enumerate(ordered[: steps + 1], min(ordered[0][0], 1)):
            is_needed = expected - ordered[0][0] < steps
            if number < expected or (number > expected and is_needed):
                cause = "the step is given twice" if number < expected else f"no step {expected}"
                table.refuse(table.header, column, cause, "Number the steps 1, 2, 3 and so on.")
        columns = [column for _, column in ordered]
    if len(columns) < steps:
        cause = f"there are {len(columns)} columns of factors for {steps} steps"
        table.refuse(table.header, None, cause, "Add columns, or shorten the case with --hours.")
    return columns[:steps]


def _report_other_columns(table: Table, labels: list[str], name_column: int) -> None:
    for column, text in enumerate(labels):
        if text in NAME_LABELS or text in WEIGHT_LABELS or _is_step(text):
            continue
        if text:
            cell = table.header.cells[column]
            table.warnings.append(
                f'ignored the column "{cell}", which is not "scenario", "weight" or a step'
            )
        # Left of the names, a column without a label is a data frame's row numbers.
        elif column > name_column and any(row.cells[column] for row in table.rows):
            cause = f"column {column + 1} has values but no label"
            table.refuse(table.header, None, cause, "Label it, or remove it.")


def _names(table: Table, column: int) -> tuple[str, ...]:
    lines: dict[str, int] = {}
    for row in table.rows:
        name = row.cells[column]
        if not name:
            table.refuse(row, column, "the scenario has no name", "Name it, or remove the row.")
        if label(name) in TOTAL_LABELS:
            cause = f"{name!r} looks like a sum of the other rows"
            table.refuse(row, column, cause, "Remove the row, or rename it if it is a scenario.")
        if label(name) in _AVERAGE_LABELS and lines and row is table.rows[-1]:
            table.warnings.append(f"the last row, {name!r}, counts as a scenario like the others")
        if name in lines:
            cause = (
                f"duplicate scenario name {name!r}, which {table.row_word} {lines[name]} has too"
            )
            table.refuse(row, column, cause, "Give each scenario its own name.")
        lines[name] = row.line
    return tuple(lines)


def _factor(table: Table, row: Row, column: int) -> float:
    factor = table.number(row, column)
    if not 0 <= factor <= LARGEST:
        cause = f"a load factor of {factor:g} is out of range"
        table.refuse(row, column, cause, "Give a multiple of the load, 0 or more, such as 0.95.")
    return factor


def _weights(table: Table, column: int | None) -> Floats:
    if column is None:
        return np.ones(len(table.rows))
    weights = [table.number(row, column) for row in table.rows]
    for row, weight in zip(table.rows, weights, strict=True):
        if weight <= 0:
            cause = f"a weight of {weight:g} is not positive"
            table.refuse(row, column, cause, "Give a positive number, or remove the row.")
    return np.array(weights)
