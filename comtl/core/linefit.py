"""The least-squares search behind `extract`, and how far its answer can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from comtl.core import coupon
from comtl.core.arrays import Complexes, Floats, loss_db, power
from comtl.core.line import gamma, rho, uniform_line
from comtl.errors import InputError
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase, Text
from comtl.units import LINE_PARAMETERS

Parameters = dict[str, float]
Residual = Callable[[Parameters], Complexes]

_GAMMA = ("gamma0", "a1", "a2", "tau")
_PLAUSIBLE_TAU = (3.3e-3, 1.3e-2)  # ns/mm: from light in air to a permittivity of 15
_POOR_FIT = 0.03  # RMS error in S that is poor whatever its cause
_SYSTEMATIC_FLOOR = 0.002  # the same for error that stands well above the noise
_CLOSE_DB, _CLOSE_DEG = 0.02, 0.2  # RMS errors in transmission that no lab could resolve
_NO_FIT_DEG = 60.0  # a phase that is pure chance is off by 104
_LAUNCH_FREE_GHZ = 2.0  # a launch's capacitance hardly shows below this


@dataclass(frozen=True)
class Fit:
    """A fitted line's parameters, its measured and modelled transmission, and the RMS error."""

    values: Parameters
    deviations: Parameters  # of the parameters that were fitted
    measured: Complexes
    modelled: Complexes
    error_db: float
    error_deg: float
    notices: tuple[Notice, ...]


def fit_coupon(f: Floats, sdd: Complexes, length_mm: float, r0: float, fit_gamma0: bool) -> Fit:
    """The line parameters that best fit all four entries of one coupon's Sdd; `f` is in GHz."""
    through = sdd[:, 1, 0]

    def residual(values: Parameters) -> Complexes:
        return _line(f, values, length_mm, r0) - sdd

    start = _start(f, through, np.ones_like(f), length_mm, fit_gamma0)
    values, deviations = _search(residual, start | {"zc": coupon.start_zc(sdd, r0)})
    modelled = _line(f, values, length_mm, r0)[:, 1, 0]
    remedy = Phrase(
        "Launches are the usual cause: give a second coupon of another length, or lower {--fmax}"
    )
    errors = rms_errors(modelled, through, through)
    notices = _misfit(residual(values), *errors, remedy)
    return Fit(values, deviations, through, modelled, *errors, notices)


def fit_pair(
    f: Floats,
    short: Complexes,
    long: Complexes,
    short_mm: float,
    long_mm: float,
    r0: float,
    fit_gamma0: bool,
) -> Fit:
    """Fit gamma to the line by which two coupons differ, then estimate Zc from the longer."""
    span_mm = long_mm - short_mm
    measured = coupon.extra_line(short, long)
    weight = np.abs(short[:, 1, 0])  # noise in `measured` grows as the short coupon fades

    def residual(values: Parameters) -> Complexes:
        return (np.exp(-_gamma(f, values) * span_mm) - measured) * weight

    values, deviations = _search(residual, _start(f, measured, weight, span_mm, fit_gamma0))
    low = slice(max(int(np.searchsorted(f, _LAUNCH_FREE_GHZ)), 8))

    def reflections(trial: Parameters) -> Complexes:
        error = _line(f[low], values | trial, long_mm, r0) - long[low]
        return np.diagonal(error, axis1=1, axis2=2)

    zc, _ = _search(reflections, {"zc": coupon.start_zc(long[low], r0)})
    modelled = np.exp(-_gamma(f, values) * span_mm)
    errors = rms_errors(modelled, measured, long[:, 1, 0])
    remedy = Phrase("Check that the coupons share their launches, or lower {--fmax}")
    notices = tuple(_misfit(residual(values), *errors, remedy))
    return Fit(values | zc, deviations, measured, modelled, *errors, notices)


def _gamma(f: Floats, values: Parameters) -> Complexes:
    return gamma(f, *(values.get(name, 0.0) for name in _GAMMA))


def _line(f: Floats, values: Parameters, length_mm: float, r0: float) -> Complexes:
    return uniform_line(_gamma(f, values) * length_mm, rho(values["zc"], r0))


