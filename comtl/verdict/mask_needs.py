"""What a mask needs of the data."""

from comtl.phy.limits import Limits, Mask
from comtl.phy.models import Phy
from comtl.verdict import margins
from comtl.verdict.needs import Needs, Span
from comtl.verdict.quantities import REFLECTED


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
