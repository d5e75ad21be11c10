"""Reading a part of a cascade, whose polarity matters and which may have only one end."""

from dataclasses import replace

import numpy as np

from comtl.channels import ends, reading, selection
from comtl.channels.channel import Channel
from comtl.channels.fillers import unmeasured
from comtl.channels.matrix import Matrix, at_reference
from comtl.channels.reading import Source
from comtl.channels.selection import Selected
from comtl.core.lanes import with_named_polarity
from comtl.errors import InputError, naming_file
from comtl.notices import doubt
from comtl.phrases import Phrase
from comtl.touchstone.ports import Lanes, Modes, PortOrder, parse_lanes, parse_modes


def read_part(source: Source, ports: Lanes, modes: Modes, r0_ohm: float) -> Channel:
    """Read a through lane with its legs as they are named, or a load that has one end."""
    orders = parse_lanes(ports)
    if isinstance(source, Channel):
        return reading.given_lane(source, orders, modes, r0_ohm)
    with naming_file(name := reading.source_name(source)):
        given = None if modes is None else parse_modes(modes)
        matrix = at_reference(reading.read_sweep(source), given, r0_ohm)
        if load := ends.as_load(name, matrix, orders, modes):
            return load
        selection.require_transmission(matrix)
        found = selection.pick(matrix, orders) if orders else selection.detect(matrix)
    is_chosen = any(not order.usual for order in orders)
    return reading.only_lane(
        [
            lane.in_file(name)
            if isinstance(lane, InputError)
            else reading.as_through(name, matrix, _as_named(matrix, lane, is_chosen), modes)
            for lane in found
        ]
    )


def only_end(channel: Channel) -> int | None:
    """Return 1 or 2 if nothing but the reflection at that end was measured; otherwise None."""
    measured = np.asarray(~unmeasured(channel).all(axis=0))
    if measured.sum() != 1:
        return None
    return 1 if measured[0, 0] else 2 if measured[1, 1] else None


def _as_named(matrix: Matrix, lane: Selected, is_chosen: bool) -> Selected:
    """Put the leg named P first at each end. An order that the user chose stays, with a doubt."""
    if matrix.modes:
        return lane
    a, b, c, d = (int(port) - 1 for port in lane.ports.split(","))
    named = PortOrder(tuple(i + 1 for i in with_named_polarity((a, b, c, d), matrix.sweep.names)))
    if str(named) == lane.ports:
        return lane
    if not is_chosen:
        return selection.take(matrix, named, *lane.notices)
    finding = f"port order {lane.ports} was given, but by the ports' names it is {named}"
    remedy = Phrase("To join P to P, leave out {--ports}")
    return replace(lane, notices=(*lane.notices, doubt("reading", finding, remedy)))
