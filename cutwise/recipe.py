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

    def to_dict(self) -> dict[str, object]:
        return {**asdict(self), "case": list(self.case)}
