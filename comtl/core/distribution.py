"""Distributions of noise and interference over bins of voltage (93A.1.7). COM and ERL share them.

Convolution is direct: an FFT's rounding noise would swamp the small probabilities that count.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from comtl.core.arrays import Floats, Integers, rounded
from comtl.errors import InputError

_NEGLIGIBLE = 1e-100  # tails below this are not stored; their products would underflow, slowly
_MAX_BINS = 4_000_000


@dataclass(frozen=True)
class Distribution:
    """A probability mass function, symmetric about zero, on the bins from -`reach` to `reach`."""

    masses: Floats  # without negligible tails
    reach: int

    @property
    def bins(self) -> Integers:
        """The bin number of each of `masses`; 0 is at 0 V."""
        half = len(self.masses) // 2
        return np.arange(-half, half + 1)

    @property
    def variance(self) -> float:
        """The variance, in bins squared."""
        return float(self.masses @ self.bins.astype(float) ** 2)

    def plus(self, other: "Distribution") -> "Distribution":
        """The distribution of the sum of this variable and an independent `other`."""
        return trimmed(np.convolve(self.masses, other.masses), self.reach + other.reach)

    def quantile_bin(self, probability: float, *, exceeded: bool = False) -> int:
        """The lowest bin at which the CDF reaches `probability`, or passes it if `exceeded`."""
        place = np.searchsorted(
            np.cumsum(self.masses), probability, "right" if exceeded else "left"
        )
        return int(place) - len(self.masses) // 2

    def cdf(self, last_bin: int) -> float:
        """The probability of a value in or below `last_bin`."""
        return float(self.masses[: max(last_bin + len(self.masses) // 2 + 1, 0)].sum())

    def stretched(self, factor: float) -> "Distribution":
        """The distribution of the variable times `factor`, interpolated as in the COM script."""
        if factor == 0 or self.reach == 0:
            return NO_NOISE
        reach = math.ceil(self.reach * factor)
        half = min(reach, math.ceil((len(self.masses) // 2 + 1) * factor) + 1)
        bins, masses = self.bins, self.masses
        if len(bins) // 2 < self.reach:  # the next bins hold nothing, and are interpolated toward
            bins, masses = np.r_[bins[0] - 1, bins, bins[-1] + 1], np.r_[0, masses, 0]
        masses = np.interp(np.arange(-half, half + 1) / factor, bins, masses, 0, 0)
        if half == reach:
            masses[[0, -1]] = masses[[1, -2]]
        return trimmed(masses / masses.sum(), reach)


NO_NOISE = Distribution(np.ones(1), 0)


def trimmed(masses: Floats, reach: int) -> Distribution:
    """The distribution with these `masses`, without its negligible tails."""
    cut = min(int(np.argmax(masses > _NEGLIGIBLE)), len(masses) // 2)
    return Distribution(masses[cut : len(masses) - cut], reach)


def combined(terms: Iterable[Distribution]) -> Distribution:
    """The distribution of the sum of independent terms: their convolution."""
    return reduce(Distribution.plus, terms, NO_NOISE)


def symbol_levels(levels: int) -> Floats:
    """The L equally spaced PAM levels from -1 to 1."""
    return np.asarray(2 * np.arange(levels) / (levels - 1) - 1)


def binned(samples: Floats, levels: int, bin_v: float) -> Integers:
    """The bin of each sample times each PAM level, as (*samples.shape, levels).

    A sample of no more than one bin, `bin_v` volts, counts as 0.
    """
    sizes = np.where(np.abs(samples) > bin_v, np.abs(samples), 0.0)
    return rounded(sizes[..., None] * symbol_levels(levels) / bin_v)


def of_samples(samples: Floats, levels: int, bin_v: float) -> Distribution:
    """The distribution of the sum of `samples` in V times random symbols (93A-39, 93A-40)."""
    sizes = np.sort(np.abs(samples[np.abs(samples) > bin_v]))  # the small first, while it is short
    shifts = binned(sizes, levels, bin_v)
    reach = _within_limit(int(shifts[:, -1].sum()))
    masses = np.ones(1)
    for count, row in enumerate((shifts - shifts[:, :1]).tolist(), 1):
        wider = np.zeros(len(masses) + row[-1])
        masses = masses / levels
        for shift in row:
            wider[shift : shift + len(masses)] += masses
        masses = wider if count % 32 else trimmed(wider, reach).masses
    return trimmed(masses, reach)


def gaussian_reach(error_ratio: float) -> float:
    """Where the COM script cuts a Gaussian off, in sigmas: twice the Q of `error_ratio`."""
    from statistics import NormalDist

    return -2 * NormalDist().inv_cdf(error_ratio)


def gaussian(sigma_bins: float, reach_sigmas: float) -> Distribution:
    """The distribution of Gaussian noise (93A-42), cut off at +/-`reach_sigmas` sigmas."""
    reach = _within_limit(math.floor(reach_sigmas * sigma_bins + 0.5))
    if not reach:
        return NO_NOISE
    masses = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma_bins) ** 2)
    return Distribution(masses / masses.sum(), reach)


def _within_limit(reach: int) -> int:
    if reach > _MAX_BINS:
        raise InputError(
            f"the noise spans {reach:,} bins, far more than the signal does, and the limit is "
            f"{_MAX_BINS:,}. Check the files, the amplitudes and PDF bin size"
        )
    return reach
