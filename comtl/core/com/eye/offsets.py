"""A pulse's samples at each offset from the cursor, and the noise that they make there."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from comtl.core.arrays import Floats, Integers
from comtl.phy.com import Link


@dataclass(frozen=True)
class Resampled:
    """Pulses interpolated linearly from `m` to `s` samples per UI, with one on the cursor."""

    pulses: Floats  # (Tx taps, samples), each through one tap alone
    cursor: int
    m: int  # their own samples in a UI
    s: int

    @property
    def _on_cursor(self) -> int:
        """i0, the cursor's index among the interpolated samples."""
        return self.cursor * self.s // self.m

    @property
    def _length_ui(self) -> int:
        """U, the interpolated pulse's length, rounded to whole UI."""
        count = self._on_cursor + (self.pulses.shape[1] - 1 - self.cursor) * self.s // self.m + 1
        return int(2 * count + self.s) // (2 * self.s)

    def _at(self, i: Integers) -> Floats:
        """The pulses at the interpolated samples' indices `i`, as (taps, *i.shape)."""
        before, rest = np.divmod(self.cursor * self.s + (i - self._on_cursor) * self.m, self.s)
        fraction = rest / self.s
        first, second = (self.pulses.take(j, axis=1, mode="clip") for j in (before, before + 1))
        return np.asarray(first + (second - first) * fraction)

    def at_offsets(self, offsets: Integers) -> tuple[Floats, Floats, Floats, Integers]:
        """The samples, slopes, cursor values and delays at each of `offsets` from the cursor.

        Samples and slopes are (taps, offsets, UI), without the first and the last UI. Cursor values
        are (taps, offsets). Delays, (offsets, UI), are in UI after the cursor.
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
    """The ISI, jitter and noise at sampling offsets from the cursor, for several Tx settings.

    Arrays have the axes (settings, offsets, ...), unless noted.
    """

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
        """The noise at `offsets` for each row of `tx_taps`, without crosstalk.

        The DFE subtracts the same `cancelled_v`, (settings, span), at every offset.
        """
        *each_tap, delay_ui = resampled.at_offsets(np.array(offsets))
        isi, slopes, cursor_v = (np.tensordot(tx_taps, one, 1) for one in each_tap)
        isi[:, delay_ui == 0] = 0
        in_span = (delay_ui >= 1) & (delay_ui <= cancelled_v.shape[1])
        isi[:, in_span] -= cancelled_v[:, delay_ui[in_span] - 1]
        return cls(link, bin_v, cursor_v, isi, delay_ui, slopes, fixed_noise)

    def at(self, offset_places: Integers) -> "OffsetNoise":
        """The noise at only the offsets with these indices."""
        arrays = {
            name: getattr(self, name)[:, offset_places] for name in ("cursor_v", "isi", "slopes")
        }
        return replace(self, **arrays, delay_ui=self.delay_ui[offset_places])

    def samples_bins(self) -> Floats:
        """The magnitudes in bins of ISI, dual-Dirac jitter and crosstalk samples.

        A random symbol multiplies each. The shape is (settings, offsets, samples).
        """
        crosstalk = np.broadcast_to(self.crosstalk, (*self.cursor_v.shape, len(self.crosstalk)))
        every = np.concatenate(
            [self.isi, self.link.dual_dirac_ui * self.slopes, crosstalk], axis=-1
        )
        return np.asarray(np.abs(every, out=every) / self.bin_v[:, None, None])

    def sigma_bins(self) -> Floats:
        """The Gaussian noise's standard deviation in bins, as (settings, offsets)."""
        jitter = self.link.random_jitter_ui**2 * self.link.symbol_variance
        variance = self.fixed_noise[:, None] + jitter * np.einsum(
            "stu,stu->st", self.slopes, self.slopes
        )
        return np.asarray(np.sqrt(variance) / self.bin_v[:, None])
