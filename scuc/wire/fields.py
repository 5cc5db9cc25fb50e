"""Small conversions between protobuf fields and Python values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scuc.arrays import Floats, Ints
from scuc.errors import InputError


def floats(field: Sequence[float]) -> Floats:
    return np.array(field, dtype=np.float64)


def ints(field: Sequence[int]) -> Ints:
    return np.array(field, dtype=np.int64)


def optional(message: Any, field: str) -> Any:
    return getattr(message, field) if message.HasField(field) else None


def enum_value(enum: Any, word: str) -> Any:
    """The enum's value for a word: `time_limit` gives STATUS_TIME_LIMIT."""
    return enum.Value(enum.Name(0).removesuffix("UNSPECIFIED") + word.upper())


def enum_word(enum: Any, value: int, field: str = "") -> Any:
    """The inverse of `enum_value`; None for the unspecified value."""
    if value not in enum.values():
        raise InputError(
            f"{value} is not a {enum.DESCRIPTOR.name}", place=field, fix="Use a listed value."
        )
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return enum.Name(value).removeprefix(prefix).lower() if value else None
