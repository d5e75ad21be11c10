"""The distribution of a sum of noise terms, from their characteristic functions.

It gives the same bins as `distribution` does by convolving, at a cost that does not grow with
their number.

Derivation. Take the bins as periodic in P, wide enough that no mass wraps. At the angles
o = 2*pi*m/P, a sum of independent terms has the product of their transforms, and each is real
because its masses are symmetric:

    a sample that puts its L symbols in the bins k_l     the mean over l of cos(o*k_l)
    Gaussian noise of sigma bins                         exp(-(o*sigma)^2 / 2)

The Gaussian's factor is under 1e-15 beyond o = 8.5/sigma, so some hundred angles hold all of the
product T. The inverse transform, summed over the bins from the negative end to bin b, is

    CDF(b) = 1/2 + (b + 1/2)/P + sum over m >= 1 of T(o) * sin(o*(b + 1/2)) / (P*sin(o/2))

Rounding leaves about 1e-14 in a CDF, so this serves only for probabilities well above that.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from comtl.core.arrays import Complexes, Flags, Floats, Integers, rounded
from comtl.core.distribution import Distribution, binned, symbol_levels

SIGMAS = 8.5  # a Gaussian holds less than 1e-16 beyond so many, and so does a sum of samples
MIN_SIGMA_BINS = 3.0  # a narrower Gaussian is not smooth on the bins
_COSINES_AT_ONCE = 1 << 20
_MAX_TABLED = 1 << 20  # sizes times angles


@dataclass(frozen=True)
class FourierGrid:
    """The angles 2*pi*m/P, in radians per bin, at which characteristic functions are sampled."""

    period: int  # P, in bins
    count: int  # of the angles, from m = 1

    @classmethod
    def around(cls, spread_bins: float, sigma_bins: float, shift_bins: float = 0) -> "FourierGrid":
        """A grid wide and fine enough for a sum of noise terms. All arguments are in bins.

        The sum has the standard deviation `spread_bins`, holds Gaussian noise of `sigma_bins` or
        more, and may be shifted by up to `shift_bins`.
        """
        period = 2 * math.ceil(SIGMAS * spread_bins + shift_bins) + 2
        return cls(period, math.ceil(SIGMAS / sigma_bins * period / (2 * np.pi)))

    def rounded_up(self) -> "FourierGrid":
        """A slightly larger grid from a short series of sizes, so that cached tables are reused."""
        period = 2 * math.ceil(2 ** (math.ceil(4 * math.log2(self.period)) / 4) / 2)
        return _shared(period, 16 * math.ceil(self.count * period / self.period / 16))

    @cached_property
    def angles(self) -> Floats:
        return np.asarray(2 * np.pi * np.arange(1, self.count + 1) / self.period)

    def of_gaussian(self, sigma_bins: float | Floats) -> Floats:
        """The characteristic function of Gaussian noise, as (*sigma_bins.shape, angles)."""
        return np.asarray(np.exp(-0.5 * np.multiply.outer(sigma_bins, self.angles) ** 2))

    def of_samples(self, samples: Floats, levels: int, bin_v: float) -> Floats:
        """The characteristic function, (angles,), of the sum of `samples` times random symbols.

        `samples` and `bin_v` are in V. `levels` is L, the number of PAM levels.
        """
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

    @cached_property
    def _half_bin_phasors(self) -> Complexes:
        return np.exp(1j * np.pi * np.arange(2 * self.period) / self.period)

    def phasors(self, half_bins: Integers) -> Complexes:
        """exp(j*angle*x) for x = `half_bins`/2, as (*half_bins.shape, angles)."""
        steps = half_bins[..., None] * np.arange(1, self.count + 1)
        return self._half_bin_phasors[steps % (2 * self.period)]

    def of_rows(self, sizes: Floats, levels: int) -> Floats:
        """The characteristic function of each row's sum with random symbols, (rows, angles).

        `sizes`, (rows, samples), holds the samples' magnitudes in bins.

        With up to four levels, a sample's bins follow from its own rounded size. Most samples are
        so small that their factor is positive at every angle. They are counted by size, and one
        matrix product sums their logarithms.
        """
        if levels > 4 or sizes.max() > _MAX_TABLED / self.count:
            return np.array([self.of_samples(row, levels, 1.0) for row in sizes])
        bins = (sizes + 0.5).astype(np.intp) * (sizes > 1)
        factors = _factors(self, levels, 1 << int(bins.max()).bit_length())  # (sizes, angles)
        small = min(int(1.5 / self.angles[-1]) + 1, len(factors))
        rows, columns = np.nonzero(bins >= small)
        large = np.zeros((len(bins), np.bincount(rows, minlength=1).max()), dtype=np.intp)
        large[rows, np.arange(len(rows)) - np.searchsorted(rows, rows)] = bins[rows, columns]
        bins[rows, columns] = 0  # whose factor is 1
        bins += small * np.arange(len(bins))[:, None]
        counts = np.bincount(bins.ravel(), minlength=small * len(bins)).reshape(-1, small)
        transforms = np.exp(counts @ np.log(factors[:small]))
        for column in large.T:
            transforms *= factors[column]
        return np.asarray(transforms)

    def cdfs(
        self, values: Floats | Complexes, last_bins: Integers, mean_bins: Floats | float = 0.0
    ) -> Floats:
        """The CDF at `last_bins` of each characteristic function in `values`, (..., angles).

        `mean_bins` is each distribution's mean, where that is not zero.
        """
        last_bins = np.clip(last_bins, -self.period // 2, self.period // 2)
        waves = (values * self.phasors(2 * last_bins + 1)).imag
        slope = (last_bins + 0.5 - mean_bins) / self.period
        return np.asarray(0.5 + slope + waves @ (1 / (self.period * np.sin(self.angles / 2))))

    def quantile_bins(
        self,
        values: Floats | Complexes,
        mean_bins: Floats | float,
        probability: float,
        error: float,
    ) -> tuple[Integers, Flags]:
        """The bin at which each CDF first exceeds `probability`, and whether it is certain.

        `values` holds characteristic functions, (..., angles). A bin is certain if an `error` in
        the CDF could not change it.
        """
        below = np.full(values.shape[:-1], -self.period // 2)
        above = -below
        while (above - below).max() > 1:
            middle = (below + above) // 2
            exceeds = self.cdfs(values, middle, mean_bins) > probability
            below, above = np.where(exceeds, below, middle), np.where(exceeds, middle, above)
        before, after = (self.cdfs(values, bins, mean_bins) for bins in (below, above))
        return above, (before + error < probability) & (probability < after - error)

    def of_distribution(self, term: Distribution) -> Floats:
        """The characteristic function, (angles,), of a distribution that is given bin by bin."""
        wrapped = np.bincount(term.bins % self.period, term.masses, self.period)
        return np.asarray(np.fft.rfft(wrapped).real[1 : self.count + 1])


_shared = lru_cache(16)(FourierGrid)


@lru_cache(16)
def _factors(fourier: FourierGrid, levels: int, sizes: int) -> Floats:
    """The characteristic function of one sample of each whole size in bins, as (sizes, angles)."""
    upper = rounded(np.outer(np.arange(sizes), symbol_levels(levels)[levels // 2 :]))
    return np.asarray((2 * fourier.phasors(2 * upper).real.sum(axis=1) - levels % 2) / levels)


@dataclass(frozen=True)
class CharacteristicFunction:
    """A noise distribution held as its Fourier transform, with a `Distribution`'s CDF methods."""

    fourier: FourierGrid
    values: Floats  # T at each angle

    @cached_property
    def _weights(self) -> Floats:
        return np.asarray(self.values / (self.fourier.period * np.sin(self.fourier.angles / 2)))

    def cdf(self, last_bin: int) -> float:
        """The probability of a value in or below `last_bin`."""
        edge = max(last_bin + 0.5, -self.fourier.period / 2)
        waves = float(self._weights @ np.sin(self.fourier.angles * edge))
        return 0.5 + edge / self.fourier.period + waves

    def quantile_bin(self, probability: float, *, exceeded: bool = False) -> int:
        """The lowest bin at which the CDF reaches `probability`, or passes it if `exceeded`."""
        bins = range(-self.fourier.period // 2, 1)
        find = bisect_right if exceeded else bisect_left
        return bins[find(bins, probability, key=self.cdf)]
