"""From a file or a network to its channels. Every command reads through here."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias, cast

from comtl import units
from comtl.channels import roles, selection
from comtl.channels.channel import Channel, derived, rechecked, with_notices
from comtl.channels.fillers import as_read, unmeasured
from comtl.channels.history_lines import from_comments
from comtl.channels.matrix import Matrix, at_reference
from comtl.channels.notebook import Network
from comtl.core.arrays import Floats
from comtl.core.lanes import through_paths
from comtl.core.modes import differential, renormalise
from comtl.errors import InputError, SettingError, naming_file
from comtl.notices import Notice, doubt, texts
from comtl.phrases import Phrase, joined
from comtl.touchstone.ports import Lanes, Modes, PortOrder, parse_lanes, parse_modes
from comtl.touchstone.read import from_network, read_touchstone
from comtl.touchstone.sweep import Sweep

Source: TypeAlias = str | os.PathLike[str] | Network | Channel


def only_lane(lanes: Sequence[Channel | InputError]) -> Channel:
    """Return the single lane in the list; raise if there are several, or any is an error."""
    channels = []
    for lane in lanes:
        if isinstance(lane, InputError):
            raise lane
        channels.append(lane)
    if len(channels) > 1:
        choices = joined(" or ", (Phrase("{--ports:{}}", one.ports) for one in channels))
        raise InputError(
            Phrase("there are {} lanes and one is needed. Give {}", len(channels), choices),
            file=channels[0].name,
        )
    return channels[0]


def read_lanes(
    source: Source, ports: Lanes, modes: Modes, r0_ohm: float
) -> list[Channel | InputError]:
    """Read every through lane, or those that `ports` picks; a bad one gives an InputError."""
    if isinstance(source, Channel):
        return [given_lane(source, parse_lanes(ports), modes, r0_ohm)]
    orders = parse_lanes(ports)
    with naming_file(name := source_name(source)):
        matrix = _matrix(source, modes, r0_ohm)
        selection.require_transmission(matrix)
        found = selection.pick(matrix, orders) if orders else selection.detect(matrix)
    return [
        lane.in_file(name)
        if isinstance(lane, InputError)
        else as_through(name, matrix, lane, modes)
        for lane in found
    ]


def read_aggressors(
    source: Source,
    orders: Sequence[PortOrder | None],
    modes: Modes,
    r0_ohm: float,
    *,
    whole: bool = False,
) -> list[Channel | InputError]:
    """Read one crosstalk path for each port order. A bad path gives an InputError entry."""
    if isinstance(source, Channel):
        return [renormalised(_given_aggressor(rechecked(source)), r0_ohm)]
    with naming_file(name := source_name(source)):
        matrix = _matrix(source, modes, r0_ohm)
        if whole:
            selection.require_one_path(matrix)
    paths: list[Channel | InputError] = []
    for order in orders:
        try:
            paths.append(as_aggressor(name, matrix, selection.pick_aggressor(matrix, order)))
        except InputError as error:
            paths.append(error.in_file(name))
    return paths


def read_aggressor(
    source: Source, order: PortOrder | None, modes: Modes, r0_ohm: float, *, whole: bool = False
) -> Channel:
    """Read one crosstalk path in the given port order, which is never detected.

    With `whole`, a file that holds more than this one path is refused.
    """
    return only_lane(read_aggressors(source, [order], modes, r0_ohm, whole=whole))


def read_noise_path(
    source: Source, order: PortOrder | None, modes: Modes, r0_ohm: float
) -> Channel:
    """Read the path that injects a tolerance test's noise, in the through file's port order.

    Its ports are checked as an aggressor's are, but it may be as strong as a through path.
    """
    if isinstance(source, Channel):
        return renormalised(_without_weak_through(rechecked(source)), r0_ohm)
    with naming_file(name := source_name(source)):
        matrix = _matrix(source, modes, r0_ohm)
        selection.require_one_path(matrix)
        lane = selection.pick_aggressor(matrix, order)
    if matrix.modes or order is None or lane.single_ended is None:
        return as_channel(name, matrix, lane)
    if len(through_paths(matrix.f_ghz, matrix.s)) == 2:
        doubts = list(selection.disagreement(matrix, order))
    else:
        doubts = list(filter(None, [roles.mispaired_ports(lane.single_ended)]))
    remedy = "Save the noise path in the through file's port order"
    return as_channel(name, matrix, lane, *(replace(one, _remedy=remedy) for one in doubts))


def given_lane(
    channel: Channel, orders: Sequence[PortOrder], modes: Modes, r0_ohm: float
) -> Channel:
    """Take a caller's Channel as a through lane, with a doubt for each setting it cannot follow."""
    doubts = unused_ports(rechecked(channel), orders, Phrase("{--ports}"))
    was_single_ended = channel.single_ended is not None and not channel.ports.startswith("D")
    if modes and was_single_ended and any(mode.kind != "S" for mode in parse_modes(modes)):
        finding = Phrase("{--modes} is not used: a Channel's modes are settled when it is made")
        doubts.append(doubt("reading", finding, "Give them to read_channel"))
    if doubts:
        channel = with_notices(channel, (*channel.notices, *doubts))
    return renormalised(channel, r0_ohm)


