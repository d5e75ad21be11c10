"""Device packages, made from their models."""

from functools import partial
from typing import Literal

from numpy.typing import ArrayLike

from comtl.building.response import Response, build_response
from comtl.core import parts
from comtl.core.arrays import Floats
from comtl.errors import unknown
from comtl.phy import describe
from comtl.phy.models import PackageModel
from comtl.settings.model_file import find_package


def package(
    model: str | PackageModel,
    f_ghz: ArrayLike,
    *,
    length_mm: ArrayLike | None = None,
    direction: Literal["tx", "rx"] = "tx",
) -> Response:
    """Compute the S-parameters of a device package (IEEE 802.3 93A.1.2).

    Parameters
    ----------
    model : str or PackageModel
        A name in `PACKAGES`, or a model.
    f_ghz : float or array_like
        The frequencies in GHz, as one number or a flat list.
    length_mm : float or array_like, optional
        The lengths of the first line segment, in mm. By default, the model's longer case.
    direction : {"tx", "rx"}, default "tx"
        Port 1 is the die for "tx", and the board for "rx".

    Returns
    -------
    Response
        The S-parameters, losses and group delay.
    """
    chosen = find_package(model)
    if direction not in ("tx", "rx"):
        raise unknown("direction", direction, ("tx", "rx"))
    lengths = chosen.length_mm if length_mm is None else length_mm
    description = (
        describe.package_text(chosen),
        f"From {'die to board' if direction == 'tx' else 'board to die'}",
    )
    return build_response(
        chosen.name, chosen.line, lengths, f_ghz, partial(_package, chosen, direction), *description
    )


def _package(model: PackageModel, direction: str, f_ghz: Floats, length_mm: Floats) -> parts.Part:
    part = parts.package(model, f_ghz, length_mm)
    return part if direction == "tx" else part.reversed()
