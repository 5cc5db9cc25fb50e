"""Says which step of an earlier horizon each step of a new one is like."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from scuc.arrays import Floats, Ints

_DAY_MINUTES = 24 * 60
# With no times given, a horizon has moved only if that explains this much of the difference.
_MOST_MISFIT_LEFT = 0.5


@dataclass(frozen=True, eq=False)
class Horizon:
    step_minutes: int
    demand_mw: Floats  # (T,)
    begins: datetime | None


def alike_steps(old: Horizon, new: Horizon) -> Ints:
    """(new T,) by their times if both have one, or else by the shape of their demand."""
    if old.begins and new.begins:
        times = [each.begins for each in (old, new) if each.begins]
        if (old.begins.tzinfo is None) != (new.begins.tzinfo is None):
            times = [time.replace(tzinfo=None) for time in times]
        return _moved(old, new, (times[1] - times[0]).total_seconds() / 60)
    moves = [_moved(old, new, step * old.step_minutes) for step in range(len(old.demand_mw))]
    with np.errstate(all="ignore"):
        misfits = np.nan_to_num([np.std(old.demand_mw[steps] - new.demand_mw) for steps in moves])
    best = int(misfits.argmin())
    return moves[best if misfits[best] < _MOST_MISFIT_LEFT * misfits[0] else 0]


def _moved(old: Horizon, new: Horizon, minutes: float) -> Ints:
    """Outside the old horizon, a step is like its time of day inside it, or else the nearest."""
    middle = minutes + new.step_minutes * (np.arange(len(new.demand_mw)) + 0.5)
    span = old.step_minutes * len(old.demand_mw)
    days_late = np.maximum((middle - span) // _DAY_MINUTES + 1, 0)
    inside = np.where(middle < 0, middle % _DAY_MINUTES, middle - days_late * _DAY_MINUTES)
    middle = np.where((inside >= 0) & (inside < span), inside, middle)
    return np.clip(middle // old.step_minutes, 0, len(old.demand_mw) - 1).astype(np.int64)
