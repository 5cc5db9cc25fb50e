"""CSV tables as people and spreadsheets save them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from scuc.errors import InputError
from scuc.formats.files import SentFile, read_text

_DELIMITERS = ",;\t| "
_MOST_TITLE_ROWS = 50
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(%?)", re.ASCII)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass
class Table:
    source: str
    header: Row
    rows: list[Row]  # at least as long as the header
    warnings: list[str]
    _decimal_mark: str = ""

    def refuse(self, row: Row, column: int | None, cause: str, fix: str) -> NoReturn:
        where = f"line {row.line}"
        if column is not None:
            where += f", column {self.header.cells[column]!r}"
        raise InputError(cause, source=self.source, place=where, fix=fix)

    def number(self, row: Row, column: int) -> float:
        """A cell with a decimal point or comma, and perhaps a percent sign."""
        cell = row.cells[column]
        match = _NUMBER.fullmatch(_plain(cell))
        if not match:
            cause = f"{cell!r} is not a number" if cell else "the cell is empty"
            self.refuse(row, column, cause, "Give a number, such as 1.05 or 105%.")
        digits, percent = match.groups()
        if mark := "," if "," in digits else "." if "." in digits else "":
            self._decimal_mark = self._decimal_mark or mark
            if mark != self._decimal_mark:  # one of the two may separate thousands
                cause = f"{cell!r} has {mark!r} where numbers before it have {self._decimal_mark!r}"
                self.refuse(row, column, cause, "Use one decimal mark and no thousands separator.")
        value = float(digits.replace(",", ".")) / (100 if percent else 1)
        if not math.isfinite(value):
            self.refuse(row, column, f"{cell!r} is too large", "Give a finite number.")
        return value


def _plain(cell: str) -> str:
    if cell.isascii():
        return cell
    return unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")


def label(cell: str) -> str:
    """A header cell without its letter case and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", _plain(cell).casefold()))


def read_table(
    path: Path | SentFile, is_header: Callable[[list[str]], bool], expected: str
) -> Table:
    """The table under the first row whose labels pass `is_header`, which tells the delimiter."""
    source = str(path)
    text, warnings = read_text(path)
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter)
        header = None
        try:
            for _, row in zip(range(_MOST_TITLE_ROWS), rows, strict=False):
                if is_header([label(cell) for cell in row.cells]):
                    header = row
                    table = Table(source, header, list(rows), warnings)
                    _square_up(table)
                    return table
        except csv.Error as error:
            if header:
                cause = f"the table is not valid CSV ({error})"
                raise InputError(cause, source=source, fix="Check its quotes.") from None
    raise InputError("found no header row", source=source, fix=f"Start the table with {expected}.")


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are neither blank nor comments."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    for raw in reader:
        cells = [cell.strip().strip("\u200b\ufeff") for cell in raw]
        is_comment = bool(cells) and cells[0].startswith("# ")
        if any(cells) and not is_comment:
            yield Row(reader.line_num, cells)


def _square_up(table: Table) -> None:
    header = table.header.cells
    while not header[-1]:
        header.pop()
    for row in table.rows:
        if any(row.cells[len(header) :]):
            table.refuse(
                row,
                None,
                f"the row has more cells than the header's {len(header)}",
                "Name every column. With decimal commas, separate the cells with semicolons.",
            )
        row.cells.extend([""] * (len(header) - len(row.cells)))
