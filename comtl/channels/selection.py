"""Which lanes of a matrix to use: those detected, or those that the user picks."""

from dataclasses import dataclass, replace

from comtl.channels.fillers import unmeasured_lane
from comtl.channels.matrix import Matrix
from comtl.core import lanes
from comtl.core.arrays import Complexes, Flags, Floats
from comtl.core.modes import differential, to_single_ended
from comtl.core.signs import is_filler
from comtl.errors import InputError, NoThroughPathError
from comtl.notices import Notice, doubt, note
from comtl.phrases import Phrase
from comtl.touchstone.ports import PortOrder, modes_text


@dataclass(frozen=True)
class Selected:
    """One lane's S-parameters, cut out of a Matrix, with the notices from choosing its ports."""

    ports: str
    sdd: Complexes
    single_ended: Complexes | None
    unmeasured: Flags
    as_read: Complexes
    notices: tuple[Notice, ...] = ()


def detect(matrix: Matrix) -> list[Selected | InputError]:
    """Find every through lane. An InputError ends the list if enough ports remain for another."""
    pairs = matrix.places("D")
    if matrix.modes and len(matrix.modes) == 2 == len(pairs):
        return [take(matrix, PortOrder(tuple(pairs)))]
    numbers = list(pairs) if matrix.modes else list(range(1, matrix.s.shape[-1] + 1))
    per_lane = 2 if matrix.modes else 4
    if len(numbers) < per_lane:
        raise _too_few_ports(matrix)
    s = lanes.submatrix(matrix.s, tuple(pairs.values())) if matrix.modes else matrix.s
    paths = lanes.through_paths(matrix.f_ghz, s)
    found: dict[PortOrder, tuple[Notice, ...]]
    if matrix.modes:
        found = {PortOrder((numbers[a], numbers[b])): () for a, b in paths}
    else:
        paired = lanes.find_lanes(matrix.f_ghz, s, paths, matrix.sweep.names)
        found = {_order(lane.ports): _unsure_ends(s, lane) for lane in paired}
    rest = sorted(set(numbers).difference(*(order.numbers for order in found)))
    if len(rest) < per_lane:
        unused = (
            (note("reading", f"ports {_listed(rest)} belong to no lane and are not used"),)
            if rest
            else ()
        )
        return [take(matrix, order, *notes, *unused) for order, notes in found.items()]
    unpaired = [(numbers[a], numbers[b]) for a, b in paths if numbers[a] in rest]
    error = _no_lane(matrix.f_ghz, s, rest, unpaired, whole_file=not found)
    if not found:
        raise error
    return [*(take(matrix, order, *notes) for order, notes in found.items()), error]


def pick(matrix: Matrix, orders: tuple[PortOrder, ...]) -> list[Selected | InputError]:
    """Select the through lanes that the user names, each with a doubt if the data disagrees."""
    count = len(matrix.modes or ()) or matrix.s.shape[-1]
    if len(orders) == 1 and orders[0].usual and max(orders[0].numbers) <= 4 < count:
        detected = note(
            "reading",
            f"the settings' port order {orders[0]} is for four-ports, so lanes were detected",
        )
        found = detect(matrix)
        return [
            x if isinstance(x, InputError) else replace(x, notices=(*x.notices, detected))
            for x in found
        ]
    picked: list[Selected | InputError] = []
    for order in orders:
        try:
            usable = applicable(matrix, order)
            if usable is None and len(orders) > 1:
                raise _does_not_fit(matrix, order)
            if usable is None:
                unused = note(
                    "reading", f"port order {order} is not used: the data is already differential"
                )
                picked.append(take(matrix, _only_lane(matrix, order), unused))
            else:
                picked.append(take(matrix, usable, *disagreement(matrix, usable)))
        except InputError as error:
            picked.append(error)
    return picked


def pick_aggressor(matrix: Matrix, order: PortOrder | None) -> Selected:
    """Select a crosstalk path by its port order.

    The order cannot be detected, since a crosstalk file's strongest path lies within a pair.
    """
    if not matrix.modes and (order is None or order.differential):
        raise InputError(
            Phrase(
                "the port order of a crosstalk file cannot be detected. Give {--ports}, or a "
                "single-ended through file with the same order"
            )
        )
    try:
        usable = applicable(matrix, order) if order else None
        return take(matrix, usable or _only_lane(matrix, order))
    except InputError:
        raise _does_not_fit(matrix, order, of_aggressor=True) from None


def require_one_path(matrix: Matrix) -> None:
    """Raise an InputError if an aggressor's file has more than two differential pairs."""
    pairs = len(matrix.places("D")) if matrix.modes else matrix.s.shape[-1] // 2
    if pairs > 2:
        raise InputError(
            Phrase(
                "this aggressor is {}, and its other paths would be lost. Name it once for each "
                "path, with {--aggressor-ports} or in a manifest",
                _described(matrix),
            )
        )


def applicable(matrix: Matrix, order: PortOrder) -> PortOrder | None:
    """Translate a port order into the matrix's own port numbers; raise if it cannot fit.

    Returns None if the order names single-ended ports that mixed-mode data does not identify.
    """
    if not matrix.modes:
        if order.differential or max(order.numbers) > matrix.s.shape[-1]:
            raise _does_not_fit(matrix, order)
        return order
    if order.differential:
        if not set(order.numbers) <= set(matrix.places("D")):
            raise _does_not_fit(matrix, order)
        return order
    by_legs = {frozenset(mode.legs): mode.pair for mode in matrix.modes if mode.kind == "D"}
    ends = [frozenset(order.numbers[:2]), frozenset(order.numbers[2:])]
    return PortOrder(tuple(by_legs[end] for end in ends)) if set(ends) <= set(by_legs) else None


