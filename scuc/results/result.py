"""The outcome of a solve."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from scuc.arrays import Ints
from scuc.case import Case
from scuc.errors import CutwiseError, NoScheduleError
from scuc.options import SolveOptions, gap_warnings
from scuc.results.dispatch import (
    ALWAYS_COUNTED,
    VIOLATIONS,
    Kind,
    ScenarioDispatch,
    declined_mwh,
    item_names,
)
from scuc.results.formulation import formulation_warnings
from scuc.results.notebook import result_card
from scuc.results.pricing import LOST_OPPORTUNITY, pricing_of
from scuc.results.progress import Progress, Status, Tracker, relative_gap
from scuc.risk import Risk

if TYPE_CHECKING:
    import pandas as pd

    from scuc.results.files.saved_tables import SavedTables
    from scuc.results.market import (
        BindingLimit,
        LimitPrice,
        Market,
        NamedPrices,
        ReserveSettlement,
        UnitSettlement,
    )

FORMAT_VERSION = 1
ENDED_EARLY = "the solve ended early: "  # begins the warning that names the failure
NO_PRICES = "there are no prices or flows, as the solve ended before its schedule was priced"
LACKS_PRICES = "this result has no prices; its warnings say why"
_ROUNDING_SHARE = 1e-5


@dataclass(frozen=True, eq=False)
class Tables:
    """The detail behind a result. Internal: users read it with `Result.frame`."""

    steps: int
    step_minutes: int
    names: Mapping[Kind, tuple[str, ...]]
    dispatch: tuple[ScenarioDispatch, ...]  # in the order of Result.scenario_costs
    case: Case | None = None
    saved: "SavedTables | None" = None  # in place of the case, if loaded from CSV files alone
    # A serialised WarmStart. A loaded result raises InputError here if its file is damaged.
    warm_start: bytes | None = field(default=None, repr=False)

    @property
    def has_prices(self) -> bool:
        return self.case is not None and all(each.prices for each in self.dispatch)


@dataclass(frozen=True, eq=False)
class Result:
    """A schedule, its cost and its proven gap. The fields are the keys of result.json."""

    status: Status
    objective: float
    lower_bound: float | None
    gap: float | None
    commitment: dict[str, list[int]] = field(repr=False)
    scenario_costs: dict[str, float] = field(repr=False)
    costs: dict[str, float]
    violations: dict[str, float]
    cuts: dict[str, int]
    options: dict[str, Any] = field(repr=False)
    iterations: int
    seconds: float
    master_seconds: float
    warnings: list[str] = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)
    tables: Tables = field(repr=False)
    estimated_bound: float | None = field(default=None, repr=False)
    scenario_probabilities: dict[str, float] = field(default_factory=dict, repr=False)
    initial_status_h: dict[str, float] = field(default_factory=dict, repr=False)
    start: str | None = field(default=None, repr=False)  # ISO 8601
    declined_mwh: float | None = field(default=None, repr=False)
    chord_error: float = field(default=0.0, repr=False)
    inputs: list[dict[str, Any]] = field(default_factory=list, repr=False)
    risk: dict[str, float] | None = field(default=None, repr=False)  # weight, level, mean, cvar
    pricing: dict[str, Any] = field(default_factory=pricing_of, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that result.json holds."""
        keys = {k: v for k, v in vars(self).items() if k not in ("history", "tables")}
        if self.risk is None:
            del keys["risk"]
        return {"format_version": FORMAT_VERSION, **keys}

    def frame(self, name: str) -> "pd.DataFrame":
        """A table: "dispatch", "commitment", "prices", "flows", "reserves" or "settlement".

        The name of any other CSV file of a result will do too, without its ending. Steps count
        from 1, and `time` is when a step begins, if the case says.
        """
        from scuc.results.frames import frame_of

        return frame_of(self, name)

    def _repr_html_(self) -> str:
        return result_card(self)

    # The market is imported on use, so that checking a result loads none of the solver's code.
    def prices(self, scenario: str | None = None) -> "NamedPrices":
        """Nodal and reserve prices in $/MWh: the named scenario's, or else the expected ones.

        This and the methods below raise CutwiseError if the result has no prices.
        """
        from scuc.results.market.lookup import named_prices

        if saved := self.tables.saved:
            return saved.prices(scenario)
        return named_prices(_required_market(self), scenario)

    def flows(self, scenario: str | None = None) -> dict[str, list[float]]:
        """Each line's MW from source to target in each step: a scenario's, or else expected."""
        from scuc.results.market.lookup import named_flows

        if saved := self.tables.saved:
            return saved.flows(scenario)
        return named_flows(_required_market(self), scenario)

    def interface_flows(self, scenario: str | None = None) -> dict[str, list[float]]:
        """Each interface's weighted sum of flows in each step: a scenario's, or else expected."""
        from scuc.results.market.lookup import named_interface_flows

        if saved := self.tables.saved:
            return saved.interface_flows(scenario)
        return named_interface_flows(_required_market(self), scenario)

    def binding_limits(self, scenario: str | None = None) -> list["BindingLimit"]:
        """The line and interface limits with a shadow price: a scenario's, or else expected."""
        from scuc.results.market.lookup import binding_limits

        if saved := self.tables.saved:
            return saved.binding_limits(scenario)
        return binding_limits(_required_market(self), scenario)

    def limit_prices(self, scenario: str | None = None) -> list["LimitPrice"]:
        """The limits on output, energy and fuel with a shadow price: a scenario's, or expected."""
        from scuc.results.market.lookup import limit_prices

        if saved := self.tables.saved:
            return saved.limit_prices(scenario)
        return limit_prices(_required_market(self), scenario)

    def settlement(self) -> list["UnitSettlement"]:
        """Each unit's and virtual transaction's revenue, cost, make-whole and lost opportunity."""
        return (self.tables.saved or _required_market(self)).settlement()

    def reserve_settlement(self) -> list["ReserveSettlement"]:
        """Each unit's expected reserve, revenue and offer cost, by product."""
        return (self.tables.saved or _required_market(self)).reserve_settlement()


