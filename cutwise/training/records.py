"""A solved day on disk: one compressed NumPy archive for each kind of cut it was solved with."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from cutwise.training.archives import DAMAGE, read_archive, unknown_format, write_archive
from master_service.learning.journal import Journal
from master_service.learning.journal_arrays import journal_arrays, journal_from
from scuc.arrays import Bools, Floats, Ints
from scuc.case import Case
from scuc.learning.demand import Demand
from scuc.learning.layout import Layout
from scuc.options import CutKind, SolveOptions
from scuc.system.wire.case_encoding import encode_case, identity

FORMAT_VERSION = 1
_LABELS = "labels."


@dataclass(frozen=True, eq=False)
class DayRecord:
    cuts: CutKind
    layout: Layout
    demand: Demand
    gap: float | None  # that was proven
    seconds: float
    time_limit: float | None  # if it ended the solve
    commitment: Ints  # (G, T)
    scenario_costs: Floats  # (S,)
    journal: Journal
    # By the way they were made: for each cut in the journal's batches, whether it is useful.
    labels: dict[str, Bools] = field(default_factory=dict)


_FACTS = ("cuts", "gap", "seconds", "time_limit")


def record_path(folder: Path, case: Case, options: SolveOptions) -> Path:
    """Named after what was solved, so that any later run with the same day finds it."""
    message = encode_case(case)
    message.ClearField("warnings")  # they hold the file's path
    digest = hashlib.sha256(identity(message))
    digest.update(f"{options.gap!r} {options.security}".encode())
    return folder / f"{digest.hexdigest()[:24]}-{options.cuts}.npz"


def write_record(record: DayRecord, path: Path) -> None:
    facts = {name: getattr(record, name) for name in _FACTS}
    about = {"format_version": FORMAT_VERSION, **facts, "layout": asdict(record.layout)}
    arrays: dict[str, Any] = {
        **vars(record.demand),
        "commitment": record.commitment,
        "scenario_costs": record.scenario_costs,
        **journal_arrays(record.journal),
        **{_LABELS + way: useful for way, useful in record.labels.items()},
    }
    write_archive(path, about, arrays)


def read_record(path: Path) -> DayRecord | None:
    """None if there is none, or if it is damaged: the day is then solved again."""
    try:
        about, arrays = read_archive(path)
        if (version := about["format_version"]) == FORMAT_VERSION:
            return _record(about, arrays)
    except DAMAGE:
        return None
    raise unknown_format(path, version, FORMAT_VERSION)


def _record(about: Mapping[str, Any], arrays: Mapping[str, Any]) -> DayRecord:
    layout: Any = {k: tuple(v) if isinstance(v, list) else v for k, v in about["layout"].items()}
    return DayRecord(
        **{name: about[name] for name in _FACTS},
        layout=Layout(**layout),
        demand=Demand(arrays["net_mw"], arrays["probability"]),
        commitment=arrays["commitment"],
        scenario_costs=arrays["scenario_costs"],
        journal=journal_from(arrays),
        labels={k.removeprefix(_LABELS): v for k, v in arrays.items() if k.startswith(_LABELS)},
    )
