"""TorchServe's inference and management APIs, with their tokens."""

import json
import logging
import threading
from collections.abc import Mapping
from http import HTTPStatus
from pathlib import Path
from typing import Any

import numpy as np

from predictor_service.torchserve.connections import Connections, TorchServeDown
from scuc.arrays import Floats
from scuc.errors import ServiceError

_MOST_BODY_BYTES = 4_000_000  # TorchServe's messages stop at 6.5 MB
_ANSWER_SECONDS, _UNPACK_SECONDS = 2.0, 30.0

logger = logging.getLogger(__name__)


class ArchiveRefused(ServiceError):
    """TorchServe is up, and could not load an archive."""


class TorchServeClient:
    def __init__(
        self, inference: tuple[str, int], management: tuple[str, int], key_file: Path
    ) -> None:
        self._apis = {"inference": Connections(*inference), "management": Connections(*management)}
        self._key_file, self._key_lock = key_file, threading.Lock()
        self._keys: dict[str, str] = {}

    def predict(self, name: str, network: str, rows: Floats) -> Floats:
        rows = np.ascontiguousarray(rows, "<f8")
        headers = {
            "Content-Type": "application/octet-stream",
            "network": network,
            "columns": str(rows.shape[1]),
        }
        most_rows, answers = _MOST_BODY_BYTES // (rows.itemsize * rows.shape[1]), bytearray()
        for first in range(0, len(rows), most_rows):
            body = rows[first : first + most_rows].tobytes()
            answers += _ok(*self._call("inference", "POST", f"/predictions/{name}", headers, body))
        if len(answers) != rows.itemsize * len(rows):
            raise TorchServeDown("TorchServe did not answer with one number for each row")
        return np.frombuffer(answers, "<f8")

    def names(self) -> list[str]:
        listing = _json(*self._call("management", "GET", "/models"))
        return [model["modelName"] for model in listing["models"]]

    def worker_states(self, name: str) -> list[str] | None:
        """None if it is not registered. /ping will not do: it is healthy with a dead worker."""
        status, body = self._call("management", "GET", f"/models/{name}")
        if status == HTTPStatus.NOT_FOUND:
            return None
        return [worker["status"] for worker in _json(status, body)[0]["workers"]]

    def register(self, name: str) -> None:
        """Begin to load NAME.mar from the store. In batches of one, no request waits for another.

        A synchronous call would hold up a thread that also carries other models' predictions.
        """
        query = f"url={name}.mar&model_name={name}&batch_size=1&initial_workers=1&synchronous=false"
        status, body = self._call("management", "POST", f"/models?{query}", seconds=_UNPACK_SECONDS)
        if status not in (HTTPStatus.ACCEPTED, HTTPStatus.CONFLICT):
            raise ArchiveRefused(f"TorchServe cannot load {name}.mar: {_summary(status, body)}")

    def unregister(self, name: str) -> None:
        _ok(*self._call("management", "DELETE", f"/models/{name}"))

    def _call(
        self,
        api: str,
        method: str,
        path: str,
        headers: Mapping[str, str] = {},
        body: bytes = b"",
        seconds: float = _ANSWER_SECONDS,
    ) -> tuple[int, bytes]:
        key = self._keys.get(api) or self._other_key(api, None)
        # After a restart, the key in the file may itself have expired.
        for _ in range(3):
            status, answer = self._apis[api].exchange(
                method, path, {**headers, **_bearer(key)}, body, seconds
            )
            if status == HTTPStatus.OK or b"InvalidKeyException" not in answer:
                return status, answer
            key = self._other_key(api, key)
        raise TorchServeDown(f"TorchServe refuses the keys in {self._key_file}")

    def _other_key(self, api: str, refused: str | None) -> str:
        with self._key_lock:
            self._read_keys()
            # Otherwise another thread has renewed it, or TorchServe has restarted.
            if self._keys[api] == refused:
                path, headers = f"/token?type={api}", _bearer(self._keys["API"])
                _ok(*self._apis["management"].exchange("GET", path, headers, b"", _ANSWER_SECONDS))
                self._read_keys()
                logger.info("token renewed", extra={"api": api})
            return self._keys[api]

    def _read_keys(self) -> None:
        try:
            stored = json.loads(self._key_file.read_bytes())
            self._keys = {api: stored[api]["key"] for api in (*self._apis, "API")}
        except (OSError, ValueError, LookupError, TypeError) as error:
            reason = getattr(error, "strerror", "it is not a key file")
            raise TorchServeDown(f"{self._key_file} has no TorchServe keys ({reason})") from None


def _bearer(key: str) -> dict[str, str]:
    return {"Authorization": f"Bearer {key}"}


def _ok(status: int, body: bytes) -> bytes:
    if status != HTTPStatus.OK:
        raise TorchServeDown(f"TorchServe answered {_summary(status, body)}")
    return body


def _json(status: int, body: bytes) -> Any:
    try:
        return json.loads(_ok(status, body))
    except ValueError:
        raise TorchServeDown(f"TorchServe answered {_summary(status, body)}") from None


def _summary(status: int, body: bytes) -> str:
    return " ".join([str(status), *body[:300].decode(errors="replace").split()])
