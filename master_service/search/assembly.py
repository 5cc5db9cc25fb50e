"""Builds the parts of a search, and hands each what it uses."""

from collections.abc import Sequence
from dataclasses import dataclass

from master_service.cuts.master_cuts import MasterCuts
from master_service.problem.first_stage import FirstStage
from master_service.problem.relaxation import Relaxation
from master_service.problem.unit_paths import UnitPaths
from master_service.search.bounds.branching import Branching
from master_service.search.bounds.extensive_master import ExtensiveMaster
from master_service.search.bounds.floors import Floors
from master_service.search.bounds.milp import FullMilp
from master_service.search.bounds.milp_rounds import MilpRounds
from master_service.search.bounds.ramp_windows import RampWindows
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.bounds.risk_weights import RiskWeights
from master_service.search.bounds.storage_values import StorageValues
from master_service.search.bounds.tree import Tree
from master_service.search.candidates import Candidates
from master_service.search.cut_source import CutSource
from master_service.search.failures import Failures
from master_service.search.heuristics.merit_order import merit_order
from master_service.search.heuristics.rounding import Rounder
from master_service.search.schedules import Schedules
from master_service.search.scoreboard import Scoreboard
from master_service.search.tuning import Tuning
from master_service.search.warm.opening import WarmOpening
from master_service.search.warm.surrogate import Surrogate
from scuc.arrays import Floats, Ints
from scuc.learning.splits import Splits
from scuc.results.progress import Tracker


@dataclass(frozen=True)
class Likely:
    """From hints, the likeliest first."""

    commitments: Sequence[Ints] = ()
    relaxed_points: Sequence[Floats] = ()
    splits: Splits | None = None


class Parts:
    """The parts of one search, which only the loop sees together."""

    def __init__(
        self,
        first: FirstStage,
        paths: UnitPaths,
        source: CutSource,
        cuts: MasterCuts,
        tracker: Tracker,
        likely: Likely,
        workers: int,
        tuning: Tuning,
    ) -> None:
        stage = source.stage
        self.first, self.paths, self.cuts, self.tuning = first, paths, cuts, tuning
        self.source, self.has_spare_core = source, workers > 1
        self.board = board = Scoreboard(tracker, cuts, tuning)
        self.failures = Failures(tracker, tuning.most_failures)
        self.schedules = schedules = Schedules(first, source, cuts, board, tuning)
        self.rounder = rounder = Rounder(stage, paths, tuning)

        known = [tracker.best.commitment] if tracker.best else likely.commitments
        self.starts_known = bool(known)
        if known:
            self.start = min(known, key=schedules.pool_cost)
        else:
            self.start = rounder.covering(merit_order(stage, tuning.capacity_margin))
        lp = Relaxation(first, paths, cuts.proxy_weights, self.start)
        # A resumed job has its cuts, and the paper's methods keep their own opening.
        is_plain = not (tracker.best or cuts.floors or cuts.selects)
        opens_warm = self.starts_known and is_plain and source.maker.has_free_cuts
        centre = first.point(self.start)
        if opens_warm and likely.relaxed_points:
            centre = likely.relaxed_points[0]
        self.master = master = RelaxedMaster(lp, centre, source, cuts, board, tuning)
        self.warm, self._splits = None, likely.splits if opens_warm else None
        if opens_warm:
            surrogate = Surrogate(first, paths, source, cuts, board, tuning, self.start)
            self.warm = WarmOpening(
                first, paths, rounder, master, surrogate, source, schedules, board, tuning
            )
        self.branching: Branching | None = None  # of the latest tree

        self.candidates = Candidates(first, source, cuts, schedules, master, board, tuning)
        self.floors = Floors(master, cuts, board)
        self.storage = StorageValues(master, source, cuts, board, tuning)
        self.risk = RiskWeights(master, source, cuts, board, tuning)
        self.ramps = RampWindows(first, rounder, master, source, cuts, schedules, board, tuning)
        self.extensive = ExtensiveMaster(stage, first, paths, master, schedules, board, tuning)
        rounds = MilpRounds(first, source, cuts, schedules, board, tuning)
        self.milp = FullMilp(rounds, paths, master, cuts, board, tuning)

    def new_tree(self) -> Tree:
        """A tree's bounds rest on the floors that were in place, so it cannot outlive them."""
        master, tuning = self.master, self.tuning
        self.branching = branching = Branching(self.first.case.offers, self.paths, master, tuning)
        if self._splits and self.warm and not self.warm.is_stale():
            branching.expect(self._splits)
        return Tree(master, branching, self.source, self.cuts, self.schedules, self.board, tuning)
