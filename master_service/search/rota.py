"""Gives the heuristics their turns between the rounds of the tree."""

from collections.abc import Sequence

from master_service.problem.relaxation import Relaxed
from master_service.search.candidates import Candidates
from master_service.search.failures import Failures
from master_service.search.heuristics import Heuristic
from master_service.search.scoreboard import Scoreboard


class Rota:
    """After each turn that finds nothing better, a heuristic waits one round longer."""

    def __init__(
        self,
        heuristics: Sequence[Heuristic],
        candidates: Candidates,
        board: Scoreboard,
        failures: Failures,
    ) -> None:
        self._candidates, self._board, self._failures = candidates, board, failures
        self._wait, self._due = dict.fromkeys(heuristics, 1), dict.fromkeys(heuristics, 1)
        self._round = 0

    def take_turns(self, node: Relaxed) -> None:
        self._round += 1
        tracker = self._board.tracker
        for heuristic, due in self._due.items():
            if due > self._round or self._board.is_done:
                continue
            before = tracker.objective
            with self._failures.survived():
                self._candidates.take_from(heuristic, node)
            self._wait[heuristic] = 1 if tracker.objective < before else self._wait[heuristic] + 1
            self._due[heuristic] = self._round + self._wait[heuristic]
