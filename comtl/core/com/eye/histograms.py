"""Where each symbol's histogram reaches DER_0.

At offset t, symbol l has the noise D_t shifted up by k_l(t) bins, and its histogram is the sum of
those over the window, with the weights w(t). A shift by k multiplies the transform by exp(-j*o*k),
so the histogram's transform is

    Z_l(o) = sum over t of w(t) * T_t(o) * exp(-j*o*k_l(t))

and its CDF at bin b is that of `characteristic_function`, with Im(Z*exp(j*o*(b + 1/2))) for
T*sin(...), and with b less the mean shift in the term that grows with b. Any bin that this leaves
in doubt is worked out by convolution.
"""

import math
from functools import cached_property

import numpy as np

from comtl.core import distribution
from comtl.core.arrays import Flags, Floats, Integers, rounded
from comtl.core.characteristic_function import MIN_SIGMA_BINS, FourierGrid
from comtl.core.com.eye.offsets import OffsetNoise
from comtl.core.com.noise import Noise, transform_error
from comtl.core.distribution import Distribution

_MAX_ANGLES = 2000


class Histograms:
    """The received level's distribution for each symbol, at several settings and offsets."""

    def __init__(self, offsets: OffsetNoise) -> None:
        self._link = link = offsets.link
        self._samples, self._sigma = offsets.samples_bins(), offsets.sigma_bins()
        cursor_bins = link.r_lm * offsets.cursor_v / offsets.bin_v[:, None]
        # k_l(t), as (settings, offsets, symbols)
        self.shifts = rounded(cursor_bins[..., None] * distribution.symbol_levels(link.levels))
        self._error = transform_error(link.der)

    @cached_property
    def _fourier(self) -> FourierGrid | None:
        """The Fourier grid for all the settings and offsets; None where convolution is needed."""
        narrowest = float(self._sigma.min())
        if narrowest < MIN_SIGMA_BINS or self._link.der < 100 * self._error:
            return None
        squares = np.einsum("stu,stu->st", self._samples, self._samples)
        # The factor allows for the rounding of samples to bins.
        spread = math.sqrt((self._sigma**2 + 1.5 * self._link.symbol_variance * squares).max())
        fourier = FourierGrid.around(
            spread, narrowest, float(np.ptp(self.shifts, axis=1).max())
        ).rounded_up()
        return fourier if fourier.count <= _MAX_ANGLES else None

    def _transforms(self, fourier: FourierGrid) -> Floats:
        """T_t, the noise's characteristic function, as (settings, offsets, angles)."""
        rows = self._samples.reshape(-1, self._samples.shape[-1])
        of_samples = fourier.of_rows(rows, self._link.levels).reshape(*self._sigma.shape, -1)
        return of_samples * fourier.of_gaussian(self._sigma)

    def _convolved(self, setting: int, offset: int) -> Distribution:
        samples, sigma = self._samples[setting, offset], float(self._sigma[setting, offset])
        return Noise(self._link, 1.0, {"all": samples}, {"all": sigma**2}).convolved()

    def surely_exceeds(self, last_bins: Integers, probabilities: Floats) -> Flags:
        """Whether the noise's CDF at `last_bins` is certainly above `probabilities`.

        `last_bins` and the result are (settings, offsets).
        """
        if (fourier := self._fourier) is None:
            return np.zeros(last_bins.shape, dtype=bool)
        return fourier.cdfs(self._transforms(fourier), last_bins) > probabilities + self._error

    def lows_at_each_offset(self) -> Integers:
        """The bin at which each symbol's CDF passes DER_0, as (settings, offsets, symbols)."""
        shape, der = self._sigma.shape, self._link.der
        bins, decided = np.zeros(shape, dtype=np.intp), np.zeros(shape, dtype=bool)
        if fourier := self._fourier:
            bins, decided = fourier.quantile_bins(self._transforms(fourier), 0.0, der, self._error)
        for setting, offset in np.argwhere(~decided).tolist():
            bins[setting, offset] = self._convolved(setting, offset).quantile_bin(
                der, exceeded=True
            )
        return self.shifts + bins[..., None]

    def lows(self, weights: Floats) -> Integers:
        """The bin at which each symbol's histogram passes DER_0, as (settings, symbols).

        The histogram is the sum over the window's offsets with `weights`, (offsets,).
        """
        middle = self.shifts[:, len(weights) // 2]
        shifts = self.shifts - middle[:, None]
        bins, decided = np.zeros(middle.shape, dtype=np.intp), np.zeros(middle.shape, dtype=bool)
        if fourier := self._fourier:
            weighted = self._transforms(fourier) * weights[:, None]
            whole = np.einsum("sta,stla->sla", weighted, fourier.phasors(-2 * shifts))
            mean_shift = np.einsum("t,stl->sl", weights, shifts)
            bins, decided = fourier.quantile_bins(whole, mean_shift, self._link.der, self._error)
        for setting in np.flatnonzero(~decided.all(axis=1)).tolist():
            bins[setting] = self._lows_by_convolution(setting, weights, shifts[setting])
        return np.asarray(middle + bins)

    def _lows_by_convolution(self, setting: int, weights: Floats, shifts: Integers) -> Integers:
        noises = [self._convolved(setting, offset) for offset in range(len(weights))]
        half = max(len(one.masses) for one in noises) // 2 + int(np.abs(shifts).max())
        histograms = np.zeros((shifts.shape[1], 2 * half + 1))
        for noise, weight, of_symbols in zip(noises, weights, shifts, strict=True):
            for histogram, shift in zip(histograms, of_symbols, strict=True):
                histogram[half + shift + noise.bins] += weight * noise.masses
        return np.asarray((histograms.cumsum(axis=1) > self._link.der).argmax(axis=1) - half)


def height_bins(lows: Integers) -> Integers:
    """The smallest eye's height in bins, from the symbols' lower edges, (..., symbols).

    The noise is symmetric, so the upper edges are high_l = -low_(L-1-l).
    """
    highs = -lows[..., ::-1]
    return np.asarray((lows[..., 1:] - highs[..., :-1]).min(axis=-1))
