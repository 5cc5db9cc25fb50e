"""Predictors that answer whatever a test tells them to."""

from dataclasses import replace

import numpy as np

from scuc.learning.description import ModelDescription
from scuc.learning.hints import Hints
from scuc.learning.layout import Layout
from scuc.learning.splits import Splits
from scuc.learning.trajectories import Trajectories
from scuc.results.price_points import PricePoints
from scuc.system.rpc.local import local_channel
from scuc.system.wire.learning import encode_description, encode_hints
from scuc.v1 import predictor_pb2 as pb
from scuc.v1.predictor_pb2_grpc import PredictorServiceServicer, PredictorServiceStub

KINDS = ("hourly", "scenario")


class Scripted(PredictorServiceServicer):
    """`label` makes the labels of so many cuts."""

    def __init__(self, case, floors, label=np.ones, hints=None):
        self.layout, self.floors, self.label = Layout.of(case), floors, label
        self.hints = pb.ProposeResponse() if hints is None else encode_hints(hints)
        self.labelled = 0

    @property
    def stub(self):
        return PredictorServiceStub(local_channel(self))

    def DescribeModel(self, request, context):
        limit = np.full(self.layout.steps, 1e9)
        model = ModelDescription("scripted", self.layout, "hourly", KINDS, KINDS, -limit, limit)
        return pb.DescribeModelResponse(model=encode_description(model))

    def PredictFloors(self, request, context):
        return pb.PredictFloorsResponse(floors=list(self.floors))

    def LabelCuts(self, request, context):
        self.labelled += request.cut_count
        return pb.LabelCutsResponse(useful=[bool(each) for each in self.label(request.cut_count)])

    def Propose(self, request, context):
        return self.hints


def wild_hints(case, rng):
    """Prices of any sign and size, any limits, and commitments that break the rules."""
    layout, count = Layout.of(case), 12

    def wild(*shape):
        values = rng.normal(size=shape) * 10.0 ** rng.integers(0, 7, shape)
        return np.where(rng.random(shape) < 0.1, rng.choice([np.nan, np.inf, -1e300]), values)

    size = count if layout.lines else 0
    limits = np.column_stack(
        [
            rng.integers(0, max(len(layout.lines), 1), size),
            rng.integers(-1, len(layout.outages), size),
            rng.choice([-1, 1], size),
            rng.integers(0, case.steps, size),
        ]
    )
    prices = PricePoints(
        step=rng.integers(0, case.steps, count),
        island=wild(count, len(layout.islands)),
        reserve=wild(count, len(layout.reserves)),
        limit=limits[:, :3],
        limit_point=rng.integers(0, count, size),
        limit_price=wild(size),
    )
    shape = (2, len(layout.units), case.steps)
    statuses = rng.choice([0, 1, np.nan], shape), wild(*shape)
    steps = np.tile(np.arange(case.steps), 2)
    ramps, cells = np.argwhere(rng.random(shape) < 0.5), np.argwhere(np.ones(shape))
    trajectories = Trajectories(
        replace(prices.gathered(rng.integers(0, count, len(steps))), step=steps),
        ramps,
        wild(len(ramps)),
    )
    splits = Splits(cells[:, [1, 0, 2]], wild(len(cells), 2))
    return Hints(prices, limits, *statuses, trajectories, splits)
