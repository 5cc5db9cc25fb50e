"""Follows a server's jobs, and after every so many tries a model that has learned from them."""

import json
import logging
import shutil
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cutwise.client import Client
from cutwise.retraining.held_out import HeldOutDay
from cutwise.retraining.state import State
from cutwise.retraining.trial import run_trial
from cutwise.training.from_results import fit_to_shelf, model_in
from cutwise.training.result_records import ResultRecord
from cutwise.training.results import PastResult, finished_jobs
from cutwise.training.settings import FEWEST_DAYS
from cutwise.training.shelf import Shelf
from predictor_service.model import Model
from predictor_service.model_writing import move_model
from scuc.errors import CutwiseError
from scuc.results.result import Result
from scuc.system.locks import holding_folder

DECISIONS = "retraining.jsonl"
_MOST_HELD_OUT = 3
_PROBLEM = ".problem"

logger = logging.getLogger(__name__)


class Trainer:
    """It only reads from the server. The predictor finds a new model in the folder by itself."""

    def __init__(self, client: Client, folder: Path, every: int, cap_seconds: float) -> None:
        self._client, self._folder, self._days = client, folder, folder / "days"
        self._every, self._cap_seconds = every, cap_seconds
        self._state_file = self._days / "trainer.json"

    def look(self) -> dict[str, Any] | None:
        """Learn from the jobs that have finished. Returns the decision, if one was due."""
        jobs = {each.job.id: each for each in finished_jobs(self._client) if each.job}
        if not jobs.keys() - State.read(self._state_file).seen_jobs:
            return None
        with holding_folder(self._days, "training run", "--model"):
            state, served = State.read(self._state_file), model_in(self._folder)
            shelf = Shelf(self._days, served.description.layout if served else None, logger.info)
            seen = set(state.seen_jobs)
            self._take([each for job_id, each in jobs.items() if job_id not in seen], shelf, state)
            state.seen_jobs = list(jobs)
            records = shelf.records()
            new = [record for record in records if record.key in state.new_days]
            held_out = self._to_hold_out(new, len(records), served)
            if held_out:  # first, so that a round that ends this process is not tried for ever
                state.new_days = []
            state.write(self._state_file)
            try:
                return self._decide(shelf, served, held_out) if held_out else None
            finally:
                self._tidy([] if held_out else new[-_MOST_HELD_OUT:])

    def _take(self, jobs: list[PastResult], shelf: Shelf, state: State) -> None:
        saved: list[str] = []

        def on_new(record: ResultRecord, result: Result) -> None:
            state.new_days.append(record.key)
            if len(saved) < _MOST_HELD_OUT and result.tables.case:  # the latest come first
                self._problem(record).save(result, result.tables.case)
                saved.append(record.key)

        shelf.take(jobs, on_new)

    def _to_hold_out(
        self, new: list[ResultRecord], count: int, served: Model | None
    ) -> list[ResultRecord]:
        """Days that neither model has seen: up to a third of all. None if no round is due."""
        count = max(count, len(new) + (served.card["days"] if served else 0))
        if len(new) < self._every or count <= FEWEST_DAYS:
            return []
        known = served.card.get("day_names", {}).get("all", []) if served else []
        unseen = [r for r in new if r.name not in known and self._problem(r).path.is_file()]
        return unseen[-min(count // 3, _MOST_HELD_OUT) :]

    def _decide(
        self, shelf: Shelf, served: Model | None, held_out: list[ResultRecord]
    ) -> dict[str, Any]:
        candidate = self._days / "candidate"
        decision: dict[str, Any] = {
            "served_model": served.description.id if served else None,
            "held_out": [record.name for record in held_out],
        }
        try:
            shutil.rmtree(candidate, ignore_errors=True)
            card = fit_to_shelf(shelf, candidate, served, 0, {record.key for record in held_out})
            decision |= {"candidate_model": card["id"], "days": card["days"]}
            if card["id"] == decision["served_model"]:
                return self._record(decision | {"outcome": "rejected", "reason": "it is the same"})
            days = list(map(self._problem, held_out))
            trial = run_trial(days, self._folder if served else None, candidate, self._cap_seconds)
            if not trial.objection:
                move_model(candidate, self._folder)
            outcome = "rejected" if trial.objection else "served"
            decision |= {**asdict(trial), "outcome": outcome, "reason": trial.objection or None}
        except Exception as error:  # the served model stays, and the next round starts afresh
            if not isinstance(error, CutwiseError):
                logger.exception("retraining failed")
            decision |= {"outcome": "failed", "reason": str(error) or type(error).__name__}
        return self._record(decision)

    def _record(self, decision: dict[str, Any]) -> dict[str, Any]:
        level = logging.WARNING if decision["outcome"] == "failed" else logging.INFO
        logger.log(level, "retraining decided", extra=decision)
        decision = {"time": datetime.now(UTC).isoformat(timespec="seconds"), **decision}
        with (self._folder / DECISIONS).open("a", encoding="utf-8") as file:
            file.write(json.dumps(decision) + "\n")
        return decision

    def _problem(self, record: ResultRecord) -> HeldOutDay:
        return HeldOutDay(record.name, self._days / (record.key + _PROBLEM))

    def _tidy(self, still_needed: list[ResultRecord]) -> None:
        shutil.rmtree(self._days / "candidate", ignore_errors=True)
        needed = {self._problem(record).path for record in still_needed}
        for path in set(self._days.glob(f"*{_PROBLEM}")) - needed:
            path.unlink()
