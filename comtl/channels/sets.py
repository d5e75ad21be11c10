"""A through channel with its aggressors: as the sources that name it, and once they are read."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from comtl.channels.channel import Channel, derived, turned, turned_ports
from comtl.channels.fillers import as_read, unmeasured
from comtl.channels.reading import (
    Source,
    as_sources,
    read_aggressor,
    renormalised,
    source_name,
    unused_ports,
)
from comtl.channels.roles import weak_through
from comtl.core.lanes import kind_by_arrival
from comtl.core.modes import differential
from comtl.errors import InputError, NoThroughPathError, SettingError
from comtl.notices import Notice, about, doubt, note
from comtl.phrases import Phrase, Text
from comtl.text import numbered
from comtl.touchstone.ports import Lanes, Modes, PortOrder, one_order, parse_lanes

Kind = Literal["fext", "next"]

_RENAME = Phrase("Rename it, or correct the manifest that comtl check {--list} prints")
_ARRIVES_AS_OTHER_KIND = {
    "fext": "is taken as FEXT, but arrives long before the through signal, as NEXT does",
    "next": "is taken as NEXT, but arrives with the through signal, as FEXT does",
}


@dataclass(frozen=True)
class AggressorSource:
    """An aggressor that is not yet read: its kind, its source and any port order of its own."""

    kind: Kind
    source: Source
    ports: PortOrder | None = None  # if not the through channel's


@dataclass(frozen=True)
class ChannelSet:
    """The sources of one through channel and its aggressors: a lot's unit of work."""

    through: Source
    aggressors: tuple[AggressorSource, ...] = ()
    ports: tuple[PortOrder, ...] = ()  # if not the run's
    reverse: tuple[int, ...] = ()  # the lanes of the through file that run the other way
    by_name: bool = False  # its roles were read from the files' names, and must fit the data
    doubts: tuple[Notice, ...] = ()  # about its completeness

    @property
    def sources(self) -> list[Source]:
        return [self.through, *(aggressor.source for aggressor in self.aggressors)]


@dataclass(frozen=True)
class Victim:
    """A through lane that has been read, with the crosstalk paths that couple into it."""

    through: Channel
    aggressors: tuple[tuple[Kind, Channel], ...] = ()
    notices: tuple[Notice, ...] = ()  # about the choice of aggressors
    one_end: str | None = None  # what its file was read as, if that has only one end
    noise_path: Channel | None = None  # by which a tolerance test injects its noise
    is_turned: bool = False  # the user said that it runs the other way than its file

    @property
    def file_order(self) -> PortOrder | None:
        """The through's port order before any turning, in which other files of the set are read."""
        ports = self.through.ports
        return one_order((turned_ports(ports) if self.is_turned else ports) or None)

    def turned(self) -> "Victim":
        """Return the victim with the ends of its through exchanged."""
        return replace(self, through=turned(self.through), is_turned=not self.is_turned)

    @property
    def kinds(self) -> list[Kind]:
        return [kind for kind, _ in self.aggressors]

    @property
    def aggressor_files(self) -> dict[str, str]:
        """Each aggressor's file by label (fext1, next1, ...), with ports if the file repeats."""
        names = [self.through.name, *(channel.name for _, channel in self.aggressors)]
        return {
            label: c.name if names.count(c.name) == 1 else f"{c.name} [{c.ports}]"
            for label, (_, c) in zip(numbered(self.kinds), self.aggressors, strict=True)
        }

    def in_set(self, item: ChannelSet) -> "Victim | InputError":
        """Add the set's doubts; or return an error if a file named as a through is crosstalk."""
        if item.by_name and weak_through(self.through.f_ghz, self.through.sdd):
            cause = "no through path found. If this is a crosstalk file, name it as FEXT or NEXT"
            return NoThroughPathError(cause, file=self.through.name)
        return replace(self, notices=(*self.notices, *item.doubts))

    def at(self, r0_ohm: float) -> "Victim":
        """Return the victim with its through and aggressors renormalised to `r0_ohm` per leg."""
        aggressors = tuple((kind, renormalised(c, r0_ohm)) for kind, c in self.aggressors)
        return replace(self, through=renormalised(self.through, r0_ohm), aggressors=aggressors)


def aggressor_sources(
    fext: Iterable[Source], near: Iterable[Source], ports: Lanes
) -> tuple[AggressorSource, ...]:
    """List the FEXT and then the NEXT (`near`) sources, each with its port order.

    `ports` is one order for all of them, or one for each in that sequence.
    """
    named: list[tuple[Kind, Source]] = [("fext", source) for source in as_sources(fext)]
    named += [("next", source) for source in as_sources(near)]
    orders: Sequence[PortOrder | None] = parse_lanes(ports) or (None,)
    if len(orders) not in (1, len(named)):
        raise SettingError(
            f"there are {len(orders)} aggressor port orders for {len(named)} aggressors. "
            "Give one for all, or one for each"
        )
    return tuple(AggressorSource(*one, orders[i % len(orders)]) for i, one in enumerate(named))


