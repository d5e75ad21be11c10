"""From a response on a file's own frequencies to time, as the COM script does for COM and ERL."""

import math

import numpy as np

from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats, median
from comtl.errors import InputError

EPSILON = 2.0**-52
POINTS_WITHOUT_DC = 52  # the phase's trend is taken over 51 steps
_MAX_STEPS = 2**22


def gaussian_filter(f_ghz: Floats, rise_ns: float) -> Complexes:
    """A Gaussian filter of this 20% to 80% rise time, delayed by three times it (cf. 93A-46)."""
    return np.asarray(
        np.exp(-2 * (np.pi * f_ghz * rise_ns / 1.6832) ** 2 - 6j * np.pi * f_ghz * rise_ns)
    )


def butterworth(f_ghz: Floats, corner_ghz: float) -> Complexes:
    """The response of the receiver's fourth-order Butterworth filter at `f_ghz` (93A-20)."""
    u = 1j * f_ghz / corner_ghz
    return np.asarray(1 / (1 + u * (2.613126 + u * (3.414214 + u * (2.613126 + u)))))


def raised_cosine(f_ghz: Floats, start_ghz: float, end_ghz: float) -> Floats:
    """A Tukey window's gain at `f_ghz`: 1 up to `start_ghz`, falling to 0 at `end_ghz`."""
    fall = np.clip((f_ghz - start_ghz) / (end_ghz - start_ghz), 0, 1)
    return np.asarray((1 + np.cos(np.pi * fall)) / 2)


def second_step_hz(f_ghz: Floats) -> float:
    """The sweep's second step, to 0.001 Hz. The COM script sets the record's length by it."""
    return round(float(f_ghz[2] * 1e9 - f_ghz[1] * 1e9), 3)


def median_step_hz(f_ghz: Floats) -> float:
    """The sweep's median step, to 0.001 Hz."""
    return round(median(np.diff(f_ghz)) * 1e9, 3)


def has_fine_start(f_ghz: Floats, top_ghz: float) -> bool:
    """Whether the second step is too fine to set a record's length, as in a logarithmic start."""
    second_hz = second_step_hz(f_ghz)
    return second_hz < median_step_hz(f_ghz) / 2 and top_ghz * 1e9 > _MAX_STEPS / 4 * second_hz


def even_grid(top_ghz: float, step_hz: float) -> Floats:
    """Evenly spaced frequencies in GHz, about `step_hz` apart, from DC to `top_ghz` inclusive."""
    steps = math.floor(top_ghz * 1e9 / max(step_hz, 1e-3) + 0.5)
    if not 2 <= steps <= _MAX_STEPS:
        raise InputError(
            f"a frequency step of {step_hz:.6g} Hz would make a record of {2 * steps:,} samples, "
            f"and the limit is {2 * _MAX_STEPS:,}. Export an even sweep, in steps such as 10 MHz"
        )
    return np.asarray(np.arange(steps + 1) * top_ghz / steps)


def spectrum(
    f_ghz: Floats,
    response: Complexes,
    grid_ghz: Floats,
    *,
    trends: bool = True,
    zero_beyond: bool = False,
) -> Complexes:
    """`response` resampled onto `grid_ghz`, with magnitude and phase interpolated separately.

    Beyond the data it is extrapolated, or zero if `zero_beyond`.

    With `trends`, a file that has no DC point gets the script's treatment of its phase.
    """
    within = int(np.searchsorted(grid_ghz, f_ghz[-1] + ONE_HERTZ_GHZ, "right"))
    f_out = grid_ghz[:within] if zero_beyond else grid_ghz
    phase = np.unwrap(np.angle(response))
    if trends and f_ghz[0] > 0:
        slopes = np.diff(phase) / np.diff(f_ghz)
        phase[:10] = phase[10] + (f_ghz[:10] - f_ghz[10]) * _trend(slopes[:50])
        phase_out = _extended(f_out, f_ghz, phase)
        beyond_ghz = f_out[within:] - f_out[within - 1]
        phase_out[within:] = phase_out[within - 1] + beyond_ghz * _trend(slopes[-51:])
    else:
        phase_out = _extended(f_out, f_ghz, phase)
    magnitude = _magnitude(f_out, f_ghz, np.maximum(np.abs(response), EPSILON), grid_ghz[-1])
    values = np.zeros(len(grid_ghz), dtype=complex)
    values.real[: len(f_out)] = magnitude * np.cos(phase_out)
    values.imag[: len(f_out)] = magnitude * np.sin(phase_out)
    return values


def _magnitude(f_out: Floats, f: Floats, m: Floats, top_ghz: float) -> Floats:
    """The magnitude `m` interpolated at `f_out`, extended to DC and `top_ghz` by line fits."""
    upper = slice((len(f) + 1) // 2 - 1, None)
    at_top = np.clip(_line_at(f[upper], m[upper], top_ghz), EPSILON, m[-1])
    if f[0] > 0:
        f, m = np.r_[0, f], np.r_[_line_at(f[:10], m[:10], 0), m]
    if f[-1] < top_ghz:
        f, m = np.r_[f, top_ghz], np.r_[m, at_top]
    return np.asarray(np.interp(f_out, f, m))


def _line_at(x: Floats, y: Floats, at: float) -> float:
    """The value at x = `at` of the least-squares straight line through (x, y)."""
    dx = x - x.mean()
    return float(y.mean() + (at - x.mean()) * (dx @ y) / (dx @ dx))


def _extended(f_out: Floats, f: Floats, y: Floats) -> Floats:
    """`y` interpolated linearly at `f_out`, and extrapolated along its end segments."""
    values = np.interp(f_out, f, y)
    below, above = slice(np.searchsorted(f_out, f[0])), slice(np.searchsorted(f_out, f[-1]), None)
    for part, end, inner in ((below, 0, 1), (above, -1, -2)):
        values[part] = y[end] + (f_out[part] - f[end]) * ((y[end] - y[inner]) / (f[end] - f[inner]))
    return np.asarray(values)


def _trend(slopes: Floats) -> float:
    """The mean of the slopes that lie within a standard deviation of their median."""
    middle = median(slopes)
    near = slopes[np.abs(slopes - middle) < slopes.std(ddof=1)]
    return float(near.mean() if len(near) else middle)


def phase_rises(response: Complexes) -> bool:
    """Whether the unwrapped phase rises, as it does when the step is too coarse for the delay."""
    phase = np.unwrap(np.angle(response))
    return bool(phase[-1] > phase[0])


def impulse(values: Complexes, threshold: float) -> Floats:
    """The impulse response of a one-sided spectrum, less its tail below `threshold` * peak."""
    h = np.fft.irfft(values)
    large = np.abs(h) > threshold * np.abs(h).max()
    return h[: len(h) - int(large[::-1].argmax())]


def pulse(h: Floats, samples_per_ui: int) -> Floats:
    """The response to a pulse of one UI, from the impulse response `h` along the last axis."""
    total = np.cumsum(h, axis=-1)
    total[..., samples_per_ui:] -= total[..., :-samples_per_ui].copy()
    return total
