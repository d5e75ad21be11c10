"""Taking a run's fixtures off a lane, its aggressors and its noise path, in memory.

A fixture stays at the ports where it was measured. So the first is at the transmitter, unless the
lane is said to run the other way. Whatever was not measured in a file stays marked so.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from comtl.channels.channel import Channel, derived, with_notices
from comtl.channels.fillers import unmeasured
from comtl.channels.fixtures import Fixture, Fixtures, only_points
from comtl.channels.history import History, UsedPart, filled_gaps
from comtl.channels.sets import Victim
from comtl.channels.two_x_thru import USED_FRACTION
from comtl.core import removal
from comtl.core.arrays import ONE_HERTZ_GHZ, Floats
from comtl.core.band import MIN_POINTS
from comtl.core.modes import differential
from comtl.errors import InputError
from comtl.notices import Notice, doubt, note
from comtl.phrases import Phrase

Sides = tuple[int, ...]  # for each end that a path has, its fixture: 0 the first, 1 the second


def without_fixtures(victim: Victim, fixtures: Fixtures, *, is_next: bool = False) -> Victim:
    """Take the fixtures off each path of a victim. With `is_next`, its lane is a NEXT path."""
    tx, rx = (1, 0) if victim.is_turned else (0, 1)
    sides = {"fext": (tx, rx), "next": (rx, rx)}
    own = (tx,) if victim.one_end else (rx, rx) if is_next else (tx, rx)
    through = _bare(victim.through, fixtures, own)
    notices = [*through.notices, *_lane_notices(victim, through, fixtures, own)]
    aggressors = ((kind, _bare(path, fixtures, sides[kind])) for kind, path in victim.aggressors)
    return replace(
        victim,
        through=with_notices(through, notices),
        aggressors=tuple(aggressors),
        noise_path=victim.noise_path and _bare(victim.noise_path, fixtures, (tx, rx)),
    )


def _bare(measured: Channel, fixtures: Fixtures, sides: Sides) -> Channel:
    """One path without its fixtures, at those of its frequencies that they cover."""
    path = _in_band(measured, fixtures)
    ends = [fixtures.ends[side] for side in sides]
    has_legs = all(end.channel.single_ended is not None for end in ends)
    legs = path.single_ended if has_legs else None
    whole = path.sdd if legs is None else legs
    first, *last = (end.undoing(path.f_ghz, whole.shape[-1], path.r0_ohm) for end in ends)
    with np.errstate(all="ignore"):
        s = removal.between(first, whole, last[0] if last else None)
    if not np.isfinite(s).all():
        cause = f"no network between {fixtures.title} could give this measurement"
        raise InputError(f"{cause}. Check that it was made through them", file=path.name)
    sdd = s if legs is None else differential(s)
    history = sum((_handed_on(end, path.f_ghz) for end in dict.fromkeys(ends)), path._history)
    bare = derived(path, sdd=sdd, single_ended=None if legs is None else s, _history=history)
    doubts = _impedance_doubts(measured, fixtures, sides)
    return with_notices(bare, (*bare.notices, *doubts))


def _handed_on(fixture: Fixture, f_ghz: Floats) -> History:
    """A fixture's history, with any gaps in its sweep that resampling to `f_ghz` has filled."""
    *earlier, own = fixture.history.parts or (UsedPart(name=fixture.channel.name, removed=True),)
    own = replace(own, gaps_ghz=filled_gaps(fixture.channel.f_ghz, f_ghz))
    return replace(fixture.history, parts=(*earlier, own))


def _in_band(path: Channel, fixtures: Fixtures) -> Channel:
    low, high = fixtures.span_ghz
    start, stop = np.searchsorted(path.f_ghz, [low - ONE_HERTZ_GHZ, high + ONE_HERTZ_GHZ])
    if stop - start < min(MIN_POINTS, len(path.f_ghz)):
        raise InputError(
            f"under {MIN_POINTS} of its points lie within the {low:.6g} to {high:.6g} GHz of "
            f"{fixtures.title}. Check their units, and measure both over one band",
            file=path.name,
        )
    return only_points(path, slice(start, stop))


def _has_reflections(path: Channel, ends: int) -> bool:
    missing = unmeasured(path)
    return not (
        path._history.has_false_reflections or any(missing[1:, i, i].all() for i in range(ends))
    )


def _impedance_doubts(path: Channel, fixtures: Fixtures, sides: Sides) -> list[Notice]:
    """Compare the fixture at each end of a path with the half of the 2x-thru that stands for it."""
    if not (halves := fixtures.halves) or not _has_reflections(path, len(sides)):
        return []

    def seen_from(channel: Channel, ends: Sides) -> Channel:
        rows, columns = np.ix_([ends[0], ends[-1]], [ends[0], ends[-1]])
        return derived(channel, sdd=channel.sdd[:, rows, columns], _unmeasured=None)

    expected = replace(halves, whole=seen_from(halves.whole, sides))
    return expected.impedance_doubts(seen_from(path, (0, len(sides) - 1)))[: len(sides)]


@dataclass(frozen=True, kw_only=True, repr=False)
class BandCut(Notice):
    """A note that the fixtures cover less than was measured. It concerns only `lost_ghz`."""

    lost_ghz: tuple[tuple[float, float], ...] = ()


def _band_cut(measured_ghz: Floats, kept_ghz: Floats, fixtures: Fixtures) -> Iterator[BandCut]:
    """Yield a note if measured points were dropped. The loss of DC alone needs none."""
    measured, first, last = measured_ghz[measured_ghz > 0], float(kept_ghz[0]), float(kept_ghz[-1])
    ends = ((float(measured[0]), first), (last, float(measured[-1])))
    if not (lost := tuple((low, high) for low, high in ends if high > low + ONE_HERTZ_GHZ)):
        return
    why = f"that is the band of {fixtures.title}"
    if fixtures.halves:
        why = (
            f"only the lower {USED_FRACTION:.0%} of {fixtures.halves.whole.name} splits accurately"
        )
    finding = f"only {first:.6g} to {last:.6g} GHz is used, because {why}"
    yield BandCut(cause="band", effect="note", _finding=finding, lost_ghz=lost)


def _lane_notices(
    victim: Victim, bare: Channel, fixtures: Fixtures, sides: Sides
) -> Iterator[Notice]:
    """What to know of the removal, said once for a lane and not again for its aggressors."""
    measured, title, f = victim.through, fixtures.title, bare.f_ghz
    yield from _band_cut(measured.f_ghz, f, fixtures)
    if measured.single_ended is not None and bare.single_ended is None:
        yield note("method", f"the common mode is left out, since it is not known of {title}")
    if not victim.one_end and not _has_reflections(measured, len(sides)):
        finding = f"without measured reflections, the mismatch to {title} cannot be taken off"
        yield doubt("fixture", finding, "Measure the whole matrix")
    if len(fixtures.digests) == 2:
        first, second = (name for name, _ in fixtures.digests)
        if victim.one_end:
            yield note("method", f"it has one end, so only {first} is taken off, and not {second}")
        elif victim.is_turned:
            finding = "{--reverse} moves no fixture, so {} is at this lane's transmitter"
            yield note("direction", Phrase(finding, second))
