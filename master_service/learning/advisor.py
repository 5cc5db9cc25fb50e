"""The master's line to the predictor. Whatever comes down it can change only a solve's speed."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import grpc
import numpy as np

from scuc.arrays import Bools, Floats
from scuc.case import Case
from scuc.errors import InputError
from scuc.learning.demand import Demand
from scuc.learning.description import ModelDescription
from scuc.learning.hints import Hints
from scuc.learning.layout import Layout
from scuc.options import WITH_CLASSIFIER, WITH_FLOORS, Method, SolveOptions
from scuc.system.wire.fields import enum_value, floats
from scuc.system.wire.learning import decode_description, decode_hints
from scuc.v1 import options_pb2
from scuc.v1 import predictor_pb2 as pb
from scuc.v1.predictor_pb2_grpc import PredictorServiceStub

# A solve makes the first kind of call once, and the second for each batch of cuts.
_DEADLINE_SECONDS, _LABEL_DEADLINE_SECONDS = 3.0, 0.5
_RANGE_MARGIN = 0.02

_Answer = TypeVar("_Answer")

logger = logging.getLogger(__name__)


class Advisor:
    """Answers None for what it cannot predict, after one warning. It then asks no more."""

    def __init__(
        self, predictor: PredictorServiceStub | None, case: Case, warn: Callable[[str], None]
    ) -> None:
        self.model: ModelDescription | None = None
        self._predictor, self._case, self._warn = predictor, case, warn
        self._has_failed = False
        self._expected = pb.Model()

    def resolve(self, options: SolveOptions, is_resumed: bool = False) -> SolveOptions:
        """The options with the method that will run. Refuses a model that is needed and unfit.

        A resumed job goes on without it: a change of model must not cost it what it has found.
        """
        try:
            return self._resolve(options)
        except InputError as error:
            if not is_resumed:
                raise
            self._warn(f"the job resumed without a model: {error.cause}")
            self.model = None
            return replace(options, method="benders", trust_predictions=False)

    def _resolve(self, options: SolveOptions) -> SolveOptions:
        if options.method != "extensive" and not options.no_model:
            self.model = self._fitting_model(options)
        if self.model is None:
            method: Method = "extensive" if options.method == "extensive" else "benders"
            return replace(options, method=method, trust_predictions=False)
        self._expected = pb.Model(
            id=self.model.id,
            grid_fingerprint=self.model.layout.fingerprint,
            steps=self.model.layout.steps,
            cuts=enum_value(options_pb2.CutKind, options.cuts),
        )
        self._warn_if_unfamiliar(self.model)
        return replace(options, method=_method(options, self.model))

    def floors(self, count: int) -> Floats | None:
        def ask(predictor: PredictorServiceStub) -> Floats:
            request = pb.PredictFloorsRequest(model=self._expected)
            self._add_demand(request)
            floors = floats(predictor.PredictFloors(request, timeout=_DEADLINE_SECONDS).floors)
            if len(floors) != count:
                raise ValueError(f"it gave {len(floors)} floors for {count} proxies")
            return floors

        return self._ask(ask)

    def useful(self, features: Floats) -> Bools | None:
        def ask(predictor: PredictorServiceStub) -> Bools:
            request = pb.LabelCutsRequest(
                model=self._expected, cut_count=len(features), features=features.ravel().tolist()
            )
            useful = predictor.LabelCuts(request, timeout=_LABEL_DEADLINE_SECONDS).useful
            if len(useful) != len(features):
                raise ValueError(f"it gave {len(useful)} labels for {len(features)} cuts")
            return np.array(useful, dtype=bool)

        return self._ask(ask)

    def hints(self, with_search: bool) -> Hints | None:
        def ask(predictor: PredictorServiceStub) -> Hints:
            assert self.model
            request = pb.ProposeRequest(model=pb.Model(id=self.model.id), with_search=with_search)
            self._add_demand(request)
            answer = predictor.Propose(request, timeout=_DEADLINE_SECONDS)
            hints = decode_hints(answer, self.model.layout)
            return hints.translated(self.model.layout, Layout.of(self._case))

        return self._ask(ask)

    def _fitting_model(self, options: SolveOptions) -> ModelDescription | None:
        def ask(predictor: PredictorServiceStub) -> ModelDescription | None:
            answer = predictor.DescribeModel(pb.DescribeModelRequest(), timeout=_DEADLINE_SECONDS)
            return decode_description(answer.model) if answer.HasField("model") else None

        model = self._ask(ask)
        if model is None:
            if options.needs_model and not self._has_failed:
                raise InputError(
                    "it needs a model, and there is none",
                    place="method" if options.method else "trust_predictions",
                    fix="Make one with `cutwise train`, and give it to `solve` or `up` as --model.",
                )
            return None
        if misfit := model.misfit(self._case):
            if options.needs_model:
                raise InputError(misfit, fix="Train one for this case, or choose 'benders'.")
            self._warn(f"{misfit}. It is not used")
            return None
        return model

    def _warn_if_unfamiliar(self, model: ModelDescription) -> None:
        day, least, most = (
            float(np.mean(mw))
            for mw in (
                Demand.of(self._case).expected_mw,
                model.least_demand_mw,
                model.most_demand_mw,
            )
        )
        margin = _RANGE_MARGIN * max(abs(least), abs(most))
        if not least - margin <= day <= most + margin:
            self._warn(
                f"this day's mean net demand of {day:,.0f} MW is outside the model's range of "
                f"{least:,.0f} to {most:,.0f} MW, so its predictions may help less"
            )

    def _add_demand(self, request: pb.PredictFloorsRequest | pb.ProposeRequest) -> None:
        demand = Demand.of(self._case)
        request.net_demand_mw.extend(demand.net_mw.ravel().tolist())
        request.probabilities.extend(demand.probability.tolist())

    def _ask(self, ask: Callable[[PredictorServiceStub], _Answer]) -> _Answer | None:
        if self._predictor is None or self._has_failed:
            return None
        try:
            return ask(self._predictor)
        except Exception as error:  # in process, a damaged model can raise anything
            reason = str(error)
            if isinstance(error, grpc.RpcError):
                is_slow = error.code() == grpc.StatusCode.DEADLINE_EXCEEDED
                reason = "it is too slow" if is_slow else error.details() or error.code().name
        self._has_failed = True
        logger.warning("predictor failed", extra={"reason": reason})
        self._warn(f"the predictor failed, and the solve went on without it: {reason}")
        return None


def _method(options: SolveOptions, model: ModelDescription) -> Method:
    has_regressor, has_classifier = (
        options.cuts in kinds for kinds in (model.regressors, model.classifiers)
    )
    wants_floors = options.method in WITH_FLOORS or options.trust_predictions
    for is_lacking, network, fix in (
        (wants_floors and not has_regressor, "regressor", "on more days that reach their gap"),
        (
            options.method in WITH_CLASSIFIER and not has_classifier,
            "classifier",
            f"with --cuts {options.cuts} and with labels",
        ),
    ):
        if is_lacking:
            cause = f"the model has no {network} for {options.cuts} cuts"
            raise InputError(cause, place="method", fix=f"Train it {fix}, or choose another.")
    # Hints alone are fastest. Floors and labels run when they are asked for.
    if options.method or not options.trust_predictions:
        return options.method or "benders"
    return "cr" if has_classifier else "r"
