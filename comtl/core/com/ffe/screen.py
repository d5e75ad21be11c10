"""The full search. A trial is left out only where a bound proves that it cannot win.

Derivation. An FFE with the weights w leaves the error w'Rw - 1 + b^2 - 2*b*(e.w), where a.w = 1
makes the cursor 1, e.w is the first post-cursor, b is the DFE's tap, and R is the correlation of
signal and noise between the FFE's places. Its least value depends only on the three numbers
a'R^-1 a, a'R^-1 e and e'R^-1 e; `mmse.least_error` gives it. The bound changes three things, none
of which can raise that least error:

1. Every place up to the latest has a free tap, so no bank needs placing.
2. The taps have no limits.
3. The quantiser's noise is no more than its true value.

R is then a Toeplitz matrix, fixed by its first row r, and Levinson's recursion gives the three
numbers in (places)^2 steps. The pulse is linear in the Tx taps c, so each lag of r is a quadratic
form in c, and all the Tx settings of one CTLE are one batch.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from comtl import progress
from comtl.core.arrays import Floats, Integers, distinct
from comtl.core.com.equalisers import Ctle
from comtl.core.com.ffe import quantiser
from comtl.core.com.ffe.local_search import local_search
from comtl.core.com.ffe.mmse import least_error
from comtl.core.com.ffe.trials import CtleStage, SearchSpace, Setting, Trial, phases
from comtl.core.com.forms import multiplicity, products

Mapper = Callable[[Callable[[Ctle], Trial], Iterable[Ctle]], Iterable[Trial]]

_TX_AT_ONCE = 512
_SLACK = 1 + 1e-6  # for the bound's rounding


def search_all(space: SearchSpace, mapper: Mapper) -> tuple[Trial, int]:
    """The trial with the least error of all, and their number. `mapper` may run in parallel."""
    best, _ = local_search(space, by_distance=True)  # for an error to beat
    each = len(space.grid.tx_taps) * len(space.ffe.offsets)
    with progress.task("Trials", each * len(space.grid.ctles)) as advance:
        for found in mapper(partial(_best_with, space, best), space.grid.ctles):
            best = min(best, found, key=lambda trial: trial.rank)
            advance(each)
    return best, each * len(space.grid.ctles)


def _best_with(space: SearchSpace, best: Trial, ctle: Ctle) -> Trial:
    """`best`, or a better trial with this CTLE."""
    stage, offsets = CtleStage(space, ctle), space.ffe.offsets
    forms = _Forms(stage)
    for start in range(0, len(space.tx[1]), _TX_AT_ONCE):
        bounds = forms.bounds(space.tx[1][start : start + _TX_AT_ONCE])
        for row in np.argsort(bounds.min(axis=1)).tolist():
            if bounds[row].min() > best.filter.error * _SLACK:
                break
            setting = Setting(stage, start + row)
            for column in np.argsort(bounds[row]).tolist():
                if bounds[row, column] <= best.filter.error * _SLACK:
                    best = min(best, setting.trial(offsets[column]), key=lambda trial: trial.rank)
    return best


class _Forms:
    """One CTLE's signal and noise autocorrelations, as quadratic forms in the Tx taps.

    Each is (pairs of Tx taps, phases, lags).
    """

    def __init__(self, stage: CtleStage) -> None:
        self.stage, space = stage, stage.space
        link, window = space.paths.link, space.ffe.window_ui
        m, (through, *fext) = link.samples_per_ui, stage.delayed  # each is (taps, samples)
        self.samples = phases(through, m, window)  # (taps, UI, phases)
        self.signal = self._lags(self.samples, self.samples.shape[1] + space.lag_count)
        slopes = np.zeros_like(through)
        slopes[:, 1:-1] = (through[:, 2:] - through[:, :-2]) * m / 2
        by_phase = phases(slopes, m, window + 1)
        by_phase[:, :, 0] = np.roll(by_phase[:, :, 0], -1, axis=1)  # the first sample has no slope
        self.jitter = link.jitter_variance * self._lags(by_phase[:, :window], window)
        self.fext = [self._lags(phases(p, m, window), window) for p in fext]
        transmitter = np.array([stage.transmitter_lags(phase) for phase in range(m)])
        self.fixed_noise = (
            stage.fixed_noise_lags + transmitter
        ) / link.symbol_variance  # (phases, lags)

    def _lags(self, by_phase: Floats, period: int) -> Floats:
        """The correlation of each pair of taps' samples, circular over `period` UI."""
        spectra = np.fft.rfft(by_phase.mT, period)  # (taps, phases, frequencies)
        rows, columns = np.triu_indices(len(spectra))
        cross = (spectra[rows] * spectra[columns].conj()).real
        correlation = np.fft.irfft(multiplicity(len(spectra))[:, None, None] * cross, period)
        return np.asarray(correlation.take(np.arange(self.stage.space.lag_count), -1, mode="wrap"))

    def bounds(self, taps: Floats) -> Floats:
        """A lower bound on each trial's mean square error, as (Tx settings, offsets)."""
        space = self.stage.space
        link, ffe = space.paths.link, space.ffe
        pairs = products(taps.T).T  # (Tx settings, pairs)
        first, last = space.paths.peak_range
        peaks = first + (taps @ self.stage.delayed[0][:, first : last + 1]).argmax(axis=1)
        space.require_room(int(peaks.min() + ffe.offsets[0]), int(peaks.max() + ffe.offsets[-1]))
        fext = np.zeros((len(taps), space.lag_count))
        for lags in self.fext:
            worst_phase = (pairs @ lags[:, :, 0]).argmax(axis=1)
            fext += _at_phases(pairs, lags, worst_phase)
        padded = np.pad(self.samples, ((0, 0), (ffe.span, ffe.pre_taps + 1), (0, 0)))
        errors = []
        for offset in ffe.offsets:
            tap_samples = self._tap_samples(taps, padded, peaks + offset)
            phase = (peaks + offset) % link.samples_per_ui
            noise = _at_phases(pairs, self.jitter, phase) + fext + self.fixed_noise[phase]
            if ffe.n_qb:
                noise[:, 0] += (
                    self._least_quantiser(tap_samples, noise[:, 0]) / link.symbol_variance
                )
            forms = _levinson(noise + _at_phases(pairs, self.signal, phase), tap_samples)
            errors.append(np.nan_to_num(least_error(*forms, ffe)[2], nan=-np.inf))
        return np.stack(errors, axis=1)

    def _tap_samples(self, taps: Floats, padded: Floats, cursors: Integers) -> Floats:
        """The pulse's samples at the FFE's places, latest first, as (Tx settings, places + 1).

        Without its last column this is e, and without its first it is a.
        """
        space = self.stage.space
        tap_samples = np.empty((len(taps), space.lag_count + 1))
        for cursor in distinct(cursors).tolist():
            place, phase = divmod(cursor, space.paths.link.samples_per_ui)
            own = cursors == cursor
            tap_samples[own] = (
                taps[own] @ padded[:, place : place + tap_samples.shape[1], phase][:, ::-1]
            )
        return tap_samples

    def _least_quantiser(self, tap_samples: Floats, noise: Floats) -> Floats:
        """A lower bound on the quantiser's noise variance in V^2, for each Tx setting.

        The k largest samples are all at their worst with a probability of L^-k, and the rest then
        push the same way half of the time. So the clip level is at least their sum.
        """
        link, ffe = self.stage.space.paths.link, self.stage.space.ffe
        count = max(
            math.floor(-math.log(4 * quantiser.clip_probability(link, ffe), link.levels)), 0
        )
        largest = np.sort(np.abs(tap_samples), axis=1)[:, ::-1][:, :count]
        level_v = np.maximum(largest - link.bin_v, 0).sum(axis=1)
        # The script cuts its Gaussian off at the signal's reach; from one sigma on, half remains.
        level_v[level_v**2 < noise * link.symbol_variance] = 0
        return np.asarray((level_v * quantiser.step_v(1, ffe)) ** 2 / 12)


