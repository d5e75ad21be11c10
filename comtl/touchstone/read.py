"""The one way in for network data: decode, parse, have scikit-rf interpret, then check.

scikit-rf is shown only a canonical file, because it misreads or refuses many ordinary ones
(docs/development.md). `skrf.Network(path)` is never called: it tries to unpickle the file first.
"""

import io
import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from comtl.core.arrays import Complexes, Floats
from comtl.errors import InputError
from comtl.files.archives import expanded
from comtl.files.content import MAX_FILE_BYTES, plain_name, read_bytes
from comtl.files.decode import foreign_kind, narrow
from comtl.touchstone import declared_modes
from comtl.touchstone.bulk import read_plain_records
from comtl.touchstone.header import Header, check_ports, read_header
from comtl.touchstone.option_line import Options
from comtl.touchstone.own_comments import DIFFERENTIAL_REFERENCE, split_own
from comtl.touchstone.port_comments import (
    declared_waves,
    port_names,
    read_port_impedances,
    read_port_z,
)
from comtl.touchstone.ports import Mode
from comtl.touchstone.records import Records, read_records
from comtl.touchstone.sweep import Sweep, check_references, checked
from comtl.units import FREQUENCY

if TYPE_CHECKING:
    from skrf import Network


def load_reader() -> Any:
    """scikit-rf's Touchstone class. It is slow to import, so that waits until a file is read."""
    from skrf.io.touchstone import Touchstone

    return Touchstone


def read_touchstone(path: str | os.PathLike[str]) -> Sweep:
    """The checked S-parameters of a Touchstone file, which may be gzipped or in a zip archive."""
    return parse_touchstone(expanded(read_bytes(path), MAX_FILE_BYTES), plain_name(path).name)


def parse_touchstone(data: bytes, name: str, *, bulk: bool = True) -> Sweep:
    """The network in a file's bytes. `bulk=False` sends every number through scikit-rf."""
    data = narrow(data)
    if kind := foreign_kind(data):
        raise InputError(f"not Touchstone text: the file is {kind}. Export it as Touchstone text")
    header = read_header(data, name)
    own_comments, header.comments = split_own(header.comments)
    records = (read_plain_records(data, header) if bulk else None) or read_records(data, header)
    options = header.settle_options()
    _check_declarations(records, header, options)

    ports, points = records.ports, len(records.table)
    names = port_names(header.comments, ports)
    if header.mixed_mode_order is not None:
        modes = declared_modes.from_keyword(header.mixed_mode_order, ports)
    else:
        modes = declared_modes.from_comments(header.comments, names) or ()
    z0, literal = _references(data, records, header, options, modes)
    absolute = header.version_2 and options.parameter != "s"
    # Version 1 Y, Z, G and H are normalised to the reference, as if that were 1 ohm.
    reference = z0[0].real if absolute else np.ones(ports)
    f_hz, s = _interpret(records, header, options, reference)
    return checked(
        Sweep(
            f_ghz=f_hz / 1e9,
            s=s,
            z0=np.broadcast_to(z0, (points, ports)),
            literal=literal or absolute,
            waves=declared_waves(header.comments),
            modes=modes or None,
            mixed_mode_hint=declared_modes.hint(name, header.comments, names),
            names=names,
            warnings=(*header.warnings, *_cut_in_last_number(data)),
            own_comments=own_comments,
            known_differential=DIFFERENTIAL_REFERENCE in header.comments,
        )
    )


