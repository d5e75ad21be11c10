"""Lanes for the figures that need only reflections: there may be one end, and no through path."""

from collections.abc import Sequence

import numpy as np

from comtl.channels import selection
from comtl.channels.channel import Channel
from comtl.channels.matrix import Matrix, at_reference
from comtl.channels.reading import Source, as_channel, read_sweep, renormalised, source_name
from comtl.channels.sets import Victim
from comtl.core import lanes, quality
from comtl.core.arrays import Complexes, Flags
from comtl.core.modes import renormalise
from comtl.core.ports import Mode, PortOrder
from comtl.errors import InputError, NoThroughPathError, Remark, naming_file
from comtl.touchstone.sweep import Sweep

R0_OHM = 50.0  # Sdd is formed here whatever the PHY's reference is, as the script does it
LEGS, ONE_PORT = "legs", "one-port"


def read_ends(
    source: Source, orders: tuple[PortOrder, ...], modes: tuple[Mode, ...] | None, legs: bool | None
) -> Sequence[Victim | InputError]:
    """`legs`: a two-port is the legs of one port. None says the same, but lets other files pass."""
    if isinstance(source, Channel) and not legs:
        return [Victim(renormalised(source, R0_OHM))]
    with naming_file(name := source_name(source)):
        sweep = None if isinstance(source, Channel) else read_sweep(source)
        is_pair = sweep is not None and sweep.ports == 2 and not sweep.modes
        if (legs and not is_pair) or sweep is None:
            raise InputError(
                "--legs is for a single-ended two-port, which this is not. Leave it out"
            )
        if is_pair and legs is not False:
            return [_of_legs(name, sweep)]
        matrix = at_reference(sweep, modes, R0_OHM)
        if len(pairs := list(matrix.places("D").values())) == 1:
            entry = np.s_[:, pairs[0], pairs[0]]
            return [
                _one_end(
                    name, matrix, "1", matrix.s[entry], quality.unmeasured(sweep.s[entry]), ONE_PORT
                )
            ]
        return [
            InputError(lane.cause, file=name)
            if isinstance(lane, InputError)
            else Victim(_checked(name, matrix, lane, modes))
            for lane in _lanes(matrix, orders)
        ]


def _lanes(
    matrix: Matrix, orders: tuple[PortOrder, ...]
) -> Sequence[selection.Selected | InputError]:
    if orders:
        return selection.pick(matrix, orders)
    if len(matrix.places("D")) == 2:
        return [selection.take(matrix, PortOrder(tuple(matrix.places("D"))))]
    try:
        return selection.detect(matrix)
    except NoThroughPathError:
        if matrix.modes or matrix.sweep.ports != 4:
            raise
    measured = ~np.diagonal(quality.unmeasured(matrix.sweep.s), axis1=1, axis2=2).all(axis=0)
    pairs = (
        [tuple(np.flatnonzero(measured).tolist())]
        if measured.sum() == 2
        else lanes.coupled_pairs(matrix.s)
    )
    first = pairs[0] if pairs else (0, 2)
    ends = sorted([first, tuple(port for port in range(4) if port not in first)])
    order = PortOrder(tuple(port + 1 for end in ends for port in end))
    note = f"there is no through path, so the port order {order} was"
    if pairs:
        return [
            selection.take(
                matrix, order, Remark(f"{note} found from the legs that were measured or couple")
            )
        ]
    return [selection.take(matrix, order, f"{note} only assumed. Give --ports")]


def _checked(name: str, matrix: Matrix, lane: selection.Selected, modes: object) -> Channel:
    legs = None if matrix.modes or modes else lane.single_ended
    return as_channel(name, matrix, lane, None if legs is None else quality.looks_mixed_mode(legs))


def _of_legs(name: str, sweep: Sweep) -> Victim:
    s = renormalise(sweep.s, sweep.z0, R0_OHM, sweep.waves)
    ohms, warnings = float(sweep.z0.real.max()), sweep.warnings
    if ohms >= 80:
        warnings += (
            f"read as two legs, though a reference of {ohms:g} ohm suggests a differential "
            "two-port",
        )
    missing = quality.unmeasured(sweep.s)
    reflection = (s[:, 0, 0] - s[:, 0, 1] - s[:, 1, 0] + s[:, 1, 1]) / 2
    matrix = Matrix(sweep.f_ghz, s, None, R0_OHM, warnings, sweep)
    return _one_end(name, matrix, "1,2", reflection, missing[:, 0, 0] | missing[:, 1, 1], LEGS)


def _one_end(
    name: str, matrix: Matrix, ports: str, s11: Complexes, missing: Flags, form: str
) -> Victim:
    sdd, unmeasured = (
        np.zeros((len(s11), 2, 2), dtype=complex),
        np.ones((len(s11), 2, 2), dtype=bool),
    )
    sdd[:, 0, 0], unmeasured[:, 0, 0] = s11, missing
    lane = selection.Selected(ports, sdd, None, unmeasured)
    return Victim(as_channel(name, matrix, lane), one_end=form)
