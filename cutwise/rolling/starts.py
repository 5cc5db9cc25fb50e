"""The warm start that each simulated day leaves for the next, kept in the day's folder."""

import hashlib
import json
from pathlib import Path

from cutwise.simulation.records import Day
from scuc.errors import InputError
from scuc.results.files.layout import START
from scuc.results.files.start_file import read_start, start_contents
from scuc.v1.master_pb2 import StartFrom

_NAME = "the day before"


def start_files(day: Day, content: bytes) -> dict[str, bytes]:
    pieces = start_contents(content, _digest(day))
    return {START: b"".join(piece.data for piece in pieces)} if content else {}


def handed_on(content: bytes) -> StartFrom:
    return StartFrom(content=content, name=_NAME)


def saved_start(folder: Path, day: Day) -> StartFrom | None:
    """None if the day left none."""
    place = f"{day.policy}/{day.date}/{START}"
    try:
        content = read_start(folder / place, _digest(day))
    except InputError as error:
        return StartFrom(warnings=[f"the day starts cold, without {place}: {error.cause}"])
    return handed_on(content) if content else None


def _digest(day: Day) -> bytes:
    return hashlib.sha256(json.dumps([day.policy, day.date, day.objective]).encode()).digest()
