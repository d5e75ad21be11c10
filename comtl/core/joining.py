"""Joining networks end to end, and taking one off again.

A network is (frequencies, 2n, 2n): its first n ports are its input, and the rest its output. n is 1
for Sdd, and 2 for a lane's legs. With the n-by-n blocks of A and of X, W = A followed by X is

    W11 = A11 + A12 X11 (I - A22 X11)^-1 A21        W12 = A12 (I - X11 A22)^-1 X12
    W21 = X21 (I - A22 X11)^-1 A21                  W22 = X22 + X21 A22 (I - X11 A22)^-1 X12

To take A off W, solve these for X in turn. By the first,

    G = A12^-1 (W11 - A11) A21^-1 = X11 (I - A22 X11)^-1

so X11 = (I + G A22)^-1 G, and the other three blocks follow. X11 needs only W11, so A comes off a
load that has one end just as well: give W zeros in its other blocks, and X has zeros there too.

Where both networks reflect all of a mode, I - A22 X11 has no inverse. Two pairs with no path to
ground do that to the common mode, and two coupling capacitors to every mode at DC. No wave enters
or leaves such a trapped mode, so it is left out of the sum of bounces.
"""

import numpy as np
from numpy.linalg import inv

from comtl.core.arrays import Complexes, Floats

Blocks = tuple[Complexes, Complexes, Complexes, Complexes]

_TRAPPED = 1e-8  # a mode that a round trip changes by less than this is trapped


def _blocks(s: Complexes) -> Blocks:
    n = s.shape[-1] // 2
    return s[:, :n, :n], s[:, :n, n:], s[:, n:, :n], s[:, n:, n:]


def flipped(s: Complexes) -> Complexes:
    """The network `s`, (frequencies, 2n, 2n), with its input and output ports exchanged."""
    return np.roll(s, s.shape[-1] // 2, axis=(1, 2))


def one_end(s: Complexes, end: int) -> Complexes:
    """The network `s` with zeros in place of all but the reflection at `end`, which is 1 or 2."""
    at_end = np.repeat([end == 1, end == 2], s.shape[-1] // 2)
    return np.where(np.outer(at_end, at_end), s, 0)


def _bounces(round_trip: Complexes) -> Complexes:
    """The sum of all bounces at a joint, (I - round_trip)^-1, without any mode that is trapped."""
    loop = np.eye(round_trip.shape[-1]) - round_trip
    may_trap = np.abs(np.linalg.det(loop)) < 2 * _TRAPPED  # no passive loop's norm exceeds 2
    total = np.empty_like(loop)
    total[~may_trap] = inv(loop[~may_trap])
    left, sizes, right = np.linalg.svd(loop[may_trap])
    gains = np.where(sizes > _TRAPPED, 1 / np.maximum(sizes, _TRAPPED), 0)
    total[may_trap] = right.conj().mT @ (gains[..., None] * left.conj().mT)
    return total


def joined(first: Complexes, second: Complexes) -> Complexes:
    """The cascade of two networks, each (frequencies, 2n, 2n): `first`, then `second`."""
    (a11, a12, a21, a22), (x11, x12, x21, x22) = _blocks(first), _blocks(second)
    forward = _bounces(a22 @ x11) @ a21  # the wave into X for one into A's input
    backward = _bounces(x11 @ a22) @ x12
    return np.block(
        [[a11 + a12 @ x11 @ forward, a12 @ backward], [x21 @ forward, x22 + x21 @ a22 @ backward]]
    )


def without_first(first: Complexes, whole: Complexes) -> Complexes:
    """The network that is left when `first` is de-embedded from the input of `whole`."""
    (a11, a12, a21, a22), (w11, w12, w21, w22) = _blocks(first), _blocks(whole)
    identity, undo_in, undo_out = np.eye(a11.shape[-1]), inv(a21), inv(a12)
    g = undo_out @ (w11 - a11) @ undo_in
    x11 = inv(identity + g @ a22) @ g
    x21 = w21 @ undo_in @ (identity - a22 @ x11)
    x12 = (identity - x11 @ a22) @ undo_out @ w12
    return np.block([[x11, x12], [x21, w22 - x21 @ a22 @ undo_out @ w12]])


def without_last(whole: Complexes, last: Complexes) -> Complexes:
    """The network that is left when `last` is de-embedded from the output of `whole`."""
    return flipped(without_first(flipped(last), flipped(whole)))


def least_transmission(s: Complexes) -> Floats:
    """The transmission magnitude of the weakest mode and direction, at each frequency."""
    _, backward, forward, _ = _blocks(s)
    return np.asarray(np.linalg.svd([forward, backward], compute_uv=False).min(axis=(0, 2)))
