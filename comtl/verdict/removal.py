"""What taking fixtures off means for a verdict: their own faults, and those that they leave."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from comtl.channels.channel import Channel, derived
from comtl.channels.deembedding import without_fixtures
from comtl.channels.fixtures import Fixture, Fixtures, read_fixtures
from comtl.channels.history import History, PartNotice, UsedPart, built_from
from comtl.channels.roles import weak_through
from comtl.channels.sets import Victim
from comtl.core import signs
from comtl.core.arrays import loss_db
from comtl.notices import Notice, about, doubt
from comtl.settings.fixtures import NamedFixtures
from comtl.verdict import physics
from comtl.verdict.needs import Needs
from comtl.verdict.parts import examine_part

_DOUBTFUL_LOSS_DB = 20.0  # undoing a fixture multiplies the noise in a reflection by it, twice
_LEAST_LEAD_NS = 0.005
_REMEDY = "Check that these are the fixtures in the measurement, and which way round they are"


def examined_fixtures(named: NamedFixtures) -> Fixtures:
    """Read a run's fixtures, and examine each as a lane would be. What bars it bars each lane."""
    fixtures = read_fixtures(named.sources, is_two_x_thru=named.is_two_x_thru)

    def examined(fixture: Fixture) -> Fixture:
        own = fixture.channel
        source = fixtures.halves.whole if fixtures.halves else own
        notices = [*examine_part(source, fixtures.span_ghz), *_great_loss(own)]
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


def taken_off(victim: Victim, fixtures: Fixtures, *, is_next: bool = False) -> Victim:
    """Take the fixtures off a victim's paths, and bar a lane that is left with a negative delay."""
    victim = without_fixtures(victim, fixtures, is_next=is_next)
    lane = victim.through
    if victim.one_end or len(lane.f_ghz) < 2 or weak_through(lane.f_ghz, lane.sdd):
        return victim
    if not _LEAST_LEAD_NS < (early_ns := _lead_ns(lane)) < fixtures.delay_ns:
        return victim
    fault = PartNotice(
        cause="causality",
        effect="doubt",
        _finding=f"not causal: {early_ns:.3g} ns more delay was taken off than there is",
        _remedy=f"{_REMEDY}. If they are right, the step is too coarse for the lane's delay",
    )
    history = lane._history + History(notices=(fault,))
    return replace(victim, through=derived(lane, _history=history))


def _lead_ns(lane: Channel) -> float:
    """How long before time zero the through signal arrives, or seems to at this step."""
    step_ghz, through = signs.usual_step_ghz(lane.f_ghz), lane.sdd[:, 1, 0]
    is_usual = np.abs(np.diff(lane.f_ghz) - step_ghz) <= 0.1 * step_ghz
    turn = np.angle(np.sum((through[1:] * through[:-1].conj())[is_usual])) / (2 * np.pi)
    return float(turn / step_ghz)


def naming_fixtures(
    notices: Iterable[Notice], victim: Victim, needs: Sequence[Needs], fixtures: Fixtures
) -> list[Notice]:
    """A lane's notices, in which any gain or early echo is put down to the fixtures by name.

    An early echo is the usual sign of a wrong fixture, so it is sought for every figure.
    """
    found = list(notices)
    if not any(one.round_trip_ns is not None for one in needs):
        found += _early_echoes(victim)
    return [
        about(f"without {fixtures.title}", [one])[0]
        if one.cause in ("passivity", "causality")
        else one
        for one in found
    ]


def _early_echoes(victim: Victim) -> list[Notice]:
    lane = victim.through
    if weak_through(lane.f_ghz, lane.sdd):
        return []
    in_time = Needs(of="", used_ghz=(0, math.inf), round_trip_ns=math.inf)
    found = physics.time_domain_shortfalls(lane, (1, 2), in_time, has_through=True)
    return [doubt(one.cause, one.finding, _REMEDY) for one in found if one.cause == "causality"][:1]
