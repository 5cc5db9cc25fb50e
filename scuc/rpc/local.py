"""A channel that calls a servicer in this process, so that generated stubs need no socket."""

from collections.abc import Callable
from typing import Any, NoReturn, cast

import grpc


class LocalRpcError(grpc.RpcError):
    def __init__(self, code: grpc.StatusCode, details: str) -> None:
        super().__init__(f"{code.name}: {details}")
        self._code, self._details = code, details

    def code(self) -> grpc.StatusCode:
        return self._code

    def details(self) -> str:
        return self._details


class _LocalContext:
    def abort(self, code: grpc.StatusCode, details: str) -> NoReturn:
        raise LocalRpcError(code, details)

    def is_active(self) -> bool:
        return True


class _LocalChannel:
    def __init__(self, servicer: object) -> None:
        self._servicer = servicer

    def _method(self, path: str, **_serializers: object) -> Callable[..., Any]:
        method = getattr(self._servicer, path.rpartition("/")[2])
        return lambda request, **_call_options: method(request, _LocalContext())

    unary_unary = unary_stream = stream_unary = stream_stream = _method


def local_channel(servicer: object) -> grpc.Channel:
    """Calls run on the caller's thread, and messages are passed without being serialised."""
    return cast(grpc.Channel, _LocalChannel(servicer))
