"""The FFE and its one DFE tap, by least mean square error, with floating banks placed in turn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comtl.core.arrays import Floats, Integers
from comtl.phy.ffe import Ffe


@dataclass(frozen=True)
class Filter:
    """A receiver's FFE weights and its DFE tap, with the mean square error that they leave."""

    weights: Floats  # from the earliest tap to the latest, scaled to make the cursor 1
    used: Integers  # which of them are taps
    feedback: float
    error: float  # the mean square error, over the symbols' variance


def least_error(a: Floats, b: Floats, c: Floats, ffe: Ffe) -> tuple[Floats, Floats, Floats]:
    """The DFE tap, the Lagrange multiplier and the least mean square error of an unlimited FFE.

    The arguments `a`, `b` and `c` are a'R^-1 a, a'R^-1 e and e'R^-1 e, as `screen` derives.
    """
    feedback = np.clip(b / (a * (1 - c) + b**2), *ffe.b_1_limits)
    multiplier = (1 - feedback * b) / a
    return feedback, multiplier, multiplier**2 * a + feedback**2 * (1 - c) - 1


@dataclass(frozen=True)
class Solver:
    """Finds the MMSE receiver FFE. Tap indices count from the earliest tap to the latest."""

    ffe: Ffe

    @cached_property
    def _lags(self) -> Integers:
        places = np.arange(self.ffe.pre_taps + self.ffe.span + 1)
        return np.asarray(np.abs(places[:, None] - places))

    @cached_property
    def _limits(self) -> Floats:
        """The largest magnitude allowed to each tap, over the main tap's."""
        ffe, limits = self.ffe, np.full(len(self._lags), self.ffe.bmaxg)
        limits[: ffe.pre_taps + ffe.post_taps + 1] = ffe.tapn_max
        limits[ffe.pre_taps - 1 : ffe.pre_taps + 2] = ffe.pre_tap1_max, 1, ffe.post_tap1_max
        return limits

    def solve(self, correlation: Floats, targets: Floats) -> Filter:
        """The FFE and DFE tap with the least mean square error, floating banks placed in turn.

        `correlation`, (taps,), is the first row of R, the autocorrelation of signal and noise. The
        columns of `targets`, (taps, 2), are a and e: what each tap adds to the cursor and to the
        first post-cursor.
        """
        ffe, r = self.ffe, correlation[self._lags]
        used = np.arange(ffe.pre_taps + ffe.post_taps + 1)
        if not ffe.banks:
            return self._best(r, targets, used, np.zeros((1, 0), dtype=np.intp))
        banks = np.arange(len(used), len(r) - ffe.bank_taps + 1)[:, None] + np.arange(ffe.bank_taps)
        for _ in range(ffe.banks):
            best = self._best(r, targets, used, banks)
            used = best.used
            banks = banks[np.abs(banks[:, 0] - used[-ffe.bank_taps]) >= ffe.bank_taps]
        return best

    def _best(self, r: Floats, targets: Floats, used: Integers, banks: Integers) -> Filter:
        """The best filter with the taps `used` and any one of `banks`, (banks, bank taps).

        The taps in use are eliminated once, for all the banks.

        What a bank adds is then the solution of its Schur complement: `reduced`, of the shape
        (banks, bank taps, bank taps), against what the taps in use leave of a and e, `rest`.
        """
        rows, tried = r[used], np.arange(len(banks))[:, None]
        solved = np.linalg.solve(rows[:, used], np.hstack([rows, targets[used]]))
        spread, own = solved[:, :-2], solved[:, -2:]
        reduced = (r - rows.T @ spread)[banks[:, :, None], banks[:, None, :]]
        rest = (targets - rows.T @ own)[banks]
        added = np.linalg.solve(reduced, rest)
        forms = targets[used].T @ own + rest.mT @ added
        feedback, multiplier, error = least_error(
            forms[:, 0, 0], forms[:, 0, 1], forms[:, 1, 1], self.ffe
        )
        mix = np.stack([multiplier, feedback], axis=1)
        weights = np.zeros((len(banks), len(r)))
        weights[tried, banks] = (added @ mix[:, :, None])[..., 0]
        weights[:, used] = mix @ own.T - weights @ spread.T

        most = np.abs(weights[:, self.ffe.pre_taps, None]) * self._limits
        if len(over := np.flatnonzero((np.abs(weights) > most).any(axis=1))):
            w = np.clip(weights[over], -most[over], most[over])
            weights[over] = w = w / (w @ targets[:, :1])
            post_cursor = w @ targets[:, 1]
            feedback[over] = b = np.clip(post_cursor, *self.ffe.b_1_limits)
            error[over] = np.einsum("ij,ij->i", w @ r, w) - 1 + b**2 - 2 * b * post_cursor
        i = int(error.argmin())
        return Filter(
            weights[i], np.concatenate([used, banks[i]]), float(feedback[i]), float(error[i])
        )
