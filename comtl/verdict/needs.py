"""What a figure needs of the data, and how the data can fall short of that."""

import math
from dataclasses import dataclass, field

from comtl.phrases import Text
from comtl.phy.limits import Limits, Mask
from comtl.phy.models import Phy
from comtl.verdict import margins
from comtl.verdict.quantities import REFLECTED

Span = tuple[float, float]

LEAST_SHARE = 0.9  # of what a limit needs; with less, no accepted cause gives a pass


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What one figure requires of a lane's data, such as a band, a step or measured reflections.

    A limit passes only if some Needs names it, and every Needs that names it is met.
    """

    of: str  # the figure, as a message calls it
    limits: tuple[str, ...] = ()  # the names of the limits that depend on these needs
    used_ghz: Span  # the data here goes into the figure, and must be passive
    band_ghz: Span | None = None  # the band that measured points must cover
    step_ghz: float = math.inf  # the widest gap allowed between points in `band_ghz`
    to_the_edges: bool = False  # the sweep may not stop even one step short of `band_ghz`
    wanted_ghz: Span | None = None  # with less than this the figure is doubtful, but counts
    quantity: str | None = "il"  # the curve that must cover the band; None: the reflections
    ends: tuple[int, ...] = ()  # the ends whose reflections must have been measured
    # For a figure in the time domain, the longest round trip that counts. It needs causal data, a
    # step that is fine enough for the channel's delay, and no gap in all that it uses.
    round_trip_ns: float | None = None
    wanted_step_ghz: float = math.inf  # a coarser step is a doubt, but bars no pass
    terminated: bool = False  # an open or a short at the port is no device
    aggressors: bool = False  # there should be some, and each must cover the band
    above_noise: bool = False  # a loss that sinks into the noise floor is doubtful
    clips: bool = False  # the figure is worked out over the part of the band that is covered
    quiet: bool = False  # a shortfall is reported in the limit's Check, and not as a warning


@dataclass(frozen=True)
class Shortfall:
    """One way in which a lane's data fails to meet a Needs, with its remedy."""

    cause: str  # one of CAUSES
    finding: Text
    remedy: Text
    bars: bool = True  # no limit passes; otherwise it is only a doubt
    topic: str = ""  # shortfalls of one cause and topic are merged into one warning
    demand: float = 0.0  # a merged warning takes the remedy with the highest demand
    aside: str = ""  # a sentence that a merged warning keeps, whichever remedy it takes
    about: str = ""  # the aggressor's file, if it is not the through that falls short
    # Where points are missing, and those present are sound: how much of the need they cover.
    share: float | None = field(default=None, compare=False)

    @property
    def is_acceptable(self) -> bool:
        """Whether accepting its cause waives it. Nobody can vouch for data that is not there."""
        return self.share is None or self.share >= LEAST_SHARE - 1e-9


def mask_needs(mask: Mask, phy: Phy, limits: Limits, used_ghz: Span) -> list[Needs]:
    """Return what a mask needs of the data: one Needs for each of its separate bands."""
    step_ghz = max(limits.step_ghz(*phy.band_ghz), limits.step_ghz(*mask.band_ghz))
    return [
        Needs(
            of=mask.name,
            limits=(mask.name,),
            used_ghz=used_ghz,
            band_ghz=run,
            step_ghz=step_ghz,
            to_the_edges=mask.edges,
            quantity="il" if mask.quantity in ("ild", "icr") else mask.quantity,
            ends=(1, 2) if mask.quantity in REFLECTED else (),
            aggressors=mask.quantity == "icr",
            quiet=True,
        )
        for run in margins.runs(mask)
    ]
