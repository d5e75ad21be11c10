"""Taking known fixtures off many measurements, quickly.

The equations are those of `joining.without_first`. Here a fixture's inverses are worked out once,
and each n-by-n block is held as (n, n, frequencies). Its products are then a few operations on
long arrays, which numpy does many times faster than thousands of tiny matrix products.
"""

from dataclasses import dataclass

import numpy as np

from comtl.core.arrays import Complexes

Blocks = tuple[Complexes, Complexes, Complexes, Complexes]


@dataclass(frozen=True, eq=False)
class Undoing:
    """What it takes to undo a fixture A, whose input faces the analyser."""

    a11: Complexes
    a22: Complexes
    undo_in: Complexes  # the inverse of A21
    undo_out: Complexes  # the inverse of A12

    @classmethod
    def of(cls, s: Complexes) -> "Undoing":
        """Prepare a fixture: Sdd as (frequencies, 2, 2), or its legs as (frequencies, 4, 4)."""
        a11, a12, a21, a22 = _blocks(s)
        return cls(a11, a22, _inverse(a21), _inverse(a12))


def between(first: Undoing, whole: Complexes, last: Undoing | None) -> Complexes:
    """The network that lies between two fixtures in `whole`, or behind the first alone."""
    x11, x12, x21, x22 = _behind(first, _blocks(whole))
    if last:
        x22, x21, x12, x11 = _behind(last, (x22, x21, x12, x11))
    n, s = len(x11), np.empty(whole.shape, dtype=complex)
    entries = s.transpose(1, 2, 0)
    entries[:n, :n], entries[:n, n:], entries[n:, :n], entries[n:, n:] = x11, x12, x21, x22
    return s


def _behind(fixture: Undoing, whole: Blocks) -> Blocks:
    """With G as in `joining`, I - X11 A22 is the inverse of I + G A22, which saves a product."""
    w11, w12, w21, w22 = whole
    identity = np.eye(len(w11))[..., None]
    g = _times(_times(fixture.undo_out, w11 - fixture.a11), fixture.undo_in)
    mismatch = _inverse(identity + _times(g, fixture.a22))
    x11 = _times(mismatch, g)
    x12 = _times(mismatch, _times(fixture.undo_out, w12))
    forward = _times(w21, fixture.undo_in)
    returned = _times(forward, fixture.a22)
    return x11, x12, forward - _times(returned, x11), w22 - _times(returned, x12)


def _blocks(s: Complexes) -> Blocks:
    n, entries = s.shape[-1] // 2, np.ascontiguousarray(s.transpose(1, 2, 0))
    return entries[:n, :n], entries[:n, n:], entries[n:, :n], entries[n:, n:]


def _times(a: Complexes, b: Complexes) -> Complexes:
    product = a[:, :1] * b[:1]
    if len(a) == 2:
        product += a[:, 1:] * b[1:]
    return product


def _inverse(a: Complexes) -> Complexes:
    if len(a) == 1:
        return 1 / a
    adjugate: Complexes = np.array([[a[1, 1], -a[0, 1]], [-a[1, 0], a[0, 0]]])
    adjugate *= 1 / (a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0])
    return adjugate
