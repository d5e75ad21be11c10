"""Which of a file's own points a calculation uses, and how well they cover its band."""

from dataclasses import dataclass

import numpy as np

from comtl.core.arrays import ONE_HERTZ_GHZ, Floats, is_even
from comtl.errors import InputError
from comtl.text import counted

MIN_POINTS = 8
_LEAST_MAGNITUDE = 1e-30  # 600 dB: below it a value stands for "not measured"


@dataclass(frozen=True)
class Band:
    """The points used. `fmin_ghz` and `fmax_ghz` are as configured, or the data's if clipped."""

    points: slice
    f_ghz: Floats
    share_ghz: Floats  # each point's share of the band
    fmin_ghz: float
    fmax_ghz: float
    clipped: bool
    shortfall: str | None  # how the data fails to cover the configured band
    warnings: tuple[str, ...]


def points_inside(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float) -> slice:
    """The points from `fmin_ghz` to `fmax_ghz`, to within 1 Hz."""
    start = np.searchsorted(f_ghz, fmin_ghz - ONE_HERTZ_GHZ, "left")
    stop = np.searchsorted(f_ghz, fmax_ghz + ONE_HERTZ_GHZ, "right")
    return slice(int(start), int(stop))


def _points_around(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float) -> slice:
    """The same, widened outward to the next point where an edge falls between two."""
    start = np.searchsorted(f_ghz, fmin_ghz + ONE_HERTZ_GHZ, "right") - 1
    stop = np.searchsorted(f_ghz, fmax_ghz - ONE_HERTZ_GHZ, "left") + 1
    return slice(max(int(start), 0), int(stop))


def _short_edges(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float) -> tuple[bool, bool]:
    """Whether the data stops more than one step short of the lower and of the upper edge."""
    return (
        bool(f_ghz[0] - fmin_ghz > np.diff(f_ghz[:3]).min() + ONE_HERTZ_GHZ),
        bool(fmax_ghz - f_ghz[-1] > np.diff(f_ghz[-3:]).min() + ONE_HERTZ_GHZ),
    )


def _holes(f_ghz: Floats) -> list[tuple[float, float]]:
    """The steps ten times their neighbours that span more than 2% of their upper frequency."""
    steps = np.diff(f_ghz)
    padded = np.concatenate([[0], steps, [0]])
    wide = (steps > 10 * np.maximum(padded[:-2], padded[2:])) & (steps > 0.02 * f_ghz[1:])
    return list(zip(f_ghz[:-1][wide].tolist(), f_ghz[1:][wide].tolist(), strict=True))


def in_hole(f_ghz: Floats, at_ghz: float) -> bool:
    return any(low < at_ghz < high for low, high in _holes(f_ghz))


def shortfall(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float) -> str | None:
    """How `f_ghz` fails to cover a band, or None if it does cover it."""
    if any(_short_edges(f_ghz, fmin_ghz, fmax_ghz)):
        return (
            f"the data covers {f_ghz[0]:.7g} to {f_ghz[-1]:.7g} GHz, not all of "
            f"{fmin_ghz:.7g} to {fmax_ghz:.7g} GHz"
        )
    for low, high in _holes(f_ghz):
        if min(high, fmax_ghz) - max(low, fmin_ghz) > 0.02 * (fmax_ghz - fmin_ghz):
            return f"the data has no points between {low:.7g} and {high:.7g} GHz"
    return None


def require_points(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float) -> slice:
    """The points inside a band, or an error if they are too few to fit."""
    points = points_inside(f_ghz, fmin_ghz, fmax_ghz)
    count = points.stop - points.start
    if count < MIN_POINTS:
        raise InputError(
            f"the band {fmin_ghz:.7g} to {fmax_ghz:.7g} GHz holds {counted(count, 'point')} and "
            f"at least {MIN_POINTS} are needed; the data runs from {f_ghz[0]:.7g} to "
            f"{f_ghz[-1]:.7g} GHz. Check the option line's frequency unit, --fmin and --fmax"
        )
    return points


def require_transmission(f_ghz: Floats, magnitude: Floats) -> None:
    dead = magnitude < _LEAST_MAGNITUDE
    if dead.any():
        raise InputError(
            f"no transmission: Sdd21 is zero at {f_ghz[dead][0]:.7g} GHz ({dead.sum()} of the "
            f"band's {len(dead)} points). Check the port order, or leave them out with --fmin "
            "or --fmax"
        )


def select_band(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float, *, widen: bool = False) -> Band:
    """The band's points among the ascending `f_ghz`. Nothing is ever extrapolated."""
    points = require_points(f_ghz, fmin_ghz, fmax_ghz)
    if widen:
        points = _points_around(f_ghz, fmin_ghz, fmax_ghz)
    used = f_ghz[points]
    low_short, high_short = _short_edges(f_ghz, fmin_ghz, fmax_ghz)
    clipped = low_short or high_short
    missing = shortfall(f_ghz, fmin_ghz, fmax_ghz)
    warnings = []
    if missing:
        warnings.append(f"clipped: {missing}; the part covered is used" if clipped else missing)
    if not is_even(used):
        steps = np.diff(used)
        warnings.append(
            f"uneven grid (steps of {steps.min() * 1e3:.4g} to {steps.max() * 1e3:.4g} MHz): "
            "each point is weighted by its share of the band"
        )
    return Band(
        points=points,
        f_ghz=used,
        share_ghz=np.gradient(used),
        fmin_ghz=float(f_ghz[0]) if low_short else fmin_ghz,
        fmax_ghz=float(f_ghz[-1]) if high_short else fmax_ghz,
        clipped=clipped,
        shortfall=missing,
        warnings=tuple(warnings),
    )
