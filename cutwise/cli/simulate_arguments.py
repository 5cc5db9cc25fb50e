"""The options of `cutwise simulate`. Nothing that is slow to import belongs here."""

from argparse import ArgumentParser

from cutwise.cli import case_arguments
from cutwise.cli.service_arguments import add_access
from cutwise.cli.values import fraction, path, whole


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("case", type=path, metavar="CASE", help="an RTS-GMLC folder, or any case with --history")
    add("--days", type=whole(1), required=True, metavar="N", help="how many days, from --date")
    add("--out", type=path, required=True, metavar="DIR", help="save each day here")
    add("--json", action="store_true", help="print simulation.json, not a summary")
    case_arguments.add_reading(parser)
    first_day = parser._option_string_actions["--date"]
    first_day.required, first_day.help = True, "the first day"
    add = parser.add_argument_group("your own system").add_argument
    add("--history", type=path, metavar="CSV", help="rows of time, name, forecast and actual")
    add("--history-forecasts", type=path, metavar="CSV", help="its forecasts, if they are apart")
    add("--additions", type=path, metavar="PATH", help="more renewables, storage, units or loads")
    add = parser.add_argument_group("each day").add_argument
    add(
        "--policies",
        "--policy",
        action="append",
        metavar="NAMES",
        help="stochastic (the default), deterministic or perfect; several with commas, or all",
    )
    add("--scenarios", type=whole(1), metavar="N", help="from earlier days' errors (default 20)")
    add("--look-ahead-hours", type=float, metavar="H", help="past midnight (default 12)")
    add("--real-time-minutes", type=whole(1), metavar="M", help="(default: the actuals' step)")
    add(
        "--fast-start-hours",
        type=float,
        metavar="H",
        help="units whose minimum times are no longer may start in real time (default 3)",
    )
    add(
        "--reserve-quantile",
        type=fraction,
        metavar="Q",
        help="the share of past errors that the deterministic policy covers (default 0.95)",
    )
    add("--security", choices=("preventive", "none"), help="after outages (default preventive)")
    add = parser.add_argument_group("each day-ahead solve").add_argument
    add("--gap", type=fraction, help="stop at this proven gap (default 0.01)")
    add("--time-limit", type=float, metavar="SECONDS", help="(default 600; or inf)")
    add("--risk-weight", type=fraction, metavar="W", help="of the worst costs' mean (default 0)")
    add("--risk-level", type=fraction, metavar="A", help="the worst are 1 - A (default 0.95)")
    add("--workers", type=int, metavar="N", help="parallel workers (default: one for each core)")
    add(
        "--no-warm-start",
        dest="warm_start",
        action="store_false",
        help="solve each day cold, and not from the day before",
    )
    add = parser.add_argument_group("simulating on a server").add_argument
    add("--server", metavar="HOST:PORT", help="where `cutwise up` runs (default: simulate here)")
    add_access(add)
    parser.epilog = "After a kill, or with more --days, the same command goes on where DIR ends."
