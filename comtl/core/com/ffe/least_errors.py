"""A lower bound on the error of several trials at once, so that few need solving in full.

Derivation. With a set of taps and no limits on them, the least error follows from the three
numbers in X'R^-1 X, where the columns of X are a and e (`mmse.least_error`). Factor R among the
taps in use as LL', and let G = L^-1 R[in use, all] and g = L^-1 X[in use]. Those taps give g'g. A
bank B adds r'S^-1 r, with its Schur complement S = R[B, B] - G[B]'G[B], and r = X[B] - G[B]'g.

Limits on the taps can only raise a bank's error. So if the bank that is best without limits keeps
within them, it is the one that the solver places. For the last bank that need not even be known:
the least error without limits bounds the trial's. Where an earlier bank breaks a limit, or two are
equally good, the bound is 0, which rules nothing out.
"""

import numpy as np

from comtl.core.arrays import Flags, Floats, Integers
from comtl.core.com.ffe.mmse import Solver, least_error

_TIE = 1 + 1e-7  # rounding could put two such errors in either order


def least_errors(solver: Solver, correlations: Floats, targets: Floats) -> Floats:
    """For each trial, a value that the error of `solver.solve` does not fall below.

    `correlations`, (trials, taps), and `targets`, (trials, taps, 2), are the solver's arguments.
    """
    ffe, (trials, places) = solver.ffe, correlations.shape
    fixed = ffe.pre_taps + ffe.post_taps + 1
    used = np.tile(np.arange(fixed), (trials, 1))
    if not ffe.banks:
        return _solved(solver, correlations, targets, used)[0]
    starts = np.arange(fixed, places - ffe.bank_taps + 1)
    is_free, is_sure = np.ones((trials, len(starts)), dtype=bool), np.ones(trials, dtype=bool)
    for _ in range(ffe.banks - 1):
        errors = _with_each_bank(solver, correlations, targets, used, is_free)
        best = starts[errors.argmin(axis=1), None]
        used = np.hstack([used, best + np.arange(ffe.bank_taps)])
        is_free &= np.abs(starts - best) >= ffe.bank_taps
        is_sure &= (errors <= _TIE * errors.min(axis=1, keepdims=True)).sum(axis=1) == 1
        is_sure &= _solved(solver, correlations, targets, used)[1]
    errors = _with_each_bank(solver, correlations, targets, used, is_free)
    return np.where(is_sure, errors.min(axis=1), 0.0)


def _solved(
    solver: Solver, correlations: Floats, targets: Floats, used: Integers
) -> tuple[Floats, Flags]:
    """Each trial's least error with the taps `used`, and whether those keep within their limits."""
    trial = np.arange(len(used))[:, None]
    among_used = correlations[trial[..., None], np.abs(used[:, :, None] - used[:, None])]
    own = np.linalg.solve(among_used, targets[trial, used])
    forms = targets[trial, used].mT @ own
    feedback, multiplier, error = least_error(
        forms[:, 0, 0], forms[:, 0, 1], forms[:, 1, 1], solver.ffe
    )
    sizes = np.abs(own[..., 0] * multiplier[:, None] + own[..., 1] * feedback[:, None])
    main = solver.ffe.pre_taps
    is_within = sizes * _TIE <= sizes[:, main, None] * solver.limits[used]
    is_within[:, main] = True
    return error, np.asarray(is_within.all(axis=1))


def _with_each_bank(
    solver: Solver, correlations: Floats, targets: Floats, used: Integers, is_free: Flags
) -> Floats:
    """The least error with the taps `used` and each bank, (trials, starts); inf if not free."""
    ffe, trial = solver.ffe, np.arange(len(used))[:, None]
    size, starts, places = ffe.bank_taps, is_free.shape[1], np.arange(correlations.shape[1])
    floating = places[ffe.pre_taps + ffe.post_taps + 1 :]
    among_used = correlations[trial[..., None], np.abs(used[:, :, None] - used[:, None])]
    to_floating = correlations[trial[..., None], np.abs(used[:, :, None] - floating)]
    whiten = np.linalg.inv(np.linalg.cholesky(among_used))
    big_g, small_g = whiten @ to_floating, whiten @ targets[trial, used]
    rest = np.moveaxis(targets[:, floating] - big_g.mT @ small_g, -1, 0)  # (2, trials, floating)

    # The upper triangle of [[S, r], [r', -g'g]], for every trial and start.
    system = np.zeros((size + 2, size + 2, len(used), starts))
    for lag in range(size):
        products = np.einsum("tup,tup->tp", big_g[..., : len(floating) - lag], big_g[..., lag:])
        diagonal = correlations[:, lag, None] - products
        for row in range(size - lag):
            system[row, row + lag] = diagonal[:, row : row + starts]
        system[lag, size:] = rest[..., lag : lag + starts]
    system[size:, size:] = -np.moveaxis(small_g.mT @ small_g, 0, -1)[..., None]
    # Eliminating the bank's taps leaves -X'R^-1 X. A bank that overlaps another is singular.
    with np.errstate(all="ignore"):
        for _ in range(size):
            pivot_row = system[0, 1:]
            system = system[1:, 1:] - pivot_row[:, None] * (pivot_row / system[0, 0])
        errors = least_error(-system[0, 0], -system[0, 1], -system[1, 1], ffe)[2]
    return np.where(is_free, np.nan_to_num(errors, nan=0.0), np.inf)
