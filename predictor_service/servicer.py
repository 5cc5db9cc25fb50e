"""The predictor service, without a model."""

from typing import NoReturn

import grpc

from scuc.rpc.status import Refusal
from scuc.v1 import predictor_pb2 as pb
from scuc.v1 import predictor_pb2_grpc


class PredictorServicer(predictor_pb2_grpc.PredictorServiceServicer):
    def DescribeModel(
        self, request: pb.DescribeModelRequest, context: grpc.ServicerContext
    ) -> pb.DescribeModelResponse:
        return pb.DescribeModelResponse()

    def PredictFloors(
        self, request: pb.PredictFloorsRequest, context: grpc.ServicerContext
    ) -> pb.PredictFloorsResponse:
        _refuse()

    def LabelCuts(
        self, request: pb.LabelCutsRequest, context: grpc.ServicerContext
    ) -> pb.LabelCutsResponse:
        _refuse()


def _refuse() -> NoReturn:
    raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, "no model is loaded")
