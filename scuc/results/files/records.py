"""A result's binary files: a mark, then records, each behind its length and checksum."""

import hashlib
import json
import os
import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, BinaryIO

import numpy as np

from scuc.results.files.cells import Bytes

_HEADER = struct.Struct("<QI")


def marked_records(mark: bytes, records: Iterable[bytes]) -> Iterator[Bytes]:
    yield np.frombuffer(mark, np.uint8)
    for record in records:
        yield np.frombuffer(_HEADER.pack(len(record), zlib.crc32(record)), np.uint8)
        yield np.frombuffer(record, np.uint8)


def read_record(file: BinaryIO) -> bytes | None:
    """None if it is cut short or damaged."""
    if len(header := file.read(_HEADER.size)) == _HEADER.size:
        length, checksum = _HEADER.unpack(header)
        fits = length <= os.fstat(file.fileno()).st_size - file.tell()
        if fits and zlib.crc32(record := file.read(length)) == checksum:
            return record
    return None


def summary_digest(summary: Mapping[str, Any]) -> bytes:
    """Ties a file to its result.json."""
    keys = ("objective", "commitment", "scenario_costs", "scenario_probabilities", "seconds")
    return hashlib.sha256(json.dumps([summary.get(key) for key in keys]).encode()).digest()
