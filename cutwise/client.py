"""Solving on a master over gRPC."""

import json
import os
import re
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Self, Unpack

from cutwise.api import make_options, requested_start, required, with_recipe
from cutwise.case import Case
from cutwise.job import Job, decode_job
from cutwise.job_options import JobOptions, with_job_options
from cutwise.master_calls import MasterCalls
from cutwise.recipe import StrPath
from cutwise.wrong_types import naming_wrong_types
from scuc.case.wording import listed
from scuc.options import SolveOptions
from scuc.results.progress import Progress
from scuc.results.result import Result
from scuc.system.rpc.channels import Access, open_channel, split_address
from scuc.system.wire.options import encode_options
from scuc.v1 import master_pb2

_MOST_RECIPE_BYTES = 50_000
_WORD = re.compile("[A-Za-z0-9_-]+")


class Client:
    """A connection to `cutwise up` or `cutwise serve master`. Threads may share it.

    `token` and `tls_ca` default to CUTWISE_TOKEN and CUTWISE_TLS_CA; with `tls_ca`, a PEM file,
    the connection uses TLS. While it waits for a job, the client outlasts a master that is away
    for up to `reconnect_seconds`. A master that cannot be reached raises ServiceError.
    """

    @naming_wrong_types
    def __init__(
        self,
        address: str = "localhost:50051",
        *,
        token: str | None = None,
        tls_ca: StrPath | None = None,
        reconnect_seconds: float = 120.0,
    ) -> None:
        split_address(address, "server")
        access = Access(
            token or os.environ.get("CUTWISE_TOKEN"),
            os.fspath(tls_ca) if tls_ca else os.environ.get("CUTWISE_TLS_CA"),
        )
        self._channel = open_channel(address, access)
        self._master = MasterCalls(self._channel, address, reconnect_seconds)

    @naming_wrong_types
    @with_job_options
    def solve(
        self,
        case: Case,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        **options: Unpack[JobOptions],
    ) -> Result:
        """As `cutwise.solve`, with the server's model if it fits and `no_model` is false.

        `workers` is the most to use; the default is all the server's. `warm_start` may also be
        one of the server's jobs, or its id.
        """
        job = self.submit(case, **options)
        return self._finish(
            job.id, case, on_progress, is_warm=options.get("warm_start") is not None
        )

    @naming_wrong_types
    @with_job_options
    def submit(self, case: Case, **options: Unpack[JobOptions]) -> Job:
        """Queue a job and return at once. A repeat with the same key gives the same job."""
        began, solving = time.monotonic(), make_options(options)
        workers, key = options.get("workers"), options.get("idempotency_key")
        return self._submit(began, case, solving, workers, key, options.get("warm_start"))

    @naming_wrong_types
    def job(self, job_id: str) -> Job:
        return decode_job(self._master.job(job_id))

    def jobs(self) -> list[Job]:
        """All of the master's jobs, the oldest first."""
        return list(map(decode_job, self._master.jobs()))

    @naming_wrong_types
    def watch(self, job_id: str) -> Iterator[Progress]:
        """Every iteration so far, then each new one, until the job has ended."""
        self._master.job(job_id)
        return self._master.watch(job_id)

    @naming_wrong_types
    def result(self, job_id: str) -> Result:
        """Wait for the job to end. Raises NoScheduleError if it ended without a schedule."""
        labels = self._master.job(job_id).labels
        for _ in self._master.watch(job_id):
            pass
        result = self._master.result(job_id)
        # Any client may have written the labels.
        with suppress(ValueError, TypeError):
            options = {**json.loads(labels.get("recipe", "")), **result.options}
            result = replace(result, options=options)
            result = replace(result, inputs=list(json.loads(labels.get("inputs", ""))))
        return result

    @naming_wrong_types
    def cancel(self, job_id: str) -> Job:
        """End the job, and return once it has ended. `result` then gives its best schedule."""
        return decode_job(self._master.cancel(job_id))

    @naming_wrong_types
    def delete(self, job_id: str) -> None:
        """Remove a job that has ended, with its result and its cuts."""
        self._master.delete(job_id)

    def close(self) -> None:
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _submit(
        self,
        began: float,
        case: Case,
        options: SolveOptions,
        workers: int | None,
        key: str | None,
        earlier: Result | Job | StrPath | None = None,
    ) -> Job:
        model = required(case)._model
        message = encode_options(options)
        if workers is None:
            message.ClearField("workers")
        labels = {"case": listed(case._recipe.case).encode(errors="replace").decode()}
        room = _MOST_RECIPE_BYTES
        for name, part in (("recipe", case._recipe.to_dict()), ("inputs", case._recipe.to_list())):
            if (room := room - len(text := json.dumps(part))) > 0:
                labels[name] = text
        key = key or uuid.uuid4().hex  # one of our own makes it safe to send the request again
        return decode_job(self._master.submit(model, message, began, key, labels, _start(earlier)))

    def _finish(
        self,
        job_id: str,
        case: Case,
        on_progress: Callable[[Progress], None] | None,
        cancel: threading.Event | None = None,
        is_warm: bool = False,
    ) -> Result:
        result = self._master.finish(job_id, case._model, on_progress, cancel)
        # A master that knows of warm starts either uses one or says why not.
        is_told = "warm_start" in result.options or any("warm start" in w for w in result.warnings)
        if is_warm and not is_told:
            result.warnings.append("the server takes no warm start, as its cutwise is older")
        return with_recipe(result, case)


def _start(earlier: Result | Job | StrPath | None) -> master_pb2.StartFrom | None:
    """A word that names no folder here is a job's id."""
    if isinstance(earlier, Job):
        return master_pb2.StartFrom(job_id=earlier.id)
    if isinstance(earlier, str) and _WORD.fullmatch(earlier) and not os.path.isdir(earlier):
        return master_pb2.StartFrom(job_id=earlier)
    return requested_start(earlier)
