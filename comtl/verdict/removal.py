"""What taking fixtures off means for a verdict: their own faults, and those that they leave."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from comtl.channels.channel import Channel, derived
from comtl.channels.deembedding import BandCut, without_fixtures
from comtl.channels.fixtures import Fixture, Fixtures, read_fixtures
from comtl.channels.history import History, PartNotice, UsedPart, built_from
from comtl.channels.roles import weak_through
from comtl.channels.sets import Victim
from comtl.core import signs
from comtl.core.arrays import loss_db
from comtl.notices import Notice, about
from comtl.phrases import Phrase, Text
from comtl.settings.fixtures import NamedFixtures
from comtl.verdict import physics
from comtl.verdict.needs import Needs
from comtl.verdict.parts import examine_part

_DOUBTFUL_LOSS_DB = 20.0  # undoing a fixture multiplies the noise in a reflection by it, twice
_LEAST_LEAD_NS = 0.005
_LONGEST_2X_THRU_NS = 4.0  # two fixtures of 300 mm each; a metre of cable alone takes longer
_REMEDY = "Check that these are the fixtures in the measurement, and which way round they are"


def examined_fixtures(named: NamedFixtures) -> Fixtures:
    """Read a run's fixtures, and examine each as a lane would be. What bars it bars each lane."""
    fixtures = read_fixtures(named.sources, is_two_x_thru=named.is_two_x_thru)

    def examined(fixture: Fixture) -> Fixture:
        own = fixture.channel
        source = fixtures.halves.whole if fixtures.halves else own
        notices = [
            *examine_part(source, fixtures.span_ghz),
            *_great_loss(own),
            *_too_long(fixtures),
        ]
        part = source._history.as_part(UsedPart(name=own.name, ports=own.ports, removed=True))
        return replace(fixture, history=built_from([part], notices))

    first = examined(fixtures.ends[0])
    is_same = fixtures.ends[0].channel is fixtures.ends[1].channel
    ends = (first, first if is_same else examined(fixtures.ends[1]))
    return replace(fixtures, ends=ends).lightened()


def _great_loss(fixture: Channel) -> Iterator[Notice]:
    if len(lossy := fixture.f_ghz[loss_db(fixture.sdd[:, 1, 0]) > _DOUBTFUL_LOSS_DB]):
        yield PartNotice(
            cause="noise",
            effect="doubt",
            about=fixture.name,
            _finding=f"it loses over {_DOUBTFUL_LOSS_DB:g} dB from {lossy[0]:.6g} to "
            f"{lossy[-1]:.6g} GHz, and undoing that magnifies the noise",
            _remedy="Use a shorter fixture",
            bars=False,
            spans_ghz=((float(lossy[0]), float(lossy[-1])),),
        )


def _too_long(fixtures: Fixtures) -> Iterator[Notice]:
    """Yield a fault for a 2x-thru so long that it is more likely a measurement of a cable."""
    if fixtures.halves and fixtures.halves.delay_ns > _LONGEST_2X_THRU_NS:
        finding = (
            f"the 2x-thru {fixtures.halves.whole.name} has a delay of "
            f"{fixtures.halves.delay_ns:.1f} ns, which is more like a cable than two fixtures"
        )
        remedy = Phrase("Check that it is the right file. If it is, give {--accept:fixture}")
        yield wrong_fixture("fixture", finding, remedy)


def taken_off(victim: Victim, fixtures: Fixtures, *, is_next: bool = False) -> Victim:
    """Take the fixtures off a victim's paths, and bar a lane that cannot have held them."""
    faults = list(_not_at_the_ends(victim.through._history, fixtures))
    victim = without_fixtures(victim, fixtures, is_next=is_next)
    lane = victim.through
    if not (victim.one_end or len(lane.f_ghz) < 2 or weak_through(lane.f_ghz, lane.sdd)):
        if _LEAST_LEAD_NS < (early_ns := _lead_ns(lane)) < fixtures.delay_ns:
            finding = f"not causal: {early_ns:.3g} ns more delay was taken off than there is"
            remedy = f"{_REMEDY}. If they are right, the step is too coarse for the lane's delay"
            faults.append(wrong_fixture("causality", finding, remedy))
        else:
            faults += _signs_in_time(lane, fixtures)
    history = lane._history + History(notices=tuple(faults))
    return replace(victim, through=derived(lane, _history=history))


def wrong_fixture(cause: str, finding: Text, remedy: Text = _REMEDY) -> PartNotice:
    """A fault that bars every figure, since the wrong fixture takes the wrong loss off too."""
    return PartNotice(cause=cause, effect="doubt", _finding=finding, _remedy=remedy)


def _not_at_the_ends(history: History, fixtures: Fixtures) -> Iterator[PartNotice]:
    """Yield a fault if a built lane's history shows that these fixtures are not at its ends."""
    names = {os.path.basename(name) for name, _ in fixtures.digests}
    for name in sorted(names):
        removed = [part.removed for part in history.parts if part.name == name]
        if removed and removed[-1]:
            finding = f"{name} was taken off when this file was made, and now comes off again"
            yield wrong_fixture("fixture", finding, "Give the file that it was made from")


def _signs_in_time(lane: Channel, fixtures: Fixtures) -> list[PartNotice]:
    """Look for the usual sign of a wrong fixture in what is left: an echo before time zero.

    It is sought for every figure. A step that is too coarse to show one is a doubt.
    """
    in_time = Needs(of="", used_ghz=(0, math.inf), round_trip_ns=math.inf)
    if physics.unmeasured_reflections(lane, (1, 2)):
        return []
    found = list(physics.time_domain_shortfalls(lane, (1, 2), in_time, has_through=True))
    if early := [one for one in found if one.cause == "causality"]:
        return [wrong_fixture("causality", max(early, key=lambda one: one.demand).finding)]
    # A fixture's echoes come as early as its round trip, which is about the delay of the two.
    if not (step_ghz := physics.step_to_see_early_echoes(lane, fixtures.delay_ns)):
        return []
    finding = "the step is too coarse to show whether these are the right fixtures"
    remedy = f"Measure with a step of {step_ghz * 1e3:.3g} MHz or less"
    return [replace(wrong_fixture("fixture", finding, remedy), bars=False)]


def _lead_ns(lane: Channel) -> float:
    """How long before time zero the through signal arrives, or seems to at this step."""
    step_ghz, through = signs.usual_step_ghz(lane.f_ghz), lane.sdd[:, 1, 0]
    is_usual = np.abs(np.diff(lane.f_ghz) - step_ghz) <= 0.1 * step_ghz
    turn = np.angle(np.sum((through[1:] * through[:-1].conj())[is_usual])) / (2 * np.pi)
    return float(turn / step_ghz)


def without_idle_cuts(notices: Iterable[Notice], needs: Sequence[Needs]) -> list[Notice]:
    """A lane's notices, less the note on its fixtures' band if no figure uses what was cut off."""

    def is_used(low_ghz: float, high_ghz: float) -> bool:
        return any(one.used_ghz[0] < high_ghz and low_ghz < one.used_ghz[1] for one in needs)

    return [
        notice
        for notice in notices
        if not isinstance(notice, BandCut) or any(is_used(*span) for span in notice.lost_ghz)
    ]


def naming_fixtures(notices: Iterable[Notice], fixtures: Fixtures) -> list[Notice]:
    """A lane's notices, in which any gain or early echo is put down to the fixtures by name."""
    return [
        about(f"after taking off {fixtures.title}", [one])[0]
        if one.cause in ("passivity", "causality")
        else one
        for one in notices
    ]