def market_of(result: Result) -> "Market | None":
    """None if the result lacks its case or its duals."""
    from scuc.results.market import Market

    case, dispatch = result.tables.case, result.tables.dispatch
    if case is None or not result.tables.has_prices:
        return None
    lost = result.pricing[LOST_OPPORTUNITY]
    return Market(case, result.options["security"], commitment_array(result), dispatch, lost)


def commitment_array(result: Result) -> Ints:
    """(G, T)"""
    statuses = np.array(list(result.commitment.values()), dtype=np.int64)
    return statuses.reshape(-1, result.tables.steps)


def _required_market(result: Result) -> "Market":
    market = market_of(result)
    if market is None:
        raise CutwiseError(LACKS_PRICES)
    return market


def with_case(result: Result, case: Case) -> Result:
    """The result with the case that it solves, which its prices and flows need."""
    scenarios, units, names = case.scenarios, case.units, item_names(case)
    absent = {
        each.key for kind, each in VIOLATIONS.items() if not (names[kind] or kind in ALWAYS_COUNTED)
    }
    return replace(
        result,
        violations={key: total for key, total in result.violations.items() if key not in absent},
        tables=replace(result.tables, case=case),
        scenario_probabilities=dict(
            zip(scenarios.names, scenarios.probability.tolist(), strict=True)
        ),
        initial_status_h=dict(zip(units.names, units.initial_status_h.tolist(), strict=True)),
        start=case.start.isoformat(timespec="minutes") if case.start else None,
        chord_error=case.chord_error,
    )


