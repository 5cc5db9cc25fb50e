"""The text of each file of a result, in pieces."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from scuc.dispatch import Amounts, Kind, ScenarioDispatch
from scuc.result import Result, Tables
from scuc.result_files.layout import (
    COLUMNS,
    COMMITMENT,
    DISPATCH,
    ITERATIONS,
    REPORT,
    SUMMARY,
    cell,
    product_kind,
)


def file_contents(result: Result, report: str | None) -> dict[str, Iterable[str]]:
    # Imported here so that checking a result loads none of the solver's code.
    from scuc.market import market_of
    from scuc.result_files.market_tables import market_rows

    market = market_of(result)
    rows: dict[str, Iterable[str]] = {
        COMMITMENT: _commitment_rows(result),
        DISPATCH: _dispatch_rows(result),
        ITERATIONS: _iteration_rows(result),
        **(market_rows(market) if market else {}),
    }
    tables = {
        name: chain([",".join(columns) + "\n"], rows.get(name, ()))
        for name, columns in COLUMNS.items()
    }
    return {**tables, **({} if report is None else {REPORT: [report]}), SUMMARY: [_summary(result)]}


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


def _dispatch_rows(result: Result) -> Iterator[str]:
    tables = result.tables
    names = {kind: [cell(name) for name in items] for kind, items in tables.names.items()}
    for scenario, dispatch in zip(result.scenario_costs, tables.dispatch, strict=True):
        for label, kind, amounts in _labelled_amounts(tables, dispatch):
            # The csv module takes three times as long as joining ready-made cells.
            starts = [f"{cell(scenario)},{t},{cell(label)}," for t in range(1, tables.steps + 1)]
            cells = names[kind]
            items, steps = np.divmod(amounts.cells, tables.steps)
            rows = zip(items.tolist(), steps.tolist(), amounts.mw.tolist(), strict=True)
            yield "".join([f"{starts[t]}{cells[item]},{mw:.13g}\n" for item, t, mw in rows])


def _labelled_amounts(
    tables: Tables, dispatch: ScenarioDispatch
) -> Iterator[tuple[str, Kind, Amounts]]:
    products = tables.names[Kind.RESERVE_SHORTFALL]
    for kind in Kind:
        amounts = dispatch.amounts[kind]
        if kind is Kind.LEVEL:  # an empty store is a state to start from, so zeros are written too
            level = amounts.to_dense(len(tables.names[kind]), tables.steps).ravel()
            amounts = Amounts(np.arange(len(level)), level)
        if not len(amounts.cells):
            continue
        if kind is Kind.RESERVE and len(products) > 1:
            dense = amounts.to_dense(len(products) * len(tables.names[kind]), tables.steps)
            by_product = dense.reshape(len(products), -1, tables.steps)
            yield kind.value, kind, Amounts.from_dense(by_product.sum(axis=0))
            for product, mw in zip(products, by_product, strict=True):
                yield product_kind(product), kind, Amounts.from_dense(mw)
        else:
            yield kind.value, kind, amounts
