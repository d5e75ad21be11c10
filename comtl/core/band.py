"""Which of a file's own points a calculation uses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from comtl.core.arrays import ONE_HERTZ_GHZ, Flags, Floats, Integers
from comtl.errors import InputError
from comtl.phrases import Phrase
from comtl.text import counted

MIN_POINTS = 8
# How far text moves a frequency: half of the last of four decimals in GHz, or of six digits.
_ROUNDING_GHZ, _ROUNDING_FRACTION = 5e-5, 5e-6
_MOST_OF_A_STEP = 0.01  # that rounding may explain


@dataclass(frozen=True)
class Band:
    """The sweep's points that lie in a calculation's frequency band.

    `fmin_ghz` and `fmax_ghz` are as configured, or the data's own ends if `clipped`.
    """

    points: slice
    f_ghz: Floats
    delta_f_ghz: Floats  # the frequency step at each point
    fmin_ghz: float
    fmax_ghz: float
    clipped: bool


def points_inside(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float) -> slice:
    """The slice of `f_ghz` from `fmin_ghz` to `fmax_ghz`, to within 1 Hz."""
    start = np.searchsorted(f_ghz, fmin_ghz - ONE_HERTZ_GHZ, "left")
    stop = np.searchsorted(f_ghz, fmax_ghz + ONE_HERTZ_GHZ, "right")
    return slice(int(start), int(stop))


def points_around(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float) -> slice:
    """The slice of `f_ghz` that covers a band: an edge between two points takes the outer one."""
    start = np.searchsorted(f_ghz, fmin_ghz + ONE_HERTZ_GHZ, "right") - 1
    stop = np.searchsorted(f_ghz, fmax_ghz - ONE_HERTZ_GHZ, "left") + 1
    return slice(max(int(start), 0), int(stop))


def rounding_ghz(f_ghz: Floats) -> Floats:
    """How far the rounding of its text may have moved each frequency of a sweep."""
    steps = np.diff(f_ghz, prepend=-np.inf, append=np.inf)
    by_step = _MOST_OF_A_STEP * np.minimum(steps[:-1], steps[1:])
    by_digits = np.maximum(_ROUNDING_GHZ, _ROUNDING_FRACTION * f_ghz)
    return np.asarray(np.minimum(by_step, by_digits) + ONE_HERTZ_GHZ)


def indices_in(own_ghz: Floats, f_ghz: Floats) -> Integers | None:
    """The index in `own_ghz` of each of `f_ghz`; None if any is missing.

    Frequencies that differ only by the rounding of their text are the same.
    """
    places = np.searchsorted((own_ghz[:-1] + own_ghz[1:]) / 2, f_ghz)
    allowed_ghz = np.minimum(rounding_ghz(own_ghz)[places], rounding_ghz(f_ghz))
    return places if np.all(np.abs(own_ghz[places] - f_ghz) <= allowed_ghz) else None


def shared_span(grids: Sequence[Floats]) -> tuple[float, float]:
    """The lowest and highest frequency that all the sweeps reach, allowing for rounding."""
    return (
        float(max(f[0] - rounding_ghz(f[:2])[0] for f in grids)),
        float(min(f[-1] + rounding_ghz(f[-2:])[-1] for f in grids)),
    )


def short_edges(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float) -> tuple[bool, bool]:
    """Whether the data stops more than one step short of the lower and of the upper edge."""
    return (
        bool(f_ghz[0] - fmin_ghz > np.diff(f_ghz[:3]).min() + ONE_HERTZ_GHZ),
        bool(fmax_ghz - f_ghz[-1] > np.diff(f_ghz[-3:]).min() + ONE_HERTZ_GHZ),
    )


def require_points(f_ghz: Floats, fmin_ghz: float, fmax_ghz: float) -> slice:
    """The slice of `f_ghz` inside a band; InputError if it holds too few points for a fit."""
    points = points_inside(f_ghz, fmin_ghz, fmax_ghz)
    count = points.stop - points.start
    if count < MIN_POINTS:
        raise InputError(
            Phrase(
                "the band {:.7g} to {:.7g} GHz holds {} and at least {} are needed; the data "
                "runs from {:.7g} to {:.7g} GHz. Check the option line's frequency unit, "
                "{--fmin} and {--fmax}",
                fmin_ghz,
                fmax_ghz,
                counted(count, "point"),
                MIN_POINTS,
                f_ghz[0],
                f_ghz[-1],
            )
        )
    return points


def require_transmission(f_ghz: Floats, unmeasured: Flags) -> None:
    """Raise InputError if Sdd21 is flagged as `unmeasured` at any of the frequencies."""
    if unmeasured.any():
        raise InputError(
            Phrase(
                "no transmission: Sdd21 is zero at {:.7g} GHz, or was not measured ({} of the "
                "band's {} points). Check the port order, or leave them out with {--fmin} or "
                "{--fmax}",
                f_ghz[unmeasured][0],
                unmeasured.sum(),
                len(f_ghz),
            )
        )


def select_band(
    f_ghz: Floats, fmin_ghz: float, fmax_ghz: float, widen_to: Flags | None = None
) -> Band:
    """The band's points among the ascending `f_ghz`. Nothing is ever extrapolated.

    Each edge moves outward to the next point, if that is one of `widen_to`.
    """
    points = require_points(f_ghz, fmin_ghz, fmax_ghz)
    if widen_to is not None:
        wider = points_around(f_ghz, fmin_ghz, fmax_ghz)
        points = slice(
            wider.start if widen_to[wider][0] else points.start,
            wider.stop if widen_to[wider][-1] else points.stop,
        )
    used = f_ghz[points]
    low_short, high_short = short_edges(f_ghz, fmin_ghz, fmax_ghz)
    return Band(
        points=points,
        f_ghz=used,
        delta_f_ghz=np.gradient(used),
        fmin_ghz=float(f_ghz[0]) if low_short else fmin_ghz,
        fmax_ghz=float(f_ghz[-1]) if high_short else fmax_ghz,
        clipped=low_short or high_short,
    )
