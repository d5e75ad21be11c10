"""Examining a part before it is joined to others, or taken off a measurement."""

import math

from comtl.channels.channel import Channel
from comtl.channels.history import PartNotice, Spoils
from comtl.channels.sets import Victim
from comtl.notices import Notice, about
from comtl.verdict import physics
from comtl.verdict.evidence import reading_notices
from comtl.verdict.examination import Examination
from comtl.verdict.needs import Needs, Shortfall, Span

_SPOILS: dict[str, Spoils] = {"reflections": "reflections", "causality": "time", "step": "time"}


def examine_part(
    part: Channel, used_ghz: Span = (0, math.inf), ends: tuple[int, ...] = (1, 2)
) -> list[Notice]:
    """Examine a part as a lane would be, and return its notices, each with the part's name.

    They are those from reading it, those that it inherited, and its own faults within `used_ghz`.
    `ends` have the reflections that count: a crosstalk path has none, and a one-port has one.
    Put them into the result's History, and what bars the part alone will bar the result.
    """
    in_time = math.inf if ends else None
    needs = Needs(of="the result", used_ghz=used_ghz, ends=ends, round_trip_ns=in_time)
    gravest: dict[str, Shortfall] = {}
    for found in Examination(Victim(part), with_parts=False).against(needs):
        if found.cause not in gravest or found.bars > gravest[found.cause].bars:
            gravest[found.cause] = found
    own = (_fault(part, shortfall, used_ghz) for shortfall in gravest.values())
    return about(part.name, [*reading_notices(part), *part._history.faults, *own])


def _fault(part: Channel, shortfall: Shortfall, used_ghz: Span) -> PartNotice:
    spans_ghz, barring_ghz = physics.unphysical_spans(part, shortfall.cause, used_ghz)
    return PartNotice(
        cause=shortfall.cause,
        effect="doubt",
        figures=("the result",),
        _finding=shortfall.finding,
        _remedy=shortfall.remedy,
        spoils=_SPOILS.get(shortfall.cause, "all"),
        bars=shortfall.bars,
        spans_ghz=spans_ghz,
        barring_ghz=barring_ghz,
    )
