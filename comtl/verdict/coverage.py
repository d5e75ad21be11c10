"""Whether a sweep's measured points cover a band."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from comtl.core.arrays import ONE_HERTZ_GHZ, Flags, Floats
from comtl.core.band import points_around, points_inside, short_edges
from comtl.phrases import Phrase, Text
from comtl.verdict.needs import Needs, Shortfall, Span

MEASURE_ALL = "Measure all the S-parameters"


@dataclass(frozen=True)
class Entry:
    """An S-parameter or a derived curve whose coverage is checked, as messages name it."""

    name: str
    is_reflection: bool = False
    ideal: str = ""  # the kind of model in which it is truly zero throughout, if there is one


SDD21 = Entry("Sdd21")
CROSSTALK = Entry("Sdd21", ideal="a model without this coupling")


def coverage(f_ghz: Floats, missing: Flags, entry: Entry, needs: Needs) -> Iterator[Shortfall]:
    """Yield each way in which a sweep fails to cover the band that `needs` asks for.

    `missing` marks the points at which `entry`, such as Sdd21, holds no measurement.
    """
    if needs.band_ghz is None:
        return
    if len(f_ghz) < 2:
        yield Shortfall("band", "the data has one point", "Measure a sweep", share=0.0)
        return
    band = needs.band_ghz
    if needs.round_trip_ns is not None:  # all the data that it uses counts
        band = (
            min(band[0], max(needs.used_ghz[0], f_ghz[0])),
            max(band[1], min(needs.used_ghz[1], f_ghz[-1])),
        )
    within = missing & (f_ghz > 0)  # at DC an entry may really be zero
    # One placeholder throughout may be an ideal model's true value. In part of a sweep it is a gap.
    may_be_ideal = bool(entry.ideal) and within[f_ghz > 0].all()
    of_sweep = list(_uncovered(f_ghz, band, needs))
    share = 1.0
    if of_sweep or within.any():
        share = _share(f_ghz if may_be_ideal else f_ghz[~within], band, needs.step_ghz)
    yield from (replace(shortfall, share=share) for shortfall in of_sweep)
    yield from _less_than_wanted(f_ghz, needs)
    if not within.any():
        return
    if may_be_ideal:
        yield _placeholder_throughout(entry)
        return
    found = list(_uncovered(f_ghz[~within], band, needs)) if (~within).sum() > 1 else None
    if found is None or found != of_sweep:
        yield replace(unmeasured_points(f_ghz[within], entry), share=share)
    elif needs.round_trip_ns is not None and within[points_inside(f_ghz, *band)].sum() > 1:
        yield replace(unmeasured_points(f_ghz[within], entry), bars=False)


def _share(f_ghz: Floats, band: Span, step_ghz: float) -> float:
    """Return the fraction of `band` that these points cover.

    Nothing beyond the first and the last is covered, and of a wide gap only `step_ghz`.
    """
    low, high = band
    if len(f_ghz) < 2 or f_ghz[0] > high or f_ghz[-1] < low:
        return 0.0
    if low == high:
        gap_ghz = float(np.ptp(f_ghz[points_around(f_ghz, low, high)]))
        return step_ghz / gap_ghz if gap_ghz > step_ghz else 1.0
    return float(np.minimum(np.diff(np.clip(f_ghz, low, high)), step_ghz).sum() / (high - low))


def _placeholder_throughout(entry: Entry) -> Shortfall:
    cause = "reflections" if entry.is_reflection else "unmeasured"
    return Shortfall(
        cause,
        f"{entry.name} was not measured: it is zero or one constant floor throughout",
        Phrase("{}; for {}, give {--accept:{}}", MEASURE_ALL, entry.ideal, cause),
    )


def unmeasured_points(f_ghz: Floats, entry: Entry) -> Shortfall:
    """Build the shortfall for an entry that was not measured at these frequencies."""
    return Shortfall(
        "reflections" if entry.is_reflection else "unmeasured",
        f"{entry.name} was not measured: it holds zeros, -200 dB or one repeated value at "
        f"{len(f_ghz)} points from {f_ghz[0]:.7g} to {f_ghz[-1]:.7g} GHz",
        MEASURE_ALL,
    )


def starts_late(f_ghz: Floats, needed_ghz: float, *, bars: bool) -> Shortfall:
    """Build the shortfall for a sweep that starts above `needed_ghz`."""
    start = f"{needed_ghz * 1e3:.4g} MHz or lower" if needed_ghz else "DC"
    finding = f"the data starts at {f_ghz[0] * 1e3:.7g} MHz"
    return Shortfall("band", finding, f"Start the sweep at {start}", bars, "start", -needed_ghz)


def ends_early(f_ghz: Floats, needed_ghz: float, *, bars: bool) -> Shortfall:
    """Build the shortfall for a sweep that ends below `needed_ghz`."""
    remedy = f"Sweep to {_rounded_up(needed_ghz)} GHz or higher"
    return Shortfall(
        "band", f"the data ends at {f_ghz[-1]:.7g} GHz", remedy, bars, "end", needed_ghz
    )


def too_coarse(finding: Text, step_ghz: float, *, bars: bool = True) -> Shortfall:
    """Build the shortfall for too coarse a sweep; the remedy asks for `step_ghz` or less."""
    digits = 2 - int(np.floor(np.log10(step_ghz * 1e3)))
    step_mhz = np.floor(step_ghz * 1e3 * 10**digits + 1e-6) / 10**digits
    remedy = f"Measure with an even step of {step_mhz:g} MHz or less"
    return Shortfall("step", finding, remedy, bars, demand=1 / step_ghz)


def _rounded_up(ghz: float) -> str:
    """Format a frequency rounded up to 10 MHz, so that a sweep to the value shown is enough."""
    return f"{np.ceil(ghz * 100 - 1e-6) / 100:g}"


def _uncovered(f_ghz: Floats, band: Span, needs: Needs) -> Iterator[Shortfall]:
    """Yield a shortfall for a late start, an early end, or too wide a gap within `band`.

    An edge counts as reached within one of the sweep's own steps, unless `needs.to_the_edges`.
    """
    low, high = band
    late, early = short_edges(f_ghz, low, high)
    if needs.to_the_edges:
        late, early = f_ghz[0] > low + ONE_HERTZ_GHZ, f_ghz[-1] < high - ONE_HERTZ_GHZ
    inside = f_ghz[points_inside(f_ghz, low, high)]
    if not len(inside):  # then the band must lie between two points
        late, early = late or high < f_ghz[0], early or low > f_ghz[-1]
    if late:
        yield starts_late(f_ghz, low, bars=True)
    if early:
        yield ends_early(f_ghz, high, bars=True)
    if len(inside):
        edges = np.concatenate([[] if late else [low], inside, [] if early else [high]])
    else:
        edges = f_ghz[points_around(f_ghz, low, high)]
    if len(edges) < 2:
        return
    widest = int(np.diff(edges).argmax())
    before, after = edges[widest : widest + 2]
    if after - before > needs.step_ghz + ONE_HERTZ_GHZ:
        finding = Phrase(
            "the data has no points between {:.7g} and {:.7g} GHz, which is more than "
            "{--max-step} allows",
            before,
            after,
        )
        yield too_coarse(finding, needs.step_ghz)


def _less_than_wanted(f_ghz: Floats, needs: Needs) -> Iterator[Shortfall]:
    """Yield a shortfall, which bars no pass, at each end of `needs.wanted_ghz` not reached."""
    if needs.wanted_ghz is None:
        return
    low, high = needs.wanted_ghz
    if f_ghz[0] > low + ONE_HERTZ_GHZ:
        yield starts_late(f_ghz, low, bars=False)
    if f_ghz[-1] < high - ONE_HERTZ_GHZ:
        yield ends_early(f_ghz, high, bars=False)