def from_network(network: "Network") -> Sweep:
    """The S-parameters of a `skrf.Network`, checked and interpreted as a file's would be."""
    s = np.ascontiguousarray(network.s, dtype=complex)
    z0 = np.array(network.z0, dtype=complex)
    ports = check_ports(s.shape[-1])
    kinds = [str(kind) for kind in network.port_modes]
    mixed = "D" in kinds
    lines = [line.strip() for line in (network.comments or "").splitlines()]
    own_comments, comments = split_own(lines)
    names = tuple(map(str, network.port_names or ()))
    names = names if len(names) == ports else port_names(comments, ports)
    if mixed:
        modes = tuple(Mode(kind, kinds[: i + 1].count(kind)) for i, kind in enumerate(kinds))
    else:
        modes = declared_modes.from_comments(comments, names) or ()
    from_solver = network.s_def == "traveling" or bool(np.any(z0 != z0.real.flat[:1]))
    return checked(
        Sweep(
            f_ghz=np.array(network.f, dtype=float) / 1e9,
            s=s,
            z0=z0,
            literal=mixed or from_solver or DIFFERENTIAL_REFERENCE in comments,
            waves=network.s_def,
            modes=modes or None,
            mixed_mode_hint=declared_modes.hint("", comments, names),
            names=names,
            own_comments=own_comments,
            known_differential=DIFFERENTIAL_REFERENCE in comments,
        )
    )


def _check_declarations(records: Records, header: Header, options: Options) -> None:
    """Refuse data that contradicts what the file says of it."""
    table, declared = records.table, header.declared_points
    if declared is not None and declared != len(table):
        raise InputError(
            f"{'fewer' if len(table) < declared else 'more'} points than declared: {len(table)} "
            f"where [Number of Frequencies] says {declared}. Copy or export the file again"
        )
    if header.options is None and table[:, 0].max() > FREQUENCY.high:
        raise InputError(
            f"no option line, and read as GHz the data (up to {table[:, 0].max():g}) lies far "
            'outside the band. Add one such as "# Hz S RI R 50"'
        )
    if options.form == "ma" and np.count_nonzero(table[:, 1::2] < 0) > 0.01 * table.size:
        reason = "the option line means" if header.options else "no option line, so the data is"
        raise InputError(
            f"{reason} magnitude and angle (MA), but many magnitudes are negative. "
            'Give the right format, as in "# GHz S RI R 50"',
            options.line,
        )
    if options.parameter in "gh" and records.ports != 2:
        raise InputError("G and H parameters exist for two-ports only. Export S", options.line)
    if header.version_2 and records.ports == 2 and not header.two_port_order:
        header.warnings.append("no [Two-Port Data Order]: read as 21_12, the order of version 1")


def _references(
    data: bytes, records: Records, header: Header, options: Options, modes: tuple[Mode, ...]
) -> tuple[Complexes, bool]:
    """The reference impedances in ohm, (1 or frequencies, ports), and whether they are literal.

    A literal reference is the port's own. Otherwise it is a nominal R, which may be per leg.
    """
    ports = records.ports
    given = options.resistance if header.reference is None else header.reference
    if len(given) not in (1, ports):
        raise InputError(
            f"{len(given)} reference impedances are given for {ports} ports. Give one for each"
        )
    nominal = np.broadcast_to(np.array(given, dtype=complex), (1, ports))
    if options.parameter == "s":
        commented = data.find(b"!", header.data_offset) >= 0
        text = data if commented else data[: header.data_offset]
        z0 = read_port_impedances(text, ports, len(records.table))
        if z0 is not None:
            if len(z0) < len(records.table) and np.any(z0 != nominal):
                header.warnings.append(
                    "a single Port Impedance comment differs from the option line's R, and was "
                    "taken for all frequencies"
                )
            return z0, True
        z0 = read_port_z(header.comments, ports)
        if z0 is not None and np.any(z0 != nominal):
            return z0, True
    check_references(nominal, options.line if header.reference is None else None)
    if header.mixed_mode_order is not None:
        return np.array([[_modal_reference(mode, nominal[0]) for mode in modes]]), True
    return nominal, len(set(given)) > 1 or DIFFERENTIAL_REFERENCE in header.comments


