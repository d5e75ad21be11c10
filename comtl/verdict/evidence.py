"""The one place that decides what a lane's data can support.

Figures declare their `Needs`. The lane is examined against all of them at once, each shortfall
is named once, and a limit can be judged only through the `Evidence` that results.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from comtl.channels.channel import Channel, with_notices
from comtl.channels.fillers import sdd_as_read, unmeasured
from comtl.channels.reading import Source, only_lane, read_lanes
from comtl.channels.roles import weak_through
from comtl.channels.sets import Victim
from comtl.core import signs
from comtl.core.arrays import Flags, is_even
from comtl.core.band import points_inside
from comtl.notices import Notice, about, note
from comtl.phrases import Phrase, Text, joined
from comtl.phy.limits import SCALAR_LIMITS, Check, Limits, Mask
from comtl.touchstone.ports import Lanes, Modes, one_order
from comtl.verdict import coverage, margins, physics
from comtl.verdict.coverage import SDD21, Entry
from comtl.verdict.needs import Needs, Shortfall
from comtl.verdict.quantities import LABELS, REFLECTED, Curve, whole_curve

# A Channel may carry these from an earlier look at it, over another band.
_EXAMINED_HERE = ("passivity", "reciprocity", "reflections")


class Evidence:
    """The shortfalls of one lane's data against its figures' Needs, and the only way to a pass.

    A shortfall whose cause is in `accept` is still reported, but keeps no limit from passing.
    """

    def __init__(self, victim: Victim, needs: Iterable[Needs], accept: Sequence[str] = ()) -> None:
        self._victim, self._needs, self._accept = victim, list(needs), accept
        examination = _Examination(victim)
        self._found = [(one, s) for one in self._needs for s in examination.against(one)]

    def add(self, limit: str, shortfall: Shortfall) -> None:
        """Record a shortfall that was found only while computing the figure for `limit`."""
        self._found.append((self._needs_of(limit)[0], shortfall))

    def lacks(self, limit: str, cause: str) -> bool:
        """Return whether a shortfall with this cause is already recorded against `limit`."""
        return any(limit in needs.limits and s.cause == cause for needs, s in self._found)

    def judge(
        self,
        limits: Limits,
        name: str,
        value: float | None,
        worst_ghz: float | None = None,
        *,
        why_none: str = "",
    ) -> list[Check]:
        """Judge `value` against the scalar limit `name`: one Check, or none if it is not set.

        `why_none` is the reason to report if `value` is None although the data is sound.
        """
        if (limit := limits.scalar(name)) is None:
            return []
        scalar, obstacle = SCALAR_LIMITS[name], self._obstacle(name)
        if value is None and why_none and not obstacle:
            return [
                Check(
                    name=name, unit=scalar.quantity.unit, margin=None, detail=f"{name}: {why_none}"
                )
            ]
        if obstacle or value is None:
            reason = obstacle or f"the data gives no {scalar.label}"
            return [margins.not_covered(name, scalar.quantity.unit, reason)]
        return [margins.of_scalar(limits, name, value, limit, worst_ghz)]

    def judge_mask(self, mask: Mask, curve: Curve) -> Check:
        """Judge a curve against a mask, or report that the data does not cover the mask."""
        if obstacle := self._obstacle(mask.name):
            return margins.not_covered(mask.name, "dB", obstacle)
        return margins.of_mask(mask, curve, partly=any(self._barring(mask.name)))

    @property
    def notices(self) -> list[Notice]:
        """The lane's notices: those from reading its files, then one for each kind of shortfall."""
        victim, groups = self._victim, dict[tuple[str, str], list[tuple[Needs, Shortfall]]]()
        for needs, shortfall in self._found:
            if not needs.quiet or shortfall.cause in self._accept:
                groups.setdefault((shortfall.cause, shortfall.topic), []).append((needs, shortfall))
        notices = [*_reading_notices(victim.through), *map(self._merged_notice, groups.values())]
        if any(needs.aggressors for needs in self._needs):
            notices += victim.notices
            for _, aggressor in victim.aggressors:
                notices += about(aggressor.name, _reading_notices(aggressor))
        return notices if ("step", "") in groups else [*notices, *self._uneven_grid_note()]

    def _needs_of(self, limit: str) -> list[Needs]:
        if found := [needs for needs in self._needs if limit in needs.limits]:
            return found
        raise LookupError(f"no figure declares what {limit} needs")

    def _barring(self, limit: str) -> Iterator[Shortfall]:
        own = self._needs_of(limit)
        return (shortfall for needs, shortfall in self._found if needs in own and shortfall.bars)

    def _obstacle(self, limit: str) -> Text | None:
        """Return the text of the first unaccepted shortfall that bars `limit`, or None."""
        barring = (s for s in self._barring(limit) if s.cause not in self._accept)
        return next(
            (joined(". ", [joined(": ", [s.about, s.finding]), s.remedy]) for s in barring), None
        )

    def _merged_notice(self, group: list[tuple[Needs, Shortfall]]) -> Notice:
        """Merge shortfalls of one cause into a notice, with the gravest finding and one remedy."""
        shortfalls = [shortfall for _, shortfall in group]
        most_severe = max(shortfalls, key=lambda s: s.bars)
        barred = tuple(dict.fromkeys(needs.of for needs, s in group if s.bars and needs.limits))
        clipped = most_severe.cause == "band" and any(needs.clips and s.bars for needs, s in group)
        asides = dict.fromkeys(shortfall.aside for shortfall in shortfalls)
        return Notice(
            cause=most_severe.cause,
            effect="bar" if barred else "doubt",
            figures=tuple(dict.fromkeys(needs.of for needs, _ in group)),
            barred=barred,
            about=most_severe.about,
            _finding=joined(": ", ["clipped" if clipped else "", most_severe.finding]),
            _remedy=joined(". ", [*asides, max(shortfalls, key=lambda s: s.demand).remedy]),
        )

    def _uneven_grid_note(self) -> list[Notice]:
        """Return a note on how an uneven frequency grid is handled, if a figure uses one."""
        f = self._victim.through.f_ghz
        summed = (needs for needs in self._needs if needs.band_ghz and not needs.quiet)
        for needs in summed:
            used = f[points_inside(f, *needs.used_ghz)]
            if len(used) > 2 and not is_even(used):
                steps_mhz = 1e3 * np.diff(used)
                grid = f"uneven grid (steps of {steps_mhz.min():.4g} to {steps_mhz.max():.4g} MHz)"
                method = "each point is weighted by its share of the band"
                if needs.round_trip_ns is not None:
                    method = "it is interpolated onto an even one"
                return [note("method", f"{grid}: {method}")]
        return []


