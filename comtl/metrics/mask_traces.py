"""How a mask is drawn."""

from collections.abc import Iterable

import numpy as np

from comtl.core.arrays import Floats
from comtl.display.plots import Trace
from comtl.phy.limits import Mask
from comtl.verdict import margins
from comtl.verdict.quantities import Curve


def mask_traces(masks: Iterable[Mask], curve: Curve) -> list[Trace]:
    """Return the traces that draw each mask, and mark the points of `curve` that violate it."""
    traces = []
    for mask in masks:
        for i, segment in enumerate(mask.segments):
            f = np.linspace(segment.fmin_ghz, segment.fmax_ghz, 60)
            for sign in (1, -1) if mask.bound == "abs" else (1,):
                label = f"mask {mask.name}" if i == 0 and sign == 1 else ""
                traces.append(Trace(f, sign * margins.segment_db(segment, f), label, "limit"))
        if len(curve.f_ghz):
            f, _, _, margin = margins.mask_points(mask, curve.f_ghz, curve.db)
            traces += failure_marks(curve, f[margin < 0])
    return traces


def failure_marks(curve: Curve, f_ghz: Floats) -> list[Trace]:
    trace = Trace(f_ghz, np.interp(f_ghz, curve.f_ghz, curve.db), "outside a limit", "failure")
    return [trace] if len(f_ghz) else []
