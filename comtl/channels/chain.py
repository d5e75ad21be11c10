"""The parts of a cascade, each as a matrix on the frequencies that they share."""

import os
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comtl.channels.channel import Channel
from comtl.channels.fillers import unmeasured
from comtl.channels.part_reading import only_end
from comtl.core import joining, parts, resampling
from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats
from comtl.core.band import indices_in
from comtl.core.lanes import last_echo_ns
from comtl.core.signs import mean_delay_ns
from comtl.errors import InputError
from comtl.phy import describe
from comtl.phy.models import Line


@dataclass(frozen=True)
class Measured:
    """A part of a cascade that comes from a file, a network or a Channel."""

    channel: Channel

    @property
    def name(self) -> str:
        return self.channel.name

    @property
    def description(self) -> str:
        return f"{os.path.basename(self.name)} (ports {self.channel.ports or 'as given'})"

    @property
    def has_single_ended(self) -> bool:
        return self.channel.single_ended is not None

    @cached_property
    def only_end(self) -> int | None:
        """The end, 1 or 2, of a load such as a host; None for a part that has both."""
        return only_end(self.channel)

    @cached_property
    def delay_ns(self) -> float:
        """The delay through the part; for a load, that to its farthest echo."""
        f, sdd = self.channel.f_ghz, self.channel.sdd
        if end := self.only_end:
            return last_echo_ns(f, sdd[:, end - 1, end - 1]) / 2
        return mean_delay_ns(f, sdd[:, 1, 0])

    def has_frequencies(self, f_ghz: Floats) -> bool:
        """Return whether the part has a point at each of `f_ghz`, and so needs no resampling."""
        return indices_in(self.channel.f_ghz, f_ghz) is not None

    def matrix(self, f_ghz: Floats, *, single_ended: bool) -> Complexes:
        """Return the part's S-parameters at `f_ghz`: 4x4 if `single_ended`, otherwise Sdd."""
        lane = self.channel
        s = lane.single_ended if single_ended and lane.single_ended is not None else lane.sdd
        if (places := indices_in(lane.f_ghz, f_ghz)) is not None:
            s = s[places]
        else:
            s = resampling.resampled(lane.f_ghz, s, self.delay_ns, self._step_ghz(f_ghz), f_ghz)
        return joining.one_end(s, self.only_end) if self.only_end else s

    def _step_ghz(self, f_ghz: Floats) -> float:
        """Return the widest step that resampling to `f_ghz` must interpolate across.

        Raises an InputError if the part has unmeasured points, or a step too coarse for its delay.
        """
        own, round_trip_ns = self.channel.f_ghz, 2 * self.delay_ns + 0.5
        row, column = (self.only_end - 1,) * 2 if self.only_end else (1, 0)
        if unmeasured(self.channel)[own > 0, row, column].any():
            cause = "it has points that were not measured, and so cannot be resampled"
            raise InputError(f"{cause}. Measure all the parts on one grid", file=self.name)
        after = np.clip(np.searchsorted(own, f_ghz - ONE_HERTZ_GHZ), 1, len(own) - 1)
        between = np.minimum(own[after] - f_ghz, f_ghz - own[after - 1]) > ONE_HERTZ_GHZ
        step_ghz = float((own[after] - own[after - 1])[between].max(initial=ONE_HERTZ_GHZ))
        folded = not self.only_end and resampling.has_folded(own, self.channel.sdd[:, 1, 0])
        if folded or step_ghz * round_trip_ns > resampling.MAX_RECORD_FRACTION:
            least_ns = 1 / step_ghz if folded else self.delay_ns
            raise InputError(
                f"its step of {1e3 * step_ghz:.4g} MHz is too coarse for its delay, "
                f"{least_ns:.3g} ns or more, so it cannot be resampled. Measure it on the "
                "other parts' grid, or with a finer step",
                file=self.name,
            )
        return step_ghz


@dataclass(frozen=True)
class Modelled:
    """A part of a cascade that is a length of modelled line, such as pcb@72mm."""

    model: Line
    length_mm: float
    has_single_ended = True
    only_end = None

    @property
    def name(self) -> str:
        return f"{self.model.name}@{self.length_mm:.10g}mm"

    @property
    def description(self) -> str:
        return f"{self.length_mm:.15g} mm of {describe.line_text(self.model)}"

    @property
    def delay_ns(self) -> float:
        gamma_z = parts.bare_line(self.model, np.array([10.0]), self.length_mm).gamma_z
        return float(gamma_z[0].imag / (2 * np.pi * 10.0))

    def matrix(self, f_ghz: Floats, *, single_ended: bool) -> Complexes:
        """Return the line's S-parameters at `f_ghz`: 4x4 if `single_ended`, otherwise Sdd."""
        line = parts.bare_line(self.model, f_ghz, self.length_mm)
        return line.single_ended() if single_ended else line.sdd


@dataclass(frozen=True)
class Part:
    """One part of a cascade, with its position and whether it is flipped or de-embedded."""

    number: int
    source: Measured | Modelled
    flipped: bool
    removed: bool

    @property
    def only_end(self) -> int | None:
        """The end, 1 or 2, of a load as it lies in the cascade; None for a part that has both."""
        end = self.source.only_end
        return 3 - end if end and self.flipped else end

    def matrix(self, f_ghz: Floats, *, single_ended: bool) -> Complexes:
        """Return the part's S-parameters as it lies in the cascade."""
        s = self.source.matrix(f_ghz, single_ended=single_ended)
        return joining.flipped(s) if self.flipped else s

    @property
    def use(self) -> str:
        uses = {"flipped": self.flipped, "removed": self.removed}
        return ", ".join(use for use, applies in uses.items() if applies)

    @property
    def description(self) -> str:
        use = f" ({self.use})" if self.use else ""
        return f"Part {self.number}{use}: {self.source.description}"
