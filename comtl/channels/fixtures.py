"""A run's fixtures: read or split once, and prepared once for each grid of frequencies."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from hashlib import sha256

import numpy as np

from comtl.channels import reading, two_x_thru
from comtl.channels.chain import Measured
from comtl.channels.channel import Channel, derived
from comtl.channels.fillers import as_read, unmeasured
from comtl.channels.history import History
from comtl.channels.history_lines import from_comments
from comtl.channels.matrix import repairs
from comtl.channels.reading import Source
from comtl.core.arrays import Floats, loss_db
from comtl.core.band import MIN_POINTS
from comtl.core.joining import least_transmission
from comtl.core.modes import renormalise
from comtl.core.removal import Undoing
from comtl.errors import InputError, naming_file
from comtl.files.content import Held, digest, hold
from comtl.notices import texts

R0_OHM = 50.0  # fixtures are held at this reference, and renormalised to each lane's
_MAX_LOSS_DB = 60.0  # undoing more would leave nothing but noise


@dataclass(frozen=True)
class Fixture:
    """One fixture, with its first end at the analyser. Two with the same data are equal."""

    channel: Channel = field(compare=False)
    data_hash: str
    history: History = field(default_factory=History, compare=False)  # what it hands on to a lane

    def undoing(self, f_ghz: Floats, ports: int, r0_ohm: float) -> Undoing:
        """The fixture, ready to come off a two-port or a four-port with these frequencies."""
        return _undoing(self, f_ghz.tobytes(), ports, r0_ohm)


@lru_cache(maxsize=32)  # each grid of a mixed lot takes one entry for each end
def _undoing(fixture: Fixture, grid: bytes, ports: int, r0_ohm: float) -> Undoing:
    s = Measured(fixture.channel).matrix(np.frombuffer(grid), single_ended=ports == 4)
    return Undoing.of(renormalise(s, R0_OHM, r0_ohm))  # only the references' ratio counts


@dataclass(frozen=True, eq=False)
class Fixtures:
    """The fixtures at the first and the second end of each file of a run."""

    ends: tuple[Fixture, Fixture]
    digests: tuple[tuple[str, str], ...]  # each source's name and SHA-256
    halves: two_x_thru.Halves | None = None

    def lightened(self) -> "Fixtures":
        """A copy without the arrays that only examining needs, to send to the workers."""
        light = {
            id(end): replace(end, channel=derived(end.channel, _as_read=None)) for end in self.ends
        }
        first, second = (light[id(end)] for end in self.ends)
        halves = self.halves and replace(
            self.halves,
            left=first.channel,
            right=second.channel,
            whole=derived(self.halves.whole, single_ended=None, _as_read=None),
        )
        return replace(self, ends=(first, second), halves=halves)

    @property
    def title(self) -> str:
        """What messages call them, such as "the fixture board.s4p"."""
        names = list(dict.fromkeys(name for name, _ in self.digests))
        if self.halves:
            return f"the halves of the 2x-thru {names[0]}"
        return f"the fixture{'s' if len(names) > 1 else ''} {' and '.join(names)}"

    @property
    def span_ghz(self) -> tuple[float, float]:
        """The band that both fixtures cover."""
        grids = [end.channel.f_ghz for end in self.ends]
        return max(float(f[0]) for f in grids), min(float(f[-1]) for f in grids)

    @cached_property
    def delay_ns(self) -> float:
        """The delay through both fixtures."""
        return sum(Measured(end.channel).delay_ns for end in self.ends)

    @property
    def values(self) -> list[dict[str, str]]:
        """Each source with its role and its hash, for the settings in an output."""
        roles = ["transmitter", "receiver"] if len(self.digests) == 2 else ["both ends"]
        named = zip(["2x-thru"] if self.halves else roles, self.digests, strict=True)
        return [{"file": name, "role": role, "sha256": sha} for role, (name, sha) in named]

    @property
    def description(self) -> str:
        """One line on what was taken off, for a heading or a file's comments."""
        each = ("{file} ({role}, SHA-256 {sha256:.12})".format(**one) for one in self.values)
        low, high = self.span_ghz
        share = (
            f", the lower {two_x_thru.USED_FRACTION:.0%} of the 2x-thru's sweep"
            if self.halves
            else ""
        )
        return f"Fixtures taken off, from {low:.6g} to {high:.6g} GHz{share}: {', '.join(each)}."


