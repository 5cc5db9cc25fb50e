"""Improves guessed ramp prices. Where a unit would break a ramp, that gets its best price."""

import numpy as np

from scuc.arrays import Floats

# Stored prices are rounded, so a margin below this many $/MW is a tie.
_TIE = 1e-4


def ascend(slope: Floats, mw: Floats, energy: Floats, reserve: Floats, ramps: Floats) -> None:
    """One sweep over U units, which changes `ramps` in place.

    `slope` is (K, T, U), and `mw` is their (K + 3, T, U) `quantities`. The prices are (S, T, U),
    and those of the ramps are signed and have one more step.
    """
    width, (headroom, rise, fall) = mw[:-3], mw[-3:]
    having = [np.flatnonzero(each.any(axis=0)) for each in width]
    # Ramps two steps apart share no step, so each half is priced at once.
    for first in (1, 2):
        paid = np.maximum(reserve - np.maximum(ramps[:, :-1], 0), 0)
        net = energy + np.diff(ramps, axis=1) - paid
        least, most = np.zeros((2, *net.shape))  # the output that is best at these prices
        for k, units in enumerate(having):
            margin = net[..., units] - slope[k][:, units]
            least[..., units] += (margin > _TIE) * width[k][:, units]
            most[..., units] += (margin > -_TIE) * width[k][:, units]
        now, before = np.s_[..., first::2, :], np.s_[..., first - 1 : -1 : 2, :]
        top = np.where(paid[now] > _TIE, headroom[now], least[now])
        excess = np.maximum(top - most[before] - rise[now], least[before] - most[now] - fall[now])
        s, t, u = np.nonzero(excess > _TIE)
        t = first + 2 * t

        # The bound is concave in the price, so its best is where some slope is met.
        old, reserve_now = ramps[s, t, u], reserve[s, t, u]
        gain_now = energy[s, t, u] + ramps[s, t + 1, u] - slope[:, t, u]
        gain_before = net[s, t - 1, u] - old - slope[:, t - 1, u]
        trial = np.vstack([old, reserve_now, gain_now, gain_now - reserve_now, -gain_before])
        rising = np.maximum(trial, 0)
        pay = np.maximum(reserve_now - rising, 0)
        profit = pay * headroom[t, u] + rising * rise[t, u] + (rising - trial) * fall[t, u]
        for k in range(len(width)):
            profit += np.maximum(gain_now[k] - trial - pay, 0) * width[k, t, u]
            profit += np.maximum(gain_before[k] + trial, 0) * width[k, t - 1, u]
        ramps[s, t, u] = trial[profit.argmin(axis=0), np.arange(len(t))]
