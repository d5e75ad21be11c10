"""Plain version 1 Touchstone, at full precision."""

from collections.abc import Iterable, Iterator

import numpy as np

from comtl.core.arrays import Complexes, Floats
from comtl.core.lanes import submatrix, through_paths
from comtl.touchstone.own_comments import DIFFERENTIAL_REFERENCE, FOUR_PORT, printable

# A reader follows the through paths, so only names can tell it that the pair is crossed.
_LEG_NAMES = ("Port[1] = IN_P", "Port[2] = OUT_P", "Port[3] = IN_N", "Port[4] = OUT_N")


def _is_crossed(f_ghz: Floats, lane: Complexes) -> bool:
    return through_paths(f_ghz, lane) == [(0, 3), (1, 2)]


def touchstone_lines(
    f_ghz: Floats, s: Complexes, r0_ohm: float, comments: Iterable[str]
) -> Iterator[str]:
    """The lines of a Touchstone file for Sdd, (n, 2, 2), or a single-ended lane, (n, 4, 4).

    A lane's ports are in+, in-, out+, out-. `r0_ohm` is the reference of one leg.
    """
    leg_names: tuple[str, ...] = ()
    if s.shape[-1] == 2:
        kind, resistance, rows = DIFFERENTIAL_REFERENCE, 2 * r0_ohm, 1
        s = s.mT
    else:
        kind, resistance, rows = FOUR_PORT, r0_ohm, 4
        if _is_crossed(f_ghz, s):
            leg_names = _LEG_NAMES
        s = submatrix(s, (0, 2, 1, 3))
    for comment in (*comments, kind, *leg_names):  # what precedes `kind` is read only as text
        yield f"! {printable(comment)}\n"
    yield f"# Hz S RI R {resistance:.15g}\n"
    record = "%.15g" + (" %r" * 8 + "\n") * rows
    table = np.ascontiguousarray(s).reshape(len(f_ghz), -1).view(float)
    for frequency, values in zip(f_ghz * 1e9, table, strict=True):
        yield record % (frequency, *values.tolist())
