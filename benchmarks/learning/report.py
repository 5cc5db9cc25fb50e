"""The options of the learning tables, and their printing."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from datetime import date
from typing import Any

from benchmarks.learning import library_days, month, real_days
from benchmarks.learning.runs import Runs
from benchmarks.library.cases import LibraryCase
from benchmarks.tables import print_table
from benchmarks.timings import Timings
from cutwise.cli.values import whole

TABLES = ("warm", "model", "real", "month")
_FAMILIES = ("ca-", "ferc-", "rts_gmlc-", "matpower-case3375wp")
_SECONDS_FOR_A_REAL_DAY = 60.0


def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(", ".join(TABLES))

    def add(flag: str, metavar: str, default: object, purpose: str, **more: Any) -> None:
        text = f"{purpose}; default %(default)s"
        group.add_argument(flag, metavar=metavar, default=default, help=text, **more)

    scales = [0.88, library_days.WARM_SCALE, 1.12]
    add("--training-days", "N", 20, "model, real", type=whole(2))
    add("--load-scales", "X", scales, "model: the unseen days", type=float, nargs="+")
    add("--variants", "OPTIONS", [], "model: more columns, as method=cr+hints=none", nargs="+")
    add("--first-date", "DATE", "2020-07-01", "real, month", type=date.fromisoformat)
    add("--real-days", "N", 28, "real, month: with the training days", type=whole(3))
    add("--real-scenarios", "N", 10, "real, month", type=whole(1))
    add("--month-of", "CASE", None, "month: a library case's name, in place of RTS-GMLC")
    add("--retrain-every", "N", 7, "month", type=whole(3))


def print_learning(timings: Timings, library: Sequence[LibraryCase], arguments: Namespace) -> None:
    def runs(time_limit: float) -> Runs:
        return Runs(timings, arguments.out, arguments.time_scale * time_limit)

    tables, count = arguments.tables, arguments.training_days
    chosen = library if {"warm", "model"} & {*tables} else []
    cases = [(case, runs(case.time_limit)) for case in chosen if case.name.startswith(_FAMILIES)]
    if "warm" in tables and cases:
        print_table("From an earlier result", library_days.warm_starts(cases))
    if "model" in tables and cases:
        rows = library_days.with_models(cases, count, arguments.load_scales, arguments.variants)
        print_table(f"With a model of {count} days", rows)
    real = runs(_SECONDS_FOR_A_REAL_DAY)
    days = real_days.calendar(
        arguments.cases, arguments.first_date, arguments.real_days, arguments.real_scenarios
    )
    if "real" in tables:
        print_table("RTS-GMLC's later days", real_days.later_days(real, days, count))
    if "month" in tables:
        if name := arguments.month_of:
            if not (named := [case for case in library if case.name == name]):
                raise SystemExit(f"--month-of: the library has no case {name!r}")
            days = library_days.sampled_month(named[0], [day for day, _ in days])
        rows = month.by_week(real, days, arguments.retrain_every, arguments.out / "month.png")
        print_table("A server that retrains itself", rows)
