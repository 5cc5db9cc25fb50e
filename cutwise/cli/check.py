"""`cutwise check`"""

import math
import shlex
from argparse import Namespace
from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from cutwise.api import check
from cutwise.cli.arguments import flag
from cutwise.cli.exit_code import ExitCode
from cutwise.cli.inputs import load_case
from cutwise.cli.streams import Streams
from cutwise.cli.wording import counted, money
from cutwise.recipe import DEFAULT_SEED, DEFAULT_SPREAD, Recipe
from scuc.checker import CheckReport
from scuc.errors import InputError
from scuc.result_files import read_options

_SHOWN_PER_RULE = 3
_SCENARIO_OPTIONS = [field.name for field in fields(Recipe) if field.name != "case"]
_DEFAULTS = {"load_scale": 1.0, "spread": DEFAULT_SPREAD, "seed": DEFAULT_SEED}


def run(arguments: Namespace, streams: Streams) -> ExitCode:
    recorded = read_options(Path(arguments.folder))
    try:
        case = load_case(arguments, recorded["hours"])
    except InputError as error:
        if error.place == "hours":  # the user gave no such option
            cause = f"the result covers {recorded['hours']:g} hours, which the case does not have"
            fix = "Give the case that was solved."
            raise InputError(cause, source=arguments.folder, fix=fix) from error
        raise
    streams.warn(case.warnings)
    report = check(arguments.folder, case)
    if arguments.json:
        streams.answer_json(_as_json(report))
    else:
        streams.answer(_verdict(report))
    if report.ok:
        return ExitCode.OK
    solved_with, checked_with = _as_typed(recorded), _as_typed(vars(arguments))
    if solved_with != checked_with:
        streams.note(
            f"hint: the result was solved with {solved_with}, but checked with {checked_with}. "
            "Give check the same scenario options as solve."
        )
    return ExitCode.FAILED


def _as_json(report: CheckReport) -> dict[str, object]:
    return {
        "ok": report.ok,
        "objective": report.objective if math.isfinite(report.objective) else None,
        "faults": [{"rule": fault.rule, "message": fault.message} for fault in report.faults],
        "fault_counts": dict(report.fault_counts),
    }


def _verdict(report: CheckReport) -> Iterator[str]:
    if report.ok:
        sizes = (counted(count, name.removesuffix("s")) for name, count in report.checked.items())
        yield f"The result passes every check. Its recomputed cost is {money(report.objective)}."
        yield f"Checked {', '.join(sizes)}."
        return
    yield f"The result fails the check, with {counted(sum(report.fault_counts.values()), 'fault')}:"
    for rule in dict.fromkeys(fault.rule for fault in report.faults):
        count = report.fault_counts[rule]
        shown = [fault.message for fault in report.faults if fault.rule == rule][:_SHOWN_PER_RULE]
        yield from (f"  {rule}: {message}" for message in shown)
        if count > len(shown):
            yield f"  {rule}: and {count - len(shown):,} more"


def _as_typed(options: Mapping[str, Any]) -> str:
    words = [
        flag(name) if value is True else f"{flag(name)} {shlex.quote(str(value))}"
        for name in _SCENARIO_OPTIONS
        if (given := options.get(name)) not in (None, _DEFAULTS.get(name))
        for value in (given if isinstance(given, list) else [given])
    ]
    return " ".join(words) or "no scenario options"
