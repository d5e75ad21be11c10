"""A channel from its parts: files and lines joined end to end, and known fixtures taken off."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from comtl import units
from comtl.building.cascade.assembly import cascaded, check_loads, has_common_mode
from comtl.building.cascade.doubts import history_of, part_notices, result_doubts
from comtl.building.cascade.grid import check_size, result_grid
from comtl.building.cascade.split_fixtures import between_halves, impedance_doubts
from comtl.building.response import frequency_grid
from comtl.channels.chain import Measured, Modelled, Part
from comtl.channels.channel import Channel, derived, with_notices
from comtl.channels.part_reading import read_part
from comtl.channels.reading import Source, as_sources
from comtl.channels.two_x_thru import split
from comtl.core.arrays import Floats
from comtl.core.line import check_length
from comtl.core.modes import differential
from comtl.errors import InputError, SettingError, naming_setting
from comtl.notices import Accept, accepted_causes, apply_accept, parse_causes, texts
from comtl.phrases import Either, Phrase, Text
from comtl.phy.models import check_band
from comtl.settings.model_file import resolve_model
from comtl.touchstone.ports import Lanes, Modes, parse_lanes

_LINE = re.compile(r".*@(?:[-+.,\d\s]|e[-+]?\d)*[^\W\d_]*")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Cascade(Channel):
    """The channel that `cascade` builds from its parts. It can be used as any `Channel` can.

    Attributes
    ----------
    name : str
        Always "cascade".
    f_ghz : ndarray, shape (F,)
        Frequencies in GHz, ascending and distinct.
    sdd : complex ndarray, shape (F, 2, 2)
        Linear differential S-parameters, referenced to 2 * `r0_ohm`. Sdd21 is `sdd[:, 1, 0]`.
    single_ended : complex ndarray, shape (F, 4, 4), or None
        Linear S-parameters with the ports in+, in-, out+, out-, whose differential part is `sdd`.
        None if the data is differential only.
    r0_ohm : float
        The reference impedance of each leg, in ohms.
    ports : str
        The lane's ports in its source, as `ports=` takes them, such as "1,3,2,4".
    provenance : tuple of str
        How the lane was made. `write` puts these lines into the Touchstone comments.
    warnings : tuple of str
        What to know about the data, as one line of text each.
    notices : tuple of Notice
        The warnings as values, each with its cause and remedy.
    il_db : ndarray, shape (F,)
        Differential insertion loss in dB, positive for a loss.
    rl_db : ndarray, shape (F,)
        Differential return loss at the worse end, in dB.
    accepted : tuple of str
        The causes of doubt that were found and that `accept=` waived.
    """

    accepted: tuple[str, ...] = ()
    _parts: tuple[Part, ...] = field(default=(), repr=False)


def cascade(
    parts: Iterable[Source],
    *,
    flip: Iterable[int] = (),
    remove: Iterable[int] = (),
    two_x_thru: Source | None = None,
    r0_ohm: float = 50.0,
    ports: Lanes = None,
    modes: Modes = None,
    fmin_ghz: float = 0.0,
    fmax_ghz: float = units.FREQUENCY.high,
    f_ghz: ArrayLike | None = None,
    strict: bool = False,
    accept: Accept = (),
) -> Cascade:
    """Join measured parts and modelled lines end to end, or de-embed known fixtures.

    Parameters
    ----------
    parts : iterable of str, path-like, skrf.Network or Channel
        The parts, from the transmitter's end. Text such as "pcb@72mm" is a line of that model.
    flip : iterable of int, optional
        The parts to turn end for end, counted from 1.
    remove : iterable of int, optional
        The parts to de-embed from the side on which they stand, counted from 1. List them as they
        lay in the measurement, from the transmitter's end.
    two_x_thru : str, path-like, skrf.Network or Channel, optional
        Two fixtures back to back. Its halves are de-embedded from the ends of the rest, over the
        lower 80% of its sweep.
    ports : str or sequence of int, optional
        The lane's ports as in+, in-, out+, out-, such as "1,3,2,4". By default they are detected.
        Give one order for all the files, or a list with one for each.
    modes : str or sequence of str, optional
        Each port's mode, such as "D1,D2,C1,C2", for mixed-mode data that does not declare them.
    r0_ohm : float, default 50
        The result's reference impedance on each leg, in ohms.
    fmin_ghz, fmax_ghz : float, optional
        The band to keep of the files' data, in GHz. By default, all that they have in common.
    f_ghz : array_like, optional
        The frequencies in GHz, if every part is a line; by default 0 to 40 GHz in steps of 10 MHz.
        Otherwise the files set them, so that no part loses detail.
    strict : bool, default False
        Whether doubtful data raises an InputError, and not only a warning.
    accept : str or iterable of str, optional
        Causes of doubt to waive, such as "passivity".

    Returns
    -------
    Cascade
        The joined channel. It is differential only if any part is.
    """
    check_band(units.FREQUENCY.check(fmin_ghz), units.FREQUENCY.check(fmax_ghz))
    sources = _read(list(as_sources(parts)), ports, modes, units.IMPEDANCE.check(r0_ohm))
    flipped = _part_numbers(flip, Phrase("{--flip}"), len(sources))
    removed = _part_numbers(remove, Phrase("{--remove}"), len(sources))
    chain = [Part(n, one, n in flipped, n in removed) for n, one in enumerate(sources, 1)]
    if all(part.removed for part in chain):
        raise SettingError("no part is left to join. Give one that is not removed")
    check_loads(chain)
    halves = None
    if two_x_thru is not None:
        for_all = ports if len(parse_lanes(ports)) == 1 else None
        halves = split(two_x_thru, for_all, modes, r0_ohm)
        chain = between_halves(chain, halves)
    files = [part for part in chain if isinstance(part.source, Measured)]
    if files and f_ghz is not None:
        raise SettingError(
            Phrase(
                "the files set the frequencies. Leave out {}",
                Either("--fstep and --like", "f_ghz="),
            )
        )
    f = result_grid(chain, fmin_ghz, fmax_ghz) if files else _grid_for_lines(f_ghz)
    check_size(len(f), len(chain))
    single_ended = has_common_mode(chain, f)
    matrices = [part.matrix(f, single_ended=single_ended) for part in chain]
    found = list(part_notices(chain, matrices, f))
    if halves:
        found = list(dict.fromkeys(found + impedance_doubts(chain, halves, f)))
    s = cascaded(chain, matrices)
    result = Cascade(
        name="cascade",
        f_ghz=f,
        sdd=differential(s) if single_ended else s,
        single_ended=s if single_ended else None,
        r0_ohm=r0_ohm,
        ports="1,3,2,4" if single_ended else "1,2",
        _parts=tuple(chain),
        provenance=("A cascade", *(part.description for part in chain)),
        _history=history_of(chain, f, found),
        _computed=True,
    )
    found += result_doubts(result, chain)
    notices = apply_accept(result.name, found, parse_causes(accept), strict=strict)
    doubts = texts((notice for notice in notices if notice.effect != "note"), "command")
    provenance = (*result.provenance, *(f"Warning: {text}" for text in doubts))
    result = derived(result, accepted=accepted_causes(notices), provenance=provenance)
    result = derived(result, _history=history_of(chain, f, found, result.accepted))
    return with_notices(result, notices)


def is_line(part: object) -> bool:
    """Return whether a part is written as MODEL@LENGTH, and is not an existing file's name."""
    return isinstance(part, str) and bool(_LINE.fullmatch(part)) and not os.path.lexists(part)


