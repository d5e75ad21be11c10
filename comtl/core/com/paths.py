"""From each path's S-parameters to its transfer function and its impulse response."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comtl.core import timedomain
from comtl.core.arrays import Complexes, Floats
from comtl.phy.com import Link
from comtl.phy.models import PathKind
from comtl.text import numbered


def terminated(s: Complexes, rd_ohm: tuple[float, float], r0_ohm: float) -> Complexes:
    """The voltage transfer function between the dies' terminations (93A-17, 93A-18)."""
    g1, g2 = ((rd - r0_ohm) / (rd + r0_ohm) for rd in rd_ohm)
    s11, s12, s21, s22 = s[:, 0, 0], s[:, 0, 1], s[:, 1, 0], s[:, 1, 1]
    loop = 1 - s11 * g1 - s22 * g2 + g1 * g2 * (s11 * s22 - s12 * s21)
    return s21 * (1 - g1) * (1 + g2) / loop


@dataclass(frozen=True)
class Path:
    """One through, FEXT or NEXT path, as a transfer function and as an impulse response."""

    kind: PathKind
    amplitude_v: float
    response: Complexes  # H, on the file's frequencies
    h: Floats  # its impulse response, times the amplitude


def make_path(
    kind: PathKind, amplitude_v: float, f_ghz: Floats, response: Complexes, link: Link
) -> Path:
    """The path with the transfer function `response`, driven with `amplitude_v`."""
    top_ghz, step_hz = link.sampling_ghz / 2, timedomain.second_step_hz(f_ghz)
    if timedomain.has_fine_start(f_ghz, top_ghz):
        step_hz = timedomain.median_step_hz(f_ghz)
    grid = timedomain.even_grid(top_ghz, step_hz)
    values = timedomain.spectrum(f_ghz, response, grid, zero_beyond=link.zero_pad)
    return Path(
        kind, amplitude_v, response, amplitude_v * timedomain.impulse(values, link.truncation)
    )


@dataclass(frozen=True)
class InjectedNoise:
    """Broadband noise, as a receiver's tolerance test adds it."""

    powers: Floats  # its variance at each of the file's frequencies, before the CTLE
    reach_sigmas: float  # where its Gaussian is cut off


@dataclass(frozen=True)
class Paths:
    """The through path, the aggressors and the noise that a receiver sees in one package case."""

    link: Link
    f_ghz: Floats
    through: Path
    aggressors: list[Path]
    snr_tx_db: float
    injected: InjectedNoise | None = None

    @property
    def aggressor_names(self) -> list[str]:
        """Each aggressor's kind with its number, as its noise term is named."""
        return numbered(path.kind for path in self.aggressors)

    @cached_property
    def pulse(self) -> Floats:
        """The through path's unequalised pulse response in V (93A-24)."""
        return timedomain.pulse(self.through.h, self.link.samples_per_ui)

    @cached_property
    def peak_range(self) -> tuple[int, int]:
        """The first and the last sample at which an equalised pulse's peak is sought."""
        peak, reach = int(np.argmax(self.pulse)), 20 * self.link.samples_per_ui
        return max(peak - reach, 0), min(peak + reach, len(self.pulse) - 1)

    @property
    def v_f(self) -> float:
        """The steady-state voltage in V: the unequalised pulse's area round its peak, per UI."""
        link, m, peak = self.link, self.link.samples_per_ui, int(np.argmax(self.pulse))
        first = peak - link.d_p * m - m // 2
        last = peak + link.n_v * m - m // 2
        return float(self.pulse[max(first, 0) : max(last + 1, 0)].sum() / m)

    @property
    def tx_noise_ratio(self) -> float:
        """The transmitter's noise power over the cursor's: 10^(-SNR_TX/10)."""
        return float(10 ** (-self.snr_tx_db / 10))
