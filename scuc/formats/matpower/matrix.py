"""Matrices of numbers and cell arrays of names, as they are written out in a case file."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import NoReturn

from scuc.errors import InputError
from scuc.formats.matpower.script import SAVE_AS_DATA
from scuc.formats.matpower.statements import CONTINUED, STRING, Statement, line_breaks
from scuc.validation.fields import LARGEST

# The leading columns, by MATPOWER's names, as far as the last one that must be there.
_COLUMNS = {
    "baseMVA": "baseMVA",
    "bus": "BUS_I BUS_TYPE PD QD GS",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST",
    "dcline": "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT "
    "LOSS0 LOSS1",
    "dclinecost": "MODEL STARTUP SHUTDOWN NCOST",
}
MATRICES = tuple(_COLUMNS)
_POSITIONS = {
    matrix: {column: at for at, column in enumerate(columns.split())}
    for matrix, columns in _COLUMNS.items()
}
_EMPTY = re.compile(r"\[\s*\]|\{\s*\}|zeros\(\s*0\s*,\s*\d+\s*\)")
_NAME_OR_ROW_END = re.compile(rf"{STRING}|[;\n]")


@dataclass(frozen=True)
class Record:
    """One row of a matrix."""

    source: str
    matrix: str
    row: int  # from 1
    line: int
    values: list[float]

    def refuse(self, column: str, cause: str, fix: str) -> NoReturn:
        where = f"line {self.line}, {self.matrix} row {self.row}" + (column and f", {column}")
        raise InputError(cause, source=self.source, place=where, fix=fix)

    def limit(self, column: str) -> float:
        """A number that may be infinite."""
        value = self.values[_POSITIONS[self.matrix][column]]
        if math.isnan(value):
            self.refuse(column, "NaN is not a number", "Give a number.")
        return value if abs(value) <= LARGEST else math.copysign(math.inf, value)

    def __getitem__(self, column: str) -> float:
        value = self.limit(column)
        if math.isinf(value):
            self.refuse(column, "the value is infinite or too large", "Give a finite number.")
        return value


def _value(statement: Statement) -> tuple[str, int]:
    """What is right of the equals sign, and the line on which it starts."""
    value = statement.text.partition("=")[2].lstrip()
    return value, statement.line + line_breaks(statement.text.removesuffix(value))


def is_empty(statement: Statement) -> bool:
    return bool(_EMPTY.fullmatch(_value(statement)[0]))


def read_matrix(name: str, statement: Statement, source: str) -> list[Record]:
    if is_empty(statement):
        return []
    value, line = _value(statement)
    if value.startswith("[") and value.endswith("]"):
        value = value[1:-1]
    elif name != "baseMVA":
        cause = f'the code "{statement}" computes the {name} data'
        raise InputError(cause, source=source, place=f"line {statement.line}", fix=SAVE_AS_DATA)
    records: list[Record] = []
    for text in value.split("\n"):
        for row in text.split(";"):
            if cells := row.replace(",", " ").split():
                record = Record(source, name, len(records) + 1, line, [])
                record.values.extend(_number(cell, record) for cell in cells)
                records.append(record)
            line += row.count(CONTINUED)
        line += 1
    _check_widths(name, records)
    return records


def _number(cell: str, record: Record) -> float:
    try:
        return float(cell)
    except ValueError:
        plain = cell.lower().replace("d", "e").replace("\N{MINUS SIGN}", "-")
    above, slash, below = plain.partition("/")
    try:
        return float(above) / (float(below) if slash else 1)
    except (ValueError, ZeroDivisionError):
        record.refuse("", f"{cell[:40]!r} is not a number", SAVE_AS_DATA)


def _check_widths(name: str, records: list[Record]) -> None:
    widths = Counter(len(record.values) for record in records)
    for record in records:
        width, usual = len(record.values), widths.most_common(1)[0][0]
        if width < len(_POSITIONS[name]):
            cause = f"the row has only {width} values"
            record.refuse("", cause, f"Give at least {_COLUMNS[name].replace(' ', ', ')}.")
        # A cost row says itself how long it is.
        if width != usual and not name.endswith("cost"):
            cause = f"the row has {width} values where others have {usual}"
            record.refuse("", cause, "Give every row the same columns, with decimal points.")


def read_names(statement: Statement) -> list[str]:
    """The first column of a cell array, or its only row."""
    rows: list[list[str]] = [[]]
    for token in _NAME_OR_ROW_END.findall(_value(statement)[0]):
        if token in ";\n":
            rows.append([])
        else:
            rows[-1].append(token[1:-1].replace(token[0] * 2, token[0]).strip())
    rows = [row for row in rows if row]
    return rows[0] if len(rows) == 1 else [row[0] for row in rows]
