"""Array types, and the conversions that the whole core shares."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]

DB_PER_NEPER = 20 / float(np.log(10))
ONE_HERTZ_GHZ = 1e-9  # frequencies are compared with this tolerance: 2.01 GHz is not exact


def loss_db(s: Complexes | Floats) -> Floats:
    """The loss in dB, -20*log10|s|: positive for a loss, and infinite where s is zero."""
    with np.errstate(divide="ignore"):
        return np.asarray(0.0 - 20 * np.log10(np.abs(s)))


def power(s: Complexes) -> Floats:
    """The squared magnitude |s|^2 of each value."""
    return s.real**2 + s.imag**2


def rounded(values: Floats) -> Integers:
    """The nearest integers, with halves rounded away from zero as in MATLAB."""
    return np.asarray(np.trunc(values + np.copysign(0.5, values)), dtype=np.intp)


def median(values: ArrayLike) -> float:
    """The median of all the values.

    np.median is avoided: its import of numpy.ma takes longer than most of our analyses.
    """
    ordered = np.sort(values, axis=None)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def distinct(values: Integers) -> Integers:
    """The distinct values, ascending. np.unique is avoided for its slow import of numpy.ma."""
    ordered = np.sort(values, axis=None)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def is_even(f_ghz: Floats) -> bool:
    """Whether the frequency steps are equal to within 2%, which allows for printed rounding."""
    steps = np.diff(f_ghz)
    return bool(steps.max() <= 1.02 * steps.min())


def reaches(f_ghz: Floats, at_ghz: float) -> bool:
    """Whether `at_ghz` lies between the first and the last of the ascending `f_ghz`."""
    return bool(f_ghz[0] - ONE_HERTZ_GHZ <= at_ghz <= f_ghz[-1] + ONE_HERTZ_GHZ)


def value_at(f_ghz: Floats, values: Floats, at_ghz: float) -> float | None:
    """`values` interpolated linearly at `at_ghz`, or None if that lies outside `f_ghz`."""
    if not reaches(f_ghz, at_ghz):
        return None
    value = float(np.interp(at_ghz, f_ghz, values))
    return value if np.isfinite(value) else None
