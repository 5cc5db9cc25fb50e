"""One day of a simulation."""

import time
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np
from threadpoolctl import threadpool_limits

from cutwise.embedded import solve_embedded
from cutwise.simulation.horizons import at_steps, refined, with_free_start
from cutwise.simulation.policies import day_ahead_case, from_state
from cutwise.simulation.positions import positions_of
from cutwise.simulation.real_time import Dispatched, Operator
from cutwise.simulation.recording import day_ahead_record, mean_price, real_time_record, state_of
from cutwise.simulation.records import Day, Outcome, State
from cutwise.simulation.settings import DAY_MINUTES, Settings
from cutwise.simulation.settlement import settle
from cutwise.simulation.source import Source
from scuc.arrays import Floats
from scuc.case import Case
from scuc.case.wording import listed
from scuc.results.dispatch import ALWAYS_COUNTED, VIOLATIONS, Kind
from scuc.results.progress import Progress
from scuc.uncertainty.cases import actuals_too_high, covered_by
from scuc.v1.master_pb2 import StartFrom

_STANDS = "so the forecast stands"


def run_day(
    source: Source,
    settings: Settings,
    state: State,
    on_progress: Callable[[Progress], None] | None = None,
    on_step: Callable[[int, int], None] | None = None,
    start: StartFrom | None = None,
) -> Outcome:
    """The first day's state is `State(date)`. Ctrl-C raises KeyboardInterrupt.

    `on_progress` follows the day-ahead solve, and `on_step` gets the real-time steps done and all.
    """
    began, today = time.monotonic(), date.fromisoformat(state.date)
    source.require(today, 1, settings)
    ahead = from_state(source.forecast(today, settings.look_ahead_hours), state)
    committed = day_ahead_case(source, settings, ahead)
    result = solve_embedded(committed, settings.solve_options(), on_progress, start=start)
    if result.status == "cancelled":
        raise KeyboardInterrupt
    cleared = positions_of(result)

    minutes, own = source.real_time_minutes(ahead, settings), DAY_MINUTES // ahead.step_minutes
    # One step past midnight, for the last advisory interval
    forecast = refined(with_free_start(at_steps(ahead, np.arange(ahead.steps)[: own + 1])), minutes)
    actual = source.actual(today, settings)
    operator = Operator(ahead, forecast, actual, cleared, settings)
    plan, levels, initial_mw = operator.schedule, operator.levels, operator.output_mw
    with threadpool_limits(1, user_api="blas"):
        real = operator.run(on_step)
    accounts, payments = settle(actual, ahead.step_minutes // minutes, cleared, real)

    # A unit with no initial output is taken to have begun where it was first dispatched.
    first_mw = np.maximum(real.mw[Kind.OUTPUT][: len(initial_mw), 0], ahead.offers.min_mw[0, :, 0])
    initial_mw = np.where(np.isnan(initial_mw), first_mw * (plan.minutes_before > 0), initial_mw)
    stored = ahead.storage.initial_level_mwh[0]
    before = state_of(ahead, state.date, plan.minutes_before, initial_mw, stored)
    tomorrow = (today + timedelta(days=1)).isoformat()
    after = state_of(ahead, tomorrow, plan.status_minutes, operator.output_mw, levels.level_mwh)
    real_time = real_time_record(actual, before, real)

    costs, load, hours = _costs(real), actual.load_mw(0), actual.step_hours
    violations = _violations(real, hours)
    unused = actual.profiled.max_mw[0] - real.mw[Kind.OUTPUT][len(initial_mw) :]
    look_ahead = (ahead.steps - own) * ahead.step_hours
    with_actuals, without_actuals, notes = _coverage(source, actual)
    notes += actuals_too_high(source.read_day(today), source.history)
    if look_ahead < settings.look_ahead_hours - 1e-3:
        notes.append(f"the data end, so the look-ahead is {look_ahead:g} hours")
    day = Day(
        date=state.date,
        policy=settings.policy,
        scenarios=committed.scenario_count,
        look_ahead_hours=look_ahead,
        real_time_steps=actual.steps,
        real_time_minutes=minutes,
        status=result.status,
        objective=result.objective,
        lower_bound=result.lower_bound,
        gap=result.gap,
        cost=sum(costs.values()),
        costs=costs,
        load_mwh=hours * float(load.sum()),
        shed_mwh=violations["shed_mwh"],
        curtailed_mwh=_total(hours * unused),
        violations=violations,
        fast_starts=operator.fast_starts,
        prices={
            "day_ahead_mean": float(mean_price(cleared.lmp[:, :own], cleared.load_mw[:, :own])),
            "real_time_mean": float(mean_price(real.lmp, load)),
            "real_time_min": min(real_time.price),
            "real_time_max": max(real_time.price),
        },
        payments=payments,
        with_actuals=with_actuals,
        without_actuals=without_actuals,
        seconds=time.monotonic() - began,
        warnings=[*(each for each in result.warnings if _STANDS not in each), *notes],
    )
    left = result.tables.warm_start if settings.warm_start else None
    day_ahead = day_ahead_record(committed, cleared)
    return Outcome(day, accounts, day_ahead, real_time, after, left or b"")


def _total(amounts: Floats) -> float:
    return round(float(amounts.sum()), 6) + 0.0


def _costs(real: Dispatched) -> dict[str, float]:
    return {
        "production": _total(real.unit_cost) + _total(real.injection_cost),
        "startup": _total(real.startup_cost),
        "shutdown": _total(real.shutdown_cost),
        "penalty": _total(real.penalty_cost),
    }


def _violations(real: Dispatched, hours: float) -> dict[str, float]:
    kinds = [(VIOLATIONS[kind], real.mw[kind]) for kind in ALWAYS_COUNTED if kind in real.mw]
    return {each.key: _total(mw * (hours if each.unit == "MW" else 1)) for each, mw in kinds}


def _coverage(source: Source, case: Case) -> tuple[list[str], list[str], list[str]]:
    """The series that have actuals on this day, what has none, and warnings that say so."""
    names, known = source.history.actuals.names, ~np.isnan(source.actual_mw(case))
    given = [name for name, row in zip(names, known, strict=True) if row.any()]
    buses, units = covered_by(case, source.history, given)
    lacking = ["load"] * bool(case.load_mw(0)[~buses].any())
    lacking += [case.profiled.names[unit] for unit in np.flatnonzero(~units)]
    notes = [f"there are no actuals for {listed(lacking)}, {_STANDS}"] if lacking else []
    rows = zip(names, known, strict=True)
    if gaps := [name or "load" for name, row in rows if row.any() and not row.all()]:
        notes.append(f"the actuals of {listed(gaps)} have gaps, in which the forecast stands")
    return [name or "load" for name in given], lacking, notes
