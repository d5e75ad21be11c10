"""The fitted loss and FOM_ILD (93A.3, 93A.4). Frequency is the last axis; the others broadcast."""

import numpy as np

from comtl.core.arrays import Floats, loss_db
from comtl.core.band import Band
from comtl.phy.models import Convention


def _basis(f_ghz: Floats) -> Floats:
    return np.stack([np.ones_like(f_ghz), np.sqrt(f_ghz), f_ghz, f_ghz**2], axis=-1)


def fit_loss(f_ghz: Floats, magnitude: Floats, delta_f_ghz: Floats) -> Floats:
    """The coefficients a0, a1, a2, a4 of the fitted insertion loss in dB, as (..., 4).

    They minimise sum(delta_f * m^2 * (IL - fitted IL)^2), where m is `magnitude`, |Sdd21|.
    """
    weight = magnitude * np.sqrt(delta_f_ghz)
    il_db = loss_db(np.where(magnitude > 0, magnitude, 1.0))  # a zero has no weight
    system = np.concatenate([_basis(f_ghz) * weight[..., None], (il_db * weight)[..., None]], -1)
    r = np.asarray(np.linalg.qr(system, mode="r"))
    return np.asarray(np.linalg.solve(r[..., :4, :4], r[..., :4, 4:])[..., 0])


def fitted_loss_db(coefficients: Floats, f_ghz: Floats) -> Floats:
    """The fitted insertion loss in dB at each frequency: a0 + a1*sqrt(f) + a2*f + a4*f^2."""
    return coefficients @ _basis(f_ghz).T


def weighting(f_ghz: Floats, fb_gbd: float, ft_ghz: float, fr_ghz: float) -> Floats:
    """W(f): the signal's spectrum through the transmitter and receiver filters (93A-55)."""
    return np.asarray(
        np.sinc(f_ghz / fb_gbd) ** 2 / (1 + (f_ghz / ft_ghz) ** 4) / (1 + (f_ghz / fr_ghz) ** 8)
    )


def fom_ild_db(
    band: Band, ild_db: Floats, weight: Floats, fb_gbd: float, convention: Convention
) -> Floats:
    """FOM_ILD in dB: the RMS of ILD weighted by W(f) (93A-54), with the convention's divisor."""
    span_ghz = {
        "points": band.delta_f_ghz.sum(),
        "band": band.fmax_ghz - band.fmin_ghz,
        "baud": fb_gbd,
    }[convention.divisor]
    return np.asarray(np.sqrt(np.sum(band.delta_f_ghz * weight * ild_db**2, axis=-1) / span_ghz))


def superseded_ild_rms(band: Band, ild_db: Floats, weight: Floats) -> Floats:
    """The ILD figure that FOM_ILD replaced: a plain sum, which grows with the number of points."""
    relative_step = band.delta_f_ghz / band.delta_f_ghz.mean()
    with np.errstate(over="ignore"):
        return np.asarray(np.sqrt(np.sum(relative_step * weight * 10 ** (ild_db / 10), axis=-1)))