def _at_phases(pairs: Floats, lags: Floats, at: Integers) -> Floats:
    """Each Tx setting's autocorrelation at its own sampling phase `at`, as (Tx settings, lags)."""
    chosen = np.empty((len(pairs), lags.shape[-1]))
    for phase in distinct(at).tolist():
        chosen[at == phase] = pairs[at == phase] @ lags[:, phase]
    return chosen


def _levinson(correlation: Floats, tap_samples: Floats) -> tuple[Floats, Floats, Floats]:
    """a'R^-1 a, a'R^-1 e and e'R^-1 e by Levinson's recursion, for each row of `correlation`.

    The best linear predictors of each order are orthogonal under R. So R^-1 is the sum of their
    outer products, each over its `remaining` error, and every order adds one term to each form.
    """
    r, y = np.ascontiguousarray(correlation.T), np.ascontiguousarray(tap_samples.T)  # (lags, rows)
    predictor, remaining = np.zeros_like(r), r[0].copy()  # the predictor is held back to front
    predictor[-1] = 1
    a, b, c = np.zeros((3, r.shape[1]))
    for order in range(len(r)):
        own = predictor[len(r) - 1 - order :]
        if order:
            reflection = np.einsum("ij,ij->j", own[1:], r[1 : order + 1]) / remaining
            own -= reflection * own[::-1]
            remaining *= 1 - reflection**2
        new_a = np.einsum("ij,ij->j", own, y[1 : order + 2])
        new_e = np.einsum("ij,ij->j", own, y[: order + 1])
        a, b, c = a + new_a**2 / remaining, b + new_a * new_e / remaining, c + new_e**2 / remaining
    return a, b, c
