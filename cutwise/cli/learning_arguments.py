"""The options that train a model or use one. Nothing that is slow to import belongs here."""

from argparse import ArgumentParser, ArgumentTypeError
from typing import Any, get_args

from cutwise.cli.case_arguments import add_options
from cutwise.cli.service_arguments import add_access, add_ray
from cutwise.cli.values import duration, fraction, path
from cutwise.training.settings import DEFAULT_SCENARIOS, Labels, TrainSettings
from scuc.options import CutKind, Hint, Security, SolveOptions

_NEED_A_MODEL = {"hints": "--hints", "trust_predictions": "--trust-predictions"}
_HINTS = ",".join(get_args(Hint))


def add_model_use(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("using a model").add_argument
    add("--model", type=path, metavar="DIR", help="what `cutwise train` wrote")
    add("--no-model", action="store_true", help="do not use the server's model")
    add(
        "--trust-predictions",
        action="store_true",
        help="stop once the gap is closed with predicted floors, which proves nothing",
    )
    add(
        "--hints",
        type=_hints,
        metavar="KINDS",
        help=f"what past days may propose: all (default), none, or some of {_HINTS}",
    )
    add(
        "--delta",
        type=float,
        metavar="DOLLARS",
        help=f"method r keeps a cut this near to binding (default {SolveOptions.delta:g})",
    )
    add(
        "--retain",
        type=int,
        metavar="N",
        help=f"always keep the cuts of the N highest loads (default {SolveOptions.retain})",
    )


def _hints(text: str) -> tuple[str, ...]:
    words = {word.strip() for word in text.lower().split(",")}
    if words in ({"all"}, {"none"}):
        return get_args(Hint) if "all" in words else ()
    if not words <= set(get_args(Hint)):
        raise ArgumentTypeError(f"{text!r} is not all, none, or some of {_HINTS}")
    return tuple(hint for hint in get_args(Hint) if hint in words)


def add_train(parser: ArgumentParser) -> None:
    defaults = TrainSettings()
    parser.add_argument(
        "case",
        nargs="*",
        type=path,
        metavar="CASE",
        help="the base day, as `solve` takes it; or folders that `solve --out` wrote, to add to "
        "the days in --out without solving them again",
    )
    parser.add_argument(
        "--out", type=path, required=True, metavar="DIR", help="the model, and its solved days"
    )
    add_options(
        parser,
        scenarios=f"in each day (default {DEFAULT_SCENARIOS}, or as many as other options make)",
        spread=f"of their loads (default {defaults.spread})",
        seed=f"of all sampling (default {defaults.seed})",
    )
    add = parser.add_argument_group("days").add_argument
    add("--days", type=int, metavar="N", help="sample N days from CASE")
    add(
        "--load-range",
        type=fraction,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="of the days' levels, as shares of the base load (default {} {})".format(
            *defaults.load_range
        ),
    )
    add(
        "--past-days",
        type=path,
        metavar="DIR",
        help="instead of CASE: a file, a folder of scenario files, or a result for each real day",
    )
    add("--server", metavar="HOST:PORT", help="instead of CASE: add this server's finished jobs")
    add_access(add)
    add = parser.add_argument_group("solving them").add_argument
    add("--hours", type=duration, metavar="H", help="keep only the first H hours")
    add("--cuts", choices=get_args(CutKind), help=f"kind of cut (default {defaults.cuts})")
    add("--gap", type=fraction, help=f"to prove on each day (default {defaults.gap})")
    add("--security", choices=get_args(Security), help=f"default {defaults.security}")
    add(
        "--labels",
        choices=get_args(Labels),
        help="a cut is useful if it binds next (cheap, the default) or raises the bound (replay); "
        "none trains no classifier",
    )
    seconds: dict[str, Any] = {"type": float, "metavar": "SECONDS"}
    add("--time-limit", help=f"for each solve (default {defaults.time_limit:g})", **seconds)
    add("--time-budget", help="for all days: then fit those that are done", **seconds)
    add("--workers", type=int, metavar="N", help="days at once (default: one for each core)")
    add_ray(add, "solve the days")
    parser.add_argument("--json", action="store_true", help="print the model's card as JSON")
    parser.epilog = "An interrupted run goes on where it stopped: give the same command again."


def conflict(given: dict[str, Any]) -> str | None:
    if given["command"] == "train":
        if sum(bool(given[source]) for source in ("case", "past_days", "server")) != 1:
            return "give either CASE with --days N, or --past-days DIR, result folders or --server"
        if given["past_days"] and given["load_range"]:
            return "--load-range has no effect with --past-days"
    if given["command"] == "solve":
        if given["model"] and given["server"]:
            return "a server uses its own model: give --model to `cutwise up`"
        if given["model"] and given["no_model"]:
            return "--model and --no-model contradict each other"
        if given["model"] and given["method"] == "extensive":
            return "--model has no effect with --method extensive"
        learned = given["method"] in ("r", "c", "cr") and f"--method {given['method']}"
        for asked in (learned, *(flag for name, flag in _NEED_A_MODEL.items() if given[name])):
            if asked and not (given["model"] or given["server"]):
                return f"{asked} needs --model DIR, which `cutwise train` makes"
        if given["delta"] is not None and given["method"] != "r":
            return "--delta has no effect without --method r"
    return None
