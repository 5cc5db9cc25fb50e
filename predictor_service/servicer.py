"""The predictor service. It imports nothing slow, as every embedded solve imports it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import grpc
import numpy as np

from scuc.errors import InputError
from scuc.learning.demand import Demand
from scuc.learning.description import ModelDescription
from scuc.options import CutKind
from scuc.system.rpc.status import Refusal, invalid
from scuc.system.wire.fields import enum_word, floats
from scuc.system.wire.learning import encode_description, encode_hints
from scuc.v1 import options_pb2, predictor_pb2_grpc
from scuc.v1 import predictor_pb2 as pb

if TYPE_CHECKING:
    from predictor_service.model import Model, Run

_PROBABILITY_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class RunningModel:
    """One object, so that a call never mixes two models while a new one is swapped in."""

    model: "Model"
    run: "Run"


class PredictorServicer(predictor_pb2_grpc.PredictorServiceServicer):
    def __init__(
        self,
        current: Callable[[], RunningModel | None] = lambda: None,
        replaced: Callable[[], Sequence[RunningModel]] = tuple,
    ) -> None:
        """A call that names the id of a `replaced` model is still answered by that model."""
        self._current, self._replaced = current, replaced

    @classmethod
    def in_process(cls, model: "Model") -> Self:
        from predictor_service.in_process import InProcessNetworks

        running = RunningModel(model, InProcessNetworks(model.weights).run)
        return cls(lambda: running)

    def DescribeModel(
        self, request: pb.DescribeModelRequest, context: grpc.ServicerContext
    ) -> pb.DescribeModelResponse:
        if (running := self._current()) is None:
            return pb.DescribeModelResponse()
        return pb.DescribeModelResponse(model=encode_description(running.model.description))

    def PredictFloors(
        self, request: pb.PredictFloorsRequest, context: grpc.ServicerContext
    ) -> pb.PredictFloorsResponse:
        running = self._matching(request.model)
        model, description = running.model, running.model.description
        kind = _kind(request.model, description, "regressor", description.regressors)
        floors = model.floors(_demand(request, description), kind, running.run)
        return pb.PredictFloorsResponse(floors=floors.tolist())

    def LabelCuts(
        self, request: pb.LabelCutsRequest, context: grpc.ServicerContext
    ) -> pb.LabelCutsResponse:
        running = self._matching(request.model)
        model, description = running.model, running.model.description
        kind = _kind(request.model, description, "classifier", description.classifiers)
        count, width = request.cut_count, len(model.weights[f"classifier.{kind}"]["input_low"])
        if len(request.features) != count * width:
            cause = f"has {len(request.features)} values, not {width} for each of {count} cuts"
            raise invalid("features", cause)
        useful = model.useful(floats(request.features).reshape(count, width), kind, running.run)
        return pb.LabelCutsResponse(useful=useful.tolist())

    def Propose(
        self, request: pb.ProposeRequest, context: grpc.ServicerContext
    ) -> pb.ProposeResponse:
        model = self._matching(request.model).model
        demand = _demand(request, model.description)
        return encode_hints(model.memory.propose(demand, request.with_search))

    def _matching(self, expected: pb.Model) -> RunningModel:
        if (running := self._current()) is None:
            raise _unfit("no model is loaded")
        known = (running, *self._replaced())
        running = next(
            (each for each in known if each.model.description.id == expected.id), running
        )
        description = running.model.description
        for field, own in (
            # Hashing a large grid takes milliseconds.
            ("grid_fingerprint", expected.grid_fingerprint and description.layout.fingerprint),
            ("steps", description.layout.steps),
            ("id", description.id),
        ):
            if (asked := getattr(expected, field)) and asked != own:
                raise _unfit(f"the loaded model's {field} is {own}, not {asked}", f"model.{field}")
        return running


def _kind(
    expected: pb.Model, description: ModelDescription, network: str, kinds: Sequence[CutKind]
) -> CutKind:
    try:
        kind: CutKind = enum_word(options_pb2.CutKind, expected.cuts) or description.cuts
    except InputError as error:
        raise invalid("model.cuts", error.cause) from None
    if kind not in kinds:
        raise _unfit(f"the loaded model has no {network} for {kind} cuts", "model.cuts")
    return kind


def _demand(
    request: pb.PredictFloorsRequest | pb.ProposeRequest, description: ModelDescription
) -> Demand:
    net_mw, probability = floats(request.net_demand_mw), floats(request.probabilities)
    if not ((probability >= 0).all() and abs(probability.sum() - 1) <= _PROBABILITY_TOLERANCE):
        raise invalid("probabilities", "must be one for each scenario, at least 0, with a sum of 1")
    scenarios, steps = len(probability), description.layout.steps
    if not net_mw.size or net_mw.size % (scenarios * steps):
        cause = f"has {net_mw.size} values, not {scenarios} scenarios of {steps} steps for each bus"
        raise invalid("net_demand_mw", cause)
    if not np.isfinite(net_mw).all():
        raise invalid("net_demand_mw", "has a value that is not finite")
    return Demand(net_mw.reshape(scenarios, -1, steps).sum(axis=1), probability)


def _unfit(message: str, field: str = "") -> Refusal:
    return Refusal(grpc.StatusCode.FAILED_PRECONDITION, message, field)
