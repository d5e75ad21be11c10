"""The workbook keywords that figures read for themselves."""

from comtl.core.cells import normal
from comtl.core.keywords import SKEWS

FIGURE_KEYWORDS = {normal(name): name for name in SKEWS}


def figure_keyword(text: str) -> str | None:
    """The keyword's usual spelling, if a figure reads it."""
    return FIGURE_KEYWORDS.get(normal(text))
