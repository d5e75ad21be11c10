"""The checks on a Channel's arrays, which are those that a Touchstone file passes."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from comtl.core.arrays import Complexes, Floats
from comtl.core.modes import differential
from comtl.errors import InputError
from comtl.touchstone.sweep import check_references
from comtl.units import FREQUENCY

LARGEST_S = 1e3  # of a real or an imaginary part, as in a file
_SDD_TOLERANCE = 1e-6  # allows for arrays that were computed in single precision


def as_frequencies(f_ghz: ArrayLike) -> Floats:
    """Convert a caller's frequencies to a float array, or raise an InputError."""
    return np.asarray(_numbers("f_ghz", f_ghz, "real", "iuf"), dtype=float)


def as_s_parameters(argument: str, s: ArrayLike) -> Complexes:
    """Convert a caller's S-parameters to a complex array, or raise an InputError."""
    return np.asarray(_numbers(argument, s, "complex", "iufc"), dtype=complex)


def _numbers(argument: str, values: ArrayLike, noun: str, dtype_kinds: str) -> ArrayLike:
    problem = f"{argument} is not an array of {noun} numbers"
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{problem}: its rows differ in length. Make them equal") from None
    if array.dtype.kind not in dtype_kinds:
        raise InputError(f"{problem}. Give a numpy array, or a list of numbers")
    if isinstance(values, np.ndarray) and np.any(getattr(values, "mask", False)):
        raise InputError(f"{argument} has masked values. Leave those frequencies out")
    return array


def check_reference(r0_ohm: object) -> None:
    """Raise an InputError unless `r0_ohm` is a reference impedance that a file could have."""
    if isinstance(r0_ohm, bool) or not isinstance(r0_ohm, Real):
        raise InputError(f"r0_ohm is {r0_ohm!r}. Give one real number in ohms, usually 50")
    check_references(np.array([r0_ohm], dtype=complex))


def check_arrays(
    f_ghz: Floats, sdd: Complexes, single_ended: Complexes | None, *, largest: float
) -> None:
    """Raise an InputError unless the arrays describe one lane, with no value above `largest`."""
    _check_frequencies(f_ghz)
    if sdd.shape != (len(f_ghz), 2, 2):
        remedy = "Give a differential 2x2 matrix for each frequency"
        if sdd.shape[-2:] == (4, 4):
            remedy += ", or read a four-port from a file or a skrf.Network with read_channel()"
        raise InputError(f"sdd has the shape {sdd.shape}, not ({len(f_ghz)}, 2, 2). {remedy}")
    size = _check_values("sdd", f_ghz, sdd, largest)
    if single_ended is None:
        return
    if single_ended.shape != (len(f_ghz), 4, 4):
        raise InputError(
            f"single_ended has the shape {single_ended.shape}, not ({len(f_ghz)}, 4, 4). Give a "
            "4x4 matrix for each frequency, or None"
        )
    size = max(size, _check_values("single_ended", f_ghz, single_ended, largest))
    mismatch = np.abs(_real_parts(differential(single_ended) - sdd))
    if mismatch.max() > _SDD_TOLERANCE * size:
        worst_ghz = f_ghz[mismatch.max(axis=1).argmax()]
        raise InputError(
            f"sdd is not the differential part of single_ended: they differ by "
            f"{mismatch.max():.2g} at {worst_ghz:.7g} GHz. Order the ports as in+, in-, out+, "
            "out- and change both arrays together, or give single_ended=None"
        )


def legs_agree(sdd: Complexes, single_ended: Complexes) -> bool:
    """Whether `sdd` is the differential part of `single_ended`."""
    if single_ended.shape != (len(sdd), 4, 4) or sdd.shape[1:] != (2, 2):
        return False
    return bool(np.allclose(differential(single_ended), sdd, rtol=0, atol=_SDD_TOLERANCE / 1e3))


def _check_frequencies(f_ghz: Floats) -> None:
    if f_ghz.ndim != 1 or not len(f_ghz):
        raise InputError(
            f"f_ghz has the shape {f_ghz.shape}. Give a flat list of one frequency or more"
        )
    if not np.isfinite(f_ghz).all():
        index = np.isfinite(f_ghz).argmin()
        raise InputError(f"f_ghz[{index}] is not finite. Correct that point, or leave it out")
    if f_ghz.min() < 0 or f_ghz.max() > FREQUENCY.high:
        raise InputError(
            f"the frequencies, {f_ghz.min():.6g} to {f_ghz.max():.6g} GHz, lie outside 0 to "
            f"{FREQUENCY.high:g} GHz. Give f_ghz in GHz, not in Hz or MHz"
        )
    rises = f_ghz[1:] > f_ghz[:-1]
    if not rises.all():
        before, after = f_ghz[rises.argmin() :][:2]
        if before == after:
            raise InputError(f"f_ghz has {after:.7g} GHz twice. Keep one of those points")
        raise InputError(
            f"f_ghz does not ascend: {after:.7g} follows {before:.7g} GHz. Sort the frequencies, "
            "and the S-parameters with them"
        )


def _check_values(argument: str, f_ghz: Floats, s: Complexes, largest: float) -> float:
    """Return the largest real or imaginary part of `s`, or raise if it is NaN or too large."""
    parts = _real_parts(s)
    size = float(np.maximum(parts.max(), -parts.min()))
    if not size <= largest:
        first_ghz = f_ghz[np.argmin(np.abs(parts).max(axis=1) <= largest)]
        raise InputError(
            f"{argument} at {first_ghz:.7g} GHz is not finite, or far too large for S-parameters. "
            "Give linear complex values, or leave that point out"
        )
    return size


def _real_parts(s: Complexes) -> Floats:
    """Return a row of real and imaginary parts for each frequency: cheaper than magnitudes."""
    return np.ascontiguousarray(s).reshape(len(s), -1).view(float)