def take(matrix: Matrix, order: PortOrder, *notices: Notice) -> Selected:
    """Cut out the lane with these ports. Mixed-mode data gives its Sdd with no conversion."""
    if not matrix.modes:
        legs = tuple(port - 1 for port in order.numbers)
        lane = lanes.submatrix(matrix.s, legs)
        as_read = lane if matrix.s is matrix.sweep.s else lanes.submatrix(matrix.sweep.s, legs)
        sdd = differential(lane)
        unmeasured = unmeasured_lane(as_read, sdd if as_read is lane else None)
        return Selected(str(order), sdd, lane, unmeasured, as_read, notices)
    d, c = (tuple(map(matrix.places(kind).get, order.numbers)) for kind in "DC")
    places = tuple(place for place in d + c if place is not None)
    mixed = lanes.submatrix(matrix.s, places)
    text = str(order) if len(matrix.modes) == 2 else ",".join(f"D{n}" for n in order.numbers)
    single_ended = to_single_ended(mixed) if len(places) == 4 else None
    as_read = lanes.submatrix(matrix.sweep.s, places[:2])
    return Selected(text, mixed[:, :2, :2], single_ended, is_filler(as_read), as_read, notices)


def _order(places: tuple[int, ...]) -> PortOrder:
    return PortOrder(tuple(place + 1 for place in places))


def _listed(numbers: list[int]) -> str:
    return ",".join(map(str, numbers))


def _only_lane(matrix: Matrix, order: PortOrder | None) -> PortOrder:
    pairs = matrix.places("D")
    if len(pairs) != 2:
        raise _does_not_fit(matrix, order) if pairs else _too_few_ports(matrix)
    return PortOrder(tuple(pairs))


def _unsure_ends(s: Complexes, lane: lanes.Lane) -> tuple[Notice, ...]:
    """Return a doubt if delay does not show which ports share an end, and the choice matters."""
    if lane.timed or not lanes.ends_matter(s, lane):
        return ()
    finding = (
        f"timing does not show which ports share an end: {_order(lane.ports)} was taken, and "
        f"{_order(lane.other_ends)} would give another result"
    )
    return (doubt("reading", finding, Phrase("Give {--ports} to settle it")),)


def disagreement(matrix: Matrix, order: PortOrder) -> tuple[Notice, ...]:
    """Return a doubt if the four ports of `order` clearly form a lane in another order."""
    if matrix.modes:
        return ()
    ports = tuple(sorted(port - 1 for port in order.numbers))
    s = lanes.submatrix(matrix.s, ports)
    for lane in lanes.find_lanes(matrix.f_ghz, s, lanes.through_paths(matrix.f_ghz, s)):
        readings = [lane.ports] if lane.timed else [lane.ports, lane.other_ends]
        orders = [_order(tuple(ports[i] for i in reading)) for reading in readings]
        ends = [set(o.numbers[half : half + 2]) for o in orders for half in (0, 2)]
        if set(order.numbers[:2]) not in ends:
            finding = f"port order {order} was given, but the data looks like {orders[0]}"
            return (doubt("reading", finding),)
    return ()


def require_transmission(matrix: Matrix) -> None:
    """Raise an InputError if every path between two different ports is zero."""
    count = matrix.s.shape[-1]
    if count > 1 and not any(matrix.s[:, i, :i].any() for i in range(1, count)):
        raise InputError(
            "no transmission: every path is zero. Measure all the S-parameters, then export again"
        )


def _described(matrix: Matrix) -> str:
    if not matrix.modes:
        return f"{matrix.s.shape[-1]}-port single-ended data"
    return f"mixed-mode data with ports {modes_text(matrix.modes)}"


def _too_few_ports(matrix: Matrix) -> InputError:
    return InputError(
        f"no through channel in {_described(matrix)}. "
        "Give a four-port or larger, or a differential two-port"
    )


def _does_not_fit(
    matrix: Matrix, order: PortOrder | None, *, of_aggressor: bool = False
) -> InputError:
    example = (
        "two of its differential ports, such as D1,D2" if matrix.modes else "four of its ports"
    )
    given = f"port order {order} does not fit" if order else "a port order is needed for"
    flag = Phrase("{--aggressor-ports}" if of_aggressor else "{--ports}")
    return InputError(Phrase("{} {}. Give {} with {}", given, _described(matrix), flag, example))


def _no_lane(
    f_ghz: Floats, s: Complexes, rest: list[int], unpaired: list[lanes.Path], *, whole_file: bool
) -> InputError:
    """Build the error that explains why the ports in `rest` form no lane."""
    where = "" if whole_file else f" among ports {_listed(rest)}"
    paths = ", ".join(f"{a}->{b}" for a, b in unpaired)
    if len(unpaired) > 1:
        return InputError(
            Phrase(
                "the pairing is ambiguous: coupling does not show which of the through paths {} "
                "form pairs. Give {--ports} for each lane",
                paths,
            )
        )
    if unpaired:
        return InputError(
            Phrase(
                "no through path found for both legs{}, only {}. Check for an open leg; if this "
                "is a channel, give {--ports}",
                where,
                paths,
            )
        )
    if not whole_file:
        return InputError(
            Phrase("no through path found{}. Give {--ports} for the lanes that you want", where)
        )
    if lanes.path_peaks(f_ghz, s).max() > lanes.THROUGH_PEAK:
        return InputError(
            Phrase(
                "the through paths are ambiguous: several are equally strong. Check the option "
                "line's format, or give {--ports}"
            )
        )
    return NoThroughPathError(
        Phrase("no through path found. If this is a crosstalk file, give {--ports}")
    )
