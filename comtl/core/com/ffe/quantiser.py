"""The level at which the quantiser clips, and the noise of its steps."""

import math
from functools import lru_cache

import numpy as np

from comtl.core import distribution
from comtl.core.arrays import Floats, Integers
from comtl.phy.com import Link
from comtl.phy.ffe import Ffe

_GAUSSIAN_END = 7  # its transform is then 2e-11, and the signal's is far smaller still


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
    return float(clip_levels_v(y[None], np.array([variance]), link, ffe)[0])


def clip_levels_v(y: Floats, variances: Floats, link: Link, ffe: Ffe) -> Floats:
    """`clip_level_v` for each row of `y`, (pulses, UI), with its variance."""
    probability, sigmas = clip_probability(link, ffe), np.sqrt(variances) / link.bin_v
    counted = y[:, (np.abs(y) > link.bin_v).any(axis=0)]
    upper = distribution.binned(counted, link.levels, link.bin_v)[..., link.levels // 2 :]
    reach = upper[..., -1].sum(axis=1)
    if probability < 1e-10 or (sigmas < 3).any() or (reach < 10 * sigmas).any():
        bins = [_by_convolution(*one, probability, link) for one in zip(y, sigmas, strict=True)]
        return np.abs(bins) * link.bin_v
    # The transform of the convolution is a product of cosines, which the Gaussian soon ends.
    period = 1024 * math.ceil(2 * (reach + 10 * sigmas + 1).max() / 1024)
    k = np.arange(
        1, min(math.ceil(_GAUSSIAN_END / sigmas.min() * period / (2 * np.pi)), period // 2)
    )
    angle = 2 * np.pi * k / period
    gaussians = np.exp(-0.5 * np.outer(sigmas, angle) ** 2)
    weights = gaussians * _transforms(upper, k, period, link.levels) / (period * np.sin(angle / 2))

    return np.abs(_quantile_bins(weights, angle, period, probability)) * link.bin_v


def _quantile_bins(weights: Floats, angle: Floats, period: int, probability: float) -> Integers:
    """For each row of `weights`, the first bin at which its CDF reaches `probability`.

    Up to the upper edge x of a bin, the CDF is 0.5 + x/period + the sum of weights*sin(angle*x).
    """
    points = 1024 if len(angle) < 1024 else period
    step = period // points
    # One inverse FFT gives the CDF at every `step` bins, from -period/2 to 0.
    terms = np.zeros((len(weights), points), dtype=complex)
    terms[:, 1 : len(angle) + 1] = weights * np.exp(0.5j * angle)
    coarse = np.arange(-points // 2, 1)
    cdf = 0.5 + (coarse * step + 0.5) / period + points * np.fft.ifft(terms).imag[:, coarse]
    last_bins = step * coarse[(cdf >= probability).argmax(axis=1)]
    # Go down from there in halving strides, as long as the CDF still reaches it.
    stride = 2 ** math.ceil(math.log2(step))
    while stride := stride // 2:
        edge = last_bins - stride + 0.5
        cdf = 0.5 + edge / period + np.vecdot(weights, np.sin(edge[:, None] * angle))
        last_bins -= stride * (cdf >= probability)
    return np.asarray(last_bins)


def _transforms(upper: Integers, k: Integers, period: int, levels: int) -> Floats:
    """The transform of each pulse's distribution, (pulses, k): the product of its samples'.

    `upper`, (pulses, samples, levels), has each sample's bins at the positive PAM levels. Most
    samples are small and alike, so each distinct one is worked out once, and counted.
    """
    keys = upper.sum(axis=-1)  # every bin grows with the sample, so equal sums mean equal bins
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    counts = np.array([np.bincount(own, minlength=len(first)) for own in which.reshape(keys.shape)])
    bins = upper.reshape(-1, upper.shape[-1])[first]
    cosines = _cosines(period)
    summed = cosines.take(bins.T[..., None] * k, mode="wrap").sum(axis=0)
    each = (2 * summed - levels % 2) / levels
    magnitudes = np.exp(counts @ np.log(np.maximum(np.abs(each), 1e-300)))
    negative_factors = counts @ (each < 0).astype(float)
    return np.asarray(np.where(negative_factors % 2, -magnitudes, magnitudes))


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
