"""What the writing and the reading side agree on."""

from scuc.case import Case
from scuc.results.dispatch import Kind
from scuc.results.pricing import LOST_OPPORTUNITY

SUMMARY = "result.json"
COMMITMENT = "commitment.csv"
DISPATCH = "dispatch.csv"
ITERATIONS = "iterations.csv"
PRICES = "prices.csv"
EXPECTED_PRICES = "expected_prices.csv"
RESERVE_PRICES = "reserve_prices.csv"
FLOWS = "flows.csv"
BINDING_LIMITS = "binding_limits.csv"
SETTLEMENT = "settlement.csv"
INTERFACE_FLOWS = "interface_flows.csv"
LIMIT_PRICES = "limit_prices.csv"
RESERVE_SETTLEMENT = "reserve_settlement.csv"
REPORT = "report.html"
DETAIL = "result.bin"
START = "warm_start.bin"

DETAIL_MARK = b"cutwise result 1\n"  # its first bytes
START_MARK = b"cutwise warm start 1\n"

# A page is cutwise's if it has this near its start.
REPORT_MARK, REPORT_MARK_BYTES = b'<meta name="generator" content="cutwise">', 1024

COLUMNS = {
    COMMITMENT: ("unit", "step", "on"),
    DISPATCH: ("scenario", "step", "kind", "name", "mw"),
    ITERATIONS: ("iteration", "phase", "seconds", "lower_bound", "objective", "gap", "cuts"),
    PRICES: ("scenario", "bus", "step", "lmp", "energy", "congestion"),
    EXPECTED_PRICES: ("bus", "step", "lmp", "energy", "congestion"),
    RESERVE_PRICES: ("scenario", "product", "step", "price"),
    FLOWS: ("scenario", "line", "step", "mw"),
    BINDING_LIMITS: ("scenario", "line", "step", "outage", "direction", "limit_mw", "shadow_price"),
    SETTLEMENT: ("unit", "kind", "energy_revenue", "reserve_revenue", "cost", "make_whole"),
    INTERFACE_FLOWS: ("scenario", "interface", "step", "mw"),
    LIMIT_PRICES: (
        *("scenario", "kind", "name", "first_step", "last_step"),
        *("direction", "limit", "shadow_price"),
    ),
    RESERVE_SETTLEMENT: ("unit", "product", "held_mwh", "revenue", "offer_cost"),
}
TEXT_COLUMNS = frozenset(
    ("scenario", "unit", "kind", "name", "phase", "bus", "product", "line", "outage", "interface")
)

# JSON input can put half a surrogate pair in a name, which plain UTF-8 cannot hold.
ENCODING_ERRORS = "surrogatepass"

_ESCAPE = "'"


def columns_of(table: str, has_lost_opportunity: bool) -> tuple[str, ...]:
    """The settlement has one more column if a pricing rule was named."""
    return COLUMNS[table] + (LOST_OPPORTUNITY,) * (table == SETTLEMENT and has_lost_opportunity)


def tables_of(case: Case | None) -> list[str]:
    """The tables of this case's result: three are only for a case that has their subject."""
    limits = (case.output_limits, case.energy_limits, case.fuel_supplies) if case else ()
    is_needed = {
        INTERFACE_FLOWS: bool(case and case.interfaces.names),
        LIMIT_PRICES: any(part.names for part in limits),
        RESERVE_SETTLEMENT: bool(case and not case.has_plain_reserves),
    }
    return [name for name in COLUMNS if is_needed.get(name, True)]


def product_kind(product: str) -> str:
    """The kind of the rows that split a unit's reserve among several products."""
    return f"{Kind.RESERVE}:{product}"


def escape(name: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    risky = name.startswith((_ESCAPE, "\t", "\r")) or name.lstrip().startswith(("=", "+", "-", "@"))
    return _ESCAPE + name if risky else name


def unescape(text: str) -> str:
    return text.removeprefix(_ESCAPE)


def cell(text: str) -> str:
    """The text as it stands in a table."""
    text = escape(text)
    if any(character in text for character in ',;"\r\n\t'):
        return '"' + text.replace('"', '""') + '"'
    return text
