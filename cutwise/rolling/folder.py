"""A simulation's folder. Each finished day is a folder that appears whole, and never changes."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from cutwise.rolling import wire
from cutwise.rolling.days import Period
from cutwise.rolling.starts import start_files
from cutwise.rolling.tables import Finished, day_tables, totals
from cutwise.simulation.records import Outcome
from cutwise.simulation.settings import POLICIES
from scuc.errors import InputError
from scuc.system.output_folder import require_closed, staging_folder

FORMAT_VERSION = 1
SUMMARY, REPORT, INPUTS, DAY = "simulation.json", "report.html", "inputs.bin", "day.json"
_OURS = (SUMMARY, REPORT, INPUTS, "days.csv", "settlement.csv", "system.csv", *POLICIES)
_HEAD = {
    "date": str, "days_asked": int, "policies": list, "settings": dict, "digests": dict,
    "options": dict, "inputs": list, "history": dict, "days": list, "compared_days": dict,
}  # fmt: skip
_ELSEWHERE = "Choose another folder."


@contextmanager
def reading(
    path: Path, fix: str = "Restore it, or simulate into another folder."
) -> Iterator[None]:
    """Whatever goes wrong in reading or using the file is the file's fault."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror})", source=str(path), fix=fix) from None
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        cause = f"it is damaged, or not part of a cutwise simulation ({error})"
        raise InputError(cause, source=str(path), fix=fix) from None


def saved_summary(folder: Path) -> dict[str, Any] | None:
    """None for a folder in which a simulation can begin."""
    path = folder / SUMMARY
    if not os.path.lexists(path):
        if taken := [name for name in _OURS if os.path.lexists(folder / name)]:
            cause = "this would be replaced, and it is not part of a cutwise simulation"
            raise InputError(cause, source=str(folder / taken[0]), fix=_ELSEWHERE)
        return None
    with reading(path):
        summary: dict[str, Any] = json.loads(path.read_bytes())
        if (version := summary["format_version"]) != FORMAT_VERSION:
            cause = f"its format is version {version}, and this cutwise reads {FORMAT_VERSION}"
            raise InputError(cause, source=str(path), fix="Update cutwise.")
        for key, kind in _HEAD.items():
            if not isinstance(summary[key], kind):
                raise TypeError(key)
        if not summary["policies"] or {*summary["policies"]} - {*POLICIES}:
            raise ValueError("policies")
    return summary


def saved_days(folder: Path, policy: str, period: Period) -> Iterator[Outcome]:
    """The policy's finished days, which run unbroken from the first."""
    there = [(folder / policy / day).exists() for day in period.dates]
    for at, day in enumerate(period.dates):
        fix = f"Restore it, or remove the days from {day} on to simulate them again."
        if not any(there[at:]):
            return
        with reading(path := folder / policy / day / DAY, fix):
            outcome = wire.decode_outcome(path.read_bytes())
            if (outcome.day.policy, outcome.day.date) != (policy, day):
                raise ValueError("it is of another day or policy")
            Finished.of(outcome)
        yield outcome


def results(finished: Mapping[str, Sequence[Finished]], days_asked: int) -> dict[str, Any]:
    """The part of simulation.json that follows from the days."""
    days = {policy: [each.day for each in own] for policy, own in finished.items()}
    first, *others = days
    shared, every = min(map(len, days.values())), [day for own in days.values() for day in own]
    return {
        "complete": shared == days_asked,
        "totals": {policy: totals(own[:shared]) for policy, own in days.items()},
        "without_actuals": list(dict.fromkeys(n for day in every for n in day.without_actuals)),
        "warnings": list(dict.fromkeys(warning for day in every for warning in day.warnings)),
        "days": [asdict(day) for day in days[first]],
        "compared_days": {policy: [asdict(day) for day in days[policy]] for policy in others},
    }


def save_day(folder: Path, outcome: Outcome) -> None:
    files = {DAY: wire.encode_outcome(outcome), **day_tables(outcome)}
    with _staged(folder, files | start_files(outcome.day, outcome.warm_start)) as staging:
        (folder / outcome.day.policy).mkdir(exist_ok=True)
        staging.rename(folder / outcome.day.policy / outcome.day.date)


def save_files(folder: Path, files: Mapping[str, bytes]) -> None:
    with _staged(folder, files) as staging:
        for name in files:
            require_closed(folder / name)
            (staging / name).replace(folder / name)


@contextmanager
def _staged(folder: Path, files: Mapping[str, bytes]) -> Iterator[Path]:
    try:
        with staging_folder(folder) as staging:
            for name, content in files.items():
                with (staging / name).open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            yield staging
    except OSError as error:
        cause = f"cannot write the simulation here ({error.strerror or error})"
        fix = "The finished days are kept: put that right, and run it again."
        raise InputError(cause, source=str(folder), fix=fix) from error
