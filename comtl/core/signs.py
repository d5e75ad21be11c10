"""Measures that reveal damaged S-parameters. `verdict` compares them with its thresholds.

`s` is one entry over frequency, and `sdd` has the shape (frequencies, 2, 2).
"""

import numpy as np

from comtl.core.arrays import Complexes, Flags, Floats, is_even, median, power

_OVERSAMPLING = 4  # so that a peak is not lost between two samples of time
_MAX_POINTS = 50_000  # of a resampled sweep
_SHORTEST_RUN = 8
_HIGHEST_FLOOR = 0.99e-3  # just below -60 dB
_FILLER = 3e-9  # -170 dB, which no analyser reaches


def gain(sdd: Complexes) -> Floats:
    """The largest singular value at each frequency: at most 1 if the two-port is passive."""
    squares = power(sdd)
    half_sum = (squares[:, 0, 0] + squares[:, 0, 1] + squares[:, 1, 0] + squares[:, 1, 1]) / 2
    determinant = sdd[:, 0, 0] * sdd[:, 1, 1] - sdd[:, 0, 1] * sdd[:, 1, 0]
    return np.asarray(np.sqrt(half_sum + np.sqrt(np.maximum(half_sum**2 - power(determinant), 0))))


def usual_step_ghz(f_ghz: Floats) -> float:
    """The median frequency step in GHz; of two middle ones the finer, so that the sweep has it."""
    steps = np.sort(np.diff(f_ghz))
    return float(steps[(len(steps) - 1) // 2])


def coarse_step_ghz(f_ghz: Floats, fraction: float) -> float:
    """The widest step in GHz, ignoring the widest ones that span `fraction` of the sweep."""
    if is_even(f_ghz):
        return usual_step_ghz(f_ghz)
    steps = np.sort(np.diff(f_ghz))
    covered = np.cumsum(steps)
    return float(steps[np.searchsorted(covered, (1 - fraction) * covered[-1])])


def in_constant_run(s: Complexes) -> Flags:
    """Flags for the points inside a run of one repeated value, as at a clipped floor."""
    repeats = np.concatenate([[False], s[1:] == s[:-1]])
    run_of_point = np.cumsum(~repeats)
    long_run = np.bincount(run_of_point)[run_of_point] >= _SHORTEST_RUN
    return np.asarray(long_run & repeats & np.roll(repeats, -1))


def is_floor(s: Complexes, rounding: float = 0.0) -> bool:
    """Whether `s` is one constant, or is faint and of one size, as a placeholder is.

    Real coupling changes with frequency. `rounding` is how far the file's digits may move a value.
    The first point is left out, since a writer may treat DC differently.
    """
    size = np.abs(s[1:])
    if len(size) < _SHORTEST_RUN or size.min() <= rounding:
        return False
    allowed = 0.01 * size.max() + rounding
    is_constant = np.abs(s[1:] - s[1]).max() <= allowed
    return bool(is_constant or (size.max() <= _HIGHEST_FLOOR and np.ptp(size) <= allowed))


def has_no_phase(s: Complexes) -> bool:
    """Whether every value is real while |s| varies, as when only magnitudes were saved."""
    size = np.abs(s)
    return bool(np.abs(s.imag).max() <= 1e-6 * size.max() and np.ptp(size) > 0.01 * size.max())


def concentration(f_ghz: Floats, s: Complexes) -> float:
    """The fraction of the energy of `s` that lies in the strongest tenth of its time record.

    Echoes come from places, and so at a few times. White noise is spread evenly: its power is
    exponentially distributed, and the top tenth holds 0.1*(1 + ln 10) = 0.33 of it. Coarse steps
    would spread echoes too, so the points after them are left out.
    """
    fine = s[1:][np.diff(f_ghz) <= 1.1 * usual_step_ghz(f_ghz)]
    most = 4 * median(np.abs(fine))  # a glitch at one point is spread evenly too
    fine = fine * np.minimum(1, most / np.maximum(np.abs(fine), 1e-300)) if most else fine
    size = 2 << (len(fine) - 1).bit_length()
    energy = np.sort(power(np.fft.ifft(fine, size)))
    return float(energy[-(size // 10 + 1) :].sum() / max(energy.sum(), 1e-300))


def mean_delay_ns(f_ghz: Floats, s: Complexes) -> float:
    """The mean delay of `s` in ns, from its change of phase over the sweep's median step.

    Whole turns cannot be seen, so a delay beyond 1/step comes out shorter by a multiple of that.
    """
    steps, step_ghz = np.diff(f_ghz), usual_step_ghz(f_ghz)
    usual = np.abs(steps - step_ghz) <= 0.1 * step_ghz
    turn = -np.angle(np.sum(s[1:][usual] * s[:-1][usual].conj())) / (2 * np.pi)
    just_before_zero = -0.02  # a very short path can come out so
    return float(max((turn - just_before_zero) % 1 + just_before_zero, 0) / step_ghz)


def echoes(f_ghz: Floats, s: Complexes, lead_ns: float) -> tuple[Floats, Floats]:
    """Times in ns, from -`lead_ns` over one record of 1/step, and the echo's magnitude at each.

    The sweep is tapered by half a raised cosine, and the result scaled so that a lone echo peaks
    at its reflection coefficient. It is then 1/f_max wide on either side.
    """
    if not is_even(f_ghz):
        count = min(round((f_ghz[-1] - f_ghz[0]) / usual_step_ghz(f_ghz)) + 1, _MAX_POINTS)
        even = np.linspace(f_ghz[0], f_ghz[-1], count)
        size, phase = np.interp(even, f_ghz, np.abs(s)), np.unwrap(np.angle(s))
        f_ghz, s = even, size * np.exp(1j * np.interp(even, f_ghz, phase))
    step_ghz = (f_ghz[-1] - f_ghz[0]) / (len(f_ghz) - 1)
    taper = np.cos(np.pi / 2 * f_ghz / f_ghz[-1]) ** 2
    taper[0] *= min(0.5 + f_ghz[0] / step_ghz, 1)  # a point at DC stands for half a step
    samples = _OVERSAMPLING << (len(f_ghz) - 1).bit_length()
    t_ns = np.arange(samples) / (samples * step_ghz) - lead_ns
    delayed = s * taper * np.exp(-2j * np.pi * (f_ghz - f_ghz[0]) * lead_ns)
    analytic = np.fft.ifft(delayed, samples) * np.exp(2j * np.pi * f_ghz[0] * t_ns)
    return t_ns, np.abs(analytic.real) * samples / taper.sum()


def is_filler(s: Complexes) -> Flags:
    """Flags for unmeasured data's placeholders, 0 or -200 dB. Frequency is the first axis.

    A model's loss may fall as low, but it passes through the 40 dB above on its way.
    """
    squares = power(s)
    faint = squares < _FILLER**2
    if not faint.any():
        return faint
    decays_smoothly = (~faint & (squares < (100 * _FILLER) ** 2)).sum(axis=0) > 2
    return np.asarray((squares == 0) | (faint & ~decays_smoothly))
