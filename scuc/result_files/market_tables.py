"""The rows of the tables of prices, flows and settlement."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from scuc.arrays import Floats
from scuc.market import Market, Prices
from scuc.result_files.layout import (
    BINDING_LIMITS,
    EXPECTED_PRICES,
    FLOWS,
    PRICES,
    RESERVE_PRICES,
    SETTLEMENT,
    cell,
)

_PRICE_DECIMALS, _MW_DECIMALS, _MONEY_DECIMALS = 6, 4, 4


def market_rows(market: Market) -> dict[str, Iterable[str]]:
    """Each table computes the scenarios anew, which costs far less than writing them."""
    case = market.case
    buses, products, lines = (
        _row_starts(names, case.steps)
        for names in (case.buses.names, case.reserves.names, case.lines.names)
    )
    scenarios = [f"{cell(name)}," for name in case.scenarios.names]

    def each_scenario() -> Iterator[tuple[str, Prices]]:
        return ((start, market.scenario(index)) for index, start in enumerate(scenarios))

    return {
        PRICES: (_price_rows(start, buses, prices) for start, prices in each_scenario()),
        EXPECTED_PRICES: [_price_rows("", buses, market.expected())],
        RESERVE_PRICES: (
            _rows(start, products, _PRICE_DECIMALS, prices.reserve)
            for start, prices in (each_scenario() if products else ())
        ),
        FLOWS: (
            _rows(start, lines, _MW_DECIMALS, prices.flow_mw)
            for start, prices in (each_scenario() if lines else ())
        ),
        BINDING_LIMITS: _binding_rows(market, scenarios),
        SETTLEMENT: _settlement_rows(market),
    }


def _row_starts(names: Sequence[str], steps: int) -> list[str]:
    return [f"{name},{step}" for name in map(cell, names) for step in range(1, steps + 1)]


def _price_rows(scenario: str, starts: list[str], prices: Prices) -> str:
    # Rounded first, so that the three columns add up as they are written.
    lmp, energy = prices.lmp.round(_PRICE_DECIMALS), prices.energy.round(_PRICE_DECIMALS)
    return _rows(scenario, starts, _PRICE_DECIMALS, lmp, energy, lmp - energy)


def _rows(scenario: str, starts: list[str], decimals: int, *columns: Floats) -> str:
    table = np.empty((len(starts), len(columns) + 3), dtype=object)
    table[:, 0], table[:, 1], table[:, -1] = scenario, starts, "\n"
    for place, column in enumerate(columns, 2):
        table[:, place] = _number_cells(column, decimals)
    return "".join(table.ravel().tolist())


def _number_cells(numbers: Floats, decimals: int) -> NDArray[np.object_]:
    """Each with a comma in front. Prices repeat, so each distinct one is formatted only once."""
    distinct, places = np.unique(numbers.ravel().round(decimals) + 0.0, return_inverse=True)
    cells = np.array([f",{number:.15g}" for number in distinct.tolist()], dtype=object)
    return cells[places]


def _binding_rows(market: Market, scenarios: list[str]) -> Iterator[str]:
    for index, start in enumerate(scenarios):
        yield "".join(
            f"{start}{cell(limit.line)},{limit.step + 1},{cell(limit.outage or '')},"
            f"{limit.direction},{limit.limit_mw:.13g},"
            f"{round(limit.shadow_price, _PRICE_DECIMALS):.15g}\n"
            for limit in market.binding(index)
        )


def _settlement_rows(market: Market) -> Iterator[str]:
    for each in market.settlement():
        dollars = np.array([each.energy_revenue, each.reserve_revenue, each.cost, each.make_whole])
        yield f"{cell(each.unit)},{each.kind}{''.join(_number_cells(dollars, _MONEY_DECIMALS))}\n"
