"""Transmission lines, made from their models."""

import os
from functools import partial

from numpy.typing import ArrayLike

from comtl import units
from comtl.building.response import Response, build_response
from comtl.core import line, parts
from comtl.errors import SettingError
from comtl.phy.models import Line
from comtl.settings.model_file import resolve_model


def tline(model: str | os.PathLike[str] | Line, length_mm: ArrayLike, f_ghz: ArrayLike) -> Response:
    """Compute the transmission line of IEEE 802.3 93A.1.2.3 at each length and frequency.

    Parameters
    ----------
    model : str, path-like or line model
        A name in `MODELS`, a model such as a `LineModel`, or a model's TOML file.
    length_mm : float or array_like
        The lengths in mm, of any shape.
    f_ghz : float or array_like
        The frequencies in GHz, as one number or a flat list.

    Returns
    -------
    Response
        The S-parameters, losses and group delay.
    """
    chosen = resolve_model(model)
    response = build_response(
        chosen.name, chosen, length_mm, f_ghz, partial(parts.bare_line, chosen)
    )
    line.check_length(chosen, response.length_mm)
    return response


def lengths_for_loss(
    model: str | os.PathLike[str] | Line, loss_db: float, f_ghz: float
) -> tuple[float, ...]:
    """Find the lengths at which a line has a given insertion loss.

    Parameters
    ----------
    model : str, path-like or line model
        A name in `MODELS`, a model such as a `LineModel`, or a model's TOML file.
    loss_db : float
        The insertion loss in dB, positive.
    f_ghz : float
        The frequency of that loss, in GHz.

    Returns
    -------
    tuple of float
        The lengths in mm, shortest first. Mismatch ripple can give several. A section model gives
        its nearest whole number of sections.

    Raises
    ------
    SettingError
        If no plausible length has that loss.
    """
    chosen = resolve_model(model)
    found = line.lengths_for_loss(chosen, units.LOSS.check(loss_db), units.FREQUENCY.check(f_ghz))
    if not len(found) or found[0] > units.LENGTH.high:
        raise SettingError(
            f"no length of {chosen.name} up to {units.LENGTH.high / 1e3:g} m loses {loss_db:g} dB "
            f"at {f_ghz:g} GHz. Give a higher frequency or a smaller loss"
        )
    return tuple(found.tolist())
