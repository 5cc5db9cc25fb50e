"""Takes the predicted floors out of the master, so that its bound is true."""

from master_service.cuts.master_cuts import MasterCuts
from master_service.search.bounds.relaxation import RelaxedMaster
from master_service.search.scoreboard import Scoreboard


class Floors:
    def __init__(self, master: RelaxedMaster, cuts: MasterCuts, board: Scoreboard) -> None:
        self._master, self._cuts, self._tracker = master, cuts, board.tracker

    @property
    def are_in_the_lp(self) -> bool:
        """Whether the relaxed solution still rests on floors that have been lifted."""
        return not (self._cuts.floors or self._master.latest.is_proven)

    def lift_unless_trusted(self) -> None:
        """Trusted floors stay, unless a schedule costs less than they allow."""
        cuts, tracker = self._cuts, self._tracker
        if not cuts.floors or tracker.proven:
            return
        if cuts.trusts_floors:
            if tracker.estimated_bound <= tracker.objective:
                return
            tracker.warnings.append(
                "the model's floors were above a schedule's cost, so were lifted"
            )
        cuts.lift_floors()
        # A floor may have let every cut on its proxy go slack and be dropped.
        if cuts.drops_slack:
            cuts.add_first(self._master.latest.solution.point)