def build_result(
    case: Case, options: SolveOptions, tracker: Tracker, model_id: str | None = None
) -> Result:
    """The result as it stands in the tracker, whose method may still be running."""
    history = tuple(tracker.history)
    status, best = tracker.status(options.trust_predictions), tracker.best
    if best is None:
        raise NoScheduleError(_why_no_schedule(status, tracker.seconds))
    # The decomposition lists its decisions to regulate after the units.
    commitment, lower_bound = best.commitment[: len(case.units.names)], tracker.lower_bound
    if lower_bound > best.objective + _ROUNDING_SHARE * abs(best.objective) + 1:
        raise CutwiseError(
            f"the bound {lower_bound:,.2f} is above a schedule's cost {best.objective:,.2f}, so "
            "the solver has lost accuracy. Check the case for extreme costs and penalties."
        )
    lower_bound = min(lower_bound, best.objective)
    gap = relative_gap(best.objective, lower_bound)
    estimate = tracker.estimated_bound
    has_estimate = options.trust_predictions and -math.inf < estimate <= best.objective
    weighted = list(zip(case.scenarios.probability.tolist(), best.dispatch, strict=True))
    totals = best.startup_cost + best.shutdown_cost + np.array([d.cost for d in best.dispatch])
    risk = Risk(options.risk_weight, options.risk_level)
    result = Result(
        status=status,
        objective=best.objective,
        lower_bound=lower_bound if math.isfinite(lower_bound) else None,
        gap=gap if math.isfinite(gap) else None,
        commitment=dict(zip(case.units.names, commitment.tolist(), strict=True)),
        scenario_costs={
            name: dispatch.cost
            for name, dispatch in zip(case.scenarios.names, best.dispatch, strict=True)
        },
        costs={
            "startup": best.startup_cost,
            "shutdown": best.shutdown_cost,
            "production": sum(weight * d.production_cost for weight, d in weighted),
            "penalties": sum(weight * d.penalty_cost for weight, d in weighted),
        },
        violations={
            violation.key: (case.step_hours if violation.unit == "MW" else 1)
            * sum(w * float(d.amounts[kind].mw.sum()) for w, d in weighted)
            for kind, violation in VIOLATIONS.items()
        },
        cuts={
            "generated": tracker.cuts_generated,
            "kept": tracker.cuts_kept,
            "bytes": tracker.cut_bytes,
        },
        options=describe_options(options, case.steps * case.step_minutes / 60, model_id),
        iterations=len(history),
        seconds=tracker.seconds,
        master_seconds=tracker.master_seconds,
        warnings=[
            *case.warnings,
            *gap_warnings(options.gap),
            *tracker.warnings,
            *formulation_warnings(case, commitment, best.dispatch),
            *_storage_warnings(case, best.dispatch),
        ],
        history=history,
        tables=Tables(case.steps, case.step_minutes, item_names(case), best.dispatch),
        estimated_bound=estimate if has_estimate else None,
        declined_mwh=declined_mwh(case, best.dispatch),
        risk=risk.figures(case.scenarios.probability, totals) if options.names_risk else None,
    )
    return with_case(result, case)


def describe_options(options: SolveOptions, hours: float, model_id: str | None) -> dict[str, Any]:
    minutes = options.redispatch_minutes
    time_limit = options.time_limit if math.isfinite(options.time_limit) else None
    unused = () if options.names_risk else ("risk_weight", "risk_level")
    return {
        **{name: value for name, value in asdict(options).items() if name not in unused},
        "method": options.method or "benders",
        "time_limit": time_limit,
        "redispatch_minutes": minutes if math.isfinite(minutes) else None,
        "hints": list(options.hints),
        "hours": hours,
        "model_id": model_id,
    }


def _storage_warnings(case: Case, dispatch: tuple[ScenarioDispatch, ...]) -> list[str]:
    if not case.storage.names or case.exact_storage:
        return []
    from scuc.checker.relaxed_storage import broken_storage_rules  # the checker imports this module

    return broken_storage_rules(case, dispatch)


def _why_no_schedule(status: Status, seconds: float) -> str:
    if status == "cancelled":
        return f"cancelled after {seconds:.1f} s, before there was a schedule"
    limit = "time" if status == "time_limit" else "iteration"
    return f"the {limit} limit came before there was a schedule. Raise the {limit} limit."
