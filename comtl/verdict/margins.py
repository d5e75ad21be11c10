"""The margin of a value or a curve. `evidence` decides whether the data can support one."""

from dataclasses import replace

import numpy as np

from comtl.core import band
from comtl.core.arrays import Floats, reaches
from comtl.core.ild import fitted_loss_db
from comtl.phrases import Phrase, Text
from comtl.phy.limits import SCALAR_LIMITS, Check, Limits, Mask, MaskSegment, with_detail
from comtl.text import format_value_and_limit
from comtl.verdict.quantities import Curve


def of_scalar(limits: Limits, name: str, value: float, limit: float, at_ghz: float | None) -> Check:
    """Compare `value` with `limit`, the scalar limit called `name`, and return the Check."""
    scalar = SCALAR_LIMITS[name]
    return _judged(
        name,
        limits.label(name),
        scalar.quantity.unit,
        value,
        limit,
        is_max=scalar.is_max,
        advisory=limits.is_advisory(name),
        at_ghz=at_ghz,
    )


def segment_db(segment: MaskSegment, f_ghz: Floats) -> Floats:
    """Evaluate a mask segment's limit line at these frequencies, in dB."""
    db = fitted_loss_db(np.array([segment.a0, segment.a1, segment.a2, segment.a4]), f_ghz)
    return db + segment.log * np.log10(f_ghz / segment.f0_ghz) if segment.log else db


def mask_points(mask: Mask, f_ghz: Floats, values_db: Floats) -> tuple[Floats, ...]:
    """Return frequency (GHz), value, limit and margin (dB) wherever a mask is judged.

    A mask is judged at each data point under it, and at its segments' ends by linear interpolation.
    A mask without `edges` never uses a data point outside it; a segment's end then counts only if
    no data point fails, or if the segment has no point.
    """
    own = [f_ghz[band.points_inside(f_ghz, s.fmin_ghz, s.fmax_ghz)] for s in mask.segments]
    corners = [np.array([s.fmin_ghz, s.fmax_ghz]) for s in mask.segments]
    bare = [ends if not len(f) else f for f, ends in zip(own, corners, strict=True)]
    found = _margins(mask, bare, f_ghz, values_db)
    if mask.edges:
        return tuple(np.hstack([found, _margins(mask, corners, f_ghz, values_db)]))
    if found[3].min() >= 0:
        parts = [f_ghz[band.points_inside(f_ghz, *run)] for run in runs(mask)]
        inner = []
        for ends in corners:
            is_inside = [any(len(f) and f[0] < end < f[-1] for f in parts) for end in ends]
            inner.append(ends[is_inside])
        at_corners = _margins(mask, inner, f_ghz, values_db)
        found = np.hstack([found, at_corners[:, at_corners[3] < 0]])
    return tuple(found)


def _margins(mask: Mask, places: list[Floats], f_ghz: Floats, values_db: Floats) -> Floats:
    """Return rows of frequency, value, limit and margin, at `places` in each mask segment."""
    f = np.concatenate(places)
    value = np.interp(f, f_ghz, np.clip(values_db, -1e3, 1e3))  # a null has infinite loss
    value = np.abs(value) if mask.bound == "abs" else value
    limit = np.concatenate([segment_db(s, at) for s, at in zip(mask.segments, places, strict=True)])
    return np.array([f, value, limit, value - limit if mask.bound == "min" else limit - value])


def of_mask(mask: Mask, curve: Curve, *, partly: bool = False) -> Check:
    """Compare a curve with a mask, and return the Check of the worst point.

    With `partly`, segments that the curve does not reach are left out, and are no obstacle.
    """
    f_ghz, values_db = curve.f_ghz, curve.db
    reached = [s for s in mask.segments if len(f_ghz) and _overlaps(s, f_ghz)]
    if not reached or (len(reached) < len(mask.segments) and not partly):
        beyond = next(s for s in mask.segments if s not in reached)
        return not_covered(mask.name, "dB", f"the data does not reach {beyond.fmin_ghz:.7g} GHz")
    mask = replace(mask, segments=tuple(reached))
    for fmin_ghz, fmax_ghz in runs(mask):
        if not len(f_ghz[band.points_inside(f_ghz, fmin_ghz, fmax_ghz)]):
            where = f"{fmin_ghz:.7g} to {fmax_ghz:.7g} GHz"
            return not_covered(mask.name, "dB", f"the data has no point from {where}")
    return _of_worst_point(mask, *mask_points(mask, f_ghz, values_db))


def violation(mask: Mask, curve: Curve) -> Check | None:
    """Return the Check of the worst of a curve's own points, if that one breaks the mask.

    Nothing is interpolated, so the failure stands whatever the rest of the band holds.
    """
    f_ghz = curve.f_ghz
    own = [f_ghz[band.points_inside(f_ghz, s.fmin_ghz, s.fmax_ghz)] for s in mask.segments]
    if not any(len(points) for points in own):
        return None
    check = _of_worst_point(mask, *_margins(mask, own, f_ghz, curve.db))
    return None if check.passed else check


def _of_worst_point(mask: Mask, f: Floats, value: Floats, limit: Floats, margin: Floats) -> Check:
    i = int(margin.argmin())
    label = f"|{mask.quantity.upper()}|" if mask.bound == "abs" else mask.quantity.upper()
    worst, is_max = (float(value[i]), float(limit[i])), mask.bound != "min"
    return _judged(
        mask.name, label, "dB", *worst, is_max=is_max, advisory=mask.advisory, at_ghz=float(f[i])
    )


def _overlaps(segment: MaskSegment, f_ghz: Floats) -> bool:
    return reaches(f_ghz, float(np.clip(f_ghz[0], segment.fmin_ghz, segment.fmax_ghz)))


def runs(mask: Mask) -> list[tuple[float, float]]:
    """Return the mask's bands in GHz, merging segments that touch or overlap."""
    joined: list[tuple[float, float]] = []
    for low, high in sorted((s.fmin_ghz, s.fmax_ghz) for s in mask.segments):
        if joined and low <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
        else:
            joined.append((low, high))
    return joined


def _judged(
    name: str,
    label: str,
    unit: str,
    value: float,
    limit: float,
    *,
    is_max: bool,
    advisory: bool,
    at_ghz: float | None = None,
) -> Check:
    where = "" if at_ghz is None else f" at {at_ghz:.7g} GHz"
    bound, (shown, allowed) = (
        "at most" if is_max else "at least",
        format_value_and_limit(value, limit),
    )
    verb = "should" if advisory else "must"
    return Check(
        name=name,
        unit=unit,
        margin=limit - value if is_max else value - limit,
        worst_ghz=at_ghz,
        detail=f"{name}: {label} is {shown} {unit}{where}, and {verb} be {bound} {allowed}",
        value=value,
        limit=limit,
    )


def not_covered(name: str, unit: str, reason: Text) -> Check:
    """Build the Check of a limit that the data cannot support. It does not pass."""
    blank = Check(name=name, unit=unit, margin=None, detail="", covered=False)
    return with_detail(blank, Phrase("{}: not covered: {}", name, reason))
