"""Upper bounds on the figure of merit, for many Tx settings at once.

Derivation. For one CTLE, let q_k be the pulse through Tx tap k alone. With the taps c the pulse is
p = sum of c_k*q_k, so for a cursor at sample t each term of 93A-36 is simple in c:

    signal      A_s^2 = g^2 * (m.c)^2            m_k = q_k[t], and g = R_LM/(L - 1)
    Tx noise    (m.c)^2 / SNR_TX
    ISI, jitter sigma_X^2 * (c'Ec - what the DFE cancels - (m.c)^2)
    FEXT        at least f.c                     since |C(f)| >= Re C(f)
    the rest    s, the receiver's noise and NEXT, which no tap changes

E is the energy of the pulse's samples at t's phase, and of its slopes times the jitter. Leaving
noise out can only raise the figure, so each of these bounds is safe. They cost more in turn:

1. `candidates` lets the DFE cancel its whole span, which leaves a form c'Nc. The FOM reaches R if

       net*(m.c)^2 - sigma_X^2*c'Nc - f.c - s >= 0,     net = g^2/R - 1/SNR_TX

   That is linear in the products c_k*c_l, so one matrix product tests every setting at every
   cursor. Before that, a cursor is dropped if no c at all would serve: by Cauchy and Schwarz,
   (m.c)^2 / c'Nc is at most m'N^-1 m.
2. Where many are left, the taps' limits are counted too. The DFE leaves z = y - b*y0 of the samples
   y in its span, with y0 = m.c. For any vector k, (z - k*y0)^2 >= 0 gives

       z^2 >= 2*y0*(k.y) - (2*max(k.b) + k^2) * y0^2

   with the maximum over all the taps b that the limits allow. That is again a form in c. It is
   exact where z = k*y0, so k is taken from what a typical setting would leave.
3. `bounds` takes each setting's own cursor, clips its fixed taps, and puts the banks where they
   would cancel most.

A symmetric form is held as its upper triangle, along an axis called "pairs".
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comtl.core.arrays import Flags, Floats, Integers
from comtl.core.com import dfe as taps_of
from comtl.core.com.basis import Basis
from comtl.core.com.equalisers import Ctle, Grid, shifted
from comtl.core.com.forms import best_ratio, crossed, multiplicity, products
from comtl.core.com.merit import Merit, Spectra, merit
from comtl.core.com.paths import Paths
from comtl.phy.com import Dfe

_VALUES_AT_ONCE = 32_768  # these stay in the processor's cache
_SAMPLED = 7  # one in so many settings shows what is typical
_FEW_SETTINGS = 60  # for so few, step 2 costs more than it saves


@dataclass(frozen=True)
class CtleBounds:
    """Upper bounds on the FOM of the Tx settings, for one CTLE setting."""

    paths: Paths
    dfe: Dfe
    grid: Grid
    sums: Spectra
    basis: Basis
    ctle: Ctle

    @cached_property
    def gain(self) -> Floats:
        """The CTLE's |Hc|^2 at the file's frequencies."""
        return self.ctle.weights**2 @ self.basis.powers

    @cached_property
    def delayed(self) -> Floats:
        """The pulse through the CTLE and each Tx tap alone, as (taps, samples)."""
        q = self.ctle.weights @ self.basis.pulses
        return shifted(q, self.grid.tx_places, self.paths.link.samples_per_ui)

    @cached_property
    def _window(self) -> Floats:
        """q_k, the pulse through each Tx tap alone, near its peak, as (taps, samples)."""
        window = self.basis.window
        return (self.ctle.weights @ window.reshape(len(window), -1)).reshape(window.shape[1:])

    @cached_property
    def _envelope(self) -> Floats:
        """The largest |q_k| at each sample. No pulse exceeds it, as the taps' |c| sum to 1."""
        return np.asarray(np.abs(self._window).max(axis=0))

    @cached_property
    def _energy(self) -> Floats:
        """E, the pulse's and its jitter's energy as a form in the Tx taps, (pairs, phases)."""
        weights, energy = self.ctle.weights, self.basis.energy
        mixed = np.outer(weights, weights).ravel() @ energy.reshape(len(weights) ** 2, -1)
        return mixed.reshape(energy.shape[2:])

    @cached_property
    def fixed_noise(self) -> float:
        """s, the variance in V^2 that no Tx tap changes: receiver and injected noise, NEXT."""
        return float((self.sums.receiver + self.sums.injected + self.sums.next) @ self.gain)

    @cached_property
    def fext(self) -> Floats:
        """f, (taps,), such that f.c is a lower bound on FEXT's variance in V^2 with Tx taps c."""
        return self.sums.tap_phasors.real @ (self.sums.fext * self.gain[: len(self.sums.fext)])

    def merit(self, tx_taps: Floats, cursor: int) -> Merit:
        """The exact FOM and noise variances of one Tx setting, sampled at `cursor`."""
        p = tx_taps @ self.delayed
        return merit(self.paths, self.dfe, self.sums, self.ctle, self.gain, tx_taps, p, cursor)

    def candidates(self, batch: "TxBatch", ratio: float) -> Integers:
        """The indices of the Tx settings whose FOM, as a power ratio, might reach `ratio`.

        These are steps 1 and 2 of the module's derivation.
        """
        link, m = self.paths.link, self.paths.link.samples_per_ui
        net = link.a_s_per_cursor**2 / ratio - self.paths.tx_noise_ratio
        least_noise = self.fixed_noise + max(float((self.fext @ batch.columns).min()), 0)
        last_cursor = self._window.shape[1] - self.dfe.span * m
        at = np.flatnonzero(net * self._envelope[:last_cursor] ** 2 >= least_noise)
        if not len(at):
            return at
        main = self._window[:, at]  # (taps, cursors)
        noise = link.symbol_variance * self._outside(at)  # (pairs, cursors)
        # The least noise as a form in c too, which is never larger since |signs.c| <= 1.
        fixed_noise, floor = least_noise * batch.signs, 1e-10 * np.abs(self._energy).max()
        possible = net * best_ratio(main, noise, fixed_noise, floor) >= 1 - 1e-6
        if not possible.any():
            return at[:0]
        at, surplus = at[possible], net * products(main[:, possible]) - noise[:, possible]
        reached = self._reached(surplus, batch.monomials)  # (cursors, settings)
        left = np.arange(reached.shape[1])
        for _ in range(2):
            settings, cursors = np.flatnonzero(reached.any(axis=0)), reached.any(axis=1)
            left, at, surplus = left[settings], at[cursors], surplus[:, cursors]
            if len(left) <= _FEW_SETTINGS or not self.dfe.span:
                return left
            reached = reached[cursors].take(settings, axis=1)
            typical = (
                batch.columns[:, left[::_SAMPLED]] @ reached[:, ::_SAMPLED].T
            )  # (taps, cursors)
            beyond_limits = link.symbol_variance * self._beyond_limits(at, typical)
            reached &= self._reached(surplus - beyond_limits, batch.monomials.take(left, axis=1))
        return left[reached.any(axis=0)]

    def _reached(self, surplus: Floats, monomials: Floats) -> Flags:
        """Whether c'(surplus)c - f.c - s >= 0, as (cursors, settings)."""
        taps, cursors = len(self.fext), surplus.shape[1]
        rest = np.append(-self.fext, -self.fixed_noise)[:, None].repeat(cursors, axis=1)
        forms = np.concatenate([multiplicity(taps)[:, None] * surplus, rest]).T
        reached = np.empty((cursors, monomials.shape[1]), dtype=bool)
        for start in range(0, monomials.shape[1], at_once := _VALUES_AT_ONCE // cursors + 1):
            part = np.s_[:, start : start + at_once]
            np.greater_equal(forms @ monomials[part], 0, out=reached[part])
        return reached

    def _beyond_limits(self, at: Integers, typical: Floats) -> Floats:
        """A lower bound on the ISI that the DFE's limits leave (step 2), as (pairs, cursors).

        `typical`, (taps, cursors), holds the Tx taps, of any scale, at which it is tight.
        """
        m, dfe = self.paths.link.samples_per_ui, self.dfe
        samples = self._window[:, at[:, None] + m * np.arange(dfe.span + 1)]  # (taps, cursors, UI)
        y = np.einsum("tc,tcu->cu", typical, samples)
        ratios = y[:, 1:] / np.maximum(np.abs(y[:, :1]), 1e-30) * np.sign(y[:, :1])
        k = ratios - _unbanked_taps(ratios, dfe)
        pull = np.abs(k[:, dfe.n_b :])
        most = np.maximum(*(k[:, : dfe.n_b] * limit for limit in _widest_limits(dfe))).sum(axis=1)
        most += dfe.bmaxg * (pull * _largest(pull, dfe.banks * dfe.bank_taps)).sum(axis=1)
        main, pulled = samples[..., 0], np.einsum("tcu,cu->tc", samples[..., 1:], k)
        form = crossed(main, 2 * pulled - (2 * most + (k**2).sum(axis=1)) * main)
        form[:, np.abs(ratios).max(axis=1) > 100] = 0  # there, rounding would show
        return form

    def _outside(self, at: Integers) -> Floats:
        """N, the energy outside the cursors `at` and the DFE's span, as (pairs, cursors)."""
        m, span = self.paths.link.samples_per_ui, self.dfe.span
        first_ui, last_ui = at.min() // m, at.max() // m
        each = products(self._window[:, first_ui * m : (last_ui + span + 1) * m])
        by_ui = each.reshape(len(each), -1, m)  # (pairs, UI, phases)
        lag = np.arange(by_ui.shape[1]) - np.arange(last_ui - first_ui + 1)[:, None]
        in_span = ((lag >= 0) & (lag <= span)).astype(float)  # (the cursor's UI, UI)
        spanned = (in_span @ by_ui).reshape(len(each), -1)  # (pairs, samples)
        whole = self._energy[:, (at + self.basis.start) % m]
        return np.asarray(whole - spanned[:, at - first_ui * m])

    def cursors(self, tx_taps: Floats) -> Integers:
        """The cursor's sample index (93A-25), or NO_CURSOR, for each row of `tx_taps`.

        Peaks are sought only where the envelope reaches the lowest of the settings' peaks.
        """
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
        """An upper bound on the FOM, as a power ratio, of each row of `tx_taps` (step 3).

        It takes each setting's own cursor, clips its fixed DFE taps, and places its banks where
        they cancel most.
        """
        link, dfe, m = self.paths.link, self.dfe, self.paths.link.samples_per_ui
        places, which = np.unique(cursors - self.basis.start, return_inverse=True)
        spanned = places[:, None] + m * np.arange(dfe.span + 1)
        samples = self._window.T[spanned]  # (distinct cursors, y(0) to y(span), taps)
        y = (samples[which] @ tx_taps[:, :, None])[..., 0]  # (settings, y(0) to y(span))
        forms = self._energy[:, (places + self.basis.start) % m].T * multiplicity(tx_taps.shape[1])
        energy = np.einsum("ij,ji->i", forms[which], products(tx_taps.T))  # c'Ec
        main = y[:, 0] ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            left = energy - main * (1 + _most_cancelled(y[:, 1:] / y[:, :1], dfe))
            left -= 1e-12 * energy  # for rounding
            noise = link.symbol_variance * left + main * self.paths.tx_noise_ratio
            noise += self.fixed_noise + np.maximum(tx_taps @ self.fext, 0)
            return np.where(main > 0, link.a_s_per_cursor**2 * main / np.maximum(noise, 1e-300), 0)


def _most_cancelled(ratios: Floats, dfe: Dfe) -> Floats:
    """An upper bound on the ISI power that the DFE cancels, over the cursor's, for each row."""
    fixed = ratios[:, : dfe.n_b]
    left = fixed - np.clip(fixed, *dfe.limits) if dfe.n_b else fixed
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


def _widest_limits(dfe: Dfe) -> tuple[Floats, Floats]:
    """The lowest and the highest value that each fixed DFE tap can take.

    The tail limit keeps a tap's magnitude within its limits, but may change its sign.
    """
    least, most = np.array(dfe.limits).reshape(2, dfe.n_b)
    if dfe.tail_start:
        tail = slice(dfe.tail_start - 1, None)
        most[tail] = np.maximum(np.abs(least[tail]), np.abs(most[tail]))
        least[tail] = -most[tail]
    return least, most


def _largest(sizes: Floats, count: int) -> Flags:
    """Flags for the `count` largest values of each row, and any that tie with the least of them."""
    if not 0 < count < sizes.shape[1]:
        return np.full(sizes.shape, count > 0)
    return np.asarray(sizes >= np.sort(sizes, axis=1)[:, -count, None])


def _unbanked_taps(ratios: Floats, dfe: Dfe) -> Floats:
    """The DFE's taps for each row of post-cursors, if floating taps needed no banks."""
    fixed, beyond = ratios[:, : dfe.n_b], ratios[:, dfe.n_b :]
    floating = np.clip(beyond, -dfe.bmaxg, dfe.bmaxg)
    floating *= _largest(np.abs(beyond), dfe.banks * dfe.bank_taps)
    return np.hstack([np.clip(fixed, *_widest_limits(dfe)), floating])


class TxBatch:
    """Tx settings and the products of their taps, laid out for `CtleBounds.candidates`."""

    def __init__(self, tx_taps: Floats) -> None:
        self.columns = np.ascontiguousarray(tx_taps.T)  # (taps, settings)
        # For each setting the `products` of its taps, then the taps, then 1
        self.monomials = np.vstack([products(self.columns), self.columns, np.ones(len(tx_taps))])
        usual = np.sign(tx_taps.sum(axis=0))
        self.signs = np.outer(usual, usual)
