"""The history in files from comtl 0.3.0 and earlier, which told it only in sentences."""

import re
from collections.abc import Sequence
from typing import cast

from comtl.channels.history import AddedBoards, History, PartNotice
from comtl.phrases import Phrase
from comtl.phy.models import PathKind
from comtl.touchstone.own_comments import OLD_NO_REFLECTIONS

_MM = r"([0-9]{1,9}(?:\.[0-9]+)?(?:e-[0-9]+)?) mm"
_BOARDS = re.compile(
    rf"Made from .* as a (signal|fext|next) path, with host boards of {_MM} \(TX\) and {_MM} \(RX\)"
)
_PACKAGE = re.compile(rf"; first segment {_MM}; (?:one at each|at the [TR]X) end$")
_FALSE_REFLECTIONS = PartNotice(
    cause="reflections",
    effect="doubt",
    spoils="reflections",
    _finding="it was built from a file whose reflection was not measured",
    _remedy=Phrase("Measure all the S-parameters; for an ideal model, give {--accept:reflections}"),
)


def from_prose(comments: Sequence[str]) -> History:
    """Return what those releases said: the boards that they added, and false reflections."""
    boards = (
        AddedBoards(
            phy="",
            path=cast("PathKind", match[1]),
            tx_length_mm=float(match[2]),
            rx_length_mm=float(match[3]),
            packages=any(map(_PACKAGE.search, comments)),
        )
        for match in map(_BOARDS.fullmatch, comments)
        if match
    )
    faults = (_FALSE_REFLECTIONS,) if OLD_NO_REFLECTIONS in comments else ()
    return History(boards=tuple(boards), notices=faults)
