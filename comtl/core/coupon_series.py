"""One line from three or more coupons, and how far each coupon departs from it.

A pair of coupons gives gamma times their difference in length, free of their launches. So every
coupon has a total, gamma*z beyond the shortest one's, that does not rest on its stated length.
The totals should lie on a straight line against the lengths, and its least-squares slope is gamma.

One fit to all the complex data would be wrong here. A coupon whose delay is a little off turns
against the model at high frequencies, and the search would answer with too much loss.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from comtl.core import coupon, linefit
from comtl.core.arrays import DB_PER_NEPER, Complexes, Flags, Floats
from comtl.core.line import gamma
from comtl.errors import InputError, message_of
from comtl.notices import Notice, about, doubt
from comtl.phrases import Phrase

_GAMMA = ("gamma0", "a1", "a2", "tau")
# Coupons agree within these shares of the longest one's length and loss, or within the floors.
_LENGTH_SHARE, _LENGTH_FLOOR_MM = 0.005, 0.25
_LOSS_SHARE, _LOSS_FLOOR_DB = 0.02, 0.05


@dataclass(frozen=True)
class Coupon:
    name: str
    length_mm: float
    sdd: Complexes


@dataclass(frozen=True)
class Departures:
    """What each coupon has beyond the fitted line in mid-band: delay, as a length, and loss."""

    length_mm: tuple[float, ...]
    loss_db: tuple[float, ...]


def pairs(lengths_mm: Sequence[float]) -> list[tuple[int, int]]:
    """The coupons to compare, as indices, the shorter first.

    The first pair is the shortest and the longest. Every other coupon goes with whichever of those
    two is further from it, so that two coupons of one length never meet.
    """
    first, *between, last = np.argsort(lengths_mm, kind="stable").tolist()
    middle_mm = (lengths_mm[first] + lengths_mm[last]) / 2
    return [
        (first, last),
        *((first, i) if lengths_mm[i] >= middle_mm else (i, last) for i in between),
    ]


def fit_series(
    f: Floats, coupons: Sequence[Coupon], r0: float, fit_gamma0: bool
) -> tuple[linefit.Fit, Departures]:
    """The least-squares line through three or more coupons, and each one's departure from it."""
    lengths = np.array([one.length_mm for one in coupons])
    compared = pairs(lengths.tolist())
    fits = [_fit_pair(f, coupons[i], coupons[j], r0, fit_gamma0) for i, j in compared]
    spans = [lengths[j] - lengths[i] for i, j in compared]

    totals = np.zeros((len(coupons), len(_GAMMA)))  # each parameter times z; the shortest has 0
    notices = [notice for notice in fits[0].notices if notice.effect == "note"]
    for (i, j), fit, span_mm in zip(compared, fits, spans, strict=True):
        extra = _vector(fit.values) * span_mm
        if i == compared[0][0]:
            totals[j] = extra
        else:
            totals[i] = totals[j] - extra
        doubts = [notice for notice in fit.notices if notice.effect != "note"]
        notices += about(f"{coupons[i].name} against {coupons[j].name}", doubts)

    slope, residuals = _straight_line(lengths, totals)
    slope = np.maximum(slope, 0)
    # A total is as uncertain as the coupons scatter, and no better than its pair's noise allows.
    scatter = (residuals**2).sum(axis=0) / (len(coupons) - 2)
    of_pairs = [_vector(fit.deviations) * mm for fit, mm in zip(fits, spans, strict=True)]
    noise = np.mean(np.square(of_pairs), axis=0) / 2
    deviations = np.sqrt(np.maximum(scatter, noise) / (lengths.var() * len(coupons)))

    modelled = [np.exp(-gamma(f, *slope) * span_mm) for span_mm in spans]
    error_db, error_deg = linefit.rms_errors(
        np.concatenate(modelled),
        np.concatenate([fit.measured for fit in fits]),
        np.concatenate([coupons[j].sdd[:, 1, 0] for _, j in compared]),
    )
    centre_ghz = float(f[0] + f[-1]) / 2
    figures = _delay_and_loss(totals, centre_ghz)
    notices += _disagreement([one.name for one in coupons], lengths, figures, centre_ghz)
    off_mm, off_db = _in_mm_and_db(*_straight_line(lengths, figures)).T.tolist()
    whole = linefit.Fit(
        fits[0].values | _named(slope, fits[0].deviations),
        _named(deviations, fits[0].deviations),
        fits[0].measured,
        modelled[0],
        error_db,
        error_deg,
        tuple(notices),
    )
    return whole, Departures(tuple(off_mm), tuple(off_db))


