"""Solves held-out days with the served model and with a candidate, and says which is faster."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cutwise.embedded import embedded_predictor, solve_embedded
from cutwise.retraining.held_out import HeldOutDay
from cutwise.training.pool import as_finished
from scuc.errors import InputError, NoScheduleError

# The same solve's CPU time varies by less than this.
_MARGIN_SHARE, _MARGIN_SECONDS = 0.1, 0.2
_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Attempt:
    cpu_seconds: float  # the cap, if the gap was not proven
    is_proven: bool


@dataclass(frozen=True)
class Trial:
    served: list[Attempt]  # for each day
    candidate: list[Attempt]

    @property
    def objection(self) -> str:
        """Why the candidate is not to be served. Empty if it is."""
        pairs = zip(self.served, self.candidate, strict=True)
        if any(old.is_proven and not new.is_proven for old, new in pairs):
            return "it was stopped on a day that is proven without it"
        before, after = _total(self.served), _total(self.candidate)
        if before - after < max(_MARGIN_SHARE * before, _MARGIN_SECONDS):
            return f"it does not save {_MARGIN_SHARE:.0%} and {_MARGIN_SECONDS:g} s of CPU time"
        return ""


def run_trial(
    days: Sequence[HeldOutDay], served: Path | None, candidate: Path, cap_seconds: float
) -> Trial:
    """The two take turns, so that a change in the machine's load falls on both."""
    trial = Trial([], [])
    for day in days:
        trial.served.append(_in_new_process(day, served, cap_seconds))
        trial.candidate.append(_in_new_process(day, candidate, cap_seconds))
    return trial


def _total(attempts: Sequence[Attempt]) -> float:
    return math.fsum(each.cpu_seconds for each in attempts)


def _in_new_process(day: HeldOutDay, model: Path | None, cap_seconds: float) -> Attempt:
    """So that neither finds anything warm, and no thread of one runs on the other's clock."""
    with as_finished(partial(_attempt, model=model, cap_seconds=cap_seconds), [day], 1) as done:
        return next(done)[1]


def _attempt(day: HeldOutDay, model: Path | None, cap_seconds: float) -> Attempt:
    case, options = day.problem()
    began, stop = time.process_time(), threading.Event()

    # A limit on the clock would fall on whichever solve the server's jobs kept waiting.
    def stop_at_the_cap() -> None:
        while not stop.wait(_POLL_SECONDS):
            if time.process_time() - began > cap_seconds:
                stop.set()

    threading.Thread(target=stop_at_the_cap, daemon=True).start()
    try:
        predictor = embedded_predictor(model, case) if model else None
    except InputError:  # the server too would solve the day without it
        predictor = None
    try:
        result = solve_embedded(case, options, cancel=stop, predictor=predictor)
        is_proven = result.status == "optimal"
    except NoScheduleError:
        is_proven = False
    finally:
        stop.set()
    seconds = time.process_time() - began
    if is_proven and seconds <= cap_seconds:
        return Attempt(round(seconds, 3), True)
    return Attempt(cap_seconds, False)
