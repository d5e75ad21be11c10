"""Hold values and curves against limits. Data that does not cover a limit never passes it."""

import numpy as np

from comtl.core import band
from comtl.core.arrays import Floats
from comtl.core.limits import SCALAR_LIMITS, Check, Limits, Mask, MaskSegment
from comtl.core.metrics import fitted_loss_db

_LABELS = {
    "max_fom": "FOM_ILD",
    "max_il": "IL at Nyquist",
    "min_il": "IL at Nyquist",
    "max_ild": "|ILD|",
    "max_icn": "ICN",
}


def check_scalar(
    limits: Limits,
    name: str,
    value: float | None,
    shortfall: str | None,
    worst_ghz: float | None = None,
) -> list[Check]:
    """The outcome of the limit called `name`, if it is set."""
    limit, unit = limits.scalar(name), SCALAR_LIMITS[name][1].unit
    if limit is None:
        return []
    if value is None or shortfall:
        return [_not_covered(name, unit, shortfall)]
    is_max = name.startswith("max")
    return [_judged(name, _LABELS[name], unit, value, limit, is_max=is_max, at_ghz=worst_ghz)]


def segment_db(segment: MaskSegment, f_ghz: Floats) -> Floats:
    return fitted_loss_db(np.array([segment.a0, segment.a1, segment.a2, segment.a4]), f_ghz)


def mask_points(mask: Mask, f_ghz: Floats, values_db: Floats) -> tuple[Floats, ...]:
    """Frequency, value, limit and margin at each of the data's points under the mask."""
    values_db = np.abs(values_db) if mask.bound == "abs" else values_db
    spans = [band.points_inside(f_ghz, s.fmin_ghz, s.fmax_ghz) for s in mask.segments]
    f, value = (np.concatenate([curve[span] for span in spans]) for curve in (f_ghz, values_db))
    limit = np.concatenate(
        [segment_db(s, f_ghz[span]) for s, span in zip(mask.segments, spans, strict=True)]
    )
    return f, value, limit, value - limit if mask.bound == "min" else limit - value


def check_mask(mask: Mask, f_ghz: Floats, values_db: Floats) -> Check:
    for fmin_ghz, fmax_ghz in _runs(mask):
        if shortfall := band.shortfall(f_ghz, fmin_ghz, fmax_ghz):
            if mask.quantity == "ild":
                shortfall += " (ILD exists only in the fitted band)"
            return _not_covered(mask.name, "dB", shortfall)
        inside = band.points_inside(f_ghz, fmin_ghz, fmax_ghz)
        if inside.start == inside.stop:
            where = f"{fmin_ghz:.7g} to {fmax_ghz:.7g} GHz"
            return _not_covered(mask.name, "dB", f"the data has no point from {where}")
    f, value, limit, margin = mask_points(mask, f_ghz, values_db)
    i = int(margin.argmin())
    label = f"|{mask.quantity.upper()}|" if mask.bound == "abs" else mask.quantity.upper()
    worst = float(np.clip(value[i], -1e3, 1e3))  # a perfect match has infinite return loss
    is_max = mask.bound != "min"
    return _judged(
        mask.name, label, "dB", worst, float(limit[i]), is_max=is_max, at_ghz=float(f[i])
    )


def _runs(mask: Mask) -> list[tuple[float, float]]:
    """The mask's bands, with segments that touch joined."""
    runs: list[tuple[float, float]] = []
    for low, high in sorted((s.fmin_ghz, s.fmax_ghz) for s in mask.segments):
        if runs and low <= runs[-1][1]:
            runs[-1] = (runs[-1][0], max(high, runs[-1][1]))
        else:
            runs.append((low, high))
    return runs


def _judged(
    name: str,
    label: str,
    unit: str,
    value: float,
    limit: float,
    *,
    is_max: bool,
    at_ghz: float | None,
) -> Check:
    where = "" if at_ghz is None else f" at {at_ghz:.7g} GHz"
    bound = "at most" if is_max else "at least"
    return Check(
        name=name,
        unit=unit,
        margin=limit - value if is_max else value - limit,
        worst_ghz=at_ghz,
        detail=f"{name}: {label} is {value:.6g} {unit}{where}, and must be {bound} {limit:.6g}",
    )


def _not_covered(name: str, unit: str, shortfall: str | None) -> Check:
    return Check(name=name, unit=unit, margin=None, detail=f"{name}: not covered: {shortfall}")
