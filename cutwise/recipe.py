"""How a case was made from its files. A result's `options` record it."""

import os
from dataclasses import asdict, dataclass

StrPath = str | os.PathLike[str]

DEFAULT_SPREAD = 0.05
DEFAULT_SEED = 0


@dataclass(frozen=True)
class Recipe:
    """The fields are named after the command's options, and are None where one was not used."""

    case: tuple[str, ...]
    load_scale: float | None = None
    load_factors: str | None = None
    scenarios: int | None = None
    spread: float | None = None
    seed: int | None = None
    scenario_table: str | None = None
    initial_state: str | None = None
    after_hours: float | None = None
    segments: int | None = None
    load_profile: str | None = None
    units: str | None = None
    all_on: bool | None = None
    date: str | None = None
    ignore: tuple[str, ...] | None = None

    def to_dict(self) -> dict[str, object]:
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in asdict(self).items()
        }
