"""One end's reflection in time: its impedance profile, its gate and its ERL (93A.5).

Times are in seconds here, and are worked out just as the script does it: with the presets' values
every index is a tie, which rounding decides.
"""

import math
from dataclasses import dataclass

import numpy as np

from comtl.core import distribution, timedomain
from comtl.core.arrays import Complexes, Floats
from comtl.errors import InputError
from comtl.phy.erl import Gate, Probe

_LEAD_S = 500e-12  # the record starts so long before the edge


def filtered(f_ghz: Floats, s: Complexes, probe: Probe) -> Complexes:
    """93A-58."""
    lead = np.exp(-2j * np.pi * f_ghz * (_LEAD_S * 1e9))
    h = s * timedomain.gaussian_filter(f_ghz, probe.rise_ns) * lead
    if probe.butterworth:
        h *= timedomain.butterworth(f_ghz, probe.fr_ghz)
    if probe.tukey:
        h *= timedomain.raised_cosine(f_ghz, probe.fr_ghz, probe.fb_gbd)
    return np.asarray(h)


def lag_ns(probe: Probe) -> float:
    """By how much the filters delay the edge."""
    return 3 * probe.rise_ns + probe.butterworth * 2.613126 / (2 * np.pi * probe.fr_ghz)


@dataclass(frozen=True)
class Record:
    """An impulse response, from the sample n0 at which the edge starts to rise."""

    probe: Probe
    first: int  # n0
    t_s: Floats
    h: Floats

    def index(self, t_s: float, *, after: bool = False) -> int:
        """Of the first sample at or after this time; past the end if there is none."""
        return int(np.searchsorted(self.t_s, t_s, "right" if after else "left"))

    @property
    def round_trip_ns(self) -> Floats:
        return self.t_s * 1e9 - lag_ns(self.probe)

    def impedance_ohm(self, most: float = math.inf) -> Floats:
        """With the step's reflection held to `most`."""
        step = np.clip(np.cumsum(self.h), -most, most)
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
) -> Record:
    """`plain` leaves the measured phase alone, and puts nothing beyond the data."""
    grid = timedomain.even_grid(probe.samples_per_ui * probe.fb_gbd / 2, step_hz)
    values = timedomain.spectrum(f_ghz, response, grid, trends=not plain, zero_beyond=plain)
    h, rate_hz = timedomain.impulse(values, cut), 2 * (len(grid) - 1) * step_hz
    t_s = np.arange(len(h)) / rate_hz - _LEAD_S
    first = int(np.searchsorted(t_s, probe.rise_ns * 1e-9))
    return Record(probe, first, t_s[first:], h[first:])


def round_trip_s(f_ghz: Floats, through: Complexes, probe: Probe, step_hz: float) -> float:
    """Twice the time of the peak of the through's impulse response, for AUTO_TFX."""
    grid = timedomain.even_grid(probe.samples_per_ui * probe.fb_gbd / 2, step_hz)
    response = through * timedomain.butterworth(f_ghz, 0.75 * probe.fb_gbd)
    h = np.fft.irfft(timedomain.spectrum(f_ghz, response, grid))
    return 2 * int(h.argmax()) / (2 * (len(grid) - 1) * step_hz)


@dataclass(frozen=True)
class Echo:
    erl_db: float  # infinite where no reflection exceeds a bin
    z_average_ohm: float | None
    record: Record  # up to the end of the reflection's length
    pulse: Floats
    gated: Floats
    opens: int  # na and nb, in the record
    widens: int
    phase: int

    def delay_ns(self, index: int | slice) -> Floats:
        """The round trip of what the pulse shows there; a pulse's middle is half a UI late."""
        return np.asarray(self.record.round_trip_ns[index] - 0.5 / self.record.probe.fb_gbd)


def echo(whole: Record, gate: Gate, fixture_s: float) -> Echo:
    probe, m = whole.probe, gate.samples_per_ui
    ui_s, rise_s = 1 / (gate.fb_gbd * 1e9), probe.rise_ns * 1e-9
    if whole.index(fixture_s + 3 * rise_s) == len(whole.h):
        raise InputError(
            "the reflection ends before the gate opens. Check the fixture delay time, which is "
            "in seconds, and that the frequency step is fine enough"
        )
    stop = whole.index(gate.length_ui * ui_s + fixture_s) + 1
    used = Record(probe, whole.first, whole.t_s[:stop], whole.h[:stop])
    opens = used.index(fixture_s + 3 * rise_s)
    widens = min(
        used.index((gate.n_bx + 1) * ui_s + fixture_s + 3 * rise_s, after=True), len(used.h) - 1
    )

    pulse = timedomain.pulse(used.h, m)  # 93A-59
    gated = pulse.copy()
    gated[:opens] = 0
    x = (used.t_s[opens : widens + 1] - fixture_s - 3 * rise_s) / ui_s - (gate.n_bx + 1)
    gated[opens : widens + 1] *= _gate(x, gate, ui_s)  # 93A-60
    by_phase = np.pad(gated, (0, -len(gated) % m)).reshape(-1, m)
    phase = int(np.einsum("ij,ij->j", by_phase, by_phase).argmax())  # 93A-63, 93A-64
    bin_size = 10 * gate.bin_v
    bins = abs(
        distribution.of_samples(by_phase[:, phase], gate.levels, bin_size).first_bin(gate.der)
    )
    erl_db = -20 * math.log10(bins * bin_size) if bins else math.inf
    return Echo(erl_db, _average_ohm(used, gate), used, pulse, gated, opens, widens, phase)


def _gate(x: Floats, gate: Gate, ui_s: float) -> Floats:
    """Grr times Gloss (93A-61, 93A-62)."""
    loss = 10 ** (gate.beta_hz * ui_s * x / 20) if gate.n_bx else np.ones_like(x)
    if gate.gx or gate.form == 2:
        return np.asarray(gate.rho_x * loss)
    return np.asarray(gate.rho_x * (1 + gate.rho_x) * np.exp(-(x**2) / (gate.n_bx + 1) ** 2) * loss)


def _average_ohm(used: Record, gate: Gate) -> float | None:
    """The script adds the indices n0 and n3, so this starts about 0.5 ns late."""
    start = used.first + used.index(3 * used.probe.rise_ns * 1e-9)
    t_ns = used.t_s[start:] * 1e9
    if not len(t_ns):
        return None
    weight = np.exp(-np.minimum((t_ns - t_ns[0]) / gate.average_ns, 600))
    return float(weight @ used.impedance_ohm()[start:] / weight.sum())