def has_signal(f: Floats, data: Sequence[Complexes], lengths_mm: Sequence[float]) -> Flags:
    """Flags for the frequencies at which every pair that is compared can be fitted."""
    each = [coupon.has_signal(f, [data[i], data[j]]) for i, j in pairs(lengths_mm)]
    return np.asarray(np.all(each, axis=0))


def _fit_pair(f: Floats, short: Coupon, long: Coupon, r0: float, fit_gamma0: bool) -> linefit.Fit:
    try:
        return linefit.fit_pair(
            f, short.sdd, long.sdd, short.length_mm, long.length_mm, r0, fit_gamma0
        )
    except InputError as error:
        cause = Phrase("against {}, {}", short.name, message_of(error))
        raise InputError(cause, file=long.name) from None


def _vector(values: linefit.Parameters) -> Floats:
    return np.array([values.get(name, 0.0) for name in _GAMMA])


def _named(vector: Floats, fitted: linefit.Parameters) -> linefit.Parameters:
    return {name: x for name, x in zip(_GAMMA, vector.tolist(), strict=True) if name in fitted}


def _straight_line(lengths_mm: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """The least-squares slope of each column against length, and the columns less their lines."""
    z, centred = lengths_mm - lengths_mm.mean(), columns - columns.mean(axis=0)
    slope = z @ centred / (z @ z)
    return slope, centred - np.outer(z, slope)


def _delay_and_loss(totals: Floats, f_ghz: float) -> Floats:
    """Each coupon's phase delay in ns and loss in dB beyond the shortest one's, as (n, 2)."""
    gamma_z = np.array([gamma(np.asarray(f_ghz), *total) for total in totals])
    return np.column_stack([gamma_z.imag / (2 * np.pi * f_ghz), gamma_z.real * DB_PER_NEPER])


def _in_mm_and_db(slope: Floats, residuals: Floats) -> Floats:
    """Residual delay and loss, with the delay as the length of line that has it."""
    return np.asarray(residuals / [max(slope[0], 1e-9), 1])


def _agree(lengths_mm: Floats, figures: Floats) -> bool:
    """Whether the coupons' delays and losses both lie on straight lines."""
    if np.ptp(lengths_mm) < 1e-3:
        return False
    slope, residuals = _straight_line(lengths_mm, figures)
    longest_mm = lengths_mm.max()
    allowed = np.maximum(
        [_LENGTH_SHARE * longest_mm, _LOSS_SHARE * slope[1] * longest_mm],
        [_LENGTH_FLOOR_MM, _LOSS_FLOOR_DB],
    )
    # A coupon pulls the line towards itself, the more so at an end. Its leverage undoes that.
    z = lengths_mm - lengths_mm.mean()
    leverage = 1 / len(z) + z**2 / (z @ z)
    share_seen = np.sqrt(np.maximum(1 - leverage, 1e-9))[:, None]
    return bool(np.all(np.abs(_in_mm_and_db(slope, residuals)) <= allowed * share_seen))


def _disagreement(
    names: Sequence[str], lengths_mm: Floats, figures: Floats, f_ghz: float
) -> list[Notice]:
    """A doubt if the coupons disagree. It names the coupon without which the rest agree."""
    if _agree(lengths_mm, figures):
        return []
    others = ~np.eye(len(names), dtype=bool)
    suspects = [i for i, rest in enumerate(others) if _agree(lengths_mm[rest], figures[rest])]
    if len(suspects) != 1:
        off_mm, off_db = np.abs(_in_mm_and_db(*_straight_line(lengths_mm, figures))).max(axis=0)
        finding = (
            f"the coupons disagree: they depart from one line by up to {off_mm:.2f} mm in delay "
            f"and {off_db:.2f} dB at {f_ghz:.4g} GHz, and no single one can be blamed"
        )
        remedy = Phrase("Check each {--length} and their order, or add a coupon of another length")
        return [doubt("reading", finding, remedy)]
    (i,) = suspects
    rest = others[i]
    slope, _ = _straight_line(lengths_mm[rest], figures[rest])
    expected = figures[rest].mean(axis=0) + slope * (lengths_mm[i] - lengths_mm[rest].mean())
    off_mm, off_db = _in_mm_and_db(slope, figures[i] - expected)
    finding = (
        f"{names[i]} disagrees with the other coupons: it is given as {lengths_mm[i]:.6g} mm, has "
        f"the delay of {lengths_mm[i] + off_mm:.1f} mm, and loses {abs(off_db):.2f} dB "
        f"{'more' if off_db > 0 else 'less'} than they predict at {f_ghz:.4g} GHz"
    )
    return [
        doubt(
            "reading", finding, Phrase("The fit includes it: check its {--length}, or leave it out")
        )
    ]
