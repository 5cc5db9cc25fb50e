"""What a simulated day hands on and reports. `dataclasses.asdict` of each part is JSON."""

from dataclasses import dataclass, field

ByName = dict[str, list[float]]  # a value for each step


@dataclass(frozen=True)
class State:
    """The system at the midnight that begins `date`. With no units, the case's own state holds."""

    date: str  # YYYY-MM-DD
    status_minutes: dict[str, float] = field(default_factory=dict)  # on (> 0) or off (< 0)
    output_mw: dict[str, float] = field(default_factory=dict)
    level_mwh: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Account:
    """One unit's day, in MWh and $. Real time pays for the difference from the day-ahead MW."""

    name: str
    kind: str  # thermal, profiled or storage
    day_ahead_mwh: float
    real_time_mwh: float  # all that it gave
    day_ahead_revenue: float
    real_time_revenue: float
    reserve_revenue: float  # in both markets
    cost: float  # of what it really did, with starts and stops
    make_whole: float


@dataclass(frozen=True)
class Day:
    """An entry of `days` in simulation.json. Costs and amounts are those of real time."""

    date: str
    policy: str
    scenarios: int
    look_ahead_hours: float  # less than was asked where the data end
    real_time_steps: int
    real_time_minutes: int
    status: str  # this and the next three are of the day-ahead solve, look-ahead included
    objective: float
    lower_bound: float | None
    gap: float | None
    cost: float
    costs: dict[str, float]  # production, startup, shutdown, penalty: they add up to `cost`
    load_mwh: float
    shed_mwh: float
    curtailed_mwh: float
    violations: dict[str, float]  # MWh: shed_mwh, surplus_mwh, reserve_mwh, overflow_mwh, ...
    fast_starts: int
    # $/MWh, weighted by load: day_ahead_mean, real_time_mean, real_time_min, real_time_max
    prices: dict[str, float]
    # $: load_day_ahead, load_real_time, units_day_ahead, units_real_time, reserve, make_whole
    payments: dict[str, float]
    with_actuals: list[str]  # the history's series
    without_actuals: list[str]  # profiled units, and "load" for any bus: their forecast stands
    seconds: float
    warnings: list[str]


@dataclass(frozen=True)
class DayAhead:
    """The day's own 24 hours. MW and prices are the scenarios' means."""

    step_minutes: int
    commitment: dict[str, list[int]]
    output_mw: ByName  # thermal and profiled units, and storage's net discharge
    lmp: ByName  # by bus; without those that have no price
    price: list[float]  # weighted by load
    bought_mw: ByName = field(default_factory=dict)  # by bus: all the demand that is served
    reserve_mw: dict[str, ByName] = field(default_factory=dict)  # by product, then unit
    reserve_price: ByName = field(default_factory=dict)


@dataclass(frozen=True)
class RealTime:
    """Each step as dispatched. `shed_mw` to `overflow_mw` leave out items that are 0 all day."""

    step_minutes: int
    before: State  # with every unit, also on the first day
    status: dict[str, list[int]]
    output_mw: ByName  # thermal and profiled units
    available_mw: ByName  # profiled units
    load_mw: ByName
    charge_mw: ByName
    discharge_mw: ByName
    level_mwh: ByName  # at the end of the step
    demand_mw: ByName  # price-sensitive loads
    dc_flow_mw: ByName
    reserve_mw: dict[str, ByName]  # by product, then unit
    shed_mw: ByName
    surplus_mw: ByName  # by bus
    reserve_shortfall_mw: ByName
    overflow_mw: ByName  # by line or interface
    lmp: ByName
    price: list[float]  # weighted by load
    reserve_price: ByName = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    day: Day
    settlement: list[Account]
    day_ahead: DayAhead
    real_time: RealTime
    state: State  # for the next day
    warm_start: bytes = field(default=b"", repr=False)  # for it too; serialised, and no JSON
