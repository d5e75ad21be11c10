"""Signs that differential data is doubtful. Each function gives a warning, or None."""

import numpy as np

from comtl.core.arrays import Complexes, Floats, power
from comtl.core.lanes import THROUGH_PEAK, low_peak

_MAX_GAIN = 1.02
_MAX_ASYMMETRY = 0.05
_MAX_CROSSTALK = 0.1
_NOISY_LOSS_DB = 30.0
_NOISY_JITTER_DB = 1.5
_NOISE_WINDOW = 15


def not_passive(f_ghz: Floats, sdd: Complexes) -> str | None:
    """Judged by the largest singular value."""
    squares = power(sdd)
    half = (squares[:, 0, 0] + squares[:, 0, 1] + squares[:, 1, 0] + squares[:, 1, 1]) / 2
    determinant = sdd[:, 0, 0] * sdd[:, 1, 1] - sdd[:, 0, 1] * sdd[:, 1, 0]
    gain = np.sqrt(half + np.sqrt(np.maximum(half**2 - power(determinant), 0)))
    i = int(gain.argmax())
    if gain[i] <= _MAX_GAIN:
        return None
    return (
        f"not passive: a gain of {20 * np.log10(gain[i]):.2f} dB at {f_ghz[i]:.6g} GHz. "
        "Check the calibration, the de-embedding and the option line"
    )


def not_reciprocal(f_ghz: Floats, sdd: Complexes) -> str | None:
    difference = np.abs(sdd[:, 1, 0] - sdd[:, 0, 1])
    i = int(difference.argmax())
    if difference[i] <= _MAX_ASYMMETRY:
        return None
    return (
        f"not reciprocal: Sdd21 and Sdd12 differ by {difference[i]:.2g} at {f_ghz[i]:.6g} GHz. "
        "Check the calibration, and that both directions were measured"
    )


def weak_through(f_ghz: Floats, sdd: Complexes) -> str | None:
    peak = float(low_peak(f_ghz, sdd[:, 1, 0]))
    if peak > THROUGH_PEAK:
        return None
    return (
        f"the through path looks like crosstalk: |Sdd21| peaks at {peak:.2g} at low "
        "frequencies. Check the file and the port order"
    )


def strong_crosstalk(f_ghz: Floats, sdd: Complexes) -> str | None:
    peak = float(low_peak(f_ghz, sdd[:, 1, 0]))
    if peak <= _MAX_CROSSTALK:
        return None
    return (
        f"too strong for crosstalk: |Sdd21| peaks at {peak:.2g} at low frequencies. "
        "Check that this is no through file, and that it has the through file's port order"
    )


def noise_floor(f_ghz: Floats, il_db: Floats) -> str | None:
    """Noise shows as deep loss that jumps from each point to the next; a notch is smooth."""
    jitter = np.abs(np.diff(il_db, 2)) * (il_db[1:-1] > _NOISY_LOSS_DB)
    count = len(jitter) // _NOISE_WINDOW * _NOISE_WINDOW
    skipped = len(jitter) - count
    windows = (jitter[skipped:] > _NOISY_JITTER_DB).reshape(-1, _NOISE_WINDOW)
    noisy = np.flatnonzero(windows.sum(axis=1) > _NOISE_WINDOW / 2)
    if len(noisy) <= 0.01 * len(windows):
        return None
    start_ghz = f_ghz[skipped + 1 + noisy[0] * _NOISE_WINDOW]
    return (
        f"the band sinks into the noise floor from about {start_ghz:.3g} GHz, so ILD there is "
        "noise. Lower --fmax, or measure with a narrower IF bandwidth"
    )
