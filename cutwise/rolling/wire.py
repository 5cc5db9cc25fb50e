"""A simulation's inputs and settings to and from protobuf, and its days to and from JSON."""

import json
from dataclasses import asdict
from datetime import datetime
from typing import Any

import numpy as np

from cutwise.simulation.records import Account, Day, DayAhead, Outcome, RealTime, State
from cutwise.simulation.settings import Settings
from scuc.case.declaration import LARGEST
from scuc.errors import InputError
from scuc.system.wire.options import decode_options, encode_options
from scuc.uncertainty.series import History, Series
from scuc.v1 import simulation_pb2 as pb

_OWN = (
    "scenarios", "look_ahead_hours", "real_time_minutes", "fast_start_hours", "reserve_quantile",
)  # fmt: skip
_OF_SOLVE = ("gap", "time_limit", "workers", "security", "risk_weight", "risk_level")


def encode_outcome(outcome: Outcome) -> bytes:
    parts = {name: part for name, part in vars(outcome).items() if name != "warm_start"}
    return json.dumps(parts, default=vars, separators=(",", ":")).encode()


def decode_outcome(content: bytes) -> Outcome:
    """Raises ValueError, TypeError or KeyError if that is not what it holds."""
    parts = json.loads(content)
    return Outcome(
        Day(**parts["day"]),
        [Account(**account) for account in parts["settlement"]],
        DayAhead(**parts["day_ahead"]),
        RealTime(**{**parts["real_time"], "before": State(**parts["real_time"]["before"])}),
        State(**parts["state"]),
    )


def encode_settings(settings: Settings) -> pb.SimulationSettings:
    own = {name: getattr(settings, name) for name in _OWN}
    options = encode_options(settings.solve_options())
    return pb.SimulationSettings(options=options, no_warm_start=not settings.warm_start, **own)


def decode_settings(message: pb.SimulationSettings) -> Settings:
    given: dict[str, Any] = {field.name: value for field, value in message.ListFields()}
    solve = asdict(decode_options(message.options))
    if not message.options.HasField("gap"):
        solve["gap"] = Settings.gap
    own = {name: given[name] for name in _OWN if name in given}
    own["warm_start"] = not message.no_warm_start
    return Settings(**own, **{name: solve[name] for name in _OF_SOLVE})


def decode_state(message: pb.SimulationState) -> State:
    parts = [dict(message.status_minutes), dict(message.output_mw), dict(message.level_mwh)]
    if not all(np.isfinite(list(part.values())).all() for part in parts):
        raise InputError("its values must be finite", place="state")
    if parts[0].keys() - parts[1].keys():
        raise InputError("each unit with a status needs an output", place="state")
    return State(message.date, *parts)


def encode_history(history: History) -> pb.History:
    return pb.History(
        source=history.source.encode(errors="replace").decode(),
        actuals=_encode_series(history.actuals),
        forecasts=_encode_series(history.forecasts) if history.forecasts else None,
        capacity_mw=history.capacity_mw,
        zones={name: pb.HistoryZone(buses=buses) for name, buses in history.zones.items()},
        warnings=history.warnings,
    )


def decode_history(message: pb.History) -> History:
    actuals = _decode_series(message.actuals, "history.actuals")
    forecasts = _decode_series(message.forecasts, "history.forecasts")
    if forecasts.names != actuals.names:
        raise InputError("its names must be the actuals'", place="history.forecasts")
    zones = {name: list(zone.buses) for name, zone in message.zones.items()}
    source, capacity = message.source or "history", dict(message.capacity_mw)
    return History(source, actuals, forecasts, capacity, zones, tuple(message.warnings))


def _encode_series(series: Series) -> pb.HistorySeries:
    return pb.HistorySeries(
        names=series.names,
        start=series.start.isoformat(),
        step_minutes=series.minutes,
        mw=series.mw.ravel().tolist(),
    )


def _decode_series(message: pb.HistorySeries, place: str) -> Series:
    names, mw = tuple(message.names), np.array(message.mw)
    if not (names and mw.size) or mw.size % len(names):
        raise InputError("it needs names, and equally many values for each", place=place)
    if not 1 <= message.step_minutes <= 24 * 60:
        raise InputError("its step must be from 1 minute to a day", place=place)
    if (np.abs(mw) > LARGEST).any():
        raise InputError("a value is out of range", place=place)
    try:
        start = datetime.fromisoformat(message.start)
    except ValueError:
        raise InputError(f"{message.start!r} is not a date and time", place=place) from None
    return Series(names, start, message.step_minutes, mw.reshape(len(names), -1))