def read_fixtures(sources: Sequence[Source], *, is_two_x_thru: bool = False) -> Fixtures:
    """Read one fixture for both ends or one for each, or split a 2x-thru. Ports are detected."""
    held = [_held(source) for source in sources]
    if is_two_x_thru:
        halves = two_x_thru.split(held[0], None, None, R0_OHM)
        ends = (_fixture(halves.left), _fixture(halves.right))
        return Fixtures(ends, (_digest(held[0], halves.whole),), halves)
    channels = [_read(source) for source in held]
    each = list(map(_fixture, channels))
    return Fixtures((each[0], each[-1]), tuple(map(_digest, held, channels)))


def only_points(channel: Channel, points: slice) -> Channel:
    """Copy a channel with only these points, keeping what is known of its unmeasured ones."""
    return derived(
        channel,
        f_ghz=channel.f_ghz[points],
        sdd=channel.sdd[points],
        single_ended=None if channel.single_ended is None else channel.single_ended[points],
        _unmeasured=unmeasured(channel)[points],
        _as_read=as_read(channel)[points],
    )


def _held(source: Source) -> Source:
    """A file's bytes in memory, so that what is hashed is what is taken off."""
    if not isinstance(source, str | os.PathLike):
        return source
    with naming_file(os.fspath(source)):
        return hold(os.fspath(source))


def _digest(source: Source, channel: Channel) -> tuple[str, str]:
    return channel.name, digest(source) if isinstance(source, Held) else _data_hash(channel)


def _data_hash(channel: Channel) -> str:
    s = channel.sdd if channel.single_ended is None else channel.single_ended
    return sha256(channel.f_ghz.tobytes() + s.tobytes()).hexdigest()


def _read(source: Source) -> Channel:
    """A fixture as a lane. One leg becomes a pair of two such legs."""
    if not isinstance(source, Channel):
        with naming_file(name := reading.source_name(source)):
            sweep = reading.read_sweep(source)
        if two_x_thru.is_one_leg(sweep, None):
            leg = renormalise(sweep.s, sweep.z0, R0_OHM, sweep.waves)
            return Channel(
                name=name,
                f_ghz=sweep.f_ghz,
                sdd=leg,
                single_ended=np.asarray(np.kron(leg, np.eye(2)), dtype=complex),
                r0_ohm=R0_OHM,
                notices=repairs(sweep),
                warnings=texts(repairs(sweep)),
                _as_read=sweep.s,
                _history=from_comments(sweep.own_comments),
            )
    lanes = reading.read_lanes(source, None, None, R0_OHM)
    if len(lanes) > 1:
        cause = f"a fixture must be one lane, and this has {len(lanes)}. Save one as a four-port"
        raise InputError(cause, file=reading.source_name(source))
    return reading.only_lane(lanes)


def _fixture(channel: Channel) -> Fixture:
    """Keep the band in which a fixture can be undone: a DC block, say, passes nothing at DC."""
    s = channel.sdd if channel.single_ended is None else channel.single_ended
    usable = np.flatnonzero(loss_db(least_transmission(s)) <= _MAX_LOSS_DB)
    if len(usable) < MIN_POINTS:
        raise InputError(
            f"this fixture cannot be taken off: it has under {MIN_POINTS} points at which every "
            f"mode and direction loses less than {_MAX_LOSS_DB:g} dB. Give a sweep of its whole "
            "matrix",
            file=channel.name,
        )
    if len(gaps := np.flatnonzero(np.diff(usable) > 1)):
        raise InputError(
            f"this fixture cannot be taken off: at {channel.f_ghz[usable[gaps[0]] + 1]:.6g} GHz it "
            f"loses over {_MAX_LOSS_DB:g} dB, or was not measured. End its sweep below that",
            file=channel.name,
        )
    channel = only_points(channel, slice(usable[0], usable[-1] + 1))
    return Fixture(channel, _data_hash(channel))
