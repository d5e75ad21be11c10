"""What a figure needs of the data, and how the data can fall short of that."""

import math
from dataclasses import dataclass

from comtl.phrases import Text

Span = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Needs:
    """A limit passes only if some Needs names it, and all that name it are met."""

    of: str  # the figure, as a message calls it
    limits: tuple[str, ...] = ()  # those that rest on these needs
    used_ghz: Span  # the data here goes into the figure, and must be passive
    band_ghz: Span | None = None  # to be covered by measured points...
    step_ghz: float = math.inf  # ...with no wider gap
    to_the_edges: bool = False  # ...and not a step short at either end
    wanted_ghz: Span | None = None  # with less than this the figure is doubtful, but counts
    quantity: str | None = "il"  # of a mask, whose points cover the band; None: the reflections
    ends: tuple[int, ...] = ()  # whose reflections must have been measured
    # For a figure in the time domain, the longest round trip that counts. It needs causal data, a
    # step that is fine enough for the channel's delay, and no gap in all that it uses.
    round_trip_ns: float | None = None
    wanted_step_ghz: float = math.inf  # a coarser one is doubtful
    terminated: bool = False  # an open or a short at the port is no device
    aggressors: bool = False  # there should be some, and each must cover the band
    above_noise: bool = False  # a loss that sinks into the noise floor is doubtful
    clips: bool = False  # the figure is worked out over the part of the band that is covered
    quiet: bool = False  # the limit's outcome tells of a shortfall, so no warning does


@dataclass(frozen=True)
class Shortfall:
    """One way in which a lane fails one Needs."""

    cause: str  # one of CAUSES
    finding: Text
    remedy: Text
    bars: bool = True  # no limit passes; otherwise it is only a doubt
    topic: str = ""  # those of one cause and topic make one warning...
    demand: float = 0.0  # ...with the remedy that demands the most
    aside: str = ""  # a sentence that this warning keeps in any case
    about: str = ""  # the aggressor's file, if it is not the through that falls short
