"""What a trajectory's ramp prices add to its steps' bounds, as a linear function of the states."""

import numpy as np
from scipy.sparse import csr_matrix

from scuc.arrays import Floats
from scuc.model.fleet import Fleet
from scuc.model.unit_states import AFTER_START, BEFORE_STOP, PLAIN

# Which of a step's ramp prices are kept: those that lead into it, and those that lead out.
_KEPT = (True, False), (False, True), (True, True)


def quantities(fleet: Fleet, states: Floats) -> Floats:
    """(K + 3, G, T) the MW that prices multiply: each segment, the headroom, and both ramps."""
    staying = states[PLAIN] - states[AFTER_START]
    rise = fleet.rise * staying + fleet.start_headroom * states[AFTER_START]
    fall = fleet.fall * staying
    fall[:, 1:] += (fleet.stop_headroom * states[BEFORE_STOP])[:, :-1]
    width = np.einsum("jgkt,jgt->kgt", fleet.segment_form, states)
    return np.concatenate([width, [(fleet.total_form * states).sum(axis=0), rise, fall]])


def ramp_effects(fleet: Fleet, energy: Floats, reserve: Floats, ramps: Floats) -> csr_matrix:
    """(3 * N * T, quantities) with the ramp prices into the step, out of it, and both.

    The units' prices are (N, T, G). Those of the ramps are signed, and 0 in one more step.
    """
    count, steps, units = energy.shape
    number, step, unit = cells = np.nonzero((ramps[:, :-1] != 0) | (ramps[:, 1:] != 0))
    energy, reserve, into, out = energy[cells], reserve[cells], ramps[cells], ramps[:, 1:][cells]
    slope, has_width = fleet.slope[unit, :, step], fleet.width[unit, :, step] > 0

    def terms(keeps_into: bool, keeps_out: bool) -> Floats:
        rising, falling = (keeps_into * np.maximum(sign * into, 0) for sign in (1, -1))
        paid = np.maximum(reserve - rising, 0)
        net = energy + falling - rising + keeps_out * out - paid
        gains = np.minimum(slope - net[:, None], 0) * has_width
        return np.column_stack([gains, -paid, -rising, -falling])

    plain = terms(False, False)
    data = np.concatenate([terms(*kept) - plain for kept in _KEPT])
    entry, kind = np.nonzero(data)
    column = kind * (units * steps) + np.tile(unit * steps + step, len(_KEPT))[entry]
    row = np.add.outer(count * steps * np.arange(len(_KEPT)), number * steps + step).ravel()
    shape = len(_KEPT) * count * steps, plain.shape[1] * units * steps
    starts = row[entry].searchsorted(np.arange(shape[0] + 1))
    return csr_matrix((data[entry, kind], column, starts), shape=shape)
