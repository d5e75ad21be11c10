"""What `erl` and `tdr` share: a lane's reflections, ready to be taken to the time domain."""

from dataclasses import dataclass

import numpy as np

from comtl.channels.channel import Channel
from comtl.channels.ends import R0_OHM
from comtl.channels.reading import renormalised
from comtl.channels.sets import Victim
from comtl.core import parts, timedomain
from comtl.core.arrays import Complexes, Floats
from comtl.core.modes import renormalise
from comtl.core.twoport import cascade, symmetric
from comtl.errors import InputError
from comtl.phrases import Phrase
from comtl.phy.cases import Case
from comtl.phy.erl import Probe


@dataclass(frozen=True)
class Reflections:
    channel: Channel
    sdd: Complexes  # at twice Zt
    ends: tuple[int, ...]
    step_hz: float

    @property
    def f_ghz(self) -> Floats:
        return self.channel.f_ghz

    def at(self, end: int) -> Complexes:
        return self.sdd[:, end - 1, end - 1]


def ends_of(victim: Victim, end: int | None) -> tuple[int, ...]:
    """Those that are looked into, where `end` is the only one that was asked for."""
    if victim.one_end and end == 2:
        raise InputError(
            Phrase("it was read as {}, which has no end 2. Leave out {--end}", victim.one_end)
        )
    return (end,) if end else (1,) if victim.one_end else (1, 2)


def reflections(
    victim: Victim, zt_ohm: float, end: int | None, behind: Case | None = None
) -> Reflections:
    """`behind` puts that case's transmitter behind end 1, as end 2 sees it."""
    channel = renormalised(victim.through, R0_OHM)
    f = channel.f_ghz
    if len(f) < timedomain.POINTS_WITHOUT_DC:
        raise InputError(
            f"there are {len(f)} points, and {timedomain.POINTS_WITHOUT_DC} are needed. Measure "
            "with a finer step"
        )
    step_hz, median_hz = timedomain.second_step_hz(f), timedomain.median_step_hz(f)
    if abs(step_hz - median_hz) > 0.01 * median_hz:  # the script takes the second in any case
        step_hz = median_hz
    sdd = _with_transmitter(channel, behind) if behind else channel.sdd
    sdd = renormalise(sdd, 2 * R0_OHM, 2 * zt_ohm)
    return Reflections(channel, sdd, ends_of(victim, end), step_hz)


def _with_transmitter(channel: Channel, case: Case) -> Complexes:
    """The die's termination is the resistor that makes the port's own look like it."""
    package, rd_ohm = case.transmitters["signal"], case.rd_ohm[0]
    g = np.array([(rd_ohm - R0_OHM) / (rd_ohm + R0_OHM)], dtype=complex)
    resistor = symmetric(g, 1 - np.abs(g) + 0j)
    whole = cascade(
        resistor, parts.package(package, channel.f_ghz, package.length_mm).sdd, channel.sdd
    )
    whole[:, 0, 0] = channel.sdd[:, 0, 0]
    return whole


def probe_text(probe: Probe) -> str:
    filters = ["Butterworth"] * probe.butterworth + ["Tukey"] * probe.tukey
    corner = f", {' and '.join(filters)} filters at {probe.fr_ghz:.7g} GHz" if filters else ""
    return f"rise time {probe.rise_ns * 1e3:g} ps{corner}, reference {2 * probe.zt_ohm:g} ohm"
