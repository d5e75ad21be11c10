"""What a mask needs of the data, and how it is drawn."""

from collections.abc import Iterable

import numpy as np

from comtl.analyses.curves import Trace
from comtl.core.arrays import Floats
from comtl.phy.limits import Limits, Mask
from comtl.phy.models import Phy
from comtl.verdict import margins
from comtl.verdict.needs import Needs, Span
from comtl.verdict.quantities import REFLECTED, Curve


def mask_needs(mask: Mask, phy: Phy, limits: Limits, used_ghz: Span) -> list[Needs]:
    """One for each separate part of the mask."""
    step_ghz = max(limits.step_ghz(*phy.band_ghz), limits.step_ghz(*mask.band_ghz))
    return [
        Needs(
            of=mask.name,
            limits=(mask.name,),
            used_ghz=used_ghz,
            band_ghz=run,
            step_ghz=step_ghz,
            quantity="il" if mask.quantity in ("ild", "icr") else mask.quantity,
            ends=(1, 2) if mask.quantity in REFLECTED else (),
            aggressors=mask.quantity == "icr",
            quiet=True,
        )
        for run in margins.runs(mask)
    ]


def mask_traces(masks: Iterable[Mask], curve: Curve) -> list[Trace]:
    """Each mask, and the points that break it."""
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
