"""Transmission lines, made from their models."""

import os
from functools import partial

from numpy.typing import ArrayLike

from comtl import units
from comtl.building.response import Response, respond
from comtl.core import line, parts
from comtl.errors import SettingError
from comtl.phy.models import Line
from comtl.settings.model_file import resolve_model


def tline(model: str | os.PathLike[str] | Line, length_mm: ArrayLike, f_ghz: ArrayLike) -> Response:
    """The line of 93A.1.2.3 for each length and frequency.

    `model` is a preset's name, a model, or a TOML file that `extract` wrote.
    """
    chosen = resolve_model(model)
    response = respond(chosen.name, chosen, length_mm, f_ghz, partial(parts.bare_line, chosen))
    line.check_length(chosen, response.length_mm)
    return response


def lengths_for_loss(
    model: str | os.PathLike[str] | Line, loss_db: float, f_ghz: float
) -> tuple[float, ...]:
    """Every length in mm that loses `loss_db` at `f_ghz`, shortest first.

    Mismatch ripple can give several. A section model gives its nearest whole length.
    """
    chosen = resolve_model(model)
    found = line.lengths_for_loss(chosen, units.LOSS.check(loss_db), units.FREQUENCY.check(f_ghz))
    if not len(found) or found[0] > units.LENGTH.high:
        raise SettingError(
            f"no length of {chosen.name} up to {units.LENGTH.high / 1e3:g} m loses {loss_db:g} dB "
            f"at {f_ghz:g} GHz. Give a higher frequency or a smaller loss"
        )
    return tuple(found.tolist())
