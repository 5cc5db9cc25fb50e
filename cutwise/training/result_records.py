"""What was learned from a result, and its file among a model's days."""

import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from cutwise.training.archives import DAMAGE, read_archive, unknown_format, write_archive
from cutwise.training.lessons import WIDEST_GAP_FOR_COSTS
from cutwise.training.results import PastResult
from cutwise.warm_starts import warm_start_of
from master_service.cuts.kinds import HourlyCuts
from master_service.learning.hints import in_force
from predictor_service.past_day import PastDay
from scuc.arrays import Floats
from scuc.case import Case
from scuc.learning.layout import Layout
from scuc.learning.warm_start import WarmStart
from scuc.model.second_stage import SecondStage
from scuc.model.unit_states import commitment_point
from scuc.options import CutKind, Security
from scuc.results.result import Result
from scuc.system.wire.case_encoding import encode_case, identity
from scuc.system.wire.warm_start import parsed_start, serialised_start

FORMAT_VERSION = 1
ENDING = "-result.npz"
_FACTS = ("name", "job_id", "unix_s", "gap", "is_cautious")


@dataclass(frozen=True, eq=False)
class ResultRecord:
    key: str  # the same for every solve of one problem
    name: str
    job_id: str | None
    unix_s: float  # when the job was submitted, or else when the result was read
    gap: float | None  # that was proven
    is_cautious: bool
    start: WarmStart
    scenario_costs: Floats  # (S,)

    @classmethod
    def of(
        cls, past: PastResult, result: Result, case: Case, warn: Callable[[str], None]
    ) -> "ResultRecord":
        start = warm_start_of(result, lambda warning: warn(f"{past.name}: {warning}"))
        assert start  # as the result has its case
        security = result.options.get("security", "preventive")
        risk = [result.risk[name] for name in ("weight", "level")] if result.risk else [0]
        return cls(
            key=_key(case, [security, all(risk) and risk]),
            name=past.name,
            job_id=past.job.id if past.job else None,
            unix_s=past.job.submitted.timestamp() if past.job else time.time(),
            gap=result.gap,
            is_cautious=all(risk),
            start=replace(start, step_costs=_step_costs(case, security, start)),
            scenario_costs=np.array(list(result.scenario_costs.values()), dtype=float),
        )

    @property
    def layout(self) -> Layout:
        return self.start.layout

    @property
    def is_rough(self) -> bool:
        return self.gap is None or self.gap > WIDEST_GAP_FOR_COSTS

    def lesson(self, layout: Layout) -> PastDay:
        costs: dict[CutKind, Floats] = {}
        # The regressors predict the costs at the optimum of the expected cost.
        if not (self.is_rough or self.is_cautious):
            costs = {"hourly": self.start.step_costs, "scenario": self.scenario_costs}
        hints = self.start.hints.translated(self.layout, layout)
        return PastDay(self.name, self.start.demand, costs, {}, hints)

    def replaces(self, earlier: "ResultRecord") -> bool:
        """Of two solves of one problem, the one with the narrower gap is kept."""
        return self.gap is not None and (earlier.gap is None or self.gap < earlier.gap)


def _step_costs(case: Case, security: Security, start: WarmStart) -> Floats:
    """(T,) the hourly proxies at its commitment, by its prices. Empty if it has none."""
    hints = start.hints_for(case)
    if not (len(hints.prices) and len(hints.commitments)):
        return np.zeros(0)
    maker = HourlyCuts(stage := SecondStage(case, security))
    maker.remember(in_force(stage.grid, hints.prices))
    point = commitment_point(stage.case, np.nan_to_num(hints.commitments[0]))
    return np.array([cut.value(point) for cut in maker.free_cuts(point)])


def _key(case: Case, options: list[Any]) -> str:
    # Each trip through a message may change the weights' last digit.
    scenarios = replace(case.scenarios, probability=case.scenarios.probability.round(10))
    message = encode_case(replace(case, scenarios=scenarios))
    message.ClearField("warnings")  # they hold the file's path
    return hashlib.sha256(identity(message) + json.dumps(options).encode()).hexdigest()[:24]


def write_result_record(record: ResultRecord, folder: Path) -> None:
    about = {"format_version": FORMAT_VERSION, **{name: getattr(record, name) for name in _FACTS}}
    start = np.frombuffer(serialised_start(record.start), np.uint8)
    arrays = {"start": start, "scenario_costs": record.scenario_costs}
    write_archive(folder / (record.key + ENDING), about, arrays)


def read_result_record(path: Path) -> ResultRecord | None:
    """None if it is damaged."""
    try:
        about, arrays = read_archive(path)
        if (version := about["format_version"]) == FORMAT_VERSION:
            return ResultRecord(
                key=path.name.removesuffix(ENDING),
                **{name: about[name] for name in _FACTS},
                start=parsed_start(arrays["start"].tobytes()),
                scenario_costs=arrays["scenario_costs"],
            )
    except (*DAMAGE, LookupError, TypeError):
        return None
    raise unknown_format(path, version, FORMAT_VERSION)
