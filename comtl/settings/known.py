"""The workbook keywords that figures read for themselves.

Their declarations are imported on first use, which a run without COM settings is spared.
"""

from functools import cache

from comtl.phy.cells import normal
from comtl.phy.keywords import keywords_of


@cache
def figure_keywords() -> dict[str, str]:
    """Each keyword's usual spelling, by its normal form."""
    from comtl.phy import cases, com, erl, eye, unsupported
    from comtl.phy.ffe import Ffe

    declared: list[type] = [
        com.Link,
        com.Equalisers,
        com.Dfe,
        com.Calibration,
        eye.EyeLimits,
        eye.Window,
    ]
    declared += [cases.Dies, cases.Block, Ffe, erl.Probe, erl.Gate]
    refused = {*unsupported.WITH_DFE, *unsupported.WITH_FFE, *erl.UNSUPPORTED}
    names = (
        *sorted(refused),
        "PKG_NAME",
        ".START",
        *(name for cls in declared for name in keywords_of(cls)),
    )
    return {normal(name): name for name in names}


def figure_keyword(text: str) -> str | None:
    """The keyword's usual spelling, if a figure reads it."""
    from comtl.phy.com import TX_TAP

    key = normal(text)
    return key if TX_TAP.fullmatch(key) else figure_keywords().get(key)


def belongs_to_blocks(keyword: str) -> bool:
    from comtl.phy.cases import Block

    return keyword in keywords_of(Block)
