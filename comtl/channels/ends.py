"""Reading for ERL and TDR, which need only reflections: a file may have no through path."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from comtl.channels import roles, selection
from comtl.channels.channel import Channel
from comtl.channels.matrix import Matrix, at_reference, repairs
from comtl.channels.multilane import each_turned, lone_lane
from comtl.channels.reading import Source, as_channel, given_lane, read_sweep, source_name
from comtl.channels.sets import Victim
from comtl.core import lanes
from comtl.core.arrays import Complexes, Flags
from comtl.core.modes import renormalise
from comtl.core.signs import is_filler
from comtl.errors import InputError, NoThroughPathError, naming_file
from comtl.notices import doubt, note
from comtl.phrases import Phrase
from comtl.touchstone.ports import Mode, PortOrder
from comtl.touchstone.sweep import Sweep

R0_OHM = 50.0  # Sdd is formed here whatever the PHY's reference is, as the script does it
LEGS, ONE_PORT = "legs", "one-port"


def read_ends(
    source: Source,
    orders: tuple[PortOrder, ...],
    modes: tuple[Mode, ...] | None,
    legs: bool | None,
    reverse: Sequence[int] = (),
) -> Sequence[Victim | InputError]:
    """Read a source's lanes for their reflections, at 50 ohm per leg.

    `legs` says how to read a two-port: True as the P and N legs of one differential port, False as
    Sdd. None reads it as legs too, but unlike True does not refuse other files. The lanes in
    `reverse`, counted from 1, are turned.
    """
    if isinstance(source, Channel) and not legs:
        return [lone_lane(Victim(given_lane(source, orders, modes, R0_OHM)), reverse)]
    with naming_file(name := source_name(source)):
        sweep = None if isinstance(source, Channel) else read_sweep(source)
        is_pair = sweep is not None and sweep.ports == 2 and not sweep.modes
        if (legs and not is_pair) or sweep is None:
            raise InputError(
                Phrase("{--legs} is for a single-ended two-port, which this is not. Leave it out")
            )
        if is_pair and legs is not False:
            _refuse_turning(reverse)
            return [_from_leg_pair(name, sweep)]
        matrix = at_reference(sweep, modes, R0_OHM)
        if len(pairs := list(matrix.places("D").values())) == 1:
            _refuse_turning(reverse)
            entry = np.s_[:, pairs[0], pairs[0]]
            as_read = sweep.s[entry]
            return [_one_end(name, matrix, "1", matrix.s[entry], as_read, is_filler(as_read))]
        if is_pair and _may_be_legs(sweep):
            matrix = _with_legs_hint(matrix)
        chosen = _lanes(matrix, orders)
        victims = [
            lane.in_file(name)
            if isinstance(lane, InputError)
            else Victim(_as_channel_with_doubts(name, matrix, lane, modes))
            for lane in chosen
        ]
        return each_turned(matrix, chosen, victims, reverse)


def as_load(
    name: str, matrix: Matrix, orders: tuple[PortOrder, ...], modes: object
) -> Channel | None:
    """Read a one-port, or a lane measured at one end alone. Return None for any other matrix."""
    missing = is_filler(matrix.sweep.s)
    if len(pairs := list(matrix.places("D").values())) == 1:
        entry = np.s_[:, pairs[0], pairs[0]]
        as_read = matrix.sweep.s[entry]
        return _one_end(name, matrix, "1", matrix.s[entry], as_read, missing[entry]).through
    unused_ports = missing.all(axis=(0, 1)) & missing.all(axis=(0, 2))
    if matrix.sweep.ports not in (2, 4) or 2 * unused_ports.sum() != matrix.sweep.ports:
        return None
    lane = _lanes(matrix, orders)[0]
    if isinstance(lane, InputError):
        raise lane
    if not lane.unmeasured[:, 1, 0].all():
        return None
    return _as_channel_with_doubts(name, matrix, lane, modes)


def _refuse_turning(reverse: Sequence[int]) -> None:
    if reverse:
        raise InputError(
            Phrase("it has only one end, so it cannot be turned. Leave out {--reverse}")
        )


def _may_be_legs(sweep: Sweep) -> bool:
    """Return whether a two-port may be one port's P and N legs: near 50 ohm, or no through."""
    return bool(sweep.z0.real.max() < 70 or roles.weak_through(sweep.f_ghz, sweep.s))


