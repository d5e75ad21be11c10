"""How a mask is drawn."""

from collections.abc import Iterable, Sequence

import numpy as np

from comtl.core.arrays import Floats
from comtl.core.band import points_inside
from comtl.display.plots import Trace
from comtl.phy.limits import Check, Mask
from comtl.verdict import margins
from comtl.verdict.quantities import Curve


def mask_traces(masks: Iterable[Mask], curve: Curve, checks: Sequence[Check]) -> list[Trace]:
    """Return the traces that draw each mask, and mark where `curve` was judged to violate it."""
    traces = []
    for mask in masks:
        for i, segment in enumerate(mask.segments):
            f = np.linspace(segment.fmin_ghz, segment.fmax_ghz, 60)
            for sign in (1, -1) if mask.bound == "abs" else (1,):
                label = f"mask {mask.name}" if i == 0 and sign == 1 else ""
                traces.append(Trace(f, sign * margins.segment_db(segment, f), label, "limit"))
        if (check := broken(mask.name, checks)) and len(curve.f_ghz):
            f, _, _, margin = margins.mask_points(mask, curve.f_ghz, curve.db)
            # A mask's corner is no data point. It is marked only where it gave the verdict.
            f = f[(margin < 0) & (np.isin(f, curve.f_ghz) | (f == check.worst_ghz))]
            f = np.sort(f)
            traces += failure_marks(curve, f[points_inside(f, curve.f_ghz[0], curve.f_ghz[-1])])
    return traces


def broken(name: str, checks: Sequence[Check]) -> Check | None:
    """Return the check of the limit called `name`, if the data shows a value outside it."""
    return next((c for c in checks if c.name == name and c.covered and not c.passed), None)


def failure_marks(curve: Curve, f_ghz: Floats) -> list[Trace]:
    trace = Trace(f_ghz, np.interp(f_ghz, curve.f_ghz, curve.db), "outside a limit", "failure")
    return [trace] if len(f_ghz) else []
