"""The text of each file of a result, in pieces."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

import numpy as np

from scuc.errors import InputError
from scuc.results.files.cells import Bytes
from scuc.results.files.dispatch_table import dispatch_rows
from scuc.results.files.layout import (
    COLUMNS,
    COMMITMENT,
    DETAIL,
    DISPATCH,
    ITERATIONS,
    REPORT,
    START,
    SUMMARY,
    cell,
    columns_of,
    tables_of,
)
from scuc.results.files.records import summary_digest
from scuc.results.files.start_file import start_contents
from scuc.results.pricing import LOST_OPPORTUNITY
from scuc.results.result import Result, market_of


def file_contents(result: Result, report: str | None) -> dict[str, Iterable[str | Bytes]]:
    # Imported here, as below, so that checking a result loads none of the solver's code.
    from scuc.results.files.detail import detail_contents

    case, saved = result.tables.case, result.tables.saved
    names = [*dict.fromkeys([*tables_of(case), *(saved.tables if saved else ())])]
    start = None
    with suppress(InputError):  # a loaded result's is damaged, and the copy is whole without it
        start = result.tables.warm_start
    return {
        **table_contents(result, names),
        **({} if case is None else {DETAIL: detail_contents(result, case)}),
        **({START: start_contents(start, summary_digest(result.to_dict()))} if start else {}),
        **({} if report is None else {REPORT: [report]}),
        SUMMARY: [_summary(result)],
    }


def table_contents(result: Result, names: list[str]) -> dict[str, Iterable[str | Bytes]]:
    from scuc.results.files.market_tables import market_rows

    if saved := result.tables.saved:
        return {name: [np.frombuffer(saved.text(name), np.uint8)] for name in names}
    rows: dict[str, Iterable[str | Bytes]] = {
        COMMITMENT: _commitment_rows(result),
        DISPATCH: dispatch_rows(result),
        ITERATIONS: _iteration_rows(result),
    }
    if set(names) - rows.keys() and (market := market_of(result)):
        rows |= market_rows(market)
    has_lost = result.pricing[LOST_OPPORTUNITY] is not None
    return {
        name: chain([",".join(columns_of(name, has_lost)) + "\n"], rows.get(name, ()))
        for name in names
    }


def _summary(result: Result) -> str:
    """A line for each key: full indentation would give every 0 and 1 a line of its own."""
    items = result.to_dict().items()
    lines = (f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in items)
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _commitment_rows(result: Result) -> Iterator[str]:
    for unit, statuses in result.commitment.items():
        name = cell(unit)
        yield "".join(f"{name},{step},{on}\n" for step, on in enumerate(statuses, 1))


def _iteration_rows(result: Result) -> Iterator[str]:
    for progress in result.history:
        values = (getattr(progress, column) for column in COLUMNS[ITERATIONS])
        cells = (cell(v) if isinstance(v, str) else "" if v is None else str(v) for v in values)
        yield ",".join(cells) + "\n"
