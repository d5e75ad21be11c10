"""Reference impedances and mixed mode, on arrays of shape (..., ports, ports).

A lane's single-ended ports are in+, in-, out+, out-. Its mixed-mode ports are D1, D2, C1, C2.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from comtl.core.arrays import Complexes

Waves = Literal["power", "pseudo", "traveling"]

_TO_MIXED = np.array([[1, -1, 0, 0], [0, 0, 1, -1], [1, 1, 0, 0], [0, 0, 1, 1]])


def renormalise(
    s: Complexes, z_from: ArrayLike, r_to: ArrayLike, waves: Waves = "power"
) -> Complexes:
    """`s` renormalised from `z_from` to the real references `r_to`, both (..., ports) in ohm.

    `waves` matters only where `z_from` is complex. The route is through port voltages and
    currents, since an ideal through has no Z matrix.
    """
    if np.all(np.equal(z_from, r_to)):
        return s
    z = np.broadcast_to(np.asarray(z_from, dtype=complex), s.shape[:-1])[..., None]
    r = np.broadcast_to(r_to, s.shape[:-1])[..., None]
    identity = np.eye(s.shape[-1])
    if waves == "power":
        voltage = (z.conj() * identity + z * s) / np.sqrt(z.real)
        current = (identity - s) / np.sqrt(z.real)
    else:
        scale = np.sqrt(z) if waves == "traveling" else np.abs(z) / np.sqrt(z.real)
        voltage = (identity + s) * scale
        current = (identity - s) * scale / z
    incident = (voltage + r * current) / np.sqrt(r)
    reflected = (voltage - r * current) / np.sqrt(r)
    return np.asarray(np.linalg.solve(incident.mT, reflected.mT).mT)


def differential(single_ended: Complexes) -> Complexes:
    """Sdd, (..., 2, 2), of a lane's single-ended S-parameters, (..., 4, 4)."""
    s = single_ended
    return (s[..., ::2, ::2] - s[..., ::2, 1::2] - s[..., 1::2, ::2] + s[..., 1::2, 1::2]) / 2


def to_mixed_mode(single_ended: Complexes) -> Complexes:
    """A lane's mixed-mode matrix (D1, D2, C1, C2) from its single-ended one, (..., 4, 4)."""
    return np.asarray(_TO_MIXED @ single_ended @ _TO_MIXED.T / 2)


def mixed_entry(single_ended: Complexes, row: int, column: int) -> Complexes:
    """One entry of `to_mixed_mode`, at a fraction of its cost. `row` and `column` count from 0."""
    i, j = 2 * (row % 2), 2 * (column % 2)
    row_sign, column_sign = _TO_MIXED[row, i + 1], _TO_MIXED[column, j + 1]
    by_leg = single_ended[..., i, j : j + 2] + row_sign * single_ended[..., i + 1, j : j + 2]
    return np.asarray((by_leg[..., 0] + column_sign * by_leg[..., 1]) / 2)


def to_single_ended(mixed: Complexes) -> Complexes:
    """A lane's single-ended matrix (in+, in-, out+, out-) from its mixed-mode one, (..., 4, 4)."""
    return np.asarray(_TO_MIXED.T @ mixed @ _TO_MIXED / 2)
