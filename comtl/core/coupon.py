"""What a measured coupon says about its line before any search: starting values and gamma."""

import numpy as np

from comtl.core.arrays import Complexes, Flags, Floats, loss_db, power
from comtl.core.band import MIN_POINTS
from comtl.core.ild import fit_loss, fitted_loss_db
from comtl.core.line import gamma
from comtl.core.signs import is_filler

TYPICAL_TAU = 6e-3  # ns/mm; boards and packages lie within about a third of it
_STOP_BAND_DB = 6.0


def _transfer(s: Complexes) -> Complexes:
    """The chain matrix whose first entry is the forward transmission of a matched line."""
    s11, s12, s21, s22 = s[:, 0, 0], s[:, 0, 1], s[:, 1, 0], s[:, 1, 1]
    rows = [[s12 * s21 - s11 * s22, s11], [-s22, np.ones_like(s21)]]
    return np.asarray(np.moveaxis(np.array(rows) / s21, -1, 0))


def extra_line(short: Complexes, long: Complexes) -> Complexes:
    """exp(-gamma*z) of the length by which two coupons differ, free of the launches they share.

    T_long * inverse(T_short) is similar to that line alone, so its eigenvalues are E and 1/E.
    While a launch transmits more than it reflects, E is the one nearer the first entry.
    """
    m = _transfer(long) @ np.linalg.inv(_transfer(short))
    mean, half_gap = (m[:, 0, 0] + m[:, 1, 1]) / 2, (m[:, 0, 0] - m[:, 1, 1]) / 2
    root = np.sqrt(half_gap**2 + m[:, 0, 1] * m[:, 1, 0])
    root = np.where((root * half_gap.conj()).real >= 0, root, -root)
    return np.asarray((mean + root) / np.sqrt((mean + root) * (mean - root)))


def has_signal(f_ghz: Floats, coupons: list[Complexes]) -> Flags:
    """Flags, (n,), for the frequencies at which every coupon transmits, outside any stop band.

    `coupons` holds each one's Sdd, (n, 2, 2), the shortest first.

    A stop band is a loss well beyond the smooth fit, which follows the points that are strong.
    """
    signal = np.ones(len(f_ghz), dtype=bool)
    for sdd in coupons:
        signal &= ~is_filler(sdd[:, 1, 0]) & ~(is_filler(sdd[:, 0, 1]) & (len(coupons) > 1))
    if signal.sum() < MIN_POINTS:
        return signal
    magnitude = np.abs(coupons[0][:, 1, 0]) * signal
    smooth_db = fitted_loss_db(fit_loss(f_ghz, magnitude, np.gradient(f_ghz)), f_ghz)
    signal &= loss_db(magnitude) < smooth_db + _STOP_BAND_DB
    if len(coupons) > 1:
        with np.errstate(all="ignore"):
            gain = np.abs(extra_line(coupons[0][signal], coupons[1][signal]))
        signal[signal] = (gain > 0) & (gain < 2)  # NaN too fails this
    return signal


def start_gamma(f_ghz: Floats, through: Complexes, weight: Floats, length_mm: float) -> Floats:
    """gamma0, a1, a2 and tau from a linear fit to the logarithm of a transmission.

    A typical delay is taken out before the phase is unwrapped, so that a coarse step usually
    still finds the right turn. Whole turns below the first point are found by the line to DC.
    """
    strong = np.abs(through) * weight
    faded = np.flatnonzero(strong < 0.03 * np.maximum.accumulate(strong))
    steps = np.diff(f_ghz)
    gaps = np.flatnonzero(steps[1:] > 10 * steps[:-1]) + 2
    count = max(int(np.r_[faded, gaps].min(initial=len(strong))), 8)  # past it, phase is in doubt
    f, through, weight = f_ghz[:count], through[:count], strong[:count]
    typical = 2 * np.pi * TYPICAL_TAU * length_mm * f
    lag = typical - np.unwrap(np.angle(through * np.exp(1j * typical)))
    lower = slice(max(count // 4, 4))
    at_dc = np.polyfit(f[lower], lag[lower], 1)[1]
    lag -= 2 * np.pi * np.round(at_dc / (2 * np.pi))
    measured = (-np.log(np.abs(through)) + 1j * lag) / length_mm
    basis = np.stack([gamma(f, *unit) for unit in np.eye(4)], axis=1)
    system, target = as_real(basis * weight[:, None]), as_real(measured * weight)
    return np.asarray(np.linalg.lstsq(system, target)[0])


def start_zc(s: Complexes, r0: float) -> float:
    """A first estimate of Zc in ohm: sqrt(B/C) of the ABCD matrix, weighted to where C is large."""
    s11, s22, through = s[:, 0, 0], s[:, 1, 1], s[:, 0, 1] * s[:, 1, 0]
    b, c = (1 + s11) * (1 + s22) - through, (1 - s11) * (1 - s22) - through
    return float(2 * r0 * np.sqrt(np.sum(np.abs(b * c)) / max(power(c).sum(), 1e-300)))


def as_real(values: Complexes) -> Floats:
    """Real parts above imaginary parts, as a real least-squares problem needs them."""
    return np.concatenate([values.real, values.imag])
