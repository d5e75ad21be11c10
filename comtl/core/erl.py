"""One end's reflection in time: its gate and its effective return loss (93A.5).

Times are in seconds here, and are worked out just as the script does it: with the presets' values
every index is a tie, which rounding decides.
"""

import math
from dataclasses import dataclass

import numpy as np

from comtl.core import distribution, timedomain
from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats
from comtl.core.reflection import Record, filtered, record
from comtl.errors import InputError
from comtl.phy.erl import Gate, Probe


def round_trip_s(f_ghz: Floats, through: Complexes, probe: Probe, step_hz: float) -> float:
    """The channel's round trip in s, for AUTO_TFX: twice its impulse response's peak time."""
    grid = timedomain.even_grid(probe.samples_per_ui * probe.fb_gbd / 2, step_hz)
    response = through * timedomain.butterworth(f_ghz, 0.75 * probe.fb_gbd)
    h = np.fft.irfft(timedomain.spectrum(f_ghz, response, grid))
    return 2 * int(h.argmax()) / (2 * (len(grid) - 1) * step_hz)


@dataclass(frozen=True)
class Echo:
    """One end's pulse reflection, before and after the time gate, and its ERL in dB."""

    erl_db: float  # infinite where no reflection exceeds a bin
    z_average_ohm: float | None
    record: Record  # up to the end of the reflection's length
    pulse: Floats
    gated: Floats
    opens: int  # na and nb, in the record
    widens: int
    phase: int

    def delay_ns(self, index: int | slice) -> Floats:
        """The round-trip time in ns of these samples, less the half UI by which a pulse lags."""
        return np.asarray(self.record.round_trip_ns[index] - 0.5 / self.record.probe.fb_gbd)

    @property
    def largest_ns(self) -> float:
        """The round-trip time of the largest reflection within the gate, in ns."""
        return float(self.delay_ns(int(np.abs(self.gated).argmax())))


def both_forms(
    f_ghz: Floats,
    reflection: Complexes,
    probe: Probe,
    gate: Gate,
    step_hz: float,
    fixture_s: float,
    *,
    with_plain: bool = True,
) -> tuple[Echo, float]:
    """One end's gated reflection as the COM script computes it, and the plain form's ERL in dB.

    The script extrapolates `reflection`, (n,), to DC and beyond the sweep; the plain form does
    not. The script's ERL is returned for both where the sweep leaves nothing to extrapolate, or
    `with_plain` is False.
    """
    response = filtered(f_ghz, reflection, probe)
    script = echo(record(f_ghz, response, probe, step_hz, plain=False), gate, fixture_s)
    covers_band = f_ghz[0] == 0 and probe.tukey and f_ghz[-1] >= probe.fb_gbd - ONE_HERTZ_GHZ
    if covers_band or not with_plain:
        return script, script.erl_db
    plain = echo(record(f_ghz, response, probe, step_hz, plain=True), gate, fixture_s)
    return script, plain.erl_db


def is_false_echo(script_db: float, plain_db: float) -> bool:
    """Whether the script's extrapolation made more come back than went in: a negative ERL."""
    return script_db < min(plain_db, 0)


def echo(whole: Record, gate: Gate, fixture_s: float) -> Echo:
    """The gated pulse reflection and the ERL of one end's impulse response (93A-59 to 93A-64).

    `fixture_s` is the fixture's delay T_fx in seconds; the gate opens after it.
    """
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
        distribution.of_samples(by_phase[:, phase], gate.levels, bin_size).quantile_bin(gate.der)
    )
    erl_db = -20 * math.log10(bins * bin_size) if bins else math.inf
    return Echo(erl_db, _average_ohm(used, gate), used, pulse, gated, opens, widens, phase)


def _gate(x: Floats, gate: Gate, ui_s: float) -> Floats:
    """The gate's weight, Grr times Gloss (93A-61, 93A-62), at `x` UI relative to its end."""
    loss = 10 ** (gate.beta_hz * ui_s * x / 20) if gate.n_bx else np.ones_like(x)
    if gate.gx or gate.form == 2:
        return np.asarray(gate.rho_x * loss)
    return np.asarray(gate.rho_x * (1 + gate.rho_x) * np.exp(-(x**2) / (gate.n_bx + 1) ** 2) * loss)


def _average_ohm(used: Record, gate: Gate) -> float | None:
    """The impedance in ohm, averaged with a weight that decays in time; None without samples.

    The COM script adds the indices n0 and n3, so the average starts about 0.5 ns late.
    """
    start = used.first + used.index(3 * used.probe.rise_ns * 1e-9)
    t_ns = used.t_s[start:] * 1e9
    if not len(t_ns):
        return None
    weight = np.exp(-np.minimum((t_ns - t_ns[0]) / gate.average_ns, 600))
    return float(weight @ used.impedance_ohm()[start:] / weight.sum())
