"""How many aggressors a lane should have, and what is said of one that has another number."""

from collections.abc import Mapping, Sequence
from typing import get_args

from comtl.channels.sets import Kind, Victim
from comtl.notices import Notice, doubt, note
from comtl.phrases import Phrase
from comtl.settings.config import Config
from comtl.text import counted
from comtl.verdict.needs import Needs

Counts = dict[Kind, int]


def count_notices(config: Config, victim: Victim, needs: Sequence[Needs]) -> list[Notice]:
    """A doubt if the lane has fewer aggressors of a kind than expected.

    The user's own counts outrank those of the spec's cable. They get a note where the lane has
    more, or where no figure uses its aggressors.
    """
    asked = _asked_for(config)
    if victim.noise_path or not any(one.aggressors for one in needs):
        unused = "no figure of this lane uses its aggressors, so they were not counted"
        return [note("aggressors", unused)] if asked else []
    if not (asked or victim.aggressors):  # the evidence says that there are none
        return []
    lanes = config.scope.lanes if config.scope else None
    expected = _of_cable(lanes) | asked
    found = {kind: victim.kinds.count(kind) for kind in expected}
    finding = f"it has {_text(found)}, and should have {_text(expected)}"
    if lanes and not asked:
        finding += f" for a cable of {counted(lanes, 'lane')}"
    if any(found[kind] < count for kind, count in expected.items()):
        remedy = Phrase(
            "Add the missing aggressors, or say how many there are with {--expect-fext} and "
            "{--expect-next}"
        )
        return [doubt("aggressors", finding, remedy)]
    has_more = any(found[kind] > count for kind, count in asked.items())
    return [note("aggressors", finding)] if has_more else []


def undriven_notes(victim: Victim, amplitudes_v: Mapping[Kind, float | None]) -> list[Notice]:
    """A note for each kind of aggressor that the lane has, but that the settings drive at 0 V."""
    return [
        note(
            "settings",
            f"the {kind.upper()} amplitude is 0 V, so its {kind.upper()} aggressors add no noise",
            "Give the amplitude of their transmitters",
        )
        for kind, amplitude_v in amplitudes_v.items()
        if amplitude_v == 0 and kind in victim.kinds
    ]


def _asked_for(config: Config) -> Counts:
    given = zip(get_args(Kind), (config.expect_fext, config.expect_next), strict=True)
    return {kind: count for kind, count in given if count is not None}


def _of_cable(lanes: int | None) -> Counts:
    """A receiver hears each other lane that comes towards it, and each that leaves beside it."""
    return {} if lanes is None else {"fext": lanes - 1, "next": lanes}


def _text(counts: Counts) -> str:
    return " and ".join(f"{count} {kind.upper()}" for kind, count in counts.items())
