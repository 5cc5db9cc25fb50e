"""The rows of the tables of prices, flows and settlement."""

from collections.abc import Iterable, Iterator, Sequence

from scuc.arrays import Floats
from scuc.market import Market, Prices
from scuc.result_files.bulk_rows import BulkRows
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
    """Each table computes the scenarios anew, so that only one is in memory at a time."""
    case = market.case
    buses = BulkRows(case.buses.names, case.steps, _PRICE_DECIMALS)
    products = BulkRows(case.reserves.names, case.steps, _PRICE_DECIMALS)
    lines = BulkRows(case.lines.names, case.steps, _MW_DECIMALS)
    scenarios = [f"{cell(name)}," for name in case.scenarios.names]

    def each_scenario(names: Sequence[str]) -> Iterator[tuple[str, Prices]]:
        for index, start in enumerate(scenarios if names else ()):
            yield start, market.scenario(index)

    return {
        PRICES: (buses.text(s, *_price_columns(p)) for s, p in each_scenario(case.buses.names)),
        EXPECTED_PRICES: [buses.text("", *_price_columns(market.expected()))],
        RESERVE_PRICES: (
            products.text(s, p.reserve) for s, p in each_scenario(case.reserves.names)
        ),
        FLOWS: (lines.text(s, p.flow_mw) for s, p in each_scenario(case.lines.names)),
        BINDING_LIMITS: _binding_rows(market, scenarios),
        SETTLEMENT: _settlement_rows(market),
    }


def _price_columns(prices: Prices) -> tuple[Floats, Floats, Floats]:
    """Rounded first, so that they add up as they are written."""
    lmp, energy = prices.lmp.round(_PRICE_DECIMALS), prices.energy.round(_PRICE_DECIMALS)
    return lmp, energy, lmp - energy


def _rounded(number: float, decimals: int) -> str:
    return f"{round(number, decimals) + 0.0:.15g}"  # adding 0 turns -0 into 0


def _binding_rows(market: Market, scenarios: list[str]) -> Iterator[str]:
    for index, start in enumerate(scenarios):
        yield "".join(
            f"{start}{cell(limit.line)},{limit.step + 1},{cell(limit.outage or '')},"
            f"{limit.direction},{limit.limit_mw:.13g},"
            f"{_rounded(limit.shadow_price, _PRICE_DECIMALS)}\n"
            for limit in market.binding(index)
        )


def _settlement_rows(market: Market) -> Iterator[str]:
    for each in market.settlement():
        dollars = each.energy_revenue, each.reserve_revenue, each.cost, each.make_whole
        cells = ",".join(_rounded(amount, _MONEY_DECIMALS) for amount in dollars)
        yield f"{cell(each.unit)},{each.kind},{cells}\n"
