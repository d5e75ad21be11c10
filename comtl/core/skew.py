"""The skew between a lane's two legs. docs/methods/loss.md defines it."""

import numpy as np

from comtl.core.arrays import Complexes, Floats


def skew_ps(f_ghz: Floats, lane: Complexes, delta_f_ghz: Floats) -> float:
    """The delay in ps of the positive leg's half of a differential signal after the negative's.

    `lane` is single-ended, (frequencies, 4, 4), as in+, in-, out+, out-.

    It is the delay that best fits the phase between the two, weighted by their product's size.
    """
    positive, negative = lane[:, 2, 0] - lane[:, 2, 1], lane[:, 3, 1] - lane[:, 3, 0]
    between = negative * positive.conj()
    weight = np.abs(between) * delta_f_ghz
    turns = np.unwrap(np.angle(between)) / (2 * np.pi)
    return float(1e3 * np.sum(weight * f_ghz * turns) / np.sum(weight * f_ghz**2))