def has_unmeasured_reflections(notices: Iterable[Notice]) -> bool:
    """Return whether any of these notices says that a reflection was not measured."""
    return any(notice.cause == "reflections" for notice in notices)


def _reading_notices(channel: Channel) -> list[Notice]:
    return [notice for notice in channel.notices if notice.cause not in _EXAMINED_HERE]


class _Examination:
    """Tests one lane against each Needs, caching the tests that several figures share."""

    def __init__(self, victim: Victim) -> None:
        self._victim, lane = victim, victim.through
        self._passivity = cache(lambda span: list(physics.passive_and_reciprocal(lane, span)))
        self._unmeasured_ends = cache(lambda ends: physics.unmeasured_reflections(lane, ends))

    def against(self, needs: Needs) -> Iterator[Shortfall]:
        lane = self._victim.through
        unmeasured_ends = self._unmeasured_ends(needs.ends) if needs.ends else {}
        measured_ends = tuple(end for end in needs.ends if end not in unmeasured_ends)
        yield from unmeasured_ends.values()
        of_through = list(self._coverage(needs, measured_ends))
        yield from of_through
        yield from self._passivity(needs.used_ghz)
        if needs.above_noise and needs.band_ghz:
            yield from physics.noise_floor(lane, needs.band_ghz)
        if needs.round_trip_ns is not None:
            has_through = not (self._victim.one_end or weak_through(lane.f_ghz, lane.sdd))
            if needs.terminated and not has_through:
                yield from physics.unterminated(lane, measured_ends)
            if not any(s.bars and s.cause in ("reflections", "unmeasured") for s in of_through):
                yield from physics.time_domain_shortfalls(
                    lane, measured_ends, needs, has_through=has_through
                )
        if needs.aggressors:
            yield from self._aggressors(needs, of_through)

    def _coverage(self, needs: Needs, measured_ends: tuple[int, ...]) -> Iterator[Shortfall]:
        lane, quantity = self._victim.through, needs.quantity
        entries: dict[Entry, Flags] = {}
        for end in measured_ends:
            entries[Entry(f"the reflection Sdd{end}{end}", is_reflection=True)] = (
                self._unmeasured_reflection(end)
            )
        if quantity == "il":
            entries[SDD21] = unmeasured(lane)[:, 1, 0]
        elif quantity not in (None, "rl") and lane.single_ended is None:
            yield Shortfall("unmeasured", "the file has no common mode", "Give a four-port")
        elif quantity and quantity != "rl" and measured_ends == needs.ends:
            is_reflected = quantity in REFLECTED
            name = f"the reflection for {quantity}" if is_reflected else LABELS[quantity].lower()
            entries[Entry(name, is_reflected)] = whole_curve(lane, quantity)[1]
        for entry, missing in (entries or {SDD21: np.zeros(len(lane.f_ghz), dtype=bool)}).items():
            yield from coverage.coverage(lane.f_ghz, missing, entry, needs)
            if needs.band_ghz is None and entry.is_reflection and missing[1:].any():
                yield coverage.unmeasured_points(lane.f_ghz[missing], entry)

    def _unmeasured_reflection(self, end: int) -> Flags:
        """Flag the points where the reflection at `end` is a filler or one repeated value."""
        lane, entry = self._victim.through, np.s_[:, end - 1, end - 1]
        return np.asarray(unmeasured(lane)[entry] | signs.in_constant_run(sdd_as_read(lane)[entry]))

    def _aggressors(self, needs: Needs, of_through: list[Shortfall]) -> Iterator[Shortfall]:
        paths = [path for _, path in self._victim.aggressors]
        if self._victim.noise_path:
            paths = [self._victim.noise_path]
        elif not paths:
            finding = "there are no aggressors"
            yield Shortfall(
                "aggressors",
                finding,
                Phrase("It is optimistic: give {--fext} and {--next}"),
                bars=False,
            )
        elif all(physics.is_noise(path.f_ghz, path.sdd[:, 1, 0]) for path in paths):
            remedy = "Check that the cables were connected to them, and lower the noise floor"
            yield Shortfall("noise", "every aggressor is noise", remedy, False, "aggressors")
        for path in paths:
            missing = unmeasured(path)[:, 1, 0]
            found = [
                *coverage.coverage(path.f_ghz, missing, SDD21, needs),
                *physics.passive_and_reciprocal(path, needs.used_ghz),
            ]
            for shortfall in found:
                if shortfall not in of_through:  # as when all the files share a short sweep
                    yield replace(shortfall, about=path.name, topic=shortfall.topic + path.name)


def read_channel(
    source: Source, *, ports: Lanes = None, modes: Modes = None, r0_ohm: float = 50.0
) -> Channel:
    """Read one through lane from a Touchstone file or a network.

    Parameters
    ----------
    source : str, path-like, skrf.Network or Channel
        The data. If it has several lanes, `ports` must pick one. A Channel is only renormalised.
    ports : str or sequence of int, optional
        The lane's ports as in+, in-, out+, out-, such as "1,3,2,4". By default they are detected.
    modes : str or sequence of str, optional
        Each port's mode, such as "D1,D2,C1,C2", for mixed-mode data that does not declare them.
    r0_ohm : float, default 50
        The result's reference impedance on each leg, in ohms.

    Returns
    -------
    Channel
        The lane at `r0_ohm`, with warnings if the data is doubtful, as when it is not passive.

    Raises
    ------
    InputError
        If the source cannot be read, or does not have exactly one such lane.
    """
    lane = only_lane(read_lanes(source, one_order(ports), modes, r0_ohm))
    if isinstance(source, Channel):
        return lane
    evidence = Evidence(Victim(lane), [Needs(of="its figures", used_ghz=(0, math.inf))])
    return with_notices(lane, evidence.notices)
