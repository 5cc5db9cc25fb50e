"""Models' descriptions and hints to and from protobuf."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from scuc.arrays import Floats, Ints
from scuc.learning.description import ModelDescription
from scuc.learning.hints import Hints
from scuc.learning.layout import Layout
from scuc.learning.splits import Splits
from scuc.learning.trajectories import MOST_TRAJECTORIES, Trajectories
from scuc.results.price_points import PricePoints
from scuc.system.wire.fields import enum_value, enum_word, floats
from scuc.system.wire.prices import decode_limits, decode_prices, encode_limits, encode_prices
from scuc.v1 import cuts_pb2
from scuc.v1 import predictor_pb2 as pb
from scuc.v1.options_pb2 import CutKind


def encode_layout(layout: Layout) -> pb.Layout:
    return pb.Layout(**vars(layout))


def decode_layout(message: pb.Layout) -> Layout:
    steps, step_minutes, *names = (getattr(message, field.name) for field in fields(Layout))
    return Layout(steps, step_minutes, *map(tuple, names))


def encode_description(model: ModelDescription) -> pb.Model:
    return pb.Model(
        grid_fingerprint=model.layout.fingerprint,
        steps=model.layout.steps,
        cuts=enum_value(CutKind, model.cuts),
        id=model.id,
        layout=encode_layout(model.layout),
        regressors=[enum_value(CutKind, kind) for kind in model.regressors],
        classifiers=[enum_value(CutKind, kind) for kind in model.classifiers],
        least_demand_mw=model.least_demand_mw.tolist(),
        most_demand_mw=model.most_demand_mw.tolist(),
    )


def decode_description(message: pb.Model) -> ModelDescription:
    return ModelDescription(
        id=message.id,
        layout=decode_layout(message.layout),
        cuts=enum_word(CutKind, message.cuts),
        regressors=tuple(enum_word(CutKind, kind) for kind in message.regressors),
        classifiers=tuple(enum_word(CutKind, kind) for kind in message.classifiers),
        least_demand_mw=floats(message.least_demand_mw),
        most_demand_mw=floats(message.most_demand_mw),
    )


def encode_hints(hints: Hints) -> pb.ProposeResponse:
    def statuses(points: Floats) -> list[pb.Statuses]:
        return [pb.Statuses(on=point.ravel().tolist()) for point in points]

    message = pb.ProposeResponse(
        prices=encode_prices(hints.prices),
        limits=encode_limits(hints.limits),
        commitments=statuses(hints.commitments),
        relaxations=statuses(hints.relaxations),
    )
    _, units, steps = hints.commitments.shape
    if found := hints.trajectories:
        message.trajectories.prices.CopyFrom(encode_prices(found.prices))
        message.trajectories.ramps.extend((found.ramps @ [units * steps, steps, 1]).tolist())
        message.trajectories.ramp_prices.extend(found.ramp_prices.tolist())
    if splits := hints.splits:
        message.splits.cells.extend((splits.cells @ [2 * steps, steps, 1]).tolist())
        message.splits.rises.extend(splits.rises.ravel().tolist())
    return message


def decode_hints(message: pb.ProposeResponse, layout: Layout) -> Hints:
    """Raises ValueError for a message that does not fit the layout."""
    shape = len(layout.units), layout.steps
    commitments, relaxations = (
        np.array([floats(each.on) for each in points]).reshape(len(points), *shape)
        for points in (message.commitments, message.relaxations)
    )
    hints = Hints(
        _decode_prices(message.prices, layout),
        decode_limits(message.limits),
        commitments,
        relaxations,
        _decode_trajectories(message.trajectories, layout),
        _decode_splits(message.splits, layout),
    )
    _require_in_range(hints.limits, layout)
    return hints


def _decode_trajectories(message: pb.Trajectories, layout: Layout) -> Trajectories | None:
    if not message.prices.steps:
        return None
    prices = _decode_prices(message.prices, layout)
    count, ramp_prices = len(prices) // layout.steps, floats(message.ramp_prices)
    is_whole = np.array_equal(prices.step, np.tile(np.arange(layout.steps), count))
    if not is_whole or len(message.ramps) != len(ramp_prices):
        raise ValueError("its trajectories do not fit the horizon")
    ramps = _cells(message.ramps, (count, len(layout.units), layout.steps))
    return Trajectories(prices, ramps, ramp_prices).first(MOST_TRAJECTORIES)


def _decode_splits(message: pb.Splits, layout: Layout) -> Splits | None:
    if not message.cells:
        return None
    cells = _cells(message.cells, (len(layout.units), 2, layout.steps))
    return Splits(cells, floats(message.rises).reshape(len(cells), 2))


def _cells(places: Sequence[int], shape: tuple[int, ...]) -> Ints:
    flat = np.fromiter(places, np.uint64, len(places))
    if len(flat) and int(flat.max()) >= math.prod(shape):
        raise ValueError("a unit or step is not in the model")
    return np.column_stack(np.unravel_index(flat.astype(np.int64), np.maximum(shape, 1)))


def _decode_prices(message: cuts_pb2.PricePoints, layout: Layout) -> PricePoints:
    widths = len(layout.islands), len(layout.reserves)
    if not message.steps:
        return Hints.none(layout).prices
    prices = decode_prices(message)
    if (
        (prices.island.shape[1], prices.reserve.shape[1]) != widths
        or not len(prices.limit) == len(prices.limit_point) == len(prices.limit_price)
        or prices.step.max() >= layout.steps
        or prices.limit_point.max(initial=0) >= len(prices)
    ):
        raise ValueError("its price points do not fit the model")
    _require_in_range(prices.priced_limits(), layout)
    return replace(prices, recourse=None, other=None)


def _require_in_range(limits: Ints, layout: Layout) -> None:
    if (limits >= [len(layout.lines), len(layout.outages), 2, layout.steps]).any():
        raise ValueError("a line, outage or step is not in the model")
