"""result.bin: the case, and each scenario's dispatch and duals, with no digit lost.

After its mark come records, each behind its length and checksum: the digest of the summary that
it belongs to, the case, and each scenario's dispatch. All but the first are protobuf messages.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from scuc.case import Case
from scuc.errors import InputError
from scuc.results.dispatch import ScenarioDispatch
from scuc.results.files.cells import Bytes
from scuc.results.files.layout import DETAIL_MARK
from scuc.results.files.records import marked_records, read_record, summary_digest
from scuc.results.result import Result
from scuc.system.wire.case_decoding import decode_case
from scuc.system.wire.case_encoding import encode_case
from scuc.system.wire.results import decode_dispatch, encode_dispatch
from scuc.v1 import case_pb2, result_pb2


def detail_contents(result: Result, case: Case) -> Iterator[Bytes]:
    messages = chain([encode_case(case)], map(encode_dispatch, result.tables.dispatch))
    records = (message.SerializeToString(deterministic=True) for message in messages)
    yield from marked_records(DETAIL_MARK, chain([summary_digest(result.to_dict())], records))


def belongs_to(path: Path, summary: Mapping[str, Any]) -> bool:
    """A cutwise that does not know this file leaves it behind when it replaces the result."""
    try:
        with path.open("rb") as file:
            is_marked = file.read(len(DETAIL_MARK)) == DETAIL_MARK
            return is_marked and _record(file, path) == summary_digest(summary)
    except OSError:
        return False


def read_detail(
    path: Path, probabilities: list[float]
) -> tuple[Case, tuple[ScenarioDispatch, ...]]:
    with path.open("rb") as file:
        file.seek(len(DETAIL_MARK))
        _record(file, path)
        case = decode_case(case_pb2.Case.FromString(_record(file, path)))
        dispatch = tuple(
            decode_dispatch(result_pb2.ScenarioDispatch.FromString(_record(file, path)))
            for _ in case.scenarios.names
        )
    # Decoding scales the weights to a sum of 1 again, which can change their last digit.
    scenarios = replace(case.scenarios, probability=np.array(probabilities))
    return replace(case, scenarios=scenarios), dispatch


def _record(file: BinaryIO, path: Path) -> bytes:
    if (record := read_record(file)) is not None:
        return record
    fix = "Restore it, or delete it to load the result from its CSV tables."
    raise InputError("it is cut short or damaged", source=str(path), fix=fix)
