"""The FFE and its one DFE tap, by least mean square error, with floating banks placed in turn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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
    def limits(self) -> Floats:
        """The largest magnitude allowed to each tap, over the main tap's."""
        ffe, limits = self.ffe, np.full(self.ffe.pre_taps + self.ffe.span + 1, self.ffe.bmaxg)
        limits[: ffe.pre_taps + ffe.post_taps + 1] = ffe.tapn_max
        limits[ffe.pre_taps - 1 : ffe.pre_taps + 2] = ffe.pre_tap1_max, 1, ffe.post_tap1_max
        return limits

    def solve(self, correlation: Floats, targets: Floats) -> Filter:
        """The FFE and DFE tap with the least mean square error, floating banks placed in turn.

        `correlation`, (taps,), is the first row of R, the autocorrelation of signal and noise. The
        columns of `targets`, (taps, 2), are a and e: what each tap adds to the cursor and to the
        first post-cursor.
        """
        # R is Toeplitz, so its rows are windows on one array, and it is never written out.
        both_sides = np.concatenate([correlation[:0:-1], correlation])
        ffe, r = self.ffe, sliding_window_view(both_sides, len(correlation))[::-1]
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
        rows, count = r[used], len(used)
        among_used, in_bank = rows[:, used], r[: banks.shape[1], : banks.shape[1]]
        solved = np.linalg.solve(among_used, np.hstack([rows, targets[used]]))
        spread, own = solved[:, :-2], solved[:, -2:]
        # Only each bank's own columns are needed, so the work grows as the span, not its square.
        bank_rows, bank_spread = rows.T[banks], spread.T[banks]  # (banks, bank taps, taps in use)
        reduced = in_bank - bank_rows @ bank_spread.mT
        rest = (targets - rows.T @ own)[banks]
        added = np.linalg.solve(reduced, rest)
        forms = targets[used].T @ own + rest.mT @ added
        feedback, multiplier, error = least_error(
            forms[:, 0, 0], forms[:, 0, 1], forms[:, 1, 1], self.ffe
        )
        mix = np.stack([multiplier, feedback], axis=1)
        of_bank = (added @ mix[:, :, None]).mT  # (banks, 1, bank taps)
        weights = np.hstack([mix @ own.T - (of_bank @ bank_spread)[:, 0], of_bank[:, 0]])
        taps = np.hstack([np.tile(used, (len(banks), 1)), banks])  # the place of each weight

        most = np.abs(weights[:, self.ffe.pre_taps, None]) * self.limits[taps]
        if len(over := np.flatnonzero((np.abs(weights) > most).any(axis=1))):
            w = np.clip(weights[over], -most[over], most[over])
            cursor, post_cursor = (w[:, None] @ targets[taps[over]])[:, 0].T
            weights[over] = w = w / cursor[:, None]
            post_cursor = post_cursor / cursor
            feedback[over] = b = np.clip(post_cursor, *self.ffe.b_1_limits)
            # w'Rw, by the blocks of R: among the taps in use, across, and within the bank.
            w_used, w_bank = w[:, :count], w[:, count:]
            across = (bank_rows[over] @ w_used[:, :, None])[..., 0]
            output_power = np.vecdot(w_used @ among_used, w_used)
            output_power += np.vecdot(2 * across + w_bank @ in_bank, w_bank)
            error[over] = output_power - 1 + b**2 - 2 * b * post_cursor
        i, at_every_place = int(error.argmin()), np.zeros(len(r))
        at_every_place[taps[i]] = weights[i]
        return Filter(at_every_place, taps[i].copy(), float(feedback[i]), float(error[i]))
