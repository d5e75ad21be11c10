"""The level at which the quantiser clips, and the noise of its steps."""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np

from comtl.core import distribution
from comtl.core.arrays import Floats, Integers
from comtl.phy.com import Link
from comtl.phy.ffe import Ffe


def clip_probability(link: Link, ffe: Ffe) -> float:
    """P_qc, the probability that the quantiser clips; twice DER_0 unless it is given."""
    return ffe.p_qc or 2 * link.der


def step_v(clip_v: float, ffe: Ffe) -> float:
    """The step in V of a quantiser of N_qb bits that spans +/-`clip_v`."""
    return float(2 * clip_v / (2**ffe.n_qb - 1))


def clip_level_v(y: Floats, variance: float, link: Link, ffe: Ffe) -> float:
    """The level in V that signal plus noise exceeds with the probability P_qc.

    `y` holds the pulse's samples in V, one per UI, and `variance` is the Gaussian noise's in V^2.
    """
    probability, sigma = clip_probability(link, ffe), math.sqrt(variance) / link.bin_v
    upper = distribution.binned(y[np.abs(y) > link.bin_v], link.levels, link.bin_v)[
        :, link.levels // 2 :
    ]
    reach = int(upper[:, -1].sum())
    if probability < 1e-10 or sigma < 3 or reach < 10 * sigma:
        return abs(_by_convolution(y, sigma, probability, link)) * link.bin_v
    # The transform of the convolution is a product of cosines, which the Gaussian soon ends.
    period = 1024 * math.ceil(2 * (reach + 10 * sigma + 1) / 1024)
    k = np.arange(1, min(math.ceil(9 / sigma * period / (2 * np.pi)), period // 2))
    keys = upper.sum(axis=1)  # every bin grows with the sample, so equal sums mean equal bins
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    cosines = _cosines(period)[upper[first, :, None] * k % period]
    each = (2 * cosines.sum(axis=1) - link.levels % 2) / link.levels
    angle = 2 * np.pi * k / period
    transform = np.exp(-0.5 * (sigma * angle) ** 2) * _product(each, counts)
    weights = transform / (period * np.sin(angle / 2))

    def cdf(last_bin: int) -> float:
        return 0.5 + (last_bin + 0.5) / period + float(weights @ np.sin(angle * (last_bin + 0.5)))

    bins = range(-period // 2, 1)
    return abs(bins[bisect_left(bins, probability, key=cdf)]) * link.bin_v


def _product(rows: Floats, counts: Integers) -> Floats:
    """The product of `rows`, each raised to its count. It squares repeatedly, as `**` is slow."""
    total = np.ones(rows.shape[1])
    while len(rows):
        total *= rows[counts % 2 == 1].prod(axis=0)
        rows, counts = np.square(rows[counts > 1]), counts[counts > 1] // 2
    return total


@lru_cache(32)
def _cosines(period: int) -> Floats:
    return np.cos(2 * np.pi * np.arange(period) / period)


def _by_convolution(y: Floats, sigma: float, probability: float, link: Link) -> int:
    """The (negative) bin at which the CDF of signal plus noise reaches `probability`."""
    signal = distribution.of_samples(y, link.levels, link.bin_v)
    if sigma == 0:
        return signal.quantile_bin(probability)
    half = min(signal.reach, math.ceil(25 * sigma))
    masses = np.exp(-0.5 * (np.arange(-half, half + 1) / sigma) ** 2) / (
        sigma * math.sqrt(2 * np.pi)
    )
    return signal.plus(distribution.Distribution(masses, signal.reach)).quantile_bin(probability)
