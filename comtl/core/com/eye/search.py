"""The setting with the least VEC, among those that pass the gate and have an eye above V.

The gate is the script's: an estimate of the eye, 2*(A_s - Q*sigma), must exceed V - 1 mV. The eye
has no crosstalk here. Two bounds spare nearly all the work, and lose no winner:

1. Leaving noise out can only raise the estimate. `_estimates` has it as a quadratic form in the Tx
   taps, with FEXT at its lower bound and with all cancelled that a floating or tail tap might.
2. One offset bounds the eye. A histogram's CDF is at least w(t) times that of the shifted D_t. So
   if D_t's CDF at bin -r exceeds DER_0/w(t), then low_(l+1) <= k_(l+1)(t) - r, and by symmetry
   high_l >= k_l(t) + r. The eye is then at most k_(l+1)(t) - k_l(t) - 2*r bins.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from comtl import progress
from comtl.core.arrays import Floats, Integers, distinct
from comtl.core.com.basis import Basis
from comtl.core.com.bounds import CtleBounds
from comtl.core.com.dfe import NO_CURSOR, feedback
from comtl.core.com.equalisers import Ctle, Grid
from comtl.core.com.eye.histograms import Histograms, height_bins
from comtl.core.com.eye.offsets import OffsetNoise, Resampled
from comtl.core.com.merit import Merit, spectra
from comtl.core.com.paths import Paths
from comtl.core.distribution import gaussian_reach
from comtl.phy.com import Dfe
from comtl.phy.eye import Window

_EQUAL_V = 1e-12  # a difference below this is rounding
_CURSORS_AT_ONCE, _BOUNDS_AT_ONCE, _EYES_AT_ONCE = 256, 96, 8


@dataclass(frozen=True)
class Winner:
    """The setting with the least VEC, and its estimated and its exact eye height in V."""

    merit: Merit  # with the gate's ISI
    estimate_v: float
    height_v: float
    search_pass: int


@dataclass(frozen=True)
class _Group:
    """The Tx settings of one CTLE that share a cursor, the most promising first."""

    ctle: Ctle
    cursor: int
    settings: Integers
    estimated_opening: float  # the first one's estimate over its A_s


def best_eye(paths: Paths, dfe: Dfe, grid: Grid, window: Window) -> Winner | None:
    """The setting with the least VEC among eyes above Min_VEO_Test; None if no eye opens.

    If no setting passes, the search is made once more with a threshold of 0 V, as in the COM
    script.
    """
    for search_pass, test_v in enumerate((window.eh_min_test_mv / 1e3, 0.0), 1):
        if winner := _Search(paths, dfe, grid, window, test_v, search_pass).run():
            return winner
    return None


class _Search:
    def __init__(
        self, paths: Paths, dfe: Dfe, grid: Grid, window: Window, test_v: float, search_pass: int
    ) -> None:
        self.link, self.dfe, self.grid, self.window = paths.link, dfe, grid, window
        self.tx_noise_ratio, self.test_v, self.search_pass = (
            paths.tx_noise_ratio,
            test_v,
            search_pass,
        )
        self.q = gaussian_reach(self.link.der) / 2
        self.early = math.floor(window.half_width_mui / 1000 * self.link.samples_per_ui)  # E
        self.weights = window.weights
        sums, basis = (
            spectra(paths, dfe, grid.tx_places),
            lru_cache(4)(partial(Basis, paths, dfe, grid)),
        )
        self.stage = lru_cache(2)(
            lambda ctle: CtleBounds(paths, dfe, grid, sums, basis(ctle.corners), ctle)
        )
        self.best: Winner | None = None
        self.rank: tuple[float, ...] = (0.0,)  # EH over 2*A_s, then the place in the grid

    def run(self) -> Winner | None:
        with progress.task("CTLE settings", 2 * len(self.grid.ctles)) as advance:
            of_ctles = []
            for ctle in self.grid.ctles:
                of_ctles.append(
                    sorted(self._groups(ctle), key=lambda group: -group.estimated_opening)
                )
                advance(1)
            for groups in sorted(
                filter(None, of_ctles), key=lambda groups: -groups[0].estimated_opening
            ):
                for group in groups:
                    self._search_group(group)
                advance(1)
        return self.best

    def _pulses(self, ctle: Ctle, cursor: int) -> Floats:
        """The pulse through each Tx tap alone, (taps, samples), padded to cover the DFE's span."""
        delayed = self.stage(ctle).delayed
        short = cursor + (self.dfe.span + 1) * self.link.samples_per_ui + 1 - delayed.shape[1]
        return np.pad(delayed, ((0, 0), (0, short))) if short > 0 else delayed

    def _groups(self, ctle: Ctle) -> Iterator[_Group]:
        """This CTLE's Tx settings that might pass the gate, grouped by their cursor."""
        stage, taps = self.stage(ctle), self.grid.tx_taps
        starts = range(0, len(taps), _CURSORS_AT_ONCE)
        cursors = np.concatenate([stage.cursors(taps[i : i + _CURSORS_AT_ONCE]) for i in starts])
        for cursor in distinct(cursors[cursors != NO_CURSOR]).tolist():
            settings = np.flatnonzero(cursors == cursor)
            signal_v, estimate_v = self._estimates(stage, cursor, taps[settings])
            may_pass = (signal_v > 0) & (estimate_v > self.test_v - 1e-3 - 1e-9)
            if may_pass.any():
                estimated_opening = estimate_v[may_pass] / signal_v[may_pass]
                yield _Group(
                    ctle,
                    cursor,
                    settings[may_pass][np.argsort(-estimated_opening)],
                    estimated_opening.max(),
                )

    def _estimates(self, stage: CtleBounds, cursor: int, taps: Floats) -> tuple[Floats, Floats]:
        """A_s, and an upper bound on the gate's estimate of the eye, in V for each Tx setting."""
        link, dfe, m = self.link, self.dfe, self.link.samples_per_ui
        pulses = self._pulses(stage.ctle, cursor)
        after = pulses[:, cursor - self.early + m :: m]
        at = np.arange(cursor % m or m, pulses.shape[1] - 1, m)
        jitter = (pulses[:, at + 1] - pulses[:, at - 1]) * m / 2 * math.sqrt(link.jitter_variance)
        beyond_dfe = np.hstack([pulses[:, cursor % m : cursor : m], after[:, dfe.span :], jitter])
        energy = np.einsum("sk,sk->s", taps @ (beyond_dfe @ beyond_dfe.T), taps)
        known = min(dfe.n_b, dfe.tail_start - 1) if dfe.tail_start else dfe.n_b
        y = taps @ pulses[:, cursor : cursor + (known + 1) * m : m]
        least, most = (np.array(limits[:known]) * y[:, :1] for limits in dfe.limits)
        left = taps @ after[:, :known] - np.clip(y[:, 1:], least, most)
        variance = link.symbol_variance * (energy + (left**2).sum(axis=1))
        variance += (
            y[:, 0] ** 2 * self.tx_noise_ratio
            + stage.fixed_noise
            + np.maximum(taps @ stage.fext, 0)
        )
        signal_v = link.a_s_per_cursor * y[:, 0]
        return signal_v, 2 * (signal_v - self.q * np.sqrt(np.maximum(variance, 0)))

    def _offsets(self, group: _Group, settings: Integers, offsets: list[int]) -> OffsetNoise:
        link, dfe, m = self.link, self.dfe, self.link.samples_per_ui
        stage, taps = self.stage(group.ctle), self.grid.tx_taps[settings]
        pulses = self._pulses(group.ctle, group.cursor)
        y = taps @ pulses[:, group.cursor : group.cursor + (dfe.span + 1) * m : m]
        ratios = y[:, 1:] / y[:, :1]
        if dfe.banks:
            feedback_taps = np.array([feedback(row, dfe).taps for row in ratios])
        else:  # the script takes them from before the tail limit
            feedback_taps = np.clip(ratios, *np.array(dfe.limits).reshape(2, -1))
        bin_v = np.minimum(link.a_s_per_cursor * y[:, 0] / 1000, link.bin_v)
        fixed_noise = y[:, 0] ** 2 * self.tx_noise_ratio + stage.sums.receiver @ stage.gain
        resampled = Resampled(pulses, group.cursor, m, self.window.samples_per_ui)
        return OffsetNoise.of(
            resampled, offsets, link, taps, feedback_taps * y[:, :1], bin_v, fixed_noise
        )

    def _signal_bins(self, group: _Group, settings: Integers) -> Floats:
        """Each setting's A_s in bins; exactly 1000 where it sets their size, so equal eyes tie."""
        main = self.grid.tx_taps[settings] @ self.stage(group.ctle).delayed[:, group.cursor]
        return np.maximum(self.link.a_s_per_cursor * main / self.link.bin_v, 1000)

    def _search_group(self, group: _Group) -> None:
        if self.best is None:  # for an eye to beat
            self._evaluate(group, group.settings[:_EYES_AT_ONCE])
        left = group.settings
        for offset in self._bounding_offsets():
            parts = (left[i : i + _BOUNDS_AT_ONCE] for i in range(0, len(left), _BOUNDS_AT_ONCE))
            left = np.concatenate(
                [left[:0], *(self._candidates(group, part, offset) for part in parts)]
            )
        for start in range(0, len(left), _EYES_AT_ONCE):
            self._evaluate(group, left[start : start + _EYES_AT_ONCE])

    def _bounding_offsets(self) -> list[int]:
        """The window's outermost offsets that still have some weight: they bound the eye best."""
        floor = max(0.1 * max(self.weights.values()), 2 * self.link.der)
        edge = max((t for t, weight in self.weights.items() if weight > floor), default=0)
        return list(dict.fromkeys([edge, -edge]))

    def _candidates(self, group: _Group, settings: Integers, offset: int) -> Integers:
        """Those of `settings` whose eye could still win, judged by the noise at one offset."""
        noise = self._offsets(group, settings, [offset])
        to_beat = 2 * self._signal_bins(group, settings) * self.rank[0]
        needed = np.ceil(np.maximum(to_beat, self.test_v / noise.bin_v) - 1e-6).astype(np.intp)
        histograms = Histograms(noise)
        gap = np.diff(histograms.shifts, axis=-1).min(axis=-1)
        fatal_bins = (gap - needed[:, None]) // 2 + 1  # the least r that leaves too small an eye
        probability = np.array([self.link.der / self.weights[offset]])
        return settings[~histograms.surely_exceeds(-fatal_bins, probability)[:, 0]]

    def _evaluate(self, group: _Group, settings: Integers) -> None:
        """Compute the exact eye of each of `settings`, and keep the best that passes the gate."""
        noise = self._offsets(group, settings, list(self.weights))
        bins = height_bins(Histograms(noise).lows(np.array([*self.weights.values()])))
        openings = bins / (2 * self._signal_bins(group, settings))
        for i in np.argsort(-openings).tolist():
            rank = (
                float(openings[i]),
                *(-place for place in (*group.ctle.place, int(settings[i]))),
            )
            height_v = float(bins[i] * noise.bin_v[i])
            if rank > self.rank and height_v > self.test_v + _EQUAL_V:
                merit = self._gate_merit(group, int(settings[i]))
                estimate_v = 2 * (merit.signal_v - self.q * math.sqrt(merit.variance))
                if estimate_v > self.test_v - 1e-3:
                    self.best, self.rank = (
                        Winner(merit, estimate_v, height_v, self.search_pass),
                        rank,
                    )

    def _gate_merit(self, group: _Group, setting: int) -> Merit:
        """The variances for the gate: those of 93A, but with the post-cursors sampled early."""
        m, cursor, taps = self.link.samples_per_ui, group.cursor, self.grid.tx_taps[setting]
        merit, p = (
            self.stage(group.ctle).merit(taps, cursor),
            taps @ self._pulses(group.ctle, cursor),
        )
        before, after = p[cursor % m : cursor : m], p[cursor - self.early + m :: m].copy()
        after[: self.dfe.span] -= p[cursor] * merit.feedback.taps
        return replace(
            merit, isi=self.link.symbol_variance * float(before @ before + after @ after)
        )
