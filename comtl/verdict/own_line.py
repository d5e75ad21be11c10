"""Doubts about a line model that the user chose for the host boards."""

from collections.abc import Iterator

from comtl.core.laminate import LIGHT_MM_PER_NS
from comtl.notices import Notice, doubt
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


def saved_doubts(line: Line) -> list[Notice]:
    """The doubts that `extract` had when it fitted this line."""
    findings = line._doubts if isinstance(line, LineModel) else ()
    return [
        doubt("reading", f"the line model was fitted with a doubt ({finding})", "Fit it again")
        for finding in findings
    ]


def fit_doubts(line: Line) -> list[Notice]:
    """The line's saved doubts. A model without any gets one if it outruns light."""
    is_too_fast = isinstance(line, LineModel) and line.tau * LIGHT_MM_PER_NS < 0.99
    if saved_doubts(line) or not is_too_fast:
        return saved_doubts(line)
    finding = f"the line model is faster than light, with tau = {line.tau:.3g} ns/mm"
    return [doubt("reading", finding, "Check its tau")]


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