def _start(
    f: Floats, through: Complexes, weight: Floats, length_mm: float, fit_gamma0: bool
) -> Parameters:
    """The search's starting values of a1, a2 and tau, and of gamma0 if it is fitted."""
    start = dict(zip(_GAMMA, coupon.start_gamma(f, through, weight, length_mm), strict=True))
    return {name: value for name, value in start.items() if fit_gamma0 or name != "gamma0"}


def _search(residual: Residual, start: Parameters) -> tuple[Parameters, Parameters]:
    """The least-squares parameters within their plausible ranges, and their standard deviations."""
    from scipy.optimize import least_squares

    ranges = [LINE_PARAMETERS[name] for name in start]
    scale = np.array([quantity.typical for quantity in ranges])
    low, high = (np.array([getattr(q, end) for q in ranges]) for end in ("low", "high"))

    def named(x: Floats) -> Parameters:
        return dict(zip(start, x.tolist(), strict=True))

    def errors(x: Floats) -> Floats:
        return coupon.as_real(residual(named(x * scale)).ravel())

    found = least_squares(
        errors,
        np.clip(np.nan_to_num(list(start.values())), low + 1e-3 * scale, high) / scale,
        bounds=(low / scale, high / scale),
        x_scale="jac",
        xtol=1e-12,
        ftol=1e-12,
        gtol=1e-14,
        max_nfev=200,
    )
    jacobian = np.asarray(found.jac)
    variance = 2 * found.cost / (len(jacobian) - len(start))
    deviations = np.sqrt(np.abs(np.diag(np.linalg.pinv(jacobian.T @ jacobian))) * variance)
    return named(np.clip(found.x * scale, low, high)), named(deviations * scale)


def rms_errors(modelled: Complexes, measured: Complexes, through: Complexes) -> tuple[float, float]:
    """RMS error in dB and in degrees, weighted by |through|^2 as the loss fit is."""
    db = np.minimum(loss_db(modelled), 1e3) - loss_db(measured)
    degrees = np.angle(modelled * measured.conj(), deg=True)
    rms_db, rms_deg = (np.sqrt(np.average(e**2, weights=power(through))) for e in (db, degrees))
    return float(rms_db), float(rms_deg)


def _misfit(
    residual: Complexes, error_db: float, error_deg: float, remedy: Text
) -> tuple[Notice, ...]:
    """A warning if the residual is more than noise; InputError if no line fits at all.

    Noise differs from one point to the next, while a wrong model leaves a smooth residual.
    """
    if error_deg > _NO_FIT_DEG:
        raise InputError(
            Phrase(
                "no line fits the data: the best is off by {:.0f} degrees RMS. Check {--length}, "
                "or narrow the fit with {--fmin} and {--fmax}",
                error_deg,
            )
        )
    total = float(np.sqrt(power(residual).mean()))
    noise = float(np.sqrt(power(np.diff(residual, axis=0)).mean() / 2))
    harmless = error_db <= _CLOSE_DB and error_deg <= _CLOSE_DEG
    if total <= _POOR_FIT and (harmless or total <= max(2 * noise, _SYSTEMATIC_FLOOR)):
        return ()
    finding = (
        f"the model does not describe the data: the RMS error in S is {total:.2g}, so the "
        "uncertainties are too small"
    )
    return (doubt("reading", finding, Phrase("{}. A loss at DC needs {--gamma0}", remedy)),)


def delay_doubts(f: Floats, tau: float, length_mm: float) -> tuple[Notice, ...]:
    """Warnings that a fitted `tau` in ns/mm is implausible, or the step too coarse to fix it."""
    doubts = []
    step_ghz, delay_ns = float(np.diff(f).max()), max(tau, coupon.TYPICAL_TAU) * length_mm
    if step_ghz * delay_ns >= 0.5:
        finding = (
            f"the step of {step_ghz * 1e3:.4g} MHz is too coarse to unwrap phase over "
            f"{length_mm:g} mm, so tau may be off by whole turns"
        )
        remedy = f"Measure with a step below {500 / delay_ns:.3g} MHz"
        doubts.append(doubt("reading", finding, remedy))
    if not _PLAUSIBLE_TAU[0] <= tau <= _PLAUSIBLE_TAU[1]:
        finding = f"no real line has tau = {tau:.3g} ns/mm"
        doubts.append(doubt("reading", finding, Phrase("Check {--length} and its unit")))
    return tuple(doubts)
