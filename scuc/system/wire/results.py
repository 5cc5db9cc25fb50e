"""Progress, dispatches and results to and from protobuf."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from scuc.options import SolveOptions
from scuc.results.dispatch import Amounts, Kind, ScenarioDispatch
from scuc.results.progress import Progress
from scuc.results.result import Result, Tables, describe_options
from scuc.system.wire.fields import (
    enum_value,
    enum_word,
    extend_floats,
    extend_ints,
    floats,
    ints,
    optional,
)
from scuc.system.wire.options import decode_options, encode_options
from scuc.system.wire.prices import decode_prices, encode_prices
from scuc.system.wire.pricing import decode_pricing, encode_pricing
from scuc.v1 import result_pb2 as pb

_KIND_VALUES = {kind: enum_value(pb.DispatchKind, kind) for kind in Kind}
_KINDS = {value: kind for kind, value in _KIND_VALUES.items()}


def encode_progress(progress: Progress) -> pb.Progress:
    return pb.Progress(**asdict(progress))


def decode_progress(message: pb.Progress) -> Progress:
    bounds = (optional(message, field) for field in ("lower_bound", "objective", "gap"))
    lower_bound, objective, gap = bounds
    return Progress(
        message.iteration, message.phase, message.seconds, lower_bound, objective, gap, message.cuts
    )


def encode_dispatch(dispatch: ScenarioDispatch) -> pb.ScenarioDispatch:
    message = pb.ScenarioDispatch(
        production_cost=dispatch.production_cost,
        penalty_cost=dispatch.penalty_cost,
        prices=encode_prices(dispatch.prices) if dispatch.prices else None,
    )
    for kind, amounts in dispatch.amounts.items():
        if len(amounts.cells):
            added = message.amounts.add(kind=_KIND_VALUES[kind])
            extend_ints(added, "cells", amounts.cells)
            extend_floats(added, "mw", amounts.mw)
    return message


def decode_dispatch(message: pb.ScenarioDispatch) -> ScenarioDispatch:
    amounts = {_KINDS[a.kind]: Amounts(ints(a.cells), floats(a.mw)) for a in message.amounts}
    prices = decode_prices(message.prices) if message.HasField("prices") else None
    return ScenarioDispatch(message.production_cost, message.penalty_cost, amounts, prices)


def encode_result(result: Result, options: SolveOptions) -> pb.Result:
    """All but the dispatch."""
    return pb.Result(
        status=enum_value(pb.Status, result.status),
        objective=result.objective,
        lower_bound=result.lower_bound,
        gap=result.gap,
        commitment=[
            pb.UnitCommitment(
                unit=unit, on=map(bool, on), initial_status_h=result.initial_status_h.get(unit)
            )
            for unit, on in result.commitment.items()
        ],
        scenario_costs=[
            pb.ScenarioCost(
                scenario=name, cost=cost, probability=result.scenario_probabilities.get(name)
            )
            for name, cost in result.scenario_costs.items()
        ],
        costs=pb.Costs(**result.costs),
        violations=pb.Violations(**result.violations),
        cuts=pb.CutCounts(**result.cuts),
        options=encode_options(options),
        history=map(encode_progress, result.history),
        seconds=result.seconds,
        master_seconds=result.master_seconds,
        warnings=result.warnings,
        steps=result.tables.steps,
        step_minutes=result.tables.step_minutes,
        item_names=[
            pb.ItemNames(kind=_KIND_VALUES[kind], names=names)
            for kind, names in result.tables.names.items()
        ],
        estimated_bound=result.estimated_bound,
        model_id=result.options["model_id"],
        start=result.start,
        declined_mwh=result.declined_mwh,
        chord_error=result.chord_error,
        risk=pb.Risk(**result.risk) if result.risk else None,
        pricing=encode_pricing(result.pricing),
        warm_start=result.options.get("warm_start"),
    )


def decode_result(message: pb.Result, dispatch: Iterable[pb.ScenarioDispatch]) -> Result:
    hours = message.steps * message.step_minutes / 60
    return Result(
        status=enum_word(pb.Status, message.status),
        objective=message.objective,
        lower_bound=optional(message, "lower_bound"),
        gap=optional(message, "gap"),
        commitment={each.unit: [int(on) for on in each.on] for each in message.commitment},
        scenario_costs={each.scenario: each.cost for each in message.scenario_costs},
        costs=_as_dict(message.costs),
        violations=_as_dict(message.violations),
        cuts=_as_dict(message.cuts),
        options=describe_options(
            decode_options(message.options), hours, optional(message, "model_id")
        )
        | ({"warm_start": message.warm_start} if message.HasField("warm_start") else {}),
        iterations=len(message.history),
        seconds=message.seconds,
        master_seconds=message.master_seconds,
        warnings=list(message.warnings),
        history=tuple(map(decode_progress, message.history)),
        tables=Tables(
            steps=message.steps,
            step_minutes=message.step_minutes,
            names=dict.fromkeys(Kind, ())
            | {_KINDS[each.kind]: tuple(each.names) for each in message.item_names},
            dispatch=tuple(map(decode_dispatch, dispatch)),
        ),
        estimated_bound=optional(message, "estimated_bound"),
        start=optional(message, "start"),
        declined_mwh=optional(message, "declined_mwh"),
        chord_error=message.chord_error,
        risk=_as_dict(message.risk) if message.HasField("risk") else None,
        pricing=decode_pricing(message.pricing),
        scenario_probabilities={
            each.scenario: each.probability
            for each in message.scenario_costs
            if each.HasField("probability")
        },
        initial_status_h={
            each.unit: each.initial_status_h
            for each in message.commitment
            if each.HasField("initial_status_h")
        },
    )


def _as_dict(message: Any) -> dict[str, Any]:
    return {field.name: getattr(message, field.name) for field in message.DESCRIPTOR.fields}
