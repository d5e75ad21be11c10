"""Signs that a lane's data is doubtful. Most functions give a warning, or None."""

import numpy as np

from comtl.core.arrays import Complexes, Flags, Floats, power
from comtl.core.lanes import THROUGH_PEAK, low_peak
from comtl.core.modes import differential

_MAX_GAIN = 1.02
_MAX_ASYMMETRY = 0.05
_MAX_CROSSTALK = 0.1
_NOISY_LOSS_DB = 30.0
_NOISY_JITTER_DB = 1.5
_NOISE_WINDOW = 15
_FILLER = 3e-9  # -170 dB, which no analyser reaches
_MIXED_MODE_RATIO = 3.0  # real single-ended pairs reach 0.52, and mixed-mode files start at 16
_CLEAR_PAIRING = 10.0


def unmeasured(s: Complexes) -> Flags:
    """Where analysers' zeros or -200 dB stand for a value. Frequency is the first axis.

    A model's loss may fall as low, but it passes through the 40 dB above on its way.
    """
    squares = power(s)
    faint = squares < _FILLER**2
    if not faint.any():
        return faint
    on_its_way = (~faint & (squares < (100 * _FILLER) ** 2)).sum(axis=0) > 2
    return np.asarray((squares == 0) | (faint & ~on_its_way))


def unmeasured_lane(lane: Complexes) -> Flags:
    """The same for each entry of a lane's Sdd, which needs both legs."""
    one_leg = unmeasured(lane[:, ::2, ::2]) != unmeasured(lane[:, 1::2, 1::2])
    return np.asarray(unmeasured(differential(lane)) | one_leg)


def looks_mixed_mode(lane: Complexes) -> str | None:
    """Converting modes swaps the difference between two legs with the coupling between them."""
    first, second = lane[:, 2, 0], lane[:, 3, 1]
    differences = (first - second, lane[:, 0, 0] - lane[:, 1, 1], lane[:, 2, 2] - lane[:, 3, 3])
    couplings = (
        lane[:, 2, 1] + lane[:, 3, 0],
        *(lane[:, i, i + 1] + lane[:, i + 1, i] for i in (0, 2)),
    )
    if power(np.array(differences)).sum() <= _MIXED_MODE_RATIO * power(np.array(couplings)).sum():
        return None
    # Two separate cables get this far, but their legs lose alike, whatever their skew.
    as_legs = np.abs(differential(lane)[:, 1, 0])
    readings_differ = max(_mismatch(as_legs, np.abs(leg)) for leg in (first, second)) > 0.005
    if not readings_differ or _mismatch(np.abs(first), np.abs(second)) < 0.005:
        return None
    return (
        "the data looks mixed-mode: its two legs differ far more than they couple, and it was "
        "read as single-ended. If it is mixed-mode, give --modes, such as D1,D2,C1,C2"
    )


def _mismatch(one: Floats, other: Floats) -> float:
    """The relative RMS difference of two magnitudes, with their noise averaged out."""
    starts = np.arange(0, len(one), -(-len(one) // 32))
    difference, level = np.add.reduceat([one - other, one], starts, axis=1)
    return float(np.linalg.norm(difference) / (np.linalg.norm(level) + 1e-300))


def paired_otherwise(lane: Complexes) -> str | None:
    """In a crosstalk file, the legs of each pair couple far more than any others do."""
    energy = power(lane).mean(axis=0)
    energy = energy + energy.T
    taken = (energy[0, 1], energy[2, 3])
    rivals = sorted([(energy[0, 2], energy[1, 3]), (energy[0, 3], energy[1, 2])], key=min)
    if max(taken) < 1e-13 or min(rivals[1]) < _CLEAR_PAIRING * max(*taken, *rivals[0]):
        return None  # the first is two separate cables
    return (
        "its ports pair up otherwise than in the port order used, so it may be in another order "
        "than the through file. Check that, and give --aggressor-ports"
    )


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
