"""The points at which ramp windows are cut."""

from master_service.search.tuning import Tuning
from scuc.arrays import Floats


class Approach:
    """Moves a safe point towards the LP solution, and mixes in a margin of an ample commitment.

    A dispatch that runs short has prices at the penalty, and its cuts say little about costs. So
    after one, the safe point stays, the stride shrinks and the margin grows. After a severe one it
    spans `everyone`, every unit running, which is surer but slower to dispatch.
    """

    def __init__(
        self, safe: Floats, ample: Floats, everyone: Floats, premium: float, tuning: Tuning
    ) -> None:
        """`premium` is the part of the safe point's cost that ramps make."""
        self._safe, self._trial, self._ample, self._everyone = safe, safe, ample, everyone
        self._stride, self._tuning = tuning.ramp_stride, tuning
        self._margin = min(tuning.first_margin, tuning.margin_a_premium * premium)

    @property
    def is_at_full_stride(self) -> bool:
        return self._stride == self._tuning.ramp_stride

    def next_point(self, solution: Floats) -> Floats:
        self._trial = self._safe + self._stride * (solution - self._safe)
        return self._trial + self._margin * (self._ample - self._trial)

    def learn(self, missed: float, gap: float) -> None:
        """From the part of the last point's cost that was not foreseen."""
        tuning = self._tuning
        if missed <= tuning.rough_gap:
            self._safe = self._trial
            self._stride = min(self._stride * tuning.ramp_backoff, tuning.ramp_stride)
            self._margin *= tuning.margin_decay ** (1 + (missed <= gap))
            return
        self._stride /= tuning.ramp_backoff
        self._margin = min(self._margin * tuning.margin_growth, tuning.first_margin)
        if missed > tuning.severe_miss:
            self._ample = self._everyone
        if self._ample is self._everyone:
            self._margin = min(self._margin, tuning.most_margin_of_everyone)
