"""The one place that decides what a lane's data can support.

Figures declare their `Needs`. The lane is examined against all of them at once, each shortfall
is named once, and a limit can be judged only through the `Evidence` that results.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from comtl.channels.channel import Channel, derived, with_notices
from comtl.channels.history import History, PartNotice
from comtl.channels.reading import Source, only_lane, read_lanes
from comtl.channels.sets import Victim
from comtl.core.arrays import is_even
from comtl.core.band import points_inside
from comtl.notices import Notice, about, note
from comtl.phrases import Phrase, Text, joined
from comtl.phy.limits import SCALAR_LIMITS, Check, Limits, Mask, detail_of, with_detail
from comtl.touchstone.ports import Lanes, Modes, one_order
from comtl.verdict import margins
from comtl.verdict.examination import Examination
from comtl.verdict.needs import LEAST_SHARE, Needs, Shortfall
from comtl.verdict.quantities import Curve, ideal_curve

# A Channel may carry these from an earlier look at it, over another band.
_EXAMINED_HERE = ("passivity", "reciprocity", "reflections")
# These say that there is too little data. Any other cause says that the data is wrong or misread.
_TOO_LITTLE = ("band", "step", "noise", "aggressors")


class Evidence:
    """The shortfalls of one lane's data against its figures' Needs, and the only way to a pass.

    A shortfall whose cause is in `accept` is still reported, but keeps no limit from passing,
    unless the data covers too little. `in_force` names the run's limits: what concerns only other
    figures is a note. It is None where data is handed on, and may meet any limit later.
    """

    def __init__(
        self,
        victim: Victim,
        needs: Iterable[Needs],
        accept: Sequence[str] = (),
        in_force: Collection[str] | None = None,
    ) -> None:
        self._victim, self._needs, self._accept = victim, list(needs), accept
        self._in_force, self._examination = in_force, Examination(victim)
        self._found = [(one, s) for one in self._needs for s in self._examination.against(one)]

    def add(self, limit: str, shortfall: Shortfall) -> None:
        """Record a shortfall that was found only while computing the figure for `limit`."""
        self._found.append((self._needs_of(limit)[0], shortfall))

    def lacks(self, limit: str, cause: str) -> bool:
        """Return whether a shortfall with this cause is already recorded against `limit`."""
        return any(limit in needs.limits and s.cause == cause for needs, s in self._found)

    def supports(self, limit: str) -> bool:
        """Return whether the data, as far as it is examined, could let `limit` pass."""
        return not self._unwaived(limit)

    @property
    def unsupported(self) -> frozenset[str]:
        """The limits that this data could not pass, whether or not they are set."""
        barred = {limit for needs, found in self._found if found.bars for limit in needs.limits}
        return frozenset(limit for limit in barred if not self.supports(limit))

    def judge(
        self,
        limits: Limits,
        name: str,
        value: float | None,
        worst_ghz: float | None = None,
        *,
        why_none: str = "",
        at_least: float | None = None,
    ) -> list[Check]:
        """Judge `value` against the scalar limit `name`: one Check, or none if it is not set.

        `why_none` is the reason to report if `value` is None although the data is sound.
        `at_least` is the least that the whole band could give, by which a short sweep can fail.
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
        if obstacle and at_least is not None and scalar.is_max and at_least > limit:
            unwaived = self._unwaived(name)
            if all(s.share is not None and s.cause == "band" for s in unwaived):
                proven = margins.of_scalar(limits, name, at_least, limit, worst_ghz)
                return [_in_part(proven, unwaived)]
        if obstacle or value is None:
            reason = obstacle or f"the data gives no {scalar.label}"
            return [margins.not_covered(name, scalar.quantity.unit, reason)]
        return [margins.of_scalar(limits, name, value, limit, worst_ghz)]

    def judge_mask(self, mask: Mask, curve: Curve) -> Check:
        """Judge a curve against a mask. Data that covers only part of it can fail, but not pass."""
        if obstacle := self._obstacle(mask.name):
            return self._violation(mask, curve) or margins.not_covered(mask.name, "dB", obstacle)
        waived = any(self._barring(mask.name))
        if waived and not (curve.f_ghz > 0).any():  # a placeholder throughout was accepted as true
            curve = ideal_curve(self._victim.through, mask.quantity)
        check = margins.of_mask(mask, curve, partly=waived)
        return check if check.covered else self._violation(mask, curve) or check

    def _violation(self, mask: Mask, curve: Curve) -> Check | None:
        """Return the failure that the measured points prove, if any, though others are missing.

        Points that are unsound prove nothing. Nor does ILD, whose fit moves with the band.
        """
        unwaived = self._unwaived(mask.name)
        if mask.quantity == "ild" or any(shortfall.share is None for shortfall in unwaived):
            return None
        sound = np.isin(curve.f_ghz, self._examination.measured_ghz(self._needs_of(mask.name)[0]))
        check = margins.violation(mask, Curve(curve.f_ghz[sound], curve.db[sound]))
        return _in_part(check, unwaived) if check and unwaived else check

    @property
    def notices(self) -> list[Notice]:
        """The lane's notices: those from reading its files, then one for each kind of shortfall."""
        victim, groups = self._victim, dict[tuple[str, str], list[tuple[Needs, Shortfall]]]()
        for needs, shortfall in self._found:
            if not needs.quiet or shortfall.cause in self._accept:
                groups.setdefault((shortfall.cause, shortfall.topic), []).append((needs, shortfall))
        notices = [*reading_notices(victim.through), *map(self._merged_notice, groups.values())]
        if any(needs.aggressors for needs in self._needs):
            of_set = list(victim.notices)
            for _, aggressor in victim.aggressors:
                of_set += about(aggressor.name, reading_notices(aggressor))
            notices += map(self.weighed, of_set)
        return notices if ("step", "") in groups else [*notices, *self._uneven_grid_note()]

    def weighed(self, notice: Notice) -> Notice:
        """A notice about the aggressors; a mere note if it matters to no figure that uses them."""
        matters = any(self._matters(one, notice.cause) for one in self._needs if one.aggressors)
        return notice if matters else replace(notice, effect="note", barred=())

    def _needs_of(self, limit: str) -> list[Needs]:
        if found := [needs for needs in self._needs if limit in needs.limits]:
            return found
        raise LookupError(f"no figure declares what {limit} needs")

    def _barring(self, limit: str) -> Iterator[Shortfall]:
        own = self._needs_of(limit)
        return (shortfall for needs, shortfall in self._found if needs in own and shortfall.bars)

    def _unwaived(self, limit: str) -> list[Shortfall]:
        """Return the shortfalls that bar `limit`, in spite of the accepted causes."""
        barring = self._barring(limit)
        return [s for s in barring if not (s.cause in self._accept and s.is_acceptable)]

    def _is_judged(self, needs: Needs) -> bool:
        return any(self._in_force is None or name in self._in_force for name in needs.limits)

    def _matters(self, needs: Needs, cause: str) -> bool:
        """Return whether a shortfall of this figure is a doubt, and not just a note.

        A run with no limit at all is made for its figures, so wrong data is still a doubt there.
        """
        if self._in_force is None or self._is_judged(needs):
            return True
        return not self._in_force and cause not in _TOO_LITTLE

    def _why_not_accepted(self, shortfall: Shortfall) -> Text:
        """Return why an accepted cause does not waive this shortfall; otherwise nothing."""
        if shortfall.is_acceptable or shortfall.cause not in self._accept:
            return ""
        if not shortfall.share:
            return Phrase("{--accept:{}} cannot stand in for data that is missing", shortfall.cause)
        return Phrase(
            "The data covers {}% of what is needed, and {--accept:{}} takes {:.0f}% or more",
            math.floor(100 * shortfall.share),
            shortfall.cause,
            100 * LEAST_SHARE,
        )

    def _obstacle(self, limit: str) -> Text | None:
        """Return the text of the first unaccepted shortfall that bars `limit`, or None."""
        for s in self._unwaived(limit):
            finding = joined(": ", [s.about, s.finding])
            return joined(". ", [finding, self._why_not_accepted(s), s.remedy])
        return None

    def _merged_notice(self, group: list[tuple[Needs, Shortfall]]) -> Notice:
        """Merge shortfalls of one cause into a notice, with the gravest finding and one remedy."""
        weighty = [(needs, s) for needs, s in group if self._matters(needs, s.cause)]
        group = weighty or group
        shortfalls = [shortfall for _, shortfall in group]
        most_severe = max(shortfalls, key=lambda s: s.bars)
        barring = [(needs, s) for needs, s in group if s.bars and self._is_judged(needs)]
        firm = [(needs, s) for needs, s in barring if not s.is_acceptable]
        if firm and most_severe.cause in self._accept:
            barring, most_severe = firm, firm[0][1]
        barred = tuple(dict.fromkeys(needs.of for needs, _ in barring))
        clipped = most_severe.cause == "band" and any(needs.clips and s.bars for needs, s in group)
        asides: list[Text] = [*dict.fromkeys(shortfall.aside for shortfall in shortfalls)]
        asides += [self._why_not_accepted(most_severe)] if firm else []
        return Notice(
            cause=most_severe.cause,
            effect="bar" if barred else "doubt" if weighty else "note",
            figures=tuple(dict.fromkeys(needs.of for needs, _ in group)),
            barred=barred,
            about=most_severe.about,
            _finding=joined(": ", ["clipped" if clipped else "", most_severe.finding]),
            _remedy=joined(". ", [*asides, max(shortfalls, key=lambda s: s.demand).remedy]),
            _acceptable=not firm,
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


def _in_part(check: Check, unwaived: list[Shortfall]) -> Check:
    """Add to a failure's sentence that the data is also short, so the true margin may be less."""
    finding = joined(": ", [unwaived[0].about, unwaived[0].finding])
    return with_detail(check, Phrase("{} (it may be worse: {})", detail_of(check), finding))


def reading_notices(channel: Channel) -> list[Notice]:
    """Return a channel's notices, less those that are found anew for each figure's needs."""
    lasting = (notice for notice in channel.notices if not isinstance(notice, PartNotice))
    return [notice for notice in lasting if notice.cause not in _EXAMINED_HERE]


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
    needs = Needs(of="its figures", used_ghz=(0, math.inf))
    # Its parts' faults stay PartNotices, so that each figure can weigh them for itself later.
    own = Evidence(Victim(derived(lane, _history=History())), [needs]).notices
    return with_notices(lane, [*own, *lane._history.faults])
