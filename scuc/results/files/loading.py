"""A result from its folder."""

from dataclasses import MISSING, fields
from functools import partial
from pathlib import Path
from typing import Any

from scuc.case import Case
from scuc.errors import InputError
from scuc.results.dispatch import Kind, ScenarioDispatch, item_names
from scuc.results.files.deferred import Deferred
from scuc.results.files.detail import belongs_to, read_detail
from scuc.results.files.layout import DETAIL, DISPATCH, ITERATIONS, START, SUMMARY, unescape
from scuc.results.files.opening import damaged
from scuc.results.files.read_summary import read_summary
from scuc.results.files.read_tables import cell_number, read_dispatch, table_rows
from scuc.results.files.records import summary_digest
from scuc.results.files.saved_dispatch import rebuilt_dispatch
from scuc.results.files.saved_tables import SavedTables
from scuc.results.files.start_file import read_start
from scuc.results.final_state import require_sound, scenario_weights
from scuc.results.progress import Progress
from scuc.results.result import Result, Tables

_Names = dict[Kind, tuple[str, ...]]
_Detail = tuple[_Names, tuple[ScenarioDispatch, ...], Case | None]


class _LoadedTables(Tables):
    """Tables whose large parts are read on first use."""

    _detail: Deferred[_Detail]
    _start: Deferred[bytes | InputError | None]

    def __init__(self, detail: Deferred[_Detail], **known: object) -> None:
        vars(self).update(known, _detail=detail)

    @property
    def names(self) -> _Names:
        return self._detail.content[0]

    @property
    def dispatch(self) -> tuple[ScenarioDispatch, ...]:
        return self._detail.content[1]

    @property
    def case(self) -> Case | None:
        return self._detail.content[2]

    @property
    def warm_start(self) -> bytes | None:
        if isinstance(start := self._start.content, InputError):
            raise start
        return start


def load_result(folder: Path) -> Result:
    summary = read_summary(folder)
    require_sound(folder / SUMMARY, summary)
    given: dict[str, Any] = {}
    for field in fields(Result):
        if field.name in ("history", "tables"):
            continue
        if field.name in summary:
            given[field.name] = summary[field.name]
        elif field.default is MISSING and field.default_factory is MISSING:
            raise damaged(folder / SUMMARY, field.name, "missing")
    return Result(**given, history=_history(folder / ITERATIONS), tables=_tables(folder, summary))


def _tables(folder: Path, summary: dict[str, Any]) -> Tables:
    weights, _ = scenario_weights(summary)
    steps, saved = len(next(iter(summary["commitment"].values()), ())), None
    if belongs_to(folder / DETAIL, summary):
        detail = Deferred(folder / DETAIL, partial(_exact_detail, list(weights.values())))
        if not steps and (case := detail.content[2]):  # it has no thermal unit
            steps = case.steps
    else:
        saved = SavedTables(folder, weights)
        steps = steps or int(read_dispatch(folder).step.max(initial=0)) + 1
        units = tuple(summary["commitment"])
        detail = Deferred(folder / DISPATCH, partial(_rounded_detail, summary, units, steps, saved))
    step_minutes = max(round(summary["options"]["hours"] * 60 / steps), 1)
    start = Deferred(folder / START, partial(_start_or_error, summary))
    return _LoadedTables(detail, steps=steps, step_minutes=step_minutes, saved=saved, _start=start)


def _start_or_error(summary: dict[str, Any], path: Path) -> bytes | InputError | None:
    """A result is whole without its start, so only those who ask for it hear of a fault."""
    try:
        return read_start(path, summary_digest(summary))
    except InputError as error:
        return error


def _exact_detail(probabilities: list[float], path: Path) -> _Detail:
    case, dispatch = read_detail(path, probabilities)
    return item_names(case), dispatch, case


def _rounded_detail(
    summary: dict[str, Any], units: tuple[str, ...], steps: int, saved: SavedTables, path: Path
) -> _Detail:
    costs = summary["scenario_costs"]
    return *rebuilt_dispatch(path, costs, units, saved.products(), steps), None


def _history(path: Path) -> tuple[Progress, ...]:
    history = []
    for line, (iteration, phase, seconds, *bounds, cuts) in table_rows(path):
        number = partial(cell_number, path, line)
        lower_bound, objective, gap = (
            number(column, text) if text else None
            for column, text in zip(("lower_bound", "objective", "gap"), bounds, strict=True)
        )
        count, kept = int(number("iteration", iteration)), int(number("cuts", cuts))
        elapsed = number("seconds", seconds)
        history.append(Progress(count, unescape(phase), elapsed, lower_bound, objective, gap, kept))
    return tuple(sorted(history, key=lambda progress: progress.iteration))
