"""A warm start to and from protobuf."""

from datetime import datetime

from google.protobuf.message import DecodeError

from scuc.learning.demand import Demand
from scuc.learning.warm_start import WarmStart
from scuc.system.wire.fields import floats
from scuc.system.wire.learning import decode_hints, decode_layout, encode_hints, encode_layout
from scuc.v1 import warm_start_pb2 as pb

FORMAT_VERSION = 1


def encode_warm_start(start: WarmStart) -> pb.WarmStart:
    return pb.WarmStart(
        format_version=FORMAT_VERSION,
        layout=encode_layout(start.layout),
        hints=encode_hints(start.hints.translated(start.layout, start.layout)),  # less interfaces
        net_demand_mw=start.demand.net_mw.ravel().tolist(),
        probabilities=start.demand.probability.tolist(),
        first_step_time=start.first_step_time.isoformat() if start.first_step_time else "",
        step_costs=start.step_costs.tolist(),
    )


def decode_warm_start(message: pb.WarmStart) -> WarmStart:
    """Raises ValueError for a message whose parts do not fit each other."""
    if message.format_version != FORMAT_VERSION:
        raise ValueError(f"its format is {message.format_version}, and not {FORMAT_VERSION}")
    layout, probability = decode_layout(message.layout), floats(message.probabilities)
    if not (layout.steps and layout.step_minutes and len(probability)):
        raise ValueError("it has no steps or no scenarios")
    if len(message.step_costs) not in (0, layout.steps):
        raise ValueError("its costs are not one for each step")
    net_mw = floats(message.net_demand_mw).reshape(len(probability), layout.steps)
    time = datetime.fromisoformat(message.first_step_time) if message.first_step_time else None
    hints = decode_hints(message.hints, layout)
    return WarmStart(layout, Demand(net_mw, probability), hints, time, floats(message.step_costs))


def serialised_start(start: WarmStart) -> bytes:
    return encode_warm_start(start).SerializeToString(deterministic=True)


def parsed_start(content: bytes) -> WarmStart:
    """Raises ValueError if the bytes are no sound start."""
    try:
        return decode_warm_start(pb.WarmStart.FromString(content))
    except DecodeError as error:
        raise ValueError(str(error)) from error
