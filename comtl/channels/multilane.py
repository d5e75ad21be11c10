"""In a file of several lanes, each is the victim in turn and the others are its aggressors."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from comtl.channels import selection
from comtl.channels.channel import Channel, with_notices
from comtl.channels.matrix import Matrix, at_reference
from comtl.channels.reading import (
    Source,
    as_aggressor,
    as_through,
    given_lane,
    only_lane,
    read_sweep,
    source_name,
)
from comtl.channels.sets import ChannelSet, Kind, Victim, with_aggressors, wrong_kinds
from comtl.errors import InputError, naming_file
from comtl.notices import Notice, doubt, note
from comtl.phrases import Phrase
from comtl.text import listed
from comtl.touchstone.ports import Mode, PortOrder, parse_ports

_NEXT_OVER_FEXT = 2.0  # its driver is stronger, and has no de-emphasis


def read_victims(
    item: ChannelSet, orders: tuple[PortOrder, ...], modes: tuple[Mode, ...] | None, r0_ohm: float
) -> Sequence[Victim | InputError]:
    """Read each lane of a set's through file as a victim, with its aggressors.

    If the set has aggressors in other files, the through file must give exactly one lane.
    """
    victims = _victims_in_file(item.through, orders, modes, r0_ohm, item.reverse)
    if not item.aggressors:
        return victims
    return [with_aggressors(only_victim(victims), item, orders, modes)]


def only_victim(victims: Sequence[Victim | InputError]) -> Victim:
    """Return the single victim in the list; raise if there are several, or any is an error."""
    only_lane([one if isinstance(one, InputError) else one.through for one in victims])
    return next(one for one in victims if isinstance(one, Victim))


def _victims_in_file(
    source: Source,
    orders: tuple[PortOrder, ...],
    modes: tuple[Mode, ...] | None,
    r0_ohm: float,
    reverse: Sequence[int],
) -> Sequence[Victim | InputError]:
    """Read a file's lanes as victims, each with the file's other lanes as its aggressors.

    `orders` picks the victims. The lanes in `reverse`, counted from 1, run the other way.
    """
    if isinstance(source, Channel):
        return [lone_lane(Victim(given_lane(source, orders, modes, r0_ohm)), reverse)]
    with naming_file(name := source_name(source)):
        sweep = read_sweep(source)
        # A path is cut out at the file's own reference, as it is when the file is split.
        own_ohm = float(sweep.z0.real.flat[0])
        plain = sweep.ports > 4 and not (sweep.modes or modes) and np.all(sweep.z0 == own_ohm)
        matrix = at_reference(sweep, modes, own_ohm if plain else r0_ohm)
        selection.require_transmission(matrix)
        chosen = selection.pick(matrix, orders) if orders else selection.detect(matrix)
        lanes, unpaired = _all_lanes(matrix, chosen)
        _require_lanes(reverse, len(lanes))
    is_reversed = {order: len(lanes) > 1 and n in reverse for n, order in enumerate(lanes, 1)}

    def victim(lane: selection.Selected) -> Victim:
        order = parse_ports(lane.ports)
        tx_ports, rx_ports = _ends(order, is_reversed[order])
        if is_reversed[order]:
            lane = selection.take(matrix, PortOrder(tx_ports + rx_ports), *lane.notices)
        through = as_through(name, matrix, lane, modes)
        aggressors: list[tuple[Kind, Channel]] = []
        for other in lanes:
            if not set(other.numbers) & set(order.numbers):
                path = selection.take(
                    matrix, PortOrder(_ends(other, is_reversed[other])[0] + rx_ports)
                )
                aggressors.append(
                    (
                        "fext" if is_reversed[other] == is_reversed[order] else "next",
                        as_aggressor(name, matrix, path),
                    )
                )
        notices = [
            *unpaired,
            *wrong_kinds(
                through, aggressors, Phrase("Give {--ports} for each lane, from its transmitter")
            ),
        ]
        if aggressors and not reverse:
            others = [other for other in lanes if not set(other.numbers) & set(order.numbers)]
            notices.append(_assumed_direction(matrix, rx_ports, others, lanes))
        aggressors.sort(key=lambda one: one[0])
        found = Victim(through, tuple(aggressors), tuple(notices), is_turned=is_reversed[order])
        return (found if len(lanes) > 1 else lone_lane(found, reverse)).at(r0_ohm)

    return [x.in_file(name) if isinstance(x, InputError) else victim(x) for x in chosen]


def lone_lane(victim: Victim, reverse: Sequence[int]) -> Victim:
    """Apply `reverse` to a file's only lane: 1 turns it, and any other number gets a doubt.

    That is no error, since the number may be meant for a larger file of the same lot.
    """
    if max(reverse, default=0) > 1:
        finding = Phrase("{--reverse} names lane {}, but this file has one lane", max(reverse))
        notices = (*victim.through.notices, doubt("direction", finding))
        victim = replace(victim, through=with_notices(victim.through, notices))
    return victim.turned() if 1 in reverse else victim


def each_turned(
    matrix: Matrix,
    chosen: Sequence[selection.Selected | InputError],
    victims: Sequence[Victim | InputError],
    reverse: Sequence[int],
) -> Sequence[Victim | InputError]:
    """Apply `reverse` to the `victims` that were made of the `chosen` lanes, without aggressors."""
    if not reverse:
        return victims
    lanes, _ = _all_lanes(matrix, chosen)
    _require_lanes(reverse, len(lanes))

    def directed(victim: Victim) -> Victim:
        if len(lanes) == 1:
            return lone_lane(victim, reverse)
        number = lanes.index(parse_ports(victim.through.ports)) + 1
        return victim.turned() if number in reverse else victim

    return [one if isinstance(one, InputError) else directed(one) for one in victims]


def _require_lanes(reverse: Sequence[int], count: int) -> None:
    if 1 < count < max(reverse, default=0):
        raise InputError(
            Phrase("{--reverse} names lane {} of {}. Count them from 1", max(reverse), count)
        )


def _assumed_direction(
    matrix: Matrix, rx_ports: tuple[int, ...], others: list[PortOrder], lanes: list[PortOrder]
) -> Notice:
    """Return the notice that all other lanes were taken as FEXT, since no direction was given.

    It is a doubt if any of them would do more harm as NEXT, and otherwise a note.
    """

    def coupling(lane: PortOrder, is_reversed: bool) -> float:
        path = selection.take(matrix, PortOrder(_ends(lane, is_reversed)[0] + rx_ports))
        return float(np.linalg.norm(path.sdd[:, 1, 0]))

    assumed = "the file's other lanes are all taken as FEXT"
    worse = [o for o in others if _NEXT_OVER_FEXT * coupling(o, True) > coupling(o, False)]
    remedy = Phrase("Name those that run the other way with {--reverse}")
    if not worse:
        return note("direction", assumed, remedy)
    numbers = listed(str(lanes.index(lane) + 1) for lane in worse)
    return doubt(
        "direction",
        f"{assumed}, and lane {numbers} would be worse as NEXT",
        Phrase("{}; if none does, give {--accept:direction}", remedy),
    )


def _all_lanes(
    matrix: Matrix, chosen: Sequence[selection.Selected | InputError]
) -> tuple[list[PortOrder], list[Notice]]:
    """Return the chosen lanes and any others detected, ordered by their lowest port.

    With them comes a doubt if the ports left over are enough for another lane.
    """
    lanes = list(
        dict.fromkeys(parse_ports(x.ports) for x in chosen if not isinstance(x, InputError))
    )
    count, each = (len(matrix.places("D")), 2) if matrix.modes else (matrix.s.shape[-1], 4)
    used = {port for order in lanes for port in order.numbers}
    if count - len(used) >= each:
        with suppress(InputError):
            found = (
                parse_ports(x.ports)
                for x in selection.detect(matrix)
                if not isinstance(x, InputError)
            )
            lanes += [order for order in found if not used & set(order.numbers)]
    left = count - len({port for order in lanes for port in order.numbers})
    finding = f"{left} ports form no lane, so their crosstalk is missing"
    unpaired = doubt("reading", finding, Phrase("Give {--ports} for each lane"))
    return sorted(lanes, key=lambda order: min(order.numbers)), [unpaired] if left >= each else []


def _ends(order: PortOrder, is_reversed: bool) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Split a lane's ports into those at its transmitter and those at its receiver."""
    half = len(order.numbers) // 2
    first, second = order.numbers[:half], order.numbers[half:]
    return (second, first) if is_reversed else (first, second)
