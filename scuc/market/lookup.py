"""A result's market by name, for `Result`'s methods."""

from scuc.arrays import Floats
from scuc.errors import CutwiseError, InputError
from scuc.market.market import Market, market_of
from scuc.market.records import BindingLimit, NamedPrices, Prices
from scuc.result import Result
from scuc.validation.wording import listed


def required_market(result: Result) -> Market:
    market = market_of(result)
    if market is None:
        raise CutwiseError("this result has no prices; its warnings say why")
    return market


def named_prices(result: Result, scenario: str | None) -> NamedPrices:
    market = required_market(result)
    prices, buses = _prices(market, scenario), market.case.buses.names
    return NamedPrices(
        lmp=_by_name(buses, prices.lmp),
        energy=_by_name(buses, prices.energy),
        congestion=_by_name(buses, prices.congestion),
        reserve=_by_name(market.case.reserves.names, prices.reserve),
    )


def named_flows(result: Result, scenario: str | None) -> dict[str, list[float]]:
    market = required_market(result)
    return _by_name(market.case.lines.names, _prices(market, scenario).flow_mw)


def binding_limits(result: Result, scenario: str | None) -> list[BindingLimit]:
    return _prices(required_market(result), scenario).binding


def _prices(market: Market, scenario: str | None) -> Prices:
    names = market.case.scenarios.names
    if scenario is None:
        return market.expected()
    if scenario not in names:
        fix = f"Give one of {listed(names)}, or none for the expected values."
        raise InputError(f"the result has no scenario {scenario!r}", place="scenario", fix=fix)
    return market.scenario(names.index(scenario))


def _by_name(names: tuple[str, ...], rows: Floats) -> dict[str, list[float]]:
    return dict(zip(names, rows.tolist(), strict=True))
