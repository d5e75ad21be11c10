"""A line's parameters as a laminate's data sheet gives them: loss per inch, Dk and Df.

A wave in the dielectric takes t0 = sqrt(Dk)/c for each mm, and loses pi*f*t0*Df nepers on the way.
That loss is the term a2*f of 93A-11, whose phase delay at f is tau - a2*ln(f)/pi^2. So at one
frequency, in GHz, Dk and Df fix a2 and tau, and a2 and tau fix Dk and Df.
"""

import math

import numpy as np

from comtl.core.arrays import DB_PER_NEPER, Floats
from comtl.core.line import propagation
from comtl.phy.models import Line, LineModel

LIGHT_MM_PER_NS = 299.792458
DB_PER_IN = DB_PER_NEPER * 25.4  # of a line that loses one neper in each mm


def loss_db_per_in(model: Line, f_ghz: Floats | float) -> Floats:
    """The line's own loss in dB/in, without that of any mismatch at its ends."""
    return np.asarray(propagation(model, np.asarray(f_ghz, dtype=float)).real * DB_PER_IN)


def tau_for_dk(dk: float, a2: float, f_ghz: float) -> float:
    """The tau, in ns/mm, at which a line with this a2 has this Dk."""
    return math.sqrt(dk) / LIGHT_MM_PER_NS + a2 * math.log(f_ghz) / math.pi**2


def a2_for_df(df: float, dk: float) -> float:
    """The a2, in ns/mm, of a dielectric with this Df and Dk."""
    return math.pi * df * math.sqrt(dk) / LIGHT_MM_PER_NS


def dk_for_tau(tau: float, df: float, f_ghz: float) -> float:
    """The Dk at which a dielectric with this Df gives the line this tau."""
    return (LIGHT_MM_PER_NS * tau / (1 + df * math.log(f_ghz) / math.pi)) ** 2


def dk_and_df(model: LineModel, f_ghz: float) -> tuple[float, float]:
    """The line's effective Dk and Df; NaN if it has no delay."""
    t0 = model.tau - model.a2 * math.log(f_ghz) / math.pi**2
    if t0 <= 0:
        return math.nan, math.nan
    return (LIGHT_MM_PER_NS * t0) ** 2, model.a2 / (math.pi * t0)
