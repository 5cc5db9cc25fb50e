"""New cuts, from the workers' dispatches at any point."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from master_service.cuts.cut import Cut
from master_service.cuts.kinds import CutMaker, HourlyCuts
from master_service.cuts.splicing import Splicer
from master_service.outcome import Outcome, trajectories_of
from master_service.workers.dispatcher import Dispatcher
from scuc.arrays import Floats
from scuc.learning.trajectories import MOST_TRAJECTORIES, Trajectories
from scuc.model.second_stage import SecondStage

# Trajectories are kept of the last dispatches, and of the scenarios whose ramps were dearest.
# Without those, a splice cannot see what a commitment with less flexible units would cost.
_RECENT, _DEAREST = 2, 30
# A price above this part of the balance penalty comes of a shortage.
_LEAST_PENALTY_PART = 0.5


class CutSource:
    def __init__(
        self, stage: SecondStage, maker: CutMaker, dispatcher: Dispatcher, sample_size: int
    ) -> None:
        self.stage, self.maker, self.dispatcher = stage, maker, dispatcher
        self._scenarios, self._sample_size = np.arange(stage.case.scenario_count), sample_size
        self.splicer: Splicer | None = None
        self.splices_suffice = False  # whether they have been seen to foresee a dispatch
        self._given: Trajectories | None = None
        # Of the last dispatches, and of those that the splicer has yet to get
        self._recent, self._unspliced = (deque[list[Outcome]](maxlen=n) for n in (_RECENT, 1))
        self._dearest: list[Outcome] = []

    def splice_from(self, given: Trajectories) -> None:
        if isinstance(self.maker, HourlyCuts) and self.maker.can_splice:
            self.splicer, self._given = Splicer(self.stage, self.maker.pool, given), given

    def spliced_cuts(self, point: Floats) -> list[Cut]:
        """Cuts that know ramps, with no dispatch. It needs the splicer."""
        assert self.splicer and isinstance(self.maker, HourlyCuts)
        if self._unspliced:
            self.splicer.add(trajectories_of(self._unspliced.pop()))
        return self.maker.guessed_cuts(self.splicer.outcomes(point), point)

    def trajectories(self) -> Trajectories | None:
        """Those worth keeping: the dearest, then the latest, then those that were given."""
        recent = [each for dispatch in reversed(self._recent.copy()) for each in dispatch]
        own = dict.fromkeys([*self._dearest, *recent])
        parts = [trajectories_of(list(own))] if own else []
        parts += [self._given] if self._given else []
        return Trajectories.join(parts).first(MOST_TRAJECTORIES) if parts else None

    def dispatch_all(self, point: Floats) -> list[Outcome]:
        """Every scenario, with its ramps."""
        outcomes = self.dispatcher.prepare(point, self._scenarios, ramps=True)()
        # One penalty price would make a cut on all steps too steep to say anything of costs.
        most = _LEAST_PENALTY_PART * self.stage.case.balance_penalty.min(axis=0)
        if calm := [each for each in outcomes if (most > abs(each.prices.island).T).all()]:
            stride = math.ceil(_RECENT * len(calm) / MOST_TRAJECTORIES)
            calm = [replace(each, dispatch=None) for each in calm[::stride]]
            self._recent.append(calm)
            self._unspliced.append(calm)
            self._dearest = sorted([*self._dearest, *calm], key=_ramp_prices)[-_DEAREST:]
        return outcomes

    def ramped_cuts(self, point: Floats) -> list[Cut]:
        return self.learn(self.dispatch_all(point), point)

    def sampled_cuts(self, point: Floats) -> list[Cut]:
        """From a few scenarios without ramps, whose prices serve the others too."""
        sample = self.maker.sample(self._sample_size)
        return self.learn(self.dispatcher.prepare(point, sample, ramps=False)(), point)

    def learn(self, outcomes: Sequence[Outcome], point: Floats) -> list[Cut]:
        self.dispatcher.share_limits(outcome.prices for outcome in outcomes)
        return self.maker.learn(outcomes, point)


def _ramp_prices(outcome: Outcome) -> float:
    return float(sum(own.mw.sum() for own in outcome.ramp_prices))
