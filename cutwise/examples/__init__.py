"""The cases that ship with cutwise. Listing them imports nothing heavy."""

from importlib import import_module
from typing import TYPE_CHECKING

from scuc.errors import InputError

if TYPE_CHECKING:
    from scuc.case import Case

NAMES: tuple[str, ...] = ("rts24",)


def load(name: str) -> "Case":
    """A bundled example, validated."""
    if name not in NAMES:
        fix = f"Use one of: {', '.join(NAMES)}."
        raise InputError("there is no such example", source=name, fix=fix)
    return import_module(f"{__name__}.{name}").build()
