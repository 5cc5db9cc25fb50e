"""A job's problem, kept so that it can be solved again when the job has been deleted."""

import math
from dataclasses import dataclass
from pathlib import Path

from scuc.case import Case
from scuc.options import SolveOptions
from scuc.results.result import Result
from scuc.system.wire.case_decoding import decode_case
from scuc.system.wire.case_encoding import encode_case
from scuc.system.wire.options import decode_options, encode_options
from scuc.v1.master_pb2 import SubmitJobRequest

_OF_THE_PROBLEM = ("cuts", "security", "risk_weight", "risk_level")


@dataclass(frozen=True)
class HeldOutDay:
    name: str
    path: Path

    def save(self, result: Result, case: Case) -> None:
        """The gap to prove is the job's own, or what it reached if it stopped before that."""
        used, minutes = result.options, result.options.get("redispatch_minutes")
        options = SolveOptions(
            gap=max(used["gap"], result.gap or 0.0),
            time_limit=math.inf,
            workers=1,
            redispatch_minutes=math.inf if minutes is None else minutes,
            **{name: used[name] for name in _OF_THE_PROBLEM if name in used},
        )
        request = SubmitJobRequest(case=encode_case(case), options=encode_options(options))
        draft = self.path.with_suffix(".partial")
        draft.write_bytes(request.SerializeToString())
        draft.replace(self.path)

    def problem(self) -> tuple[Case, SolveOptions]:
        request = SubmitJobRequest.FromString(self.path.read_bytes())
        return decode_case(request.case), decode_options(request.options)
