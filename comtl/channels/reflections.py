"""What `erl` and `tdr` share: a lane's reflections, ready to be taken to the time domain."""

from dataclasses import dataclass

from comtl.channels.channel import Channel
from comtl.channels.ends import R0_OHM
from comtl.channels.reading import renormalised
from comtl.channels.sets import Victim
from comtl.core import timedomain
from comtl.core.arrays import Complexes, Floats
from comtl.core.modes import renormalise
from comtl.core.reflection import record_step_hz, with_transmitter
from comtl.errors import InputError
from comtl.phrases import Phrase
from comtl.phy.cases import Case
from comtl.phy.erl import Probe


@dataclass(frozen=True)
class Reflections:
    """A lane's Sdd at the TDR's reference, with the ends to examine and the frequency step."""

    channel: Channel
    sdd: Complexes  # at twice Zt
    ends: tuple[int, ...]
    step_hz: float

    @property
    def f_ghz(self) -> Floats:
        return self.channel.f_ghz

    def at(self, end: int) -> Complexes:
        """Return the reflection at end 1 (Sdd11) or end 2 (Sdd22)."""
        return self.sdd[:, end - 1, end - 1]


def ends_of(victim: Victim, end: int | None) -> tuple[int, ...]:
    """Return the ends to examine: `end` if it is given, otherwise each end that the lane has."""
    if victim.one_end and end == 2:
        raise InputError(
            Phrase("it was read as {}, which has no end 2. Leave out {--end}", victim.one_end)
        )
    return (end,) if end else (1,) if victim.one_end else (1, 2)


def reflections(
    victim: Victim, zt_ohm: float, end: int | None, behind: Case | None = None
) -> Reflections:
    """Renormalise a lane to 2 * `zt_ohm` for ERL or TDR.

    With `behind`, that package case's transmitter terminates end 1, as seen from end 2.
    """
    channel = renormalised(victim.through, R0_OHM)
    f = channel.f_ghz
    if len(f) < timedomain.POINTS_WITHOUT_DC:
        raise InputError(
            f"there are {len(f)} points, and {timedomain.POINTS_WITHOUT_DC} are needed. Measure "
            "with a finer step"
        )
    sdd = channel.sdd
    if behind:
        sdd = with_transmitter(f, sdd, behind.transmitters["signal"], behind.rd_ohm[0], R0_OHM)
    sdd = renormalise(sdd, 2 * R0_OHM, 2 * zt_ohm)
    return Reflections(channel, sdd, ends_of(victim, end), record_step_hz(f))


def probe_text(probe: Probe) -> str:
    """Describe the TDR's rise time, filters and reference impedance in one line."""
    in_use = {"Butterworth": probe.butterworth, "Tukey": probe.tukey}
    filters = [name for name, is_on in in_use.items() if is_on]
    corner = f", {' and '.join(filters)} filters at {probe.fr_ghz:.7g} GHz" if filters else ""
    return f"rise time {probe.rise_ns * 1e3:g} ps{corner}, reference {2 * probe.zt_ohm:g} ohm"
