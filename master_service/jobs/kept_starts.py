"""Where a master keeps its finished jobs' warm starts, and how a new job gets one."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import grpc

from master_service.jobs.record import JobRecord
from scuc.learning.warm_start import WarmStart
from scuc.system.rpc import chunks
from scuc.system.wire.case_decoding import decode_case
from scuc.system.wire.warm_start import serialised_start
from scuc.v1 import case_pb2
from scuc.v1.cut_store_pb2 import GetStartRequest, PutStartRequest
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub

# Somebody waits for a start that is read, and has the job's schedule to fall back on.
_READ_SECONDS, _WRITE_SECONDS = 3.0, 5.0

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class KeptStarts:
    """A job leaves its start in its own record, so that it ends without waiting for the store."""

    store: CutStoreServiceStub

    def hand_over(self, record: JobRecord) -> bool:
        """Of a job that has ended. If the store cannot be used, the start stays with the job."""
        record.forget_given_start()
        if not (record.storage.is_durable and (content := record.left_start())):
            return False

        def pieces() -> Iterator[PutStartRequest]:
            for chunk in chunks.split(content):
                yield PutStartRequest(job_id=record.job_id, chunk=chunk)

        try:
            self.store.PutStart(pieces(), timeout=_WRITE_SECONDS + len(content) / 2**20)
        except grpc.RpcError as error:
            logger.warning("warm start stays with its job", extra={"reason": error.details()})
            return False
        record.forget_left_start()
        return True

    def left_by(self, record: JobRecord) -> bytes:
        """Nothing, if it is no longer kept or the store cannot be used."""
        if content := record.left_start():
            return content
        request = GetStartRequest(job_id=record.job_id)
        try:
            pieces = self.store.GetStart(request, timeout=_READ_SECONDS)
            return b"".join(piece.chunk for piece in pieces)
        except grpc.RpcError as error:
            logger.warning("cut store unavailable", extra={"reason": error.details()})
            return b""

    def taken_from(self, record: JobRecord) -> tuple[bytes, list[str]]:
        """A start from a job that has a schedule, and any warnings about it."""
        if content := self.left_by(record):
            return content, []
        lack = f"the warm start that job {record.job_id} left is not in the cut store"
        try:
            content = _of_schedule(record)
        except Exception:
            logger.exception("stored job is damaged", extra={"job_id": record.job_id})
            return b"", [f"{lack}, and its schedule cannot be read, so the solve starts cold"]
        return content, [f"{lack}, so the solve starts from that job's schedule and prices"]


def _of_schedule(record: JobRecord) -> bytes:
    case = decode_case(case_pb2.Case.FromString(record.case()))
    best = record.schedule(case.steps)
    assert best
    start = WarmStart.of_schedule(case, best.commitment, best.dispatch)
    return serialised_start(start)
