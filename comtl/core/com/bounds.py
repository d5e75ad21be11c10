"""Upper bounds on the figure of merit, for many Tx settings at once.

Leaving noise out can only raise the figure. The pulse is linear in the Tx taps c, so the signal's
power, the ISI outside the DFE's span and the jitter are quadratic forms in c.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comtl.core.arrays import Floats, Integers
from comtl.core.com import dfe as taps_of
from comtl.core.com.equalisers import Corners, Ctle, Grid, shifted
from comtl.core.com.merit import Spectra
from comtl.core.com.paths import Paths
from comtl.phy.com import Dfe

_UI_AT_ONCE = 512


def products(vectors: Floats) -> Floats:
    """v[k]*v[l] for k <= l, along the first axis."""
    return np.concatenate([vector * vectors[k:] for k, vector in enumerate(vectors)])


class Basis:
    """What all the CTLEs with the same corners share. Their pulses are sums of a few parts."""

    def __init__(self, paths: Paths, dfe: Dfe, grid: Grid, corners: Corners) -> None:
        link, m = paths.link, paths.link.samples_per_ui
        self.pulses = corners.pulses(paths.through.h, link.fb_gbd, m)
        self.powers = corners.powers(paths.f_ghz)
        first, last = paths.peak_range
        self.start = first - taps_of.UI_BEFORE_PEAK * m
        ui = -(-(last + 1 - self.start) // m) + taps_of.UI_AFTER_PEAK + dfe.span
        # Near the peak: (parts, taps, samples)
        self.window = self._delayed(grid.tx_places, m, self.start, self.start + ui * m)
        # Over the whole record, the ISI and the jitter with nothing cancelled: (parts, parts,
        # pairs, phases)
        count, taps = self.pulses.shape[1], len(grid.tx_places)
        energy = np.zeros((m, len(self.pulses) * taps, len(self.pulses) * taps))
        for start in range(0, count, _UI_AT_ONCE * m):
            stop = start + min(_UI_AT_ONCE, -(-(count - start) // m)) * m
            block = self._delayed(grid.tx_places, m, start - 1, stop + 1).reshape(
                energy.shape[1], -1
            )
            at = np.arange(start, stop)
            scale = np.sqrt(link.jitter_variance) * m / 2 * ((at >= 1) & (at <= count - 2))
            for samples in (block[:, 1:-1], (block[:, 2:] - block[:, :-2]) * scale):
                by_phase = np.ascontiguousarray(
                    samples.reshape(len(block), -1, m).transpose(2, 0, 1)
                )
                energy += by_phase @ by_phase.mT
        rows, columns = np.triu_indices(taps)
        by_part = energy.reshape(m, -1, taps, len(self.pulses), taps).transpose(1, 3, 2, 4, 0)
        self.energy = np.ascontiguousarray(by_part[:, :, rows, columns])

    def _delayed(self, places: Integers, m: int, start: int, stop: int) -> Floats:
        """These samples of each part through each Tx tap alone; zero outside the record."""
        count = self.pulses.shape[1]
        lead, lag = int(places[-1]) * m, -int(places[0]) * m
        wide = self.pulses.take(np.arange(start - lead, stop + lag), axis=1, mode="wrap")
        delayed = np.stack(
            [wide[:, lead - k * m :][:, : stop - start] for k in places.tolist()], axis=1
        )
        delayed[..., : max(-start, 0)] = delayed[..., max(count - start, 0) :] = 0
        return delayed


@dataclass(frozen=True)
class Stage:
    """One CTLE, with every Tx setting still open."""

    paths: Paths
    dfe: Dfe
    grid: Grid
    sums: Spectra
    basis: Basis
    ctle: Ctle

    @cached_property
    def gain(self) -> Floats:
        return self.ctle.weights**2 @ self.basis.powers

    @cached_property
    def delayed(self) -> Floats:
        """The whole pulse through each Tx tap alone."""
        q = self.ctle.weights @ self.basis.pulses
        return shifted(q, self.grid.tx_places, self.paths.link.samples_per_ui)

    @cached_property
    def _window(self) -> Floats:
        window = self.basis.window
        return (self.ctle.weights @ window.reshape(len(window), -1)).reshape(window.shape[1:])

    @cached_property
    def _envelope(self) -> Floats:
        """No pulse exceeds this, since the taps' sizes sum to 1."""
        return np.asarray(np.abs(self._window).max(axis=0))

    @cached_property
    def _energy(self) -> Floats:
        weights, energy = self.ctle.weights, self.basis.energy
        mixed = np.outer(weights, weights).ravel() @ energy.reshape(len(weights) ** 2, -1)
        return mixed.reshape(energy.shape[2:])

    @cached_property
    def _steady(self) -> float:
        """The noise that no Tx tap changes."""
        return float((self.sums.receiver + self.sums.near) @ self.gain)

    @cached_property
    def _far(self) -> Floats:
        """FEXT's noise for each tap, with the real part of C in place of its magnitude."""
        return self.sums.turns.real @ (self.sums.far * self.gain[: len(self.sums.far)])

    def hopeful(self, tx_taps: Floats, monomials: Floats, ratio: float) -> Integers:
        """The settings that reach `ratio` at any cursor, if the DFE cancels its whole span.

        `monomials` holds for each the `products` of its taps, then the taps, then 1.
        """
        link, m = self.paths.link, self.paths.link.samples_per_ui
        net = link.signal_share**2 / ratio - self.paths.tx_noise_ratio  # of the cursor's power
        reach = self._window.shape[1] - self.dfe.span * m
        least = self._steady + max(float((tx_taps @ self._far).min()), 0)
        at = np.flatnonzero(net * self._envelope[:reach] ** 2 >= least)
        if not len(at):
            return at
        noise, main = link.symbol_variance * self._outside(at), self._window[:, at]
        signs = np.sign(monomials[-len(main) - 1 : -1].sum(axis=1))
        possible = net * self._best_ratio(main, noise, least * np.outer(signs, signs)) >= 1 - 1e-6
        if not possible.any():
            return at[:0]
        rows, columns = np.triu_indices(len(main))
        twice = np.where(rows == columns, 1, 2)[:, None]
        quadratic = twice * (net * products(main[:, possible]) - noise[:, possible])
        rest = np.append(-self._far, -self._steady)[:, None].repeat(possible.sum(), axis=1)
        forms = np.concatenate([quadratic, rest]).T
        surplus = [(forms[i : i + 32] @ monomials).max(axis=0) for i in range(0, len(forms), 32)]
        return np.flatnonzero(np.max(surplus, axis=0) >= 0)

    def _outside(self, at: Integers) -> Floats:
        """For cursors at these columns of the window, the form of what the DFE cannot reach."""
        m, span = self.paths.link.samples_per_ui, self.dfe.span
        first, last = at.min() // m, at.max() // m
        each = products(self._window[:, first * m : (last + span + 1) * m])
        by_ui = each.reshape(len(each), -1, m)
        lag = np.arange(by_ui.shape[1]) - np.arange(last - first + 1)[:, None]
        spanned = (((lag >= 0) & (lag <= span)).astype(float) @ by_ui).reshape(len(each), -1)
        return np.asarray(self._energy[:, (at + self.basis.start) % m] - spanned[:, at - first * m])

    def _best_ratio(self, main: Floats, noise: Floats, steady: Floats) -> Floats:
        """For each cursor, the most that (main.c)^2 / noise can be for any c at all.

        It is main' N^-1 main, by elimination. `steady` is in N too: it is a form in c that is
        never above the noise that no tap removes, since |signs.c| <= 1.
        """
        count = len(main)
        rows, columns = np.triu_indices(count)
        matrix = np.empty((count, count, main.shape[1]))
        matrix[rows, columns] = matrix[columns, rows] = noise
        matrix += steady[..., None]
        total, floor = np.zeros(main.shape[1]), 1e-10 * np.abs(self._energy).max()
        for _ in range(count):
            sound = matrix[0, 0] > floor  # otherwise nothing can be ruled out
            pivot = np.where(sound, matrix[0, 0], np.inf)
            total += np.where(sound, main[0] ** 2 / pivot, np.inf)
            factors = matrix[1:, 0] / pivot
            main = main[1:] - factors * main[0]
            matrix = matrix[1:, 1:] - factors[:, None] * matrix[0, 1:]
        return total

    def cursors(self, tx_taps: Floats) -> Integers:
        m = self.paths.link.samples_per_ui
        first, last = (sample - self.basis.start for sample in self.paths.peak_range)
        main = self._window[-self.grid.tx_places[0], first : last + 1]
        lowest_peak = (tx_taps @ self._window[:, first + main.argmax()]).min()
        tall = first + np.flatnonzero(self._envelope[first : last + 1] >= lowest_peak * (1 - 1e-9))
        start = tall[0] - taps_of.UI_BEFORE_PEAK * m
        p = tx_taps @ self._window[:, start : tall[-1] + taps_of.UI_AFTER_PEAK * m]
        peaks = slice(tall[0] - start, tall[-1] + 1 - start)
        return taps_of.cursors(p, self.basis.start + start, peaks, self.dfe, m)

    def bounds(self, tx_taps: Floats, cursors: Integers) -> Floats:
        """With each setting's own cursor, its fixed taps clipped, and its banks at their best."""
        link, dfe, m = self.paths.link, self.dfe, self.paths.link.samples_per_ui
        places, which = np.unique(cursors - self.basis.start, return_inverse=True)
        samples = self._window.T[places[:, None] + m * np.arange(dfe.span + 1)]
        y = (samples[which] @ tx_taps[:, :, None])[..., 0]
        rows, columns = np.triu_indices(tx_taps.shape[1])
        forms = self._energy[:, (places + self.basis.start) % m].T * np.where(rows == columns, 1, 2)
        whole = np.einsum("ij,ji->i", forms[which], products(tx_taps.T))
        main = y[:, 0] ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            left = whole - main * (1 + _most_cancelled(y[:, 1:] / y[:, :1], dfe))
            noise = link.symbol_variance * (left - 1e-12 * whole) + main * self.paths.tx_noise_ratio
            noise += self._steady + np.maximum(tx_taps @ self._far, 0)
            return np.where(main > 0, link.signal_share**2 * main / np.maximum(noise, 1e-300), 0)


def _most_cancelled(ratios: Floats, dfe: Dfe) -> Floats:
    """No less than the ISI power that the DFE takes away, over the cursor's."""
    fixed = ratios[:, : dfe.fixed]
    left = fixed - np.clip(fixed, *dfe.limits) if dfe.fixed else fixed
    if dfe.tail_start:
        left[:, dfe.tail_start - 1 :] = 0  # the tail limit can release a forced tap
    cancelled = (fixed**2 - left**2).sum(axis=1)
    if not dfe.banks:
        return np.asarray(cancelled)
    gains, width = taps_of.bank_gains(ratios, dfe), dfe.bank_taps
    best = np.maximum.accumulate(gains, axis=1)  # of the banks so far, up to each start
    for placed in range(1, dfe.banks):
        best = np.maximum.accumulate(best[:, :-width] + gains[:, placed * width :], axis=1)
    return np.asarray(cancelled + best[:, -1])
