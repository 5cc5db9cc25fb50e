"""Guesses a dispatch's duals with no LP, by splicing the price trajectories of earlier ones.

The guess goes through the same checks as a worker's duals, so its cuts are true however poor it is.
"""

from collections.abc import Iterator

import numpy as np

from master_service.cuts.cut import Cut
from master_service.cuts.pool import PricePool
from master_service.cuts.ramp_ascent import ascend
from master_service.cuts.ramp_effects import quantities, ramp_effects
from master_service.outcome import Outcome
from scuc.arrays import Floats, Ints
from scuc.learning.trajectories import Trajectories
from scuc.model.second_stage import SecondStage
from scuc.model.unit_states import PLAIN, state_values
from scuc.results.dispatch import Amounts
from scuc.results.price_points import PricePoints, usable

# The first set of trajectories stays. Of the later ones, so many of the newest.
_MOST_LATER_SETS = 2
# Scenarios whose ramp prices are held as dense arrays at a time.
_BATCH = 40


class _Set:
    """N trajectories, ready to be valued at any commitment. Units' prices are (N, T, G)."""

    def __init__(self, stage: SecondStage, pool: PricePool, found: Trajectories) -> None:
        self.prices, self.pool = found.prices, pool.with_only(found.prices)
        self.energy, self.reserve = self.pool.unit_prices()
        count, steps, units = self.energy.shape
        self.ramps = np.zeros((count, steps + 1, units))
        number, unit, step = found.ramps.T
        self.ramps[number, step, unit] = usable(found.ramp_prices)
        self.effects = ramp_effects(stage.fleet(0), self.energy, self.reserve, self.ramps)


class Splicer:
    """For scenarios that all have the same units."""

    def __init__(self, stage: SecondStage, pool: PricePool, first: Trajectories) -> None:
        self._stage, self._pool, self._sets = stage, pool, [_Set(stage, pool, first)]

    def add(self, found: Trajectories) -> None:
        self._sets.append(_Set(self._stage, self._pool, found))
        del self._sets[1:-_MOST_LATER_SETS]

    def cuts_without_ramps(self, point: Floats) -> list[Cut]:
        """From the first trajectories' prices, step by step."""
        return self._sets[0].pool.cuts(point)

    def outcomes(self, point: Floats) -> list[Outcome]:
        """For each scenario, the pieces of trajectories that give it the highest bound here."""
        sets, states = self._sets, state_values(point, self._stage.state_variables)
        mw, steps = quantities(self._stage.fleet(0), states), states.shape[2]
        plain = np.hstack([each.pool.values(states) for each in sets])
        effects = np.hstack([(each.effects @ mw.ravel()).reshape(3, -1, steps) for each in sets])
        source, is_tied = best_chains(plain, effects.transpose(2, 0, 1))
        known = PricePoints.join([each.prices for each in sets])
        ramps = (
            own
            for first in range(0, len(source), _BATCH)
            for own in self._ramp_prices(
                source[first:][:_BATCH], is_tied[first:][:_BATCH], mw, states
            )
        )
        return [
            Outcome(scenario, known.gathered(source[scenario] * steps + np.arange(steps)), own)
            for scenario, own in enumerate(ramps)
        ]

    def _ramp_prices(
        self, source: Ints, is_tied: Ints, mw: Floats, states: Floats
    ) -> Iterator[tuple[Amounts, ...]]:
        """Those of the pieces, then improved where one piece meets the next."""
        fleet, (count, steps) = self._stage.fleet(0), source.shape
        slow = np.flatnonzero(((fleet.rise_binds | fleet.fall_binds) & (states[PLAIN] > 0)).any(1))
        energy, reserve = np.zeros((2, count, steps, len(slow)))
        ramps, first = np.zeros((count, steps + 1, mw.shape[1])), 0
        for each in self._sets:
            taken = np.nonzero((source >= first) & (source < first + len(each.energy)))
            own, first = (source[taken] - first, taken[1]), first + len(each.energy)
            energy[taken], reserve[taken] = each.energy[own][:, slow], each.reserve[own][:, slow]
            ramps[taken] = each.ramps[own] * is_tied[taken][:, None]
        of_slow, slope = ramps[..., slow], fleet.slope[slow].transpose(1, 2, 0)
        ascend(slope, mw[:, slow].swapaxes(1, 2), energy, reserve, of_slow)
        ramps[..., slow] = of_slow
        most = self._stage.hard_penalty.min()
        for signed in ramps.clip(-most, most):
            step, unit = np.nonzero(signed)
            cells, price = unit * steps + step, signed[step, unit]
            yield tuple(Amounts(cells[kept], abs(price[kept])) for kept in (price > 0, price < 0))


def best_chains(plain: Floats, effects: Floats) -> tuple[Ints, Ints]:
    """(S, T) each step's trajectory, and 1 where the ramp prices that lead into it are kept.

    `plain` is (T, N, S): a step's bound with no ramp prices. `effects` is (T, 3, N): what those
    into it add, those out of it, and both. Kept prices tie a step to the same trajectory as before.
    """
    steps, _, count = plain.shape
    # The best total so far: with no tie to the next step, and with one for each trajectory.
    free, tied, scenarios = np.zeros(count), np.zeros(plain.shape[1:]), np.arange(count)
    choices = []
    for value, (into, out, both) in zip(plain, effects[..., None], strict=True):
        ending = value + np.maximum(tied + into, free)
        choices.append((ending.argmax(axis=0), tied + into > free, tied + both > free + out))
        free, tied = ending.max(axis=0), value + np.maximum(tied + both, free + out)
    source, is_tied = np.zeros((2, count, steps + 1), np.int64)
    for step, (best, tied_if_last, tied_if_not) in reversed(list(enumerate(choices))):
        goes_on = is_tied[:, step + 1] > 0
        source[:, step] = now = np.where(goes_on, source[:, step + 1], best)
        is_tied[:, step] = np.where(goes_on, tied_if_not, tied_if_last)[now, scenarios]
    return source[:, :-1], is_tied[:, :-1]
