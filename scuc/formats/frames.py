"""Data frames as tables. Their library is the user's, and is never imported."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol, runtime_checkable

from scuc.formats.table import Row, Table, label, no_header
from scuc.formats.workbook import cell_text

SOURCE = "<data frame>"


@runtime_checkable
class Frame(Protocol):
    """A data frame of pandas or Polars."""

    @property
    def columns(self) -> Any: ...

    def __getitem__(self, column: Any, /) -> Any: ...


def frame_table(
    frame: Frame, is_header: Callable[[list[str]], bool], expected: str, index_label: str = ""
) -> Table:
    """Named indexes count as columns. One without a name is `index_label`, if that is lacking."""
    columns = list(_columns(frame))
    if index_label and not is_header([label(name) for name, _ in columns]) and columns:
        count = len(columns[0][1])
        index = list(getattr(frame, "index", range(count)))
        numbered = [f"s{number}" for number in range(1, count + 1)]
        columns.insert(0, (index_label, numbered if index == list(range(count)) else index))
    header = Row(0, [name for name, _ in columns])
    if not is_header([label(cell) for cell in header.cells]):
        raise no_header(SOURCE, expected)
    rows = (
        Row(number, [cell_text(value).strip() for value in values])
        for number, values in enumerate(zip(*(values for _, values in columns), strict=True), 1)
    )
    return Table(SOURCE, header, [row for row in rows if any(row.cells)], [], row_word="row")


def _columns(frame: Any) -> Iterator[tuple[str, list[Any]]]:
    if not hasattr(frame, "iloc"):
        yield from ((str(name), list(frame[name])) for name in frame.columns)
        return
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame.columns:
            yield cell_text(name), list(frame.index.get_level_values(level))
    for name, column in frame.items():
        pairs = zip(column, column.isna(), strict=True)
        yield cell_text(name), [None if is_missing else value for value, is_missing in pairs]