def unused_ports(channel: Channel, orders: Sequence[PortOrder], option: Phrase) -> list[Notice]:
    """Return a doubt if `option` asks for a port order other than the one that a Channel has."""
    as_written = "1,2" if channel.single_ended is None else "1,3,2,4"
    own = (channel.ports or as_written).replace("D", "")
    if all(order.usual or str(order) == own for order in orders):
        return []
    finding = Phrase("{} is not used: a Channel's ports are settled when it is made", option)
    return [doubt("reading", finding, "Give the order to read_channel")]


def _given_aggressor(channel: Channel) -> Channel:
    """Give a caller's Channel the doubts of a crosstalk path, in place of those of a through."""
    channel = _without_weak_through(channel)
    legs = None if channel.ports.startswith("D") else channel.single_ended
    suspicion = roles.strong_crosstalk(channel.f_ghz, channel.sdd)
    if not suspicion and legs is not None:
        suspicion = roles.mispaired_ports(legs)
    return with_notices(channel, dict.fromkeys(filter(None, (*channel.notices, suspicion))))


def _without_weak_through(channel: Channel) -> Channel:
    """Drop the doubt that `read_channel` has of any path too weak to be a through."""
    weak = roles.weak_through(channel.f_ghz, channel.sdd)
    return with_notices(channel, (notice for notice in channel.notices if notice != weak))


def read_grid(path: str | os.PathLike[str]) -> Floats:
    """Read a Touchstone file's frequencies, in GHz."""
    with naming_file(os.fspath(path)):
        return read_sweep(path).f_ghz


def as_sources(sources: Iterable[Source] | None) -> Iterable[Source]:
    """Return `sources` as an iterable, wrapping a single path, network or Channel in a list."""
    if sources is None:
        return []
    if isinstance(sources, str | os.PathLike | Channel) or hasattr(sources, "z0"):
        return [cast("Source", sources)]
    return sources


def source_name(source: Source) -> str:
    """Return the name by which messages and results call a path, a network or a Channel."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if isinstance(source, Channel) or hasattr(source, "z0"):
        return str(source.name or "network")
    raise SettingError(
        f"this {type(source).__name__} cannot be read. Give a path, a skrf.Network or a Channel"
    )


def read_sweep(source: str | os.PathLike[str] | Network) -> Sweep:
    """Read a Touchstone file or a skrf.Network, with its own ports and references."""
    if isinstance(source, str | os.PathLike):
        return read_touchstone(source)
    return from_network(source)


def _matrix(source: str | os.PathLike[str] | Network, modes: Modes, r0_ohm: float) -> Matrix:
    given = None if modes is None else parse_modes(modes)
    return at_reference(read_sweep(source), given, units.IMPEDANCE.check(r0_ohm))


def as_channel(
    name: str, matrix: Matrix, lane: selection.Selected, *doubts: Notice | None
) -> Channel:
    """Build the Channel of a selected lane, with all the notices from reading it."""
    history = from_comments(matrix.sweep.own_comments)
    found = (*matrix.notices, matrix.reference_doubt, *lane.notices, *doubts, *history.doubts)
    notices = tuple(notice for notice in found if notice)
    lanes = len(matrix.places("D")) // 2 if matrix.modes else matrix.s.shape[-1] // 4
    return Channel(
        name=name,
        f_ghz=matrix.f_ghz,
        sdd=lane.sdd,
        single_ended=lane.single_ended,
        r0_ohm=matrix.r0_ohm,
        ports=lane.ports,
        notices=notices,
        warnings=texts(notices),
        _history=history,
        _unmeasured=lane.unmeasured,
        _as_read=lane.as_read,
        _lanes_in_file=max(lanes, 1),
        _computed=True,
    )


def as_through(name: str, matrix: Matrix, lane: selection.Selected, modes: Modes) -> Channel:
    """Build a through Channel, with a doubt if it looks like crosstalk or mixed-mode data."""
    suspicion = roles.weak_through(matrix.f_ghz, lane.sdd)
    if not (suspicion or matrix.modes or modes) and lane.single_ended is not None:
        suspicion = roles.looks_mixed_mode(lane.single_ended)
    return as_channel(name, matrix, lane, suspicion)


def as_aggressor(name: str, matrix: Matrix, lane: selection.Selected) -> Channel:
    """Build a crosstalk Channel, with a doubt if it is too strong or its ports seem mispaired."""
    suspicion = roles.strong_crosstalk(matrix.f_ghz, lane.sdd)
    if not (suspicion or matrix.modes) and lane.single_ended is not None:
        suspicion = roles.mispaired_ports(lane.single_ended)
    return as_channel(name, matrix, lane, suspicion)


def renormalised(channel: Channel, r0_ohm: float) -> Channel:
    """Return the channel at a reference of `r0_ohm` per leg, keeping its data as read."""
    if channel.r0_ohm == units.IMPEDANCE.check(r0_ohm):
        return channel
    channel = derived(channel, _unmeasured=unmeasured(channel), _as_read=as_read(channel))
    if channel.single_ended is None:
        sdd = renormalise(channel.sdd, 2 * channel.r0_ohm, 2 * r0_ohm)
        return derived(channel, sdd=sdd, r0_ohm=r0_ohm)
    lane = renormalise(channel.single_ended, channel.r0_ohm, r0_ohm)
    return derived(channel, sdd=differential(lane), single_ended=lane, r0_ohm=r0_ohm)
