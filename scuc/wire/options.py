"""Solve options to and from protobuf."""

from scuc.options import SolveOptions
from scuc.v1 import options_pb2 as pb
from scuc.wire.fields import enum_value, enum_word, optional

_UINT32_MAX = 2**32 - 1


def encode_options(options: SolveOptions) -> pb.SolveOptions:
    return pb.SolveOptions(
        gap=options.gap,
        time_limit_s=options.time_limit,
        workers=min(options.workers, _UINT32_MAX),
        method=enum_value(pb.Method, options.method),
        cuts=enum_value(pb.CutKind, options.cuts),
        security=enum_value(pb.Security, options.security),
        solver=options.solver,
        max_iterations=options.max_iterations and min(options.max_iterations, _UINT32_MAX),
    )


def decode_options(message: pb.SolveOptions) -> SolveOptions:
    given = {
        "gap": optional(message, "gap"),
        "time_limit": optional(message, "time_limit_s"),
        "workers": optional(message, "workers"),
        "method": enum_word(pb.Method, message.method, "method"),
        "cuts": enum_word(pb.CutKind, message.cuts, "cuts"),
        "security": enum_word(pb.Security, message.security, "security"),
        "solver": optional(message, "solver"),
        "max_iterations": optional(message, "max_iterations"),
    }
    return SolveOptions(**{name: value for name, value in given.items() if value is not None})
