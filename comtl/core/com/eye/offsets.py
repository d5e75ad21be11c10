"""A pulse's samples at each offset from the cursor, and the noise that they make there."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from comtl.core.arrays import Floats, Integers
from comtl.phy.com import Link


@dataclass(frozen=True)
class Resampled:
    """Pulses at S samples in a UI, by linear interpolation, with one sample on the cursor."""

    pulses: Floats  # (Tx taps, samples), each through one tap alone
    cursor: int
    m: int  # their own samples in a UI
    s: int

    @property
    def _on_cursor(self) -> int:
        """i0."""
        return self.cursor * self.s // self.m

    @property
    def _length_ui(self) -> int:
        """U."""
        count = self._on_cursor + (self.pulses.shape[1] - 1 - self.cursor) * self.s // self.m + 1
        return int(2 * count + self.s) // (2 * self.s)

    def _at(self, i: Integers) -> Floats:
        before, rest = np.divmod(self.cursor * self.s + (i - self._on_cursor) * self.m, self.s)
        fraction = rest / self.s
        first, second = (self.pulses.take(j, axis=1, mode="clip") for j in (before, before + 1))
        return np.asarray(first + (second - first) * fraction)

    def at_offsets(self, offsets: Integers) -> tuple[Floats, Floats, Floats, Integers]:
        """The samples and the slopes, each (taps, offsets, UI), without the first and the last UI.

        Then the cursor's value, (taps, offsets), and how many UI after it each sample lies.
        """
        s, length_ui = self.s, self._length_ui
        cursor_ui, phase = np.divmod(self._on_cursor + offsets[:, None], s)
        ui = np.arange(1, length_ui - 1)
        i = ui * s + phase
        has_slope = (i > s) & (i < s * (length_ui - 1) - 1)
        slopes = (self._at(i + 1) - self._at(i - 1)) * (s / 2 * has_slope)
        return self._at(i), slopes, self._at(self._on_cursor + offsets), ui - cursor_ui


@dataclass(frozen=True)
class OffsetNoise:
    """The noise of some settings at some offsets. Arrays have the axes (settings, offsets, ...)."""

    link: Link
    bin_v: Floats  # (settings,)
    cursor_v: Floats
    isi: Floats
    delay_ui: Integers  # of each sample of ISI, as (offsets, UI)
    slopes: Floats
    fixed_noise: Floats  # (settings,): the variance of the transmitter's and the receiver's noise
    crosstalk: Floats = field(default_factory=lambda: np.zeros(0))  # the same at every offset

    @classmethod
    def of(
        cls,
        resampled: Resampled,
        offsets: Sequence[int],
        link: Link,
        tx_taps: Floats,
        cancelled_v: Floats,
        bin_v: Floats,
        fixed_noise: Floats,
    ) -> "OffsetNoise":
        """The DFE takes the same `cancelled_v`, (settings, span), away at every offset."""
        *each_tap, delay_ui = resampled.at_offsets(np.array(offsets))
        isi, slopes, cursor_v = (np.tensordot(tx_taps, one, 1) for one in each_tap)
        isi[:, delay_ui == 0] = 0
        in_span = (delay_ui >= 1) & (delay_ui <= cancelled_v.shape[1])
        isi[:, in_span] -= cancelled_v[:, delay_ui[in_span] - 1]
        return cls(link, bin_v, cursor_v, isi, delay_ui, slopes, fixed_noise)

    def at(self, offset_places: Integers) -> "OffsetNoise":
        arrays = {
            name: getattr(self, name)[:, offset_places] for name in ("cursor_v", "isi", "slopes")
        }
        return replace(self, **arrays, delay_ui=self.delay_ui[offset_places])

    def samples_bins(self) -> Floats:
        """All that a random symbol multiplies: ISI, dual-Dirac jitter and the aggressors."""
        crosstalk = np.broadcast_to(self.crosstalk, (*self.cursor_v.shape, len(self.crosstalk)))
        every = np.concatenate(
            [self.isi, self.link.dual_dirac_ui * self.slopes, crosstalk], axis=-1
        )
        return np.asarray(np.abs(every, out=every) / self.bin_v[:, None, None])

    def sigma_bins(self) -> Floats:
        jitter = self.link.random_jitter_ui**2 * self.link.symbol_variance
        variance = self.fixed_noise[:, None] + jitter * np.einsum(
            "stu,stu->st", self.slopes, self.slopes
        )
        return np.asarray(np.sqrt(variance) / self.bin_v[:, None])
