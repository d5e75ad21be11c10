"""All the noise and interference at the sampler, and its level at DER_0 (93A.1.7)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from comtl.core import distribution
from comtl.core.arrays import Floats
from comtl.core.characteristic_function import MIN_SIGMA_BINS, CharacteristicFunction, FourierGrid
from comtl.core.distribution import Distribution
from comtl.errors import InputError
from comtl.phy.com import Link

Total = Distribution | CharacteristicFunction

_ROUNDING = 1e-13  # in a CDF that comes from a characteristic function
MAX_ANGLES = 20_000
_MAX_CONVOLVED = 200_000  # bins; beyond, a convolution takes minutes


@dataclass(frozen=True)
class Noise:
    """The independent terms of noise and interference at the sampler, by name."""

    link: Link
    bin_v: float
    samples: Mapping[str, Floats]  # each is multiplied by a random symbol (93A-39, 93A-40)
    gaussian: Mapping[str, float]  # variances (93A-41)
    others: Mapping[str, Distribution] = field(default_factory=dict)

    @property
    def sigma_v(self) -> float:
        """The standard deviation in V of all the Gaussian terms together."""
        return math.sqrt(sum(self.gaussian.values()))

    def variance(self, name: str) -> float:
        """The variance in V^2 of the term `name` of `samples`, after rounding to bins."""
        bins = distribution.binned(self.samples[name], self.link.levels, self.bin_v).astype(float)
        return float((bins**2).sum()) / self.link.levels * self.bin_v**2

    def convolved(self) -> Distribution:
        """The distribution of all the terms' sum, by direct convolution (93A-42 to 93A-45)."""
        reach = round(sum(np.abs(one).sum() for one in self.samples.values()) / self.bin_v)
        if reach > _MAX_CONVOLVED and self.spread_bins() > _MAX_CONVOLVED / 10:
            raise InputError(
                f"the noise is {self.spread_bins():,.0f} bins RMS, and the signal has about 1000 "
                "or more: the eye is shut. Check the files, the PHY and PDF bin size"
            )
        levels, bin_v = self.link.levels, self.bin_v
        terms = [distribution.of_samples(one, levels, bin_v) for one in self.samples.values()]
        gaussian = distribution.gaussian(
            self.sigma_v / bin_v, distribution.gaussian_reach(self.link.der)
        )
        terms += self.others.values()
        return distribution.combined([gaussian, *sorted(terms, key=lambda term: term.reach)])

    def total(self) -> Total:
        """The distribution of all the terms' sum, by the quicker of two methods.

        It is a characteristic function where that is sure to give the convolution's bin at DER_0,
        or the noise is too wide to convolve. Otherwise it is the convolution.
        """
        sigma_bins, der = self.sigma_v / self.bin_v, self.link.der
        if sigma_bins < MIN_SIGMA_BINS:
            return self.convolved()
        fourier = FourierGrid.around(self.spread_bins(), sigma_bins)
        if fourier.count > MAX_ANGLES:
            return self.convolved()
        values = fourier.of_gaussian(sigma_bins)
        for name in (*self.samples, *self.others):
            values = values * self.transform_of(name, fourier)
        total = CharacteristicFunction(fourier, values)
        too_wide = self.spread_bins() > _MAX_CONVOLVED / 10 and der > 1e3 * _ROUNDING
        return total if too_wide or is_decided(total, der) else self.convolved()

    def transform_of(self, name: str, fourier: FourierGrid) -> Floats:
        """The characteristic function, (angles,), of the non-Gaussian term `name`."""
        if name in self.others:
            return fourier.of_distribution(self.others[name])
        return fourier.of_samples(self.samples[name], self.link.levels, self.bin_v)

    def spread_bins(self) -> float:
        """The standard deviation of all the terms' sum, in bins."""
        volts_squared = self.sigma_v**2 + sum(map(self.variance, self.samples))
        return math.sqrt(
            volts_squared / self.bin_v**2 + sum(d.variance for d in self.others.values())
        )


def transform_error(der: float) -> float:
    """The most by which a CDF from a characteristic function can differ from the convolution's.

    The causes are rounding, and the convolution's cutting off of the Gaussian's tails.
    """
    return _ROUNDING + math.erfc(distribution.gaussian_reach(der) / math.sqrt(2))


def is_decided(total: CharacteristicFunction, der: float) -> bool:
    """Whether the bin at which the CDF passes `der` is certain despite `transform_error`."""
    error = transform_error(der)
    if der <= 2 * error:
        return False
    place = total.quantile_bin(der, exceeded=True)
    return total.cdf(place - 1) + error < der < total.cdf(place) - error


def level_v(total: Total, der: float, bin_v: float) -> float:
    """A_ni in V: the level that noise and interference pass with probability `der` (93A-37)."""
    if not (bins := abs(total.quantile_bin(der, exceeded=True))):
        raise InputError("there is no noise at all, so COM has no value. Check eta_0 and SNR_TX")
    return bins * bin_v
