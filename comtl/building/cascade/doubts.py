"""What casts doubt on a cascade: its parts, a fixture that passes too little, or the result."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from comtl.channels.chain import Modelled, Part
from comtl.channels.channel import Channel, derived
from comtl.channels.history import History, PartNotice, UsedPart, built_from, filled_gaps
from comtl.channels.sets import Victim
from comtl.core import joining
from comtl.core.arrays import Complexes, Floats, loss_db
from comtl.core.signs import usual_step_ghz
from comtl.errors import InputError
from comtl.notices import Notice, about, doubt, note
from comtl.phrases import Phrase
from comtl.phy import describe
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs
from comtl.verdict.own_line import fit_doubts
from comtl.verdict.parts import examine_part
from comtl.verdict.removal import wrong_fixture

# Undoing a fixture multiplies the noise in a reflection by its loss, twice.
_DOUBTFUL_FIXTURE_DB, _MAX_FIXTURE_LOSS_DB = 20.0, 60.0
_ALL_FREQUENCIES = (0, math.inf)


def part_notices(
    chain: Sequence[Part], matrices: Sequence[Complexes], f_ghz: Floats
) -> Iterator[Notice]:
    """Yield the notices about each part of a cascade, over the frequencies in use."""
    used = (float(f_ghz[0]), float(f_ghz[-1]))
    for part, s in zip(chain, matrices, strict=True):
        one = part.source
        if isinstance(one, Modelled):
            yield from describe.range_notes(one.model, used[1])
            yield from fit_doubts(one.model)
        else:
            ends = (one.only_end,) if one.only_end else (1, 2)
            yield from examine_part(one.channel, used, ends)
            if one.has_single_ended and s.shape[-1] == 2:
                yield note(
                    "method",
                    f"{one.name}: its common mode is left out, since another part has none",
                )
        if part.removed:
            yield from _fixture_doubts(one.name, s, f_ghz)


def history_of(
    chain: Sequence[Part], f_ghz: Floats, notices: Sequence[Notice], accept: Sequence[str] = ()
) -> History:
    """Return the history of a cascade at `f_ghz`, which gave these notices."""
    return built_from((_as_part(part, f_ghz) for part in chain), notices, accept)


def _as_part(part: Part, f_ghz: Floats) -> History:
    used = UsedPart(name=part.source.name, flipped=part.flipped, removed=part.removed)
    if isinstance(part.source, Modelled):
        return History(parts=(used,))
    lane = part.source.channel
    used = replace(used, ports=lane.ports, gaps_ghz=filled_gaps(lane.f_ghz, f_ghz))
    return lane._history.as_part(used)


def _fixture_doubts(name: str, s: Complexes, f_ghz: Floats) -> Iterator[Notice]:
    """Yield a doubt if de-embedding this fixture magnifies noise; raise if it loses too much."""
    db = loss_db(joining.least_transmission(s))
    for limit_db in (_MAX_FIXTURE_LOSS_DB, _DOUBTFUL_FIXTURE_DB):
        if len(lossy_ghz := f_ghz[db > limit_db]):
            finding = (
                f"it loses over {limit_db:g} dB from {lossy_ghz[0]:.6g} to {lossy_ghz[-1]:.6g} GHz"
            )
            remedy = Phrase("Leave those points out with {--fmin} or {--fmax}")
            if limit_db == _MAX_FIXTURE_LOSS_DB:
                raise InputError(
                    Phrase("{}, which is too much to undo. {}", finding, remedy), file=name
                )
            yield doubt("noise", f"{name}: {finding}, so undoing it magnifies the noise", remedy)


def result_doubts(result: Channel, chain: Sequence[Part]) -> Iterator[Notice]:
    """Yield doubts on a cascade: a coarse step, or gain or negative delay once de-embedded."""
    if len(result.f_ghz) < 2:
        return
    delay_ns = sum(
        -part.source.delay_ns if part.removed else part.source.delay_ns for part in chain
    )
    record_ns = 1 / usual_step_ghz(result.f_ghz)
    if delay_ns >= record_ns:
        yield PartNotice(
            cause="step",
            effect="doubt",
            spoils="time",
            _finding=f"the result's delay of {delay_ns:.3g} ns is beyond 1/step, so in time it "
            "would seem shorter",
            _remedy=f"For COM, ERL or impedance, use a step below {500 / delay_ns:.3g} MHz",
        )
    if not any(part.removed for part in chain):
        return
    needs = Needs(of="it", used_ghz=_ALL_FREQUENCIES, ends=(1, 2), round_trip_ns=math.inf)
    # The parts' other faults are named already. False reflections show nothing in time.
    false = tuple(fault for fault in result._history.faults if fault.cause == "reflections")
    found = Evidence(Victim(derived(result, _history=History(notices=false))), [needs]).notices
    yield from about("the result", (n for n in found if n.cause == "passivity"))
    # The wrong fixture takes the wrong loss off too, so an early echo bars every later figure.
    early = (wrong_fixture(n.cause, n.finding) for n in found if n.cause == "causality")
    yield from about("the result", early)
    is_load = any(part.only_end for part in chain)  # its echoes do not show its length
    if -record_ns / 2 < delay_ns < -0.005 and not is_load:
        yield wrong_fixture(
            "causality",
            f"the result is not causal: {-delay_ns:.3g} ns more delay was removed than there is",
            "Check that these are the fixtures in the measurement",
        )
