"""What `erl` and `tdr` share: a lane's reflections, and whether its sweep can support them."""

from dataclasses import dataclass

import numpy as np

from comtl.channels import doubts
from comtl.channels.channel import Channel
from comtl.channels.ends import R0_OHM
from comtl.channels.reading import renormalised
from comtl.channels.sets import Victim
from comtl.core import timedomain
from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats, median
from comtl.core.band import shortfall
from comtl.core.erl.parameters import Probe
from comtl.core.limits import Limits
from comtl.core.modes import renormalise
from comtl.errors import InputError


@dataclass(frozen=True)
class Reflections:
    channel: Channel
    sdd: Complexes  # at twice Zt
    ends: tuple[int, ...]
    step_hz: float
    warnings: list[str]

    @property
    def f_ghz(self) -> Floats:
        return self.channel.f_ghz

    def at(self, end: int) -> Complexes:
        return self.sdd[:, end - 1, end - 1]

    def shortfall(
        self, end: int, start_ghz: float, stop_ghz: float, top_ghz: float, limits: Limits
    ) -> str | None:
        """How an end's measured points fail to run from `start_ghz` to `stop_ghz` at least, with
        no hole up to `top_ghz`."""
        missing = doubts.unmeasured(self.channel)[:, end - 1, end - 1]
        f = self.f_ghz[~missing | (self.f_ghz == 0)]
        if len(f) < 2:
            return f"the reflection at end {end} was not measured"
        band = (min(float(f[0]), start_ghz), float(np.clip(self.f_ghz[-1], stop_ghz, top_ghz)))
        return shortfall(f, *band, limits.step_ghz(0, top_ghz))


def reflections(
    victim: Victim, zt_ohm: float, end: int | None, highest_start_ghz: float, top_ghz: float
) -> Reflections:
    """Doubts count up to `top_ghz`."""
    channel = renormalised(victim.through, R0_OHM)
    f = channel.f_ghz
    if victim.one_end and end == 2:
        raise InputError(f"it was read as {victim.one_end}, which has no end 2. Leave out --end")
    if len(f) < timedomain.POINTS_WITHOUT_DC:
        raise InputError(
            f"there are {len(f)} points, and {timedomain.POINTS_WITHOUT_DC} are needed. Measure "
            "with a finer step"
        )
    ends = (end,) if end else (1,) if victim.one_end else (1, 2)
    warnings = [
        *doubts.warnings_within(channel, 0, top_ghz),
        *doubts.unmeasured_reflections(channel, ends),
    ]
    step_hz, median_hz = timedomain.second_step_hz(f), round(median(np.diff(f)) * 1e9, 3)
    if abs(step_hz - median_hz) > 0.01 * median_hz:
        warnings.append(
            f"the step is uneven, so its median of {median_hz / 1e6:.4g} MHz sets the record's "
            "length, where the script takes the second step. Use a linear sweep"
        )
        step_hz = median_hz
    if f[0] > highest_start_ghz + ONE_HERTZ_GHZ:
        warnings.append(
            f"the data starts at {f[0] * 1e3:.4g} MHz, so the reflection's level is in doubt. "
            f"Start the sweep at {highest_start_ghz * 1e3:g} MHz or lower"
        )
    return Reflections(
        channel, renormalise(channel.sdd, 2 * R0_OHM, 2 * zt_ohm), ends, step_hz, warnings
    )


def stops_low(f_ghz: Floats, needed_ghz: float, effect: str) -> list[str]:
    if f_ghz[-1] >= needed_ghz - ONE_HERTZ_GHZ:
        return []
    return [
        f"the data ends at {f_ghz[-1]:.7g} GHz, so {effect}. Sweep to {needed_ghz:.4g} GHz or "
        "higher"
    ]


def folds_back(step_hz: float, needed_ns: float) -> list[str]:
    if 1e9 / step_hz >= needed_ns:
        return []
    return [
        f"a step of {step_hz / 1e6:.4g} MHz gives a record of {1e9 / step_hz:.4g} ns, so later "
        f"echoes fold back. Measure with a step of {1e4 // needed_ns / 10:g} MHz or less"
    ]


def probe_text(probe: Probe) -> str:
    filters = ["Butterworth"] * probe.butterworth + ["Tukey"] * probe.tukey
    corner = f", {' and '.join(filters)} filters at {probe.fr_ghz:.7g} GHz" if filters else ""
    return f"rise time {probe.rise_ns * 1e3:g} ps{corner}, reference {2 * probe.zt_ohm:g} ohm"
