"""The gain of sequence detection over a DFE, from the error events of each length."""

import math

import numpy as np

from comtl.core.arrays import Floats
from comtl.core.distribution import Distribution
from comtl.errors import InputError

MIN_ERROR_RATIO = 1e-60  # below it, underflow would decide the gain
_LONGEST_EVENT = 128


def tail(noise: Distribution, level_bins: float) -> float:
    """The probability of noise at or below -`level_bins`, rounded up to a whole bin."""
    return noise.cdf(math.ceil(-level_bins - 1e-9))


def error_ratio(
    noise: Distribution, signal_bins: float, feedback: float, rho: Floats, levels: int
) -> float:
    """The error ratio with MLSD: the sum over error events, until one adds 1e-4 of it or less.

    `feedback` is the DFE's tap, and `rho` the noise's normalised autocorrelation by lag in UI.
    """
    summed, further = noise.plus(noise.stretched(feedback)), noise.stretched(1 - feedback)
    total = 0.0
    for length in range(1, _LONGEST_EVENT + 1):
        event = (1 - feedback) * (-1.0) ** np.arange(length + 1)
        event[[0, -1]] = 1, (-1) ** (length + 1) * feedback
        places = np.arange(length + 1)
        spread = event @ rho.take(np.abs(places[:, None] - places), mode="wrap") @ event
        distance = signal_bins * float(event @ event) ** 1.5 / math.sqrt(spread)
        term = ((levels - 1) / levels) ** (length - 1) * tail(summed, distance)
        total += term
        if term <= 1e-4 * total:
            return total
        summed = summed.plus(further)
    raise InputError(
        f"the sum over MLSD's error events does not settle in {_LONGEST_EVENT} terms. Give MLSE = 0"
    )
