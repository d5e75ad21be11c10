"""The workbook keywords that figures read for themselves."""

from comtl.core.cells import normal
from comtl.core.com import cases, parameters, unsupported
from comtl.core.com.ffe.parameters import Ffe
from comtl.core.erl import parameters as erl
from comtl.core.keywords import keywords_of

_DECLARED: tuple[type, ...] = (
    parameters.Link,
    parameters.Equalisers,
    parameters.Dfe,
    cases.Dies,
    cases.Block,
)
_DECLARED += (Ffe, erl.Probe, erl.Gate)
_REFUSED = {*unsupported.WITH_DFE, *unsupported.WITH_FFE, *erl.UNSUPPORTED} - {
    "R_0"
}  # which is a Setting

FIGURE_KEYWORDS = {
    normal(name): name
    for name in (*sorted(_REFUSED), *(name for cls in _DECLARED for name in keywords_of(cls)))
}


def figure_keyword(text: str) -> str | None:
    """The keyword's usual spelling, if a figure reads it."""
    key = normal(text)
    return key if parameters.TX_TAP.fullmatch(key) else FIGURE_KEYWORDS.get(key)
