"""Signs that a file is not what it was read as. Each function gives a doubt, or None."""

import numpy as np

from comtl.core.arrays import Complexes, Floats, power
from comtl.core.lanes import THROUGH_PEAK, low_peak
from comtl.core.modes import differential, to_single_ended
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase

_MAX_CROSSTALK = 0.1
_MIXED_MODE_RATIO = 3.0  # real single-ended pairs reach 0.52, and mixed-mode files start at 16
_CLEAR_PAIRING = 10.0
_SAME_LOSS = 0.005  # as a relative difference of magnitudes
_SIMILAR_LOSS = 0.04  # the two modes of real pairs differ by 0.057 or more, unless nearly lossless
_SIMILAR_REFLECTION = 0.03  # as a difference of RMS reflections


def looks_mixed_mode(lane: Complexes) -> Notice | None:
    """Return a doubt if a lane that was read as single-ended looks like mixed-mode data.

    Real legs couple more than they differ. Mode conversion swaps those two quantities.
    """
    if not _differ_as_modes(lane, _MIXED_MODE_RATIO):
        return None
    return doubt(
        "reading",
        "the data looks mixed-mode: its two legs differ far more than they couple, and it was "
        "read as single-ended",
        Phrase("If it is mixed-mode, give {--modes}, such as D1,D2,C1,C2"),
    )


def looks_single_ended(mixed: Complexes) -> bool:
    """Return whether a lane that was said to be D in, D out, C in, C out looks like two legs.

    Either the legs that it would have make no sense as legs, or its two supposed modes differ only
    in delay.
    """
    as_legs = mixed[:, [0, 2, 1, 3]][:, :, [0, 2, 1, 3]]
    twins = _loss_mismatch(as_legs) < _SAME_LOSS and _reflect_alike(as_legs)
    skewed_twins = twins and _differ_more_than_couple(as_legs, 1.0) and _readings_differ(as_legs)
    return skewed_twins or _differ_as_modes(to_single_ended(mixed), 1.0)


def _differ_as_modes(lane: Complexes, ratio: float) -> bool:
    """Return whether two legs differ `ratio` times more than they couple, and it matters."""
    if not _differ_more_than_couple(lane, ratio):
        return False
    # Two separate cables get this far, but they lose and reflect alike, whatever their skew.
    separate_cables = _loss_mismatch(lane) < (_SIMILAR_LOSS if _reflect_alike(lane) else _SAME_LOSS)
    return not separate_cables and _readings_differ(lane)


def _differ_more_than_couple(lane: Complexes, ratio: float) -> bool:
    differences = (
        lane[:, 2, 0] - lane[:, 3, 1],
        *(lane[:, i, i] - lane[:, i + 1, i + 1] for i in (0, 2)),
    )
    couplings = (
        lane[:, 2, 1] + lane[:, 3, 0],
        *(lane[:, i, i + 1] + lane[:, i + 1, i] for i in (0, 2)),
    )
    return bool(power(np.array(differences)).sum() > ratio * power(np.array(couplings)).sum())


def _readings_differ(lane: Complexes) -> bool:
    """Return whether the loss of the pair differs from that of either leg alone."""
    of_pair = np.abs(differential(lane)[:, 1, 0])
    return any(_mismatch(of_pair, np.abs(lane[:, i + 2, i])) > _SAME_LOSS for i in (0, 1))


def _loss_mismatch(lane: Complexes) -> float:
    return _mismatch(np.abs(lane[:, 2, 0]), np.abs(lane[:, 3, 1]))


def _reflect_alike(lane: Complexes) -> bool:
    """Return whether the two legs reflect about equally, at both ends."""
    rms = np.sqrt(power(np.diagonal(lane, axis1=1, axis2=2)).mean(axis=0))
    return bool(np.abs(rms[::2] - rms[1::2]).max() < _SIMILAR_REFLECTION)


def _mismatch(one: Floats, other: Floats) -> float:
    """Return the relative RMS difference of two magnitudes, summed in 32 bands against noise."""
    starts = np.arange(0, len(one), -(-len(one) // 32))
    difference, level = np.add.reduceat([one - other, one], starts, axis=1)
    return float(np.linalg.norm(difference) / (np.linalg.norm(level) + 1e-300))


def mispaired_ports(lane: Complexes) -> Notice | None:
    """Return a doubt if a crosstalk file's coupling contradicts the port order used.

    The two legs of a pair couple far more strongly than any other two ports of such a file.
    """
    energy = power(lane).mean(axis=0)
    energy = energy + energy.T
    taken = (energy[0, 1], energy[2, 3])
    other_pairings = sorted([(energy[0, 2], energy[1, 3]), (energy[0, 3], energy[1, 2])], key=min)
    if max(taken) < 1e-13 or min(other_pairings[1]) < _CLEAR_PAIRING * max(
        *taken, *other_pairings[0]
    ):
        return None  # the first is two separate cables
    return doubt(
        "reading",
        "its ports do not pair up as the port order says, so it may be in another order "
        "than the through file",
        Phrase("Check that, and give {--aggressor-ports}"),
    )


def weak_through(f_ghz: Floats, sdd: Complexes) -> Notice | None:
    """Return a doubt if |Sdd21| at low frequencies is too small for a through path."""
    peak = float(low_peak(f_ghz, sdd[:, 1, 0]))
    if peak > THROUGH_PEAK:
        return None
    return doubt(
        "reading",
        f"the through path looks like crosstalk: |Sdd21| peaks at {peak:.2g} at low frequencies",
        "Check the file and the port order",
    )


def strong_crosstalk(f_ghz: Floats, sdd: Complexes) -> Notice | None:
    """Return a doubt if |Sdd21| at low frequencies is too large for crosstalk."""
    peak = float(low_peak(f_ghz, sdd[:, 1, 0]))
    if peak <= _MAX_CROSSTALK:
        return None
    return doubt(
        "reading",
        f"too strong for crosstalk: |Sdd21| peaks at {peak:.2g} at low frequencies",
        "Check that this is no through file, and that it has the through file's port order",
    )
