"""A lane's S-parameters at frequencies between its own.

Between two points a delay t turns the phase by 2*pi*t*step, so interpolating the values themselves
loses signal: 0.4 dB for 10 ns at a step of 10 MHz. Taking one delay out cures the through path,
but a reflection has two, that of its own end and that of the far end. So each value is estimated
from its neighbours as a sum of delays, of which the likely ones are known. If the power lies in
bands of delay, each with a weight w, a middle m and a width d, then two values a frequency x apart
have the covariance

    R(x) = sum of w * sinc(d*x) * exp(-j*2*pi*m*x)

and the weights that give the least mean square error solve R(neighbours) * weights = R(target).
"""

import numpy as np

from comtl.core.arrays import DB_PER_NEPER, ONE_HERTZ_GHZ, Complexes, Floats
from comtl.core.ild import fit_loss

MAX_RECORD_FRACTION = 0.9  # of the record, 1/step, that a round trip may fill
_NEIGHBOURS = 16
_LOWEST = 4  # the points that lead back to DC
_MAX_FOLDS = 8
_NOISE = 1e-9  # as a fraction of the power; it keeps the equations well posed
_TARGETS_AT_ONCE = 4096

Bands = list[tuple[float, float, float]]  # weight, first and last delay in ns


def resampled(
    f_ghz: Floats, s: Complexes, delay_ns: float, step_ghz: float, at_ghz: Floats
) -> Complexes:
    """`s`, (frequencies, 2n, 2n), interpolated to `at_ghz`, which must lie within `f_ghz`.

    `delay_ns` is the lane's one-way delay, and `step_ghz` is the sweep's step.
    """
    n, spread = s.shape[-1] // 2, max(0.02 / step_ghz, 0.05 * delay_ns)
    round_trip = 2 * delay_ns

    def near(t_ns: float) -> tuple[float, float]:
        return t_ns - spread, t_ns + spread

    # The direct signal, then its echoes; each end's own reflection, then those between.
    through: Bands = [(1, *near(delay_ns)), (1e-4, delay_ns - spread, 3 * delay_ns + spread)]
    echoes: Bands = [(1, *near(0)), (1, *near(round_trip)), (1e-2, -spread, round_trip + spread)]
    is_through = np.kron(1 - np.eye(2), np.ones((n, n))) > 0
    skin = _skin_loss(f_ghz, s[:, n, 0])  # it bends too sharply at DC for any sum of delays
    found = np.empty((len(at_ghz), 2 * n, 2 * n), dtype=complex)
    smooth = s[:, is_through] * np.exp(skin * np.sqrt(f_ghz))[:, None]
    found[:, is_through] = (
        _estimated(f_ghz, smooth, through, at_ghz) * np.exp(-skin * np.sqrt(at_ghz))[:, None]
    )
    found[:, ~is_through] = _estimated(f_ghz, s[:, ~is_through], echoes, at_ghz)
    nearest = np.minimum(np.searchsorted(f_ghz, at_ghz - ONE_HERTZ_GHZ), len(f_ghz) - 1)
    own = np.abs(f_ghz[nearest] - at_ghz) <= ONE_HERTZ_GHZ
    found[own] = s[nearest[own]]
    return found


def has_folded(f_ghz: Floats, through: Complexes) -> bool:
    """Whether the through path's phase shows an aliased delay: one longer than 1/step.

    A path's phase leads back to 0 at DC, or to 180 degrees if the pair is inverted. A delay that
    has folded back by k/step adds 2*pi*k*start/step to that. So this sees nothing in a sweep that
    starts at a whole number of steps; no test can.
    """
    f = f_ghz[:_LOWEST]
    steps_from_dc = f[0] / (f[1] - f[0])
    if steps_from_dc > 2:  # too far to tell
        return False
    at_dc = np.polyfit(f, np.unwrap(np.angle(through[:_LOWEST])), 1)[1]
    phase_error = np.abs(np.sin(at_dc + 2 * np.pi * steps_from_dc * np.arange(_MAX_FOLDS + 1)))
    return bool(phase_error[0] > 0.5 and phase_error[1:].min() < 0.3)


def _skin_loss(f_ghz: Floats, through: Complexes) -> complex:
    """The coefficient of sqrt(f) in -ln(through), in Np/sqrt(GHz), from the lowest points."""
    low = slice(max(len(f_ghz) // 10, 8))
    if not through[low].any():  # a load, which has only a reflection
        return 0j
    a1_db = fit_loss(f_ghz[low], np.abs(through[low]), np.gradient(f_ghz[low]))[1]
    return complex(1, 1) * float(np.clip(a1_db / DB_PER_NEPER, 0, 2))


def _estimated(f_ghz: Floats, values: Complexes, bands: Bands, at_ghz: Floats) -> Complexes:
    """`values`, (frequencies, entries), estimated at `at_ghz` from the nearest points.

    `bands` says at which delays their power lies.
    """

    def covariance(x_ghz: Floats) -> Complexes:
        terms = (
            weight * np.sinc((last - first) * x_ghz) * np.exp(-1j * np.pi * (first + last) * x_ghz)
            for weight, first, last in bands
        )
        return np.asarray(sum(terms))

    count, parts = min(_NEIGHBOURS, len(f_ghz)), []
    steps_ghz = np.diff(f_ghz)
    has_one_step = len(steps_ghz) > 0 and np.ptp(steps_ghz) <= 1e-9 * steps_ghz.max()
    for start in range(0, len(at_ghz), _TARGETS_AT_ONCE):
        targets = at_ghz[start : start + _TARGETS_AT_ONCE]
        first = np.clip(np.searchsorted(f_ghz, targets) - count // 2, 0, len(f_ghz) - count)
        places = first[:, None] + np.arange(count)  # (targets, neighbours)
        f = f_ghz[places]
        with_target = covariance(targets[:, None] - f)
        if has_one_step:  # every target's neighbours are spaced alike, so one matrix serves all
            among = covariance(f[0, None, :] - f[0, :, None]) + _NOISE * np.eye(count)
            weights = np.linalg.solve(among, with_target.T).T[..., None]
        else:
            among = covariance(f[:, None, :] - f[:, :, None]) + _NOISE * np.eye(count)
            weights = np.linalg.solve(among, with_target[..., None])
        parts.append((weights * values[places]).sum(axis=1))
    return np.concatenate(parts)
