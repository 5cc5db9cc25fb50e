"""What the writing and the reading side agree on."""

from scuc.dispatch import Kind

SUMMARY = "result.json"
COMMITMENT = "commitment.csv"
DISPATCH = "dispatch.csv"
ITERATIONS = "iterations.csv"

COLUMNS = {
    COMMITMENT: ("unit", "step", "on"),
    DISPATCH: ("scenario", "step", "kind", "name", "mw"),
    ITERATIONS: ("iteration", "phase", "seconds", "lower_bound", "objective", "gap", "cuts"),
}

# JSON input can put half a surrogate pair in a name, which plain UTF-8 cannot hold.
ENCODING_ERRORS = "surrogatepass"

_ESCAPE = "'"


def product_kind(product: str) -> str:
    """The kind of the rows that split a unit's reserve among several products."""
    return f"{Kind.RESERVE}:{product}"


def escape(name: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    risky = name.startswith((_ESCAPE, "\t", "\r")) or name.lstrip().startswith(("=", "+", "-", "@"))
    return _ESCAPE + name if risky else name


def unescape(cell: str) -> str:
    return cell.removeprefix(_ESCAPE)
