"""Integrated crosstalk noise. Frequency is the last axis; the others broadcast."""

import numpy as np

from comtl.core.arrays import Floats
from comtl.core.band import Band
from comtl.phy.models import Convention


def crosstalk_noise_v(
    band: Band,
    magnitude: Floats,
    weight: Floats,
    amplitude_v: float,
    fb_gbd: float,
    convention: Convention,
) -> Floats:
    """The RMS noise in V from an aggressor whose |Sdd21| over the band is `magnitude`.

    `weight` is W(f) at the band's points. Several aggressors add as a root sum of squares.
    """
    divisor_ghz = band.fmax_ghz if convention.divisor == "band" else fb_gbd
    total = np.sum(band.delta_f_ghz * weight * magnitude**2, axis=-1)
    return np.asarray(amplitude_v * np.sqrt(2 * total / divisor_ghz))