def _modal_reference(mode: Mode, per_leg: Complexes) -> complex:
    """A mixed-mode port's reference in ohm, from those of the single-ended ports, `per_leg`."""
    legs = {complex(per_leg[leg - 1]) for leg in mode.legs}
    if len(legs) > 1:
        raise InputError(
            f"ports {mode.legs[0]} and {mode.legs[1]} form a mixed-mode pair but have different "
            "references. Give both the same, as Touchstone requires"
        )
    return legs.pop() * mode.reference_factor


def _interpret(
    records: Records, header: Header, options: Options, reference: Floats
) -> tuple[Floats, Complexes]:
    """The frequencies in Hz, and S as (frequencies, ports, ports).

    On the careful path scikit-rf reads every record, under a rewritten header. On the fast path it
    reads that header and the first record, and its arithmetic is repeated here on the whole table.
    """
    table, ports = records.table, records.ports
    # A triangle has no order, and scikit-rf leaves half of one in 21_12 order uninitialised.
    order = (header.two_port_order or "21_12") if header.matrix == "full" else "12_21"
    text = io.StringIO()
    text.name = "tidied.ts"
    text.write(
        f"[Version] 2.0\n# {options.unit} {options.parameter} {options.form} R 1\n"
        f"[Number of Ports] {ports}\n[Two-Port Data Order] {order}\n"
        f"[Matrix Format] {header.matrix}\n[Reference] {' '.join(map(repr, reference.tolist()))}\n"
        "[Network Data]\n"
    )
    text.writelines(records.record_lines())
    text.seek(0)
    with np.errstate(all="ignore"):  # what overflows is refused by the checks that follow
        try:
            read = load_reader()(text)
            if records.texts is not None:
                return read.f, np.ascontiguousarray(read.s)
            s = _square(_to_complex(table[:, 1:], read.format), ports, header.matrix)
            s = s.mT if ports == 2 and order == "21_12" else s
            if options.parameter != "s":
                to_s = getattr(import_module("skrf.network"), f"{options.parameter}2s")
                s = to_s(s, np.tile(reference.astype(complex), (len(s), 1)))
        except np.linalg.LinAlgError:
            raise InputError(
                f"these {options.parameter.upper()}-parameters have no S matrix. Export S instead"
            ) from None
        return table[:, 0] * read.frequency_mult, np.ascontiguousarray(s)


def _square(entries: Complexes, ports: int, matrix: str) -> Complexes:
    """Full matrices, (frequencies, ports, ports), from rows that hold a matrix or a triangle."""
    if matrix == "full":
        return entries.reshape(-1, ports, ports)
    rows, columns = (np.triu_indices if matrix == "upper" else np.tril_indices)(ports)
    places = np.empty((ports, ports), dtype=int)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return entries[:, places]


def _to_complex(pairs: Floats, form: str) -> Complexes:
    """Complex values from columns of RI, MA or DB pairs, whose angles are in degrees."""
    if form == "ri":
        return np.ascontiguousarray(pairs).view(complex)
    magnitude = 10 ** (pairs[:, ::2] / 20.0) if form == "db" else pairs[:, ::2]
    s = np.zeros(magnitude.shape, dtype=complex)
    s.imag = pairs[:, 1::2] * np.pi * (1 / 180)  # rounded as scikit-rf's is, so every bit agrees
    np.exp(s, out=s)
    s *= magnitude
    return s


def _cut_in_last_number(data: bytes) -> list[str]:
    """A warning, in a list, if the file's last number is so short that it may be cut off.

    Such a file still has whole records, so nothing else would show it.
    """
    *above, last = data[-8192:].splitlines()
    if not data[-1:].isdigit() or b"!" in last:
        return []
    lengths = [len(line.split()[-1]) for line in above[1:] if line.strip() and b"!" not in line]
    if len(lengths) < 4 or len(last.split()[-1]) >= min(lengths) - 2:
        return []
    return ["the file ends in a number much shorter than those above it: it may be cut short"]
