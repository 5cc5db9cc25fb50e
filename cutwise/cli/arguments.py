"""The commands and their options. Nothing that is slow to import belongs here."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, get_args

from cutwise import __version__
from cutwise.cli import (
    case_arguments,
    convert_arguments,
    evaluate_arguments,
    learning_arguments,
    service_arguments,
    simulate_arguments,
)
from cutwise.cli.exit_code import ExitCode
from cutwise.cli.streams import printable
from cutwise.cli.values import duration, fraction, path
from cutwise.recipe import STEP_OPTIONS, flag
from scuc.options import CutKind, Method, PricingRule, Security, SolveOptions


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(ExitCode.BAD_INPUT, f"error: {printable(message)}. See '{self.prog} --help'.\n")


def parse_arguments(words: Sequence[str], began: float) -> Namespace:
    """Options that were not given are None. `began` is when the process started."""
    parser = _Parser(
        prog="cutwise",
        description="Stochastic security-constrained unit commitment with a proven gap.",
        epilog="Try the bundled example: cutwise solve rts24",
    )
    parser.add_argument("--version", action="version", version=f"cutwise {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    for name, (purpose, add_options) in _COMMANDS.items():
        description = f"{purpose[0].upper()}{purpose[1:]}."
        add_options(commands.add_parser(name, help=purpose, description=description))
    arguments, unknown = parser.parse_known_args(words, Namespace(began=began))
    complainer = commands.choices.get(arguments.command, parser)
    if arguments.command in ("check", "evaluate"):
        # Before Python 3.12.7, argparse drops an optional positional that follows an option.
        while unknown and not unknown[0].startswith("-"):
            arguments.case.append(unknown.pop(0))
    if unknown:
        complainer.error(f"unrecognized arguments: {' '.join(unknown)}")
    if arguments.command is None:
        parser.print_help(sys.stderr)
        parser.exit(ExitCode.BAD_INPUT)
    if conflict := _conflict(vars(arguments)):
        complainer.error(conflict)
    return arguments


def _conflict(given: dict[str, Any]) -> str | None:
    if given["command"] == "simulate":  # its options have other meanings, and it checks them
        return None
    if given["command"] == "train":
        # It has no method, and samples around whatever scenarios the other options make.
        given = {**given, **dict.fromkeys(("method", *STEP_OPTIONS["scenarios"]))}
    for option in ("spread", "seed"):
        if given.get(option) is not None and given["scenarios"] is None:
            return f"{flag(option)} has no effect without --scenarios N"
    if given.get("scenarios") is not None and given["load_factors"] is not None:
        return "--scenarios and --load-factors both make the scenarios: give only one"
    if given.get("scenario_table") is not None and given["load_factors"] is not None:
        return "--scenario-table and --load-factors both make the scenarios: give only one"
    for option in ("history_forecasts", "history_scenarios"):
        if given.get(option) is not None and given["history"] is None:
            return f"{flag(option)} has no effect without --history"
    if given.get("history") and given["actuals"]:
        return "--history and --actuals both make the scenarios: give only one"
    if given.get("history") and given["scenarios"] is not None:
        return "--scenarios samples the load: with --history, give --history-scenarios N"
    if given.get("after_hours") is not None and given["initial_state"] is None:
        return "--after-hours has no effect without --initial-state DIR"
    if given.get("cuts") and given["method"] == "extensive":
        return "--cuts has no effect with --method extensive"
    if given.get("solver") not in (None, SolveOptions.solver) and given["method"] != "extensive":
        return "--solver needs --method extensive"
    if given.get("ray") is not None and given.get("server"):
        return "a server uses its own workers: give --ray to `cutwise up`, or leave out --server"
    if given.get("ray") is not None and given.get("method") == "extensive":
        return "--ray has no effect with --method extensive"
    if given["command"] == "solve":
        if given["server"] and given["solver"]:
            return "--solver cannot be used with --server"
        if given["idempotency_key"] and not given["server"]:
            return "--idempotency-key has no effect without --server"
    return learning_arguments.conflict(given)


def _add_case(parser: ArgumentParser, is_optional: bool = False) -> None:
    parser.add_argument(
        "case",
        nargs="*" if is_optional else "+",
        type=path,
        metavar="CASE",
        help="a UnitCommitment.jl, Egret, MATPOWER, pandapower, PSS/E or pglib-uc file, "
        "plain or gzipped; several "
        "files or a folder with one scenario each; an RTS-GMLC folder; or the bundled example rts24"
        + (" (default: the result's own)" if is_optional else ""),
    )
    case_arguments.add_options(parser)


def _add_problem(parser: ArgumentParser) -> None:
    _add_case(parser)
    add = parser.add_argument_group("problem options").add_argument
    add(
        "--hours",
        type=duration,
        metavar="H",
        help="keep only the first H hours, or repeat a MATPOWER file's one hour H times",
    )
    add(
        "--security",
        choices=get_args(Security),
        help=f"what must hold after each outage (default {SolveOptions.security})",
    )
    add(
        "--redispatch-minutes",
        type=float,
        metavar="M",
        help="how long units may ramp after a corrective outage "
        f"(default {SolveOptions.redispatch_minutes:g}; or inf)",
    )


def _add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object, not a summary")


def _add_solve(parser: ArgumentParser) -> None:
    _add_problem(parser)
    add = parser.add_argument_group("solver options").add_argument
    add(
        "--gap",
        type=fraction,
        help=f"stop at this proven gap, such as 0.01 or 1%% (default {SolveOptions.gap})",
    )
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help=f"stop with the best schedule so far (default {SolveOptions.time_limit:g}; or inf)",
    )
    _add_risk(add)
    add("--max-iterations", type=int, metavar="N", help="stop after N iterations")
    add("--workers", type=int, metavar="N", help="parallel workers (default: one for each core)")
    service_arguments.add_ray(add, "dispatch the scenarios")
    add(
        "--method",
        choices=get_args(Method),
        help="benders; r, c or cr, which need a model; or extensive, the whole problem as one MILP "
        "(default: benders, with any hints of a model)",
    )
    add("--cuts", choices=get_args(CutKind), help=f"kind of cut (default {SolveOptions.cuts})")
    add(
        "--solver",
        metavar="NAME",
        help=f"Pyomo's name of a solver for --method extensive (default {SolveOptions.solver})",
    )
    add(
        "--warm-start",
        type=path,
        metavar="RESULT",
        help="start from an earlier result's folder, or with --server from a job's id",
    )
    learning_arguments.add_model_use(parser)
    add = parser.add_argument_group("solving on a server").add_argument
    add("--server", metavar="HOST:PORT", help="where `cutwise up` runs (default: solve here)")
    add("--idempotency-key", metavar="KEY", help="a repeat with this key joins the same job")
    service_arguments.add_access(add)
    parser.add_argument("--out", type=path, metavar="DIR", help="save result.json and CSV tables")
    _add_json(parser)


def _add_risk(add: Callable[..., object]) -> None:
    add(
        "--risk-weight",
        type=fraction,
        metavar="W",
        help="minimise (1 - W) x the expected cost + W x the mean of the worst costs (default 0)",
    )
    add(
        "--risk-level",
        type=fraction,
        metavar="A",
        help=f"the worst costs are 1 - A of the probability (default {SolveOptions.risk_level})",
    )
    add(
        "--pricing",
        choices=get_args(PricingRule),
        metavar="RULE",
        help="fixed (the commitment; the default), hull (convex hull prices), elmp or elmp-online; "
        "naming a rule adds each unit's lost opportunity cost",
    )


def _add_check(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=path, metavar="DIR", help="what solve or simulate wrote")
    _add_case(parser, is_optional=True)
    _add_json(parser)
    parser.epilog = "DIR is enough, as the result records its inputs. With CASE, give them all."


def _add_inspect(parser: ArgumentParser) -> None:
    _add_problem(parser)
    _add_json(parser)


def _add_evaluate(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=path, metavar="DIR", help="what `solve --out` wrote")
    _add_case(parser, is_optional=True)
    evaluate_arguments.add_options(parser)
    _add_json(parser)


def _add_convert(parser: ArgumentParser) -> None:
    _add_problem(parser)
    _add_risk(parser.add_argument_group("the objective of LP and MPS files").add_argument)
    convert_arguments.add_options(parser)


# Each command has a module of its name in this package, with `run(arguments, streams)`.
_COMMANDS = {
    "new": ("write a small system as a workbook, to edit and solve", convert_arguments.add_new),
    "solve": ("find a schedule and prove its gap", _add_solve),
    "check": ("verify a result against the input, without the solver's code", _add_check),
    "inspect": ("show a case's sizes, warnings and errors, without solving", _add_inspect),
    "evaluate": ("find a schedule's cost and risk on other scenarios", _add_evaluate),
    "simulate": ("commit, dispatch and settle day after day", simulate_arguments.add_options),
    "convert": ("write a case as tables, UnitCommitment.jl files, LP or MPS", _add_convert),
    "train": ("learn from past or sampled days, to solve faster", learning_arguments.add_train),
    "up": ("run all services on this machine, until Ctrl-C", service_arguments.add_up),
    "serve": ("run one service, as a container does", service_arguments.add_serve),
    "jobs": ("list, watch, fetch, cancel or delete a server's jobs", service_arguments.add_jobs),
    "health": ("exit with 0 if a service says that it is serving", service_arguments.add_health),
}
