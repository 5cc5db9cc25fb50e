"""A server's job, as a client sees it."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from scuc.results.progress import Progress, Status
from scuc.system.wire.fields import enum_word
from scuc.system.wire.results import decode_progress
from scuc.v1 import master_pb2, result_pb2


@dataclass(frozen=True)
class Job:
    """A job as it stood when it was asked about."""

    id: str
    state: Literal["queued", "running", "done", "failed"]
    case: str  # what the submitter called it
    submitted: datetime
    status: Status | None  # once it is done
    progress: Progress | None  # the latest, or the final figures
    error: str | None  # once it has failed


def decode_job(message: master_pb2.Job) -> Job:
    return Job(
        id=message.id,
        state=enum_word(master_pb2.JobState, message.state),
        case=message.labels.get("case", ""),
        submitted=datetime.fromtimestamp(message.submitted_unix_s, UTC),
        status=enum_word(result_pb2.Status, message.status),
        progress=decode_progress(message.progress) if message.HasField("progress") else None,
        error=message.error or None,
    )
