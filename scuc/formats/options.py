"""What a case's files leave for the user to say."""

from dataclasses import dataclass
from pathlib import Path

from scuc.formats.files import SentFile


@dataclass(frozen=True)
class ReadOptions:
    """The fields are named after the command's options."""

    segments: int | None = None  # MATPOWER: pieces of a polynomial cost
    load_profile: Path | SentFile | None = None  # MATPOWER: a factor for each step
    units: Path | SentFile | None = None  # MATPOWER: what the format lacks
    all_on: bool = False
    date: str | None = None  # RTS-GMLC: the day, as YYYY-MM-DD
    ignore: tuple[str, ...] = ()  # features that are not modelled, and may be left out