def with_aggressors(own: Victim, item: ChannelSet, ports: Lanes, modes: Modes) -> Victim:
    """Read the aggressors that a set has in other files, and add them to the victim `own`."""
    through = own.through
    usual = one_order(ports) or own.file_order
    paths: dict[object, tuple[Kind, Channel]] = {}
    notices: list[Notice] = []
    for one in item.aggressors:
        order, name = one.ports or usual, source_name(one.source)
        identity = (_identity(one.source), order)
        if isinstance(one.source, Channel) and one.ports:
            notices += about(
                name, unused_ports(one.source, [one.ports], Phrase("{--aggressor-ports}"))
            )
        if identity not in paths:
            path = read_aggressor(one.source, order, modes, through.r0_ohm, whole=not one.ports)
            paths[identity] = (one.kind, path)
        elif paths[identity][0] == one.kind:
            notices.append(note("aggressors", f"{name} is named twice, and counts once"))
        else:
            raise InputError("it is named as FEXT and as NEXT. Narrow the patterns", file=name)
    given = list(paths.values())
    if own.is_turned:
        finding = "{--reverse} turns the through alone: aggressor files must end at its receiver"
        notices.append(note("direction", Phrase(finding)))
    if item.by_name:
        _require_crosstalk(given)
        notices += [*wrong_kinds(through, given, _RENAME), *_copies(given)]
    else:
        notices += wrong_kinds(
            through, given, Phrase("Check {--fext} and {--next}, or the manifest")
        )
    if any(_identity(one.source) == _identity(item.through) for one in item.aggressors):
        return replace(own, aggressors=tuple(given), notices=tuple(notices))  # picked by hand
    inner = [(k, c) for k, c in own.aggressors if not any(_is_same(c, other) for _, other in given)]
    aggressors = sorted([*inner, *given], key=lambda one: one[0])
    notices = [*(own.notices if inner else ()), *notices]
    return replace(own, aggressors=tuple(aggressors), notices=tuple(notices))


def _is_same(one: Channel, other: Channel) -> bool:
    """Return whether two paths have the same Sdd21, allowing for rounding in an exported file."""
    first, second = one.sdd[:, 1, 0], other.sdd[:, 1, 0]
    return first.shape == second.shape and bool(
        np.abs(first - second).max() <= 1e-4 * np.abs(first).max()
    )


def _copies(aggressors: Sequence[tuple[Kind, Channel]]) -> Iterator[Notice]:
    """Yield a doubt if two aggressors' files hold identical Sdd21."""
    seen: dict[str, str] = {}
    pairs = ((path.name, seen.setdefault(fingerprint(path), path.name)) for _, path in aggressors)
    if copies := [(name, first) for name, first in pairs if name != first]:
        yield doubt(
            "copies",
            f"{copies[0][0]} has data identical to that of {copies[0][1]}{_and_others(copies)}, "
            "so one of them was not measured",
            "Ask for each aggressor's own file",
        )


def _and_others(found: Sequence[object]) -> str:
    return f" (and the same for {len(found) - 1} more)" if len(found) > 1 else ""


def fingerprint(channel: Channel) -> str:
    """Hash a channel's Sdd21, so that copies of one measurement can be recognised.

    A measurement of reflections alone has no Sdd21, and is hashed whole.
    """
    from hashlib import blake2b

    sdd21 = channel.sdd[:, 1, 0]
    return blake2b((sdd21 if sdd21.any() else channel.sdd).tobytes(), digest_size=16).hexdigest()


def _require_crosstalk(aggressors: Sequence[tuple[Kind, Channel]]) -> None:
    """Raise an InputError if a file that is named as an aggressor has a through path."""
    for kind, path in aggressors:
        if not weak_through(path.f_ghz, path.sdd):
            raise InputError(
                Phrase("it is named as {}, but has a through path. {}", kind.upper(), _RENAME),
                file=path.name,
            )


def wrong_kinds(
    through: Channel, aggressors: Sequence[tuple[Kind, Channel]], remedy: Text
) -> list[Notice]:
    """Return a doubt for each kind, FEXT or NEXT, that has a path which arrives as the other."""
    if weak_through(through.f_ghz, through.sdd):
        return []
    own = (through.f_ghz, through.sdd[:, 1, 0])
    doubts = []
    for taken_as, finding in _ARRIVES_AS_OTHER_KIND.items():
        wrong = [
            f"{path.name} [{path.ports}]" if path.ports else path.name
            for kind, path in aggressors
            if kind == taken_as
            and kind_by_arrival(own, (path.f_ghz, path.sdd[:, 1, 0])) not in (kind, None)
        ]
        if wrong:
            doubts.append(doubt("reading", f"{wrong[0]} {finding}{_and_others(wrong)}", remedy))
    return doubts


def _identity(source: Source) -> object:
    if isinstance(source, str | os.PathLike):
        return os.path.normcase(os.path.realpath(source))
    return id(source)


def skewed(victim: Victim, skews_ps: tuple[float, ...]) -> Victim | InputError:
    """Apply the four port skews to a victim, its aggressors and its noise path.

    Returns an InputError if any of them is differential only.
    """
    channels = [victim.through, *(channel for _, channel in victim.aggressors)]
    channels += [victim.noise_path] if victim.noise_path else []
    for channel in channels:
        if channel.single_ended is None:
            cause = "the settings give a skew, and this file is differential only"
            return InputError(
                f"{cause}. Give a four-port, or set the skews to 0", file=channel.name
            )
    return replace(
        victim,
        through=_with_skews(victim.through, skews_ps),
        aggressors=tuple((kind, _with_skews(one, skews_ps)) for kind, one in victim.aggressors),
        noise_path=victim.noise_path and _with_skews(victim.noise_path, skews_ps),
    )


def _with_skews(channel: Channel, skews_ps: tuple[float, ...]) -> Channel:
    """Advance the phase of each single-ended port by its skew, at a reference of 50 ohm."""
    lane = renormalised(channel, 50.0)
    phase_shifts = np.exp(2j * np.pi * np.outer(lane.f_ghz, skews_ps) / 1e3)
    s = np.asarray(lane.single_ended) * phase_shifts[:, :, None] * phase_shifts[:, None, :]
    lane = derived(lane, sdd=differential(s), single_ended=s)
    lane = derived(lane, _unmeasured=unmeasured(channel), _as_read=as_read(channel))
    return renormalised(lane, channel.r0_ohm)