def _with_legs_hint(matrix: Matrix) -> Matrix:
    """Add the advice to give --legs to the matrix's reference doubt, or else as a new note."""
    hint = Phrase("If its ports are the two legs of one differential port, give {--legs}")
    if matrix.reference_doubt:
        return replace(matrix, reference_doubt=replace(matrix.reference_doubt, _remedy=hint))
    how_read = note("reading", "it was read as a differential two-port", hint)
    return replace(matrix, notices=(*matrix.notices, how_read))


def _lanes(
    matrix: Matrix, orders: tuple[PortOrder, ...]
) -> Sequence[selection.Selected | InputError]:
    """Select the lanes to examine. A four-port with no through path is paired by its coupling."""
    if orders:
        return selection.pick(matrix, orders)
    if len(matrix.places("D")) == 2:
        return [selection.take(matrix, PortOrder(tuple(matrix.places("D"))))]
    try:
        return selection.detect(matrix)
    except NoThroughPathError:
        if matrix.modes or matrix.sweep.ports != 4:
            raise
    measured = ~np.diagonal(is_filler(matrix.sweep.s), axis1=1, axis2=2).all(axis=0)
    pairs = (
        [tuple(np.flatnonzero(measured).tolist())]
        if measured.sum() == 2
        else lanes.coupled_pairs(matrix.s)
    )
    first = pairs[0] if pairs else (0, 2)
    ends = sorted([first, tuple(port for port in range(4) if port not in first)])
    order = PortOrder(tuple(port + 1 for end in ends for port in end))
    finding = f"there is no through path, so the port order {order} was"
    if pairs:
        notice = note("reading", f"{finding} found from the legs that were measured or couple")
    else:
        notice = doubt("reading", f"{finding} only assumed", Phrase("Give {--ports}"))
    return [selection.take(matrix, order, notice)]


def _as_channel_with_doubts(
    name: str, matrix: Matrix, lane: selection.Selected, modes: object
) -> Channel:
    legs = None if matrix.modes or modes else lane.single_ended
    return as_channel(name, matrix, lane, None if legs is None else roles.looks_mixed_mode(legs))


def _from_leg_pair(name: str, sweep: Sweep) -> Victim:
    """Read a single-ended two-port as the P and N legs of one differential port."""
    s = renormalise(sweep.s, sweep.z0, R0_OHM, sweep.waves)
    ohms, notices = float(sweep.z0.real.max()), repairs(sweep)
    if ohms >= 80:
        finding = f"read as two legs, though a reference of {ohms:g} ohm suggests a differential"
        notices += (doubt("reading", f"{finding} two-port"),)
    missing = is_filler(sweep.s)
    matrix = Matrix(sweep.f_ghz, s, None, R0_OHM, notices, sweep)
    either_leg = missing[:, 0, 0] | missing[:, 1, 1]
    return _one_end(name, matrix, "1,2", _sdd11_of_legs(s), _sdd11_of_legs(sweep.s), either_leg)


def _sdd11_of_legs(s: Complexes) -> Complexes:
    """Return Sdd11 of a two-port whose ports are the P and N legs of one differential port."""
    return (s[:, 0, 0] - s[:, 0, 1] - s[:, 1, 0] + s[:, 1, 1]) / 2


def _one_end(
    name: str, matrix: Matrix, ports: str, s11: Complexes, s11_as_read: Complexes, missing: Flags
) -> Victim:
    """Build a lane that has only Sdd11; its other three entries are marked as not measured."""
    sdd, as_read = np.zeros((2, len(s11), 2, 2), dtype=complex)
    unmeasured = np.ones(sdd.shape, dtype=bool)
    sdd[:, 0, 0], as_read[:, 0, 0], unmeasured[:, 0, 0] = s11, s11_as_read, missing
    lane = selection.Selected(ports, sdd, None, unmeasured, as_read)
    return Victim(as_channel(name, matrix, lane), one_end=ONE_PORT if ports == "1" else LEGS)
