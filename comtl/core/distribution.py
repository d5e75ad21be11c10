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
    """Masses that are symmetric about zero, on bins from -`reach` to `reach`."""

    masses: Floats  # without negligible tails
    reach: int

    @property
    def bins(self) -> Integers:
        half = len(self.masses) // 2
        return np.arange(-half, half + 1)

    @property
    def variance(self) -> float:
        """In bins squared."""
        return float(self.masses @ self.bins.astype(float) ** 2)

    def plus(self, other: "Distribution") -> "Distribution":
        """Of the sum of the two, which are independent."""
        return trimmed(np.convolve(self.masses, other.masses), self.reach + other.reach)

    def quantile_bin(self, probability: float, *, exceeded: bool = False) -> int:
        """From the negative end, the bin at which the total reaches or exceeds `probability`."""
        place = np.searchsorted(
            np.cumsum(self.masses), probability, "right" if exceeded else "left"
        )
        return int(place) - len(self.masses) // 2

    def cdf(self, last_bin: int) -> float:
        """From the negative end, this bin included."""
        return float(self.masses[: max(last_bin + len(self.masses) // 2 + 1, 0)].sum())

    def stretched(self, factor: float) -> "Distribution":
        """Of the value times `factor`, by linear interpolation as the COM script does it."""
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
    cut = min(int(np.argmax(masses > _NEGLIGIBLE)), len(masses) // 2)
    return Distribution(masses[cut : len(masses) - cut], reach)


def combined(terms: Iterable[Distribution]) -> Distribution:
    return reduce(Distribution.plus, terms, NO_NOISE)


def symbol_levels(levels: int) -> Floats:
    return np.asarray(2 * np.arange(levels) / (levels - 1) - 1)


def binned(samples: Floats, levels: int, bin_v: float) -> Integers:
    """On a further axis, the bin of each sample for each symbol; 0 for one of a bin or less."""
    sizes = np.where(np.abs(samples) > bin_v, np.abs(samples), 0.0)
    return rounded(sizes[..., None] * symbol_levels(levels) / bin_v)


def of_samples(samples: Floats, levels: int, bin_v: float) -> Distribution:
    """Of the sum of the samples, each times a random symbol (93A-39, 93A-40)."""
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
    """Where the script cuts a Gaussian off, in sigmas: twice the point with this tail."""
    from statistics import NormalDist

    return -2 * NormalDist().inv_cdf(error_ratio)


def gaussian(sigma_bins: float, reach_sigmas: float) -> Distribution:
    """93A-42."""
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
