"""The pulses and energies that all CTLE settings with the same poles and zeros share.

Such a CTLE's pulse is a weighted sum of two or four "parts", so its energy is a weighted sum over
the pairs of parts.
"""

import math
from functools import cached_property

import numpy as np

from comtl.core.arrays import Floats
from comtl.core.com.dfe import UI_AFTER_PEAK, UI_BEFORE_PEAK
from comtl.core.com.equalisers import Corners, Grid
from comtl.core.com.paths import Paths
from comtl.phy.com import Dfe

_UI_AT_ONCE = 512


class Basis:
    """The through pulse's parts for one set of CTLE corners, to be weighted by any gains."""

    def __init__(self, paths: Paths, dfe: Dfe, grid: Grid, corners: Corners) -> None:
        self._link, self._places = paths.link, grid.tx_places
        m = paths.link.samples_per_ui
        self.pulses = corners.pulses(paths.through.h, paths.link.fb_gbd, m)  # (parts, samples)
        self.powers = corners.powers(paths.f_ghz)  # (parts, frequencies)
        # The window holds every possible cursor, and the DFE's span after it.
        first, last = paths.peak_range
        self.start = first - UI_BEFORE_PEAK * m
        length_ui = math.ceil((last + 1 - self.start) / m) + UI_AFTER_PEAK + dfe.span
        self.window = self._delayed(self.start, self.start + length_ui * m)

    def _delayed(self, start: int, stop: int) -> Floats:
        """Each part through each Tx tap alone, as (parts, taps, samples); 0 outside the record."""
        m, count = self._link.samples_per_ui, self.pulses.shape[1]
        lead, lag = int(self._places[-1]) * m, -int(self._places[0]) * m
        wide = self.pulses.take(np.arange(start - lead, stop + lag), axis=1, mode="wrap")
        through_each = [wide[:, lead - k * m :][:, : stop - start] for k in self._places.tolist()]
        delayed = np.stack(through_each, axis=1)
        delayed[..., : max(-start, 0)] = delayed[..., max(count - start, 0) :] = 0
        return delayed

    @cached_property
    def energy(self) -> Floats:
        """E of `bounds`: the pulse's and its jitter's energy over the whole record, with no DFE.

        Its shape is (parts, parts, pairs of Tx taps, sampling phases).
        """
        m, (parts, count), taps = self._link.samples_per_ui, self.pulses.shape, len(self._places)
        signals = parts * taps  # each part through each tap
        gram = np.zeros((m, signals, signals))
        for start in range(0, count, _UI_AT_ONCE * m):
            stop = start + min(_UI_AT_ONCE, math.ceil((count - start) / m)) * m
            block = self._delayed(start - 1, stop + 1).reshape(signals, -1)
            at = np.arange(start, stop)
            has_slope = (at >= 1) & (at <= count - 2)
            jitter = math.sqrt(self._link.jitter_variance) * m / 2 * has_slope
            for samples in (block[:, 1:-1], (block[:, 2:] - block[:, :-2]) * jitter):
                by_ui = samples.reshape(signals, -1, m)  # (signals, UI, phases)
                by_phase = np.ascontiguousarray(np.moveaxis(by_ui, -1, 0))  # (phases, signals, UI)
                gram += by_phase @ by_phase.mT
        # The letters: f is the phase, a and b are parts, and k and l are taps.
        by_part = np.einsum("fakbl->abklf", gram.reshape(m, parts, taps, parts, taps))
        rows, columns = np.triu_indices(taps)
        return np.ascontiguousarray(by_part[:, :, rows, columns])
