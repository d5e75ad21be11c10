"""Doubts about a line model that the user chose for the host boards."""

from collections.abc import Iterator

from comtl.core.laminate import LIGHT_MM_PER_NS
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase
from comtl.phy.models import Line, LineModel
from comtl.settings import keys
from comtl.settings.config import Config

_NEAR_NYQUIST = 0.9  # a line that is known this far up serves


def own_line_doubts(config: Config) -> list[Notice]:
    """The doubts about the boards' line. A PHY's own line is taken as it is, and has none."""
    line = config.phy.host.line
    if line is None or not any(keys.MODEL.key in typed.names for typed in config._typed):
        return []
    return [*_band_doubts(line, config.phy.nyquist_ghz), *fit_doubts(line)]


def fit_doubts(line: Line) -> Iterator[Notice]:
    """Yield the doubts that `extract` had about this line, or one if it outruns light."""
    if not isinstance(line, LineModel):
        return
    remedy = Phrase("Fit it again, or give {--accept:reading}")
    for finding in line._doubts:
        yield doubt("reading", f"the line {line.name} was fitted with a doubt: {finding}", remedy)
    if not line._doubts and line.tau * LIGHT_MM_PER_NS < 0.99:
        finding = f"the line {line.name} is faster than light, with tau = {line.tau:.3g} ns/mm"
        yield doubt("reading", finding, "Check its tau")


def _band_doubts(line: Line, nyquist_ghz: float) -> Iterator[Notice]:
    """Yield a doubt if the line is known only well below Nyquist."""
    sheet_ghz = line.data_sheet_ghz if isinstance(line, LineModel) else None
    if sheet_ghz is not None and sheet_ghz < _NEAR_NYQUIST * nyquist_ghz:
        yield doubt(
            "band",
            f"the boards' line has a data sheet's loss at {sheet_ghz:g} GHz, and is optimistic at "
            f"Nyquist, {nyquist_ghz:.4g} GHz",
            "Make the model from the loss near Nyquist",
        )
    elif line.fitted_to_ghz < _NEAR_NYQUIST * nyquist_ghz:
        yield doubt(
            "band",
            f"the boards' line was fitted up to {line.fitted_to_ghz:g} GHz, and Nyquist is "
            f"{nyquist_ghz:.4g} GHz",
            "Fit it to coupons that were measured that far",
        )
