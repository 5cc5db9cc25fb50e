"""The warm start that a job is given, and the one that it leaves."""

import logging
from collections.abc import Callable

from master_service.jobs.method import Method
from master_service.jobs.record import JobRecord
from scuc.learning.warm_start import WarmStart
from scuc.results.progress import Schedule
from scuc.system.wire.warm_start import parsed_start, serialised_start
from scuc.v1.storage_pb2 import StoredJob

logger = logging.getLogger(__name__)


def given_start(
    record: JobRecord, request: StoredJob, method: str | None, warn: Callable[[str], None]
) -> WarmStart | None:
    """None, with a warning, if the job was given one that it cannot use."""
    if not request.HasField("warm_start"):
        return None
    if method == "extensive":
        warn("a warm start has no effect with the method extensive")
        return None
    for warning in request.warm_start.warnings:
        warn(warning)
    if not (content := record.given_start()):
        return None
    try:
        return parsed_start(content)
    except (ValueError, IndexError) as error:
        name = request.warm_start.name
        warn(f"the warm start from {name} is unsound, so the solve starts cold: {error}")
        return None


def leave_start(record: JobRecord, method: Method, best: Schedule) -> None:
    """A job that has a schedule never fails for want of a start."""
    try:
        record.write_left_start(serialised_start(method.leave(best)))
    except Exception:
        logger.exception("no warm start is left")
