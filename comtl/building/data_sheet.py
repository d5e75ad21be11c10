"""A line model from a laminate's data sheet."""

import math
import os
from dataclasses import replace

from comtl import units
from comtl.core import laminate
from comtl.errors import SettingError
from comtl.phrases import Phrase
from comtl.phy.models import CUSTOM, Line, LineModel, SectionModel
from comtl.settings.model_file import DEFAULT_MODEL, resolve_model

# Each is 2.2 dB/in at 1 GHz. A package's thin trace has a fifth of this a1, and FR-4 a twentieth of
# this a2.
_MOST_A1, _MOST_A2 = 0.01, 0.01


def line_from_loss(
    loss_db_per_in: float | str,
    at_ghz: float,
    *,
    dk: float | None = None,
    df: float | None = None,
    zc_ohm: float | None = None,
    model: str | os.PathLike[str] | Line = DEFAULT_MODEL,
) -> LineModel:
    """Make a line model from a data sheet's loss per length, and its Dk and Df if they are known.

    The model is right at `at_ghz`. It takes the copper's loss to rise as sqrt(f), and that of rough
    copper rises faster, so it is optimistic above that frequency.

    Parameters
    ----------
    loss_db_per_in : float or str
        The trace's whole loss in dB/in, or as text with a unit, such as "51dB/m".
    at_ghz : float
        The frequency of that loss, and of `dk` and `df`, in GHz.
    dk : float, optional
        The relative permittivity, which sets the delay. By default tau is that of `model`.
    df : float, optional
        The loss tangent, such as 0.002. The loss that it leaves is the copper's. By default a1 and
        a2 of `model` are scaled alike.
    zc_ohm : float, optional
        The differential impedance in ohms. By default it is that of `model`.
    model : str, path-like or LineModel, default "bj-host"
        The line that supplies R0, and whatever else is not given.

    Returns
    -------
    LineModel
        The line, whose `origin` records these values. `save_model` writes it to a file.

    Raises
    ------
    SettingError
        If a value is impossible, or the dielectric alone would lose more than the whole.
    """
    base = resolve_model(model)
    if isinstance(base, SectionModel):
        raise SettingError(
            f"{base.name} is a section model, so its loss cannot be set. "
            "Start from a model such as bj-host"
        )
    loss, f_ghz = units.LOSS_PER_LENGTH.parse(loss_db_per_in), units.CUTOFF.parse(at_ghz)
    dk = None if dk is None else units.parse_dk(dk)
    df = None if df is None else units.parse_df(df)
    zc = base.zc if zc_ohm is None else units.IMPEDANCE.parse(zc_ohm)
    if df is None:
        gamma0, (a1, a2) = base.gamma0, _scaled_terms(base, loss, f_ghz)
    else:
        known_dk = dk or laminate.dk_for_tau(base.tau, df, f_ghz)
        gamma0, (a1, a2) = 0.0, _copper_and_dielectric(loss, f_ghz, known_dk, df)
    if a1 > _MOST_A1 or a2 > _MOST_A2:
        raise SettingError(
            f"no real line loses {loss:.4g} dB/in at {f_ghz:g} GHz. Check the units of both"
        )
    return replace(
        base,
        gamma0=gamma0,
        a1=a1,
        a2=a2,
        tau=base.tau if dk is None else laminate.tau_for_dk(dk, a2, f_ghz),
        zc=zc,
        name=CUSTOM,
        origin=_origin(loss, f_ghz, dk, df, zc_ohm, base),
        fitted_to_ghz=math.inf,
        data_sheet_ghz=f_ghz,
    )


def _scaled_terms(base: LineModel, loss_db_per_in: float, f_ghz: float) -> tuple[float, float]:
    """Return a1 and a2 of `base`, scaled alike so that the line has this loss."""
    at_dc, own = laminate.loss_db_per_in(base, 0.0), laminate.loss_db_per_in(base, f_ghz)
    if own <= at_dc:
        raise SettingError(Phrase("{} has no a1 or a2 to scale. Give {--df}", base.name))
    if loss_db_per_in <= at_dc:
        raise SettingError(
            f"{base.name} loses {at_dc:.3g} dB/in at DC, which is more than the whole "
            f"{loss_db_per_in:.4g} dB/in. Check the loss's unit, or start from another model"
        )
    scale = float((loss_db_per_in - at_dc) / (own - at_dc))
    return base.a1 * scale, base.a2 * scale


def _copper_and_dielectric(
    loss_db_per_in: float, f_ghz: float, dk: float, df: float
) -> tuple[float, float]:
    """Return a1 and a2: the dielectric takes its share of the loss, and the copper the rest."""
    a2 = laminate.a2_for_df(df, dk)
    dielectric_db_per_in = a2 * f_ghz * laminate.DB_PER_IN
    if dielectric_db_per_in > loss_db_per_in:
        raise SettingError(
            f"with Df {df:g} and Dk {dk:.4g} the dielectric alone loses "
            f"{dielectric_db_per_in:.4g} dB/in at {f_ghz:g} GHz, which is more than the whole "
            f"{loss_db_per_in:.4g} dB/in. Check Df, the frequency and the loss's unit"
        )
    return (loss_db_per_in - dielectric_db_per_in) / laminate.DB_PER_IN / math.sqrt(f_ghz), a2


def _origin(
    loss_db_per_in: float,
    f_ghz: float,
    dk: float | None,
    df: float | None,
    zc_ohm: float | None,
    base: LineModel,
) -> str:
    """Say what the data sheet gave, and what was taken from `base` for want of it."""
    origin = f"from a data sheet: {loss_db_per_in:.7g} dB/in at {f_ghz:.7g} GHz"
    origin += "".join(f", {n} {v:g}" for n, v in (("Dk", dk), ("Df", df)) if v is not None)
    wanted = (("ratio of a1 to a2", df), ("tau", dk), ("Zc", zc_ohm))
    borrowed = ", ".join(name for name, value in wanted if value is None)
    lender = base.origin if base.name == CUSTOM else base.name
    return f"{origin}; {borrowed} as in {lender}" if borrowed else origin