def _is_mistyped_line(part: object) -> bool:
    """Return whether a part is text, such as pcb:72mm, that neither is nor looks like a file."""
    return type(part) is str and not (re.search(r"[/\\]|\.[a-zA-Z]", part) or os.path.lexists(part))


def _read(
    given: Sequence[Source], ports: Lanes, modes: Modes, r0_ohm: float
) -> list[Measured | Modelled]:
    if not given:
        raise SettingError("there are no parts. Give files, or lines such as pcb@72mm")
    count, orders = sum(not is_line(part) for part in given), parse_lanes(ports)
    if len(orders) not in (0, 1, count) or (orders and not count):
        raise SettingError(
            Phrase(
                "{--ports} is given {} times for {} files. Give it once for all, or once for each",
                len(orders),
                count,
            )
        )
    each = iter(orders if len(orders) > 1 else [orders or None] * count)
    sources: list[Measured | Modelled] = []
    for part in given:
        if is_line(part):
            sources.append(_line(str(part), r0_ohm))
        elif _is_mistyped_line(part):
            cause = "no such file. Check the path, or write a line as MODEL@LENGTH, as in pcb@72mm"
            raise InputError(cause, file=str(part))
        else:
            sources.append(Measured(read_part(part, next(each), modes, r0_ohm)))
    return sources


def _line(text: str, r0_ohm: float) -> Modelled:
    name, _, length = text.rpartition("@")
    with naming_setting(text):
        line = Modelled(replace(resolve_model(name), r0=r0_ohm), units.LENGTH.parse(length))
        check_length(line.model, line.length_mm)
    return line


def _part_numbers(given: Iterable[int], flag: Text, count: int) -> set[int]:
    """Check the part numbers given to flip or remove: each from 1 to `count`, and none twice."""
    numbers: list[int] = [given] if isinstance(given, int) else list(given)
    for number in numbers:
        if number not in range(1, count + 1) or numbers.count(number) > 1:
            raise SettingError(
                Phrase("{} {}: name each part once, from 1 to {}", flag, number, count)
            )
    return set(numbers)


def _grid_for_lines(f_ghz: ArrayLike | None) -> Floats:
    f = frequency_grid(0, 40, 0.01) if f_ghz is None else np.unique(np.asarray(f_ghz, dtype=float))
    if not len(f):
        raise SettingError("there are no frequencies. Give at least one")
    for end in (f[0], f[-1]):
        units.FREQUENCY.check(float(end))
    return f
