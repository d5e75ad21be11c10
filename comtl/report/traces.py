"""Curves thinned for drawing, so that a whole lot's fit in memory. Peaks and notches survive."""

from dataclasses import dataclass

import numpy as np

from comtl.analyses.ild import IldResult, masked_curve
from comtl.channels.channel import Channel
from comtl.core.arrays import Floats, Integers
from comtl.core.band import points_inside
from comtl.core.limits import Limits
from comtl.core.margins import mask_points

Curve = tuple[Floats, Floats]  # GHz, dB


@dataclass(frozen=True)
class IldTraces:
    """By panel ("il", "ild", "rl"): each curve, and the points where it breaks a limit."""

    curves: dict[str, Curve]
    fit: Curve
    failures: list[tuple[str, Curve]]
    failed: bool


def _extremes(values: Floats, buckets: int) -> Integers:
    size = -(-len(values) // buckets)
    padded = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(padded)) * size
    picked = [[0, len(values) - 1], starts + padded.argmin(axis=1), starts + padded.argmax(axis=1)]
    return np.unique(np.minimum(np.concatenate(picked), len(values) - 1))


def thinned(f_ghz: Floats, values_db: Floats, buckets: int = 400) -> Curve:
    """The lowest and highest point of each of `buckets` runs."""
    kept = _extremes(values_db, buckets)
    return f_ghz[kept], values_db[kept]


def ild_traces(
    result: IldResult, channel: Channel, limits: Limits, nyquist_ghz: float
) -> IldTraces:
    segments = [segment for mask in limits.masks for segment in mask.segments]
    low = min([result.fmin_ghz, *(segment.fmin_ghz for segment in segments)])
    high = max([result.fmax_ghz, nyquist_ghz, *(segment.fmax_ghz for segment in segments)])
    shown = points_inside(channel.f_ghz, low, high)
    curves = {
        "il": thinned(channel.f_ghz[shown], channel.il_db[shown]),
        "ild": thinned(result.f_ghz, result.ild_db),
    }
    if any(mask.quantity == "rl" for mask in limits.masks):
        curves["rl"] = thinned(channel.f_ghz[shown], channel.rl_db[shown])

    failures: list[tuple[str, Curve]] = []
    for mask in limits.masks:
        f_ghz, values_db = masked_curve(mask, result, channel)
        f, _, _, margin = mask_points(mask, f_ghz, values_db)
        failures.append((mask.quantity, _at(f_ghz, values_db, np.isin(f_ghz, f[margin < 0]))))
    if limits.max_ild_db is not None:
        beyond = np.abs(result.ild_db) > limits.max_ild_db
        failures.append(("ild", _at(result.f_ghz, result.ild_db, beyond)))
    broken = {check.name for check in result.checks if not check.passed}
    if broken & {"max_il", "min_il"} and result.il_nyquist_db is not None:
        failures.append(("il", (np.array([nyquist_ghz]), np.array([result.il_nyquist_db]))))
    return IldTraces(
        curves, thinned(result.f_ghz, result.fitted_il_db, 100), failures, bool(broken)
    )


def _at(f_ghz: Floats, values_db: Floats, chosen: "np.typing.NDArray[np.bool_]") -> Curve:
    f, values = f_ghz[chosen], values_db[chosen]
    return thinned(f, values, 40) if len(f) else (f, values)
