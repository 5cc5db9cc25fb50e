"""Simulate a period into a folder, going on from the days that it already holds."""

import datetime
import json
import math
import shutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from cutwise import __version__
from cutwise.case import Case
from cutwise.recipe import StrPath, flag
from cutwise.report.simulation import render_simulation
from cutwise.rolling import folder as files
from cutwise.rolling.days import OnWork, Period, run_days
from cutwise.rolling.inputs import Inputs, read_inputs
from cutwise.rolling.starts import saved_start
from cutwise.rolling.tables import Finished, period_tables
from cutwise.simulation.records import State
from cutwise.simulation.settings import POLICIES, Policy, Settings
from cutwise.wrong_types import naming_wrong_types
from scuc.errors import InputError
from scuc.formats.frames import Frame
from scuc.options import Security
from scuc.system.locks import holding_folder
from scuc.system.output_folder import STAGING_PREFIX

if TYPE_CHECKING:
    from cutwise.client import Client

OnDay = Callable[[dict[str, Any]], None]

# These may change when a run goes on, such as after a day that ran out of time.
_FREE = ("policy", "workers", "time_limit", "warm_start")
_AS_BEFORE = "Nothing was changed. Give it as before to go on, or choose another folder."


@naming_wrong_types
def simulate(
    case: Case | StrPath,
    folder: StrPath,
    *,
    date: str | datetime.date,
    days: int,
    history: StrPath | Frame | None = None,
    forecasts: StrPath | Frame | None = None,
    policies: str | Iterable[str] = Settings.policy,
    scenarios: int = Settings.scenarios,
    look_ahead_hours: float = Settings.look_ahead_hours,
    real_time_minutes: int | None = None,
    fast_start_hours: float = Settings.fast_start_hours,
    reserve_quantile: float = Settings.reserve_quantile,
    gap: float = Settings.gap,
    time_limit: float = Settings.time_limit,
    security: Security = Settings.security,
    risk_weight: float = Settings.risk_weight,
    risk_level: float = Settings.risk_level,
    workers: int | None = None,
    client: "Client | None" = None,
    on_day: OnDay | None = None,
    warm_start: bool = Settings.warm_start,
) -> dict[str, Any]:
    """Commit, dispatch and settle `days` days from `date`. Returns what simulation.json holds.

    `case` is an RTS-GMLC folder, or any case together with a `history` of forecasts and actuals.
    `policies` are some of "stochastic", "deterministic" and "perfect", or "all". `on_day` gets
    each day's figures once the day is saved. A call with the same inputs and settings goes on
    after the last day in `folder`. With a `client`, its server runs the days. Each day-ahead
    solve starts from that of the day before, unless `warm_start` is false.
    """
    settings, period = make_settings(locals()), Period.of(date, days)
    inputs = read_inputs(case, period.first, history, forecasts)
    return simulate_into(Path(folder), inputs, settings, policies, period, client, on_day)


def make_settings(arguments: Mapping[str, Any]) -> Settings:
    """From those arguments that are settings. None leaves the default."""
    names = [field.name for field in fields(Settings) if field.name != "policy"]
    given = {name: value for name in names if (value := arguments.get(name)) is not None}
    # NumPy's scalars cannot be written as JSON.
    return Settings(**{k: v.item() if hasattr(v, "item") else v for k, v in given.items()})


