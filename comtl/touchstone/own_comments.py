"""The comments that comtl writes, and telling them from those of other programs.

Ours hold the names of users' files. A name is only text, so they are kept from the code that
looks for an instrument's declarations, such as `re:Sdd11`.
"""

from collections.abc import Sequence

WRITTEN_BY = "Written by comtl"
HISTORY_MARK = "comtl:"
# Without this comment, our own reader would double a two-port's R below 70 ohm.
DIFFERENTIAL_REFERENCE = "Differential two-port; R is the differential reference"
FOUR_PORT = "Single-ended four-port; through paths 1->2 and 3->4 (port order 1,3,2,4)"
OLD_NO_REFLECTIONS = "Its reflections are not real: those of a file in it were not measured"

_OPENINGS = (WRITTEN_BY, HISTORY_MARK, "Made from ", OLD_NO_REFLECTIONS)
_LAST_LINES = (DIFFERENTIAL_REFERENCE, FOUR_PORT)


def printable(comment: str) -> str:
    """A comment as one line of ASCII, with an escape for any other character."""
    return "".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in comment)


def split_own(comments: Sequence[str]) -> tuple[tuple[str, ...], list[str]]:
    """The comments in which comtl told how the data was made, and the others.

    Ours run from `WRITTEN_BY` to the line that gives the layout. Where another program has dropped
    one of those two, the lines that matter are still known by how they open.
    """
    first = next((i for i, line in enumerate(comments) if line.startswith(WRITTEN_BY)), None)
    last = next((i for i, line in enumerate(comments) if line in _LAST_LINES), None)
    block = range(0) if first is None or last is None else range(first, last)
    own: list[str] = []
    others: list[str] = []
    for i, line in enumerate(comments):
        is_ours = i in block or line.startswith(_OPENINGS)
        (own if is_ours else others).append(line)
    return tuple(own), others
