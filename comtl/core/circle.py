"""The distribution of a sum of noise terms, found from its Fourier transform.

It gives the same bins as `distribution` does by convolving, at a cost that does not grow with
their number.

Derivation. Lay the bins round a circle of P, wide enough that no mass wraps. At the angles
o = 2*pi*m/P, a sum of independent terms has the product of their transforms, and each is real
because its masses are symmetric:

    a sample that puts its L symbols in the bins k_l     the mean over l of cos(o*k_l)
    Gaussian noise of sigma bins                         exp(-(o*sigma)^2 / 2)

The Gaussian's factor is under 1e-15 beyond o = 8.5/sigma, so some hundred angles hold all of the
product T. The inverse transform, summed over the bins from the negative end to bin b, is

    total(b) = 1/2 + (b + 1/2)/P + sum over m >= 1 of T(o) * sin(o*(b + 1/2)) / (P*sin(o/2))

Rounding leaves about 1e-14 in a total, so this serves only for chances well above that.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comtl.core.arrays import Floats
from comtl.core.distribution import Distribution, binned

SIGMAS = 8.5  # a Gaussian holds less than 1e-16 beyond so many, and so does a sum of samples
LEAST_SIGMA_BINS = 3.0  # a narrower Gaussian is not smooth on the bins
_COSINES_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Circle:
    period: int  # P, in bins
    count: int  # of the angles, from m = 1

    @classmethod
    def around(cls, spread_bins: float, sigma_bins: float, shift_bins: float = 0) -> "Circle":
        """For a sum with the standard deviation `spread_bins`, which may be moved by `shift_bins`,
        and holds Gaussian noise of `sigma_bins` or more."""
        period = 2 * math.ceil(SIGMAS * spread_bins + shift_bins) + 2
        return cls(period, math.ceil(SIGMAS / sigma_bins * period / (2 * np.pi)))

    @cached_property
    def angles(self) -> Floats:
        return np.asarray(2 * np.pi * np.arange(1, self.count + 1) / self.period)

    def of_gaussian(self, sigma_bins: float | Floats) -> Floats:
        """On a further last axis."""
        return np.asarray(np.exp(-0.5 * np.multiply.outer(sigma_bins, self.angles) ** 2))

    def of_samples(self, samples: Floats, levels: int, bin_v: float) -> Floats:
        """Of the sum of the samples, each times a random symbol."""
        upper = binned(samples[np.abs(samples) > bin_v], levels, bin_v)[:, levels // 2 :]
        # Every bin grows with the sample, so samples whose bins have one sum have the same bins.
        _, first, repeats = np.unique(upper.sum(axis=1), return_index=True, return_counts=True)
        transform, at_once = np.ones(self.count), _COSINES_AT_ONCE // self.count + 1
        for start in range(0, len(first), at_once):
            part = slice(start, start + at_once)
            cosines = np.cos(upper[first[part], :, None] * self.angles)  # (samples, bins, angles)
            each = (2 * cosines.sum(axis=1) - levels % 2) / levels  # an odd L has bin 0 once
            repeated = repeats[part] > 1
            each[repeated] **= repeats[part][repeated, None]
            transform *= each.prod(axis=0)
        return transform

    def of_distribution(self, term: Distribution) -> Floats:
        wrapped = np.bincount(term.bins % self.period, term.masses, self.period)
        return np.asarray(np.fft.rfft(wrapped).real[1 : self.count + 1])


@dataclass(frozen=True)
class Transform:
    """A distribution on a circle, which answers as a `Distribution` does."""

    circle: Circle
    values: Floats  # T at each angle

    @cached_property
    def _weights(self) -> Floats:
        return np.asarray(self.values / (self.circle.period * np.sin(self.circle.angles / 2)))

    def total_to(self, last_bin: int) -> float:
        edge = max(last_bin + 0.5, -self.circle.period / 2)
        waves = float(self._weights @ np.sin(self.circle.angles * edge))
        return 0.5 + edge / self.circle.period + waves

    def first_bin(self, probability: float, *, exceeded: bool = False) -> int:
        bins = range(-self.circle.period // 2, 1)
        find = bisect_right if exceeded else bisect_left
        return bins[find(bins, probability, key=self.total_to)]
