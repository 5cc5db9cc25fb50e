"""Models' descriptions and hints to and from protobuf."""

from dataclasses import fields

import numpy as np

from scuc.arrays import Floats, Ints
from scuc.learning.description import ModelDescription
from scuc.learning.hints import Hints
from scuc.learning.layout import Layout
from scuc.results.price_points import PricePoints
from scuc.system.wire.fields import enum_value, enum_word, floats
from scuc.system.wire.prices import decode_limits, decode_prices, encode_limits, encode_prices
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

    return pb.ProposeResponse(
        prices=encode_prices(hints.prices),
        limits=encode_limits(hints.limits),
        commitments=statuses(hints.commitments),
        relaxations=statuses(hints.relaxations),
    )


def decode_hints(message: pb.ProposeResponse, layout: Layout) -> Hints:
    """Raises ValueError for a message that does not fit the layout."""
    shape = len(layout.units), layout.steps
    commitments, relaxations = (
        np.array([floats(each.on) for each in points]).reshape(len(points), *shape)
        for points in (message.commitments, message.relaxations)
    )
    hints = Hints(
        _decode_prices(message, layout), decode_limits(message.limits), commitments, relaxations
    )
    _require_in_range(hints.limits, layout)
    return hints


def _decode_prices(message: pb.ProposeResponse, layout: Layout) -> PricePoints:
    widths = len(layout.islands), len(layout.reserves)
    if not message.prices.steps:
        return Hints.none(layout).prices
    prices = decode_prices(message.prices)
    if (
        (prices.island.shape[1], prices.reserve.shape[1]) != widths
        or not len(prices.limit) == len(prices.limit_point) == len(prices.limit_price)
        or prices.step.max() >= layout.steps
        or prices.limit_point.max(initial=0) >= len(prices)
    ):
        raise ValueError("its price points do not fit the model")
    _require_in_range(prices.priced_limits(), layout)
    return prices


def _require_in_range(limits: Ints, layout: Layout) -> None:
    if (limits >= [len(layout.lines), len(layout.outages), 2, layout.steps]).any():
        raise ValueError("a line, outage or step is not in the model")