def simulate_into(
    folder: Path,
    inputs: Inputs,
    settings: Settings,
    policies: str | Iterable[str],
    period: Period,
    client: "Client | None" = None,
    on_day: OnDay | None = None,
    on_work: OnWork = lambda *_: None,
    on_start: Callable[[int, int], None] = lambda *_: None,
) -> dict[str, Any]:
    """`on_start` gets the number of days that are finished, and of all, over all policies."""
    head = _head(inputs, settings, _policies(policies), period)
    head = _going_on(folder, head)  # a refusal must leave no lock behind
    for policy in head["policies"]:
        inputs.source.require(period.first, period.days, replace(settings, policy=policy))
    with holding_folder(folder, "simulation", "--out"):
        head = _going_on(folder, head)
        whole = Period(period.first, head["days_asked"])
        finished = {
            policy: [*map(Finished.of, files.saved_days(folder, policy, whole))]
            for policy in head["policies"]
        }
        # A shorter period gives up days that were only planned, and none that are done.
        head["days_asked"] = max(period.days, *map(len, finished.values()))
        period = Period(period.first, head["days_asked"])
        for left_by_a_kill in folder.glob(f"{STAGING_PREFIX}*"):
            shutil.rmtree(left_by_a_kill, ignore_errors=True)
        summary = _save(folder, head, finished)
        if not inputs.is_in_files:
            files.save_files(folder, {files.INPUTS: inputs.message().SerializeToString()})
        on_start(sum(map(len, finished.values())), period.days * len(finished))
        states = {
            policy: own[-1].state if own else State(period.dates[0])
            for policy, own in finished.items()
            if len(own) < period.days
        }
        starts = {
            policy: saved_start(folder, finished[policy][-1].day)
            for policy in states
            if finished[policy] and settings.warm_start
        }
        if client and states:
            from cutwise.rolling.remote import remote_days

            outcomes = remote_days(client._master, inputs, settings, states, period, starts)
        else:
            outcomes = run_days(inputs.source, settings, states, period, on_work, starts)
        for outcome in outcomes:
            files.save_day(folder, outcome)
            finished[outcome.day.policy].append(Finished.of(outcome))
            summary = _save(folder, head, finished)
            if on_day:
                on_day(asdict(outcome.day))
    return summary


def _policies(given: str | Iterable[str]) -> list[Policy]:
    words = [w.strip() for w in given.split(",")] if isinstance(given, str) else list(given)
    for word in words or [""]:
        if word not in (*POLICIES, "all"):
            fix = f"Use some of {', '.join(POLICIES)}, or all."
            raise InputError(f"{word!r} is not available", place="policies", fix=fix)
    return cast(list[Policy], [p for w in words for p in (POLICIES if w == "all" else [w])])


def _head(
    inputs: Inputs, settings: Settings, policies: list[Policy], period: Period
) -> dict[str, Any]:
    chosen = {name: value for name, value in asdict(settings).items() if name != "policy"}
    return {
        "format_version": files.FORMAT_VERSION,
        "version": __version__,
        "date": str(period.first),
        "days_asked": period.days,
        "policies": list(dict.fromkeys(policies)),
        "settings": {name: None if value == math.inf else value for name, value in chosen.items()},
        "options": inputs.case._recipe.to_dict(),
        "inputs": inputs.case._recipe.to_list(),
        "history": inputs.tables,
        "inputs_saved": not inputs.is_in_files,
        "digests": inputs.digests(),
    }


def _going_on(folder: Path, head: dict[str, Any]) -> dict[str, Any]:
    """The head with the folder's policies and days too. Refuses a folder of another simulation."""
    saved = files.saved_summary(folder)
    if saved is None or not any(any((folder / policy).glob("*")) for policy in POLICIES):
        return head
    before, now = ({"date": each["date"], **each["settings"]} for each in (saved, head))
    differences = [
        f"{flag(name)} was {_shown(before.get(name))}, not {_shown(value)}"
        for name, value in now.items()
        if name not in _FREE and before.get(name) != value
    ]
    differences += [
        f"the {name} differs"
        for name, sha in head["digests"].items()
        if saved["digests"].get(name) != sha
    ]
    if differences:
        cause = f"it holds another simulation: {'; '.join(differences)}"
        raise InputError(cause, source=str(folder), fix=_AS_BEFORE)
    policies = list(dict.fromkeys([*saved["policies"], *head["policies"]]))
    return {
        **head,
        "policies": policies,
        "days_asked": max(saved["days_asked"], head["days_asked"]),
    }


def _shown(value: object) -> str:
    return "left out" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _save(
    folder: Path, head: dict[str, Any], finished: Mapping[str, list[Finished]]
) -> dict[str, Any]:
    text = json.dumps({**head, **files.results(finished, head["days_asked"])}, indent=1) + "\n"
    summary: dict[str, Any] = json.loads(text)
    contents = period_tables([each for own in finished.values() for each in own])
    if contents:
        contents[files.REPORT] = render_simulation(summary, finished).encode()
    files.save_files(folder, {**contents, files.SUMMARY: text.encode()})
    return summary
