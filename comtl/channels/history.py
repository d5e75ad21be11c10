"""What a built channel remembers: its parts, its host boards, and every notice about a part.

Joining hides faults. A lossy board covers a part's gain, a line moves an early echo past time
zero, and any neighbour gives an unmeasured reflection a shape. So each part is examined before it
is joined, and the result keeps what was found. `history_lines` stores the record in comments, and
`verdict/inherited.py` holds it against each figure's needs.
"""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from comtl.core.arrays import Floats
from comtl.core.band import indices_in
from comtl.notices import Notice, about, apply_accept
from comtl.phy.models import PathKind

Span = tuple[float, float]  # in GHz
# The figures that a fault can spoil: all, those that use a reflection, or those that work in time.
Spoils = Literal["all", "reflections", "time"]

_SLICES = 16  # of a sweep; the widest gap in each is remembered


@dataclass(frozen=True, kw_only=True, repr=False)
class PartNotice(Notice):
    """A fault of a part, with what is needed to weigh it against a figure that is judged later."""

    spoils: Spoils = "all"
    bars: bool = True  # no limit on those figures passes; otherwise it is a doubt
    spans_ghz: tuple[Span, ...] = ()  # where the fault lies; empty if it has no place
    barring_ghz: tuple[Span, ...] = ()  # where it is grave enough to bar; empty: all of it


@dataclass(frozen=True, kw_only=True)
class UsedPart:
    """A file or a modelled line that was joined to the channel, or taken off it."""

    name: str
    ports: str = ""
    flipped: bool = False
    removed: bool = False
    gaps_ghz: tuple[Span, ...] = ()  # the widest that resampling filled, from `filled_gaps`


@dataclass(frozen=True, kw_only=True)
class AddedBoards:
    """The host boards that `pcb-path` put on both ends."""

    phy: str  # empty if the file does not say
    path: PathKind
    tx_length_mm: float
    rx_length_mm: float
    packages: bool = False  # they were added too


@dataclass(frozen=True, kw_only=True)
class History:
    """How a channel was built. That of a measured file is empty."""

    parts: tuple[UsedPart, ...] = ()
    boards: tuple[AddedBoards, ...] = ()
    notices: tuple[Notice, ...] = ()

    def __add__(self, other: "History") -> "History":
        return History(
            parts=self.parts + other.parts,
            boards=self.boards + other.boards,
            notices=tuple(dict.fromkeys(self.notices + other.notices)),
        )

    @property
    def faults(self) -> list[PartNotice]:
        """The notices whose weight depends on the figure that is judged."""
        return [notice for notice in self.notices if isinstance(notice, PartNotice)]

    @property
    def doubts(self) -> list[Notice]:
        """The other doubts, as that a part's file was repaired. They hold for every figure."""
        others = (notice for notice in self.notices if not isinstance(notice, PartNotice))
        return [notice for notice in others if notice.effect != "note"]

    @property
    def has_false_reflections(self) -> bool:
        """Whether a part's reflection was not measured, so that the channel's are not real."""
        return any(fault.cause == "reflections" for fault in self.faults)

    def as_part(self, part: UsedPart) -> "History":
        """Return what a channel with this history brings to another, of which it is `part`.

        Its faults and doubts are left out, since `examine_part` gives them with any new ones.
        """
        notes = (notice for notice in self.notices if notice.effect == "note")
        return History(
            parts=(*self.parts, replace(part, name=os.path.basename(part.name))),
            boards=() if part.removed else self.boards,
            notices=tuple(about(part.name, notes)),
        )


def built_from(
    parts: Iterable[History], notices: Sequence[Notice], accept: Sequence[str] = ()
) -> History:
    """Return the history of a channel from its parts' `as_part`, and the notices of building it.

    A doubt whose cause is in `accept` stays accepted. A part's fault does not: whoever judges the
    result must accept it, so that the verdict shows it.
    """
    faults = [notice for notice in notices if isinstance(notice, PartNotice)]
    others = [notice for notice in notices if not isinstance(notice, PartNotice)]
    settled = apply_accept("", others, accept, strict=False)
    return sum(parts, History()) + History(notices=(*settled, *faults))


def filled_gaps(own_ghz: Floats, result_ghz: Floats) -> tuple[Span, ...]:
    """Return the widest gaps in a part's sweep, if it was resampled onto `result_ghz`.

    There is one for each sixteenth of the result's band, since a figure may use only some of it.
    """
    if len(own_ghz) < 2 or indices_in(own_ghz, result_ghz) is not None:
        return ()
    starts, ends = own_ghz[:-1], own_ghz[1:]
    widths = np.round(ends - starts, 9)
    edges = np.linspace(result_ghz[0], result_ghz[-1], _SLICES + 1)
    widest = (
        int(np.argmax(widths * ((ends > low) & (starts < high)))) for low, high in pairwise(edges)
    )
    return tuple((float(starts[i]), float(ends[i])) for i in dict.fromkeys(widest))
