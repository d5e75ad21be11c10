"""Two-port algebra on arrays of shape (..., frequencies, 2, 2)."""

from functools import reduce

import numpy as np

from comtl.core.arrays import Complexes, Floats


def two_port(s11: Complexes, s12: Complexes, s21: Complexes, s22: Complexes) -> Complexes:
    """The matrices, (..., 2, 2), with these four entries, which broadcast against each other."""
    entries = np.stack(np.broadcast_arrays(s11, s12, s21, s22), axis=-1)
    return entries.reshape(*entries.shape[:-1], 2, 2)


def symmetric(s11: Complexes, s21: Complexes) -> Complexes:
    """A reciprocal two-port that looks the same from both ends."""
    return two_port(s11, s21, s21, s11)


def flipped(s: Complexes) -> Complexes:
    """`s` with its ports exchanged."""
    return s[..., ::-1, ::-1]


def cascade(*parts: Complexes) -> Complexes:
    """The two-ports in a chain, each one's port 2 joined to the next one's port 1."""
    return reduce(_followed_by, parts)


def _followed_by(a: Complexes, b: Complexes) -> Complexes:
    d = 1 - a[..., 1, 1] * b[..., 0, 0]
    return two_port(
        a[..., 0, 0] + a[..., 0, 1] * a[..., 1, 0] * b[..., 0, 0] / d,
        a[..., 0, 1] * b[..., 0, 1] / d,
        a[..., 1, 0] * b[..., 1, 0] / d,
        b[..., 1, 1] + b[..., 1, 0] * b[..., 0, 1] * a[..., 1, 1] / d,
    )


def shunt_capacitor(f_ghz: Floats, c_ff: float, r0: float) -> Complexes:
    """The differential S-parameters of a capacitor of `c_ff` from each leg to ground (93A-8)."""
    y = np.asarray(2j * np.pi * f_ghz * c_ff * 1e-6 * r0, dtype=np.complex128)
    return symmetric(-y / (2 + y), 2 / (2 + y))


def series_inductor(f_ghz: Floats, l_nh: float, r0: float) -> Complexes:
    """The differential S-parameters of an inductor of `l_nh` in series with each leg."""
    x = np.asarray(2j * np.pi * f_ghz * l_nh / r0, dtype=np.complex128)
    return symmetric(x / (2 + x), 2 / (2 + x))
