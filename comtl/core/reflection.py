"""From a reflection coefficient to its impulse response, as both ERL and TDR need it (93A.5).

Times are in seconds here, and are worked out just as the COM script does it: with the presets'
values every index is a tie, which rounding decides.
"""

import math
from dataclasses import dataclass

import numpy as np

from comtl.core import parts, timedomain
from comtl.core.arrays import Complexes, Floats
from comtl.core.twoport import cascade, symmetric
from comtl.phy.erl import Probe
from comtl.phy.models import PackageModel

_LEAD_S = 500e-12  # the record starts so long before the edge
_NEGLIGIBLE_STEP = 5e-4  # 0.1 ohm in 100


def record_step_hz(f_ghz: Floats) -> float:
    """The frequency step in Hz that sets the length of the time record.

    It is the sweep's second step, as in the COM script, unless that is over 1% off the median.
    """
    step_hz, median_hz = timedomain.second_step_hz(f_ghz), timedomain.median_step_hz(f_ghz)
    return median_hz if abs(step_hz - median_hz) > 0.01 * median_hz else step_hz


def with_transmitter(
    f_ghz: Floats, sdd: Complexes, package: PackageModel, rd_ohm: float, r0_ohm: float
) -> Complexes:
    """`sdd`, (n, 2, 2), with a transmitter's package and termination behind end 1.

    The termination is the resistor that makes the port's `r0_ohm` look like `rd_ohm`. Sdd11
    stays that of the bare channel.
    """
    g = np.array([(rd_ohm - r0_ohm) / (rd_ohm + r0_ohm)], dtype=complex)
    resistor = symmetric(g, 1 - np.abs(g) + 0j)
    whole = cascade(resistor, parts.package(package, f_ghz, package.length_mm).sdd, sdd)
    whole[:, 0, 0] = sdd[:, 0, 0]
    return whole


def filtered(f_ghz: Floats, s: Complexes, probe: Probe) -> Complexes:
    """`s`, (n,), through the edge's and the receiver's filters (93A-58), delayed by 500 ps."""
    lead = np.exp(-2j * np.pi * f_ghz * (_LEAD_S * 1e9))
    h = s * timedomain.gaussian_filter(f_ghz, probe.rise_ns) * lead
    if probe.butterworth:
        h *= timedomain.butterworth(f_ghz, probe.fr_ghz)
    if probe.tukey:
        h *= timedomain.raised_cosine(f_ghz, probe.fr_ghz, probe.fb_gbd)
    return np.asarray(h)


def lag_ns(probe: Probe) -> float:
    """The time in ns by which the probe's filters delay the edge."""
    return 3 * probe.rise_ns + probe.butterworth * 2.613126 / (2 * np.pi * probe.fr_ghz)


@dataclass(frozen=True)
class Record:
    """An impulse response, from the sample n0 at which the edge starts to rise."""

    probe: Probe
    first: int  # n0
    t_s: Floats
    h: Floats
    step_before: float = 0.0  # what the step response has reached before n0, where that counts

    def index(self, t_s: float, *, after: bool = False) -> int:
        """The index of the first sample at or after `t_s`, or strictly later if `after`.

        It is the record's length if there is no such sample.
        """
        return int(np.searchsorted(self.t_s, t_s, "right" if after else "left"))

    @property
    def round_trip_ns(self) -> Floats:
        """Each sample's round-trip time from the port in ns, without the filters' delay."""
        return self.t_s * 1e9 - lag_ns(self.probe)

    def impedance_ohm(self, max_reflection: float = math.inf) -> Floats:
        """The differential impedance in ohm at each sample, from the step response.

        The step's reflection coefficient is clipped to +/-`max_reflection`.
        """
        step = np.clip(self.step_before + np.cumsum(self.h), -max_reflection, max_reflection)
        with np.errstate(divide="ignore"):
            return np.asarray(2 * self.probe.zt_ohm * (1 + step) / (1 - step))


def record(
    f_ghz: Floats,
    response: Complexes,
    probe: Probe,
    step_hz: float,
    *,
    plain: bool,
    cut: float = 1e-5,
    whole_step: bool = False,
) -> Record:
    """The impulse response of a `filtered` S-parameter, over a record of 1/`step_hz` seconds.

    `plain` leaves the measured phase alone and puts zeros beyond the data; otherwise both are
    extrapolated as in the COM script. The tail below `cut` times the peak is dropped.

    The script sums the step response from n0, and so loses whatever comes sooner: an echo just
    before time zero, or the start of one at the port that a short sweep has spread. With
    `whole_step` that part is kept, unless it is negligible: the profile is then the script's.
    """
    grid = timedomain.even_grid(probe.samples_per_ui * probe.fb_gbd / 2, step_hz)
    values = timedomain.spectrum(f_ghz, response, grid, trends=not plain, zero_beyond=plain)
    h, rate_hz = timedomain.impulse(values, cut), 2 * (len(grid) - 1) * step_hz
    t_s = np.arange(len(h)) / rate_hz - _LEAD_S
    first = int(np.searchsorted(t_s, probe.rise_ns * 1e-9))
    before = float(h[:first].sum())
    is_kept = whole_step and abs(before) > _NEGLIGIBLE_STEP
    return Record(probe, first, t_s[first:], h[first:], before if is_kept else 0.0)
