"""The keywords that COM and ERL read, each with what it still needs to have an effect."""

from dataclasses import fields
from typing import Any

from comtl.phrases import Phrase, Text
from comtl.phy import erl
from comtl.phy.cases import Block, Dies
from comtl.phy.cells import Cell, Sheet, normalised
from comtl.phy.com import TX_TAP, Calibration, Dfe, Equalisers, Link
from comtl.phy.eye import EyeLimits, Window
from comtl.phy.ffe import Ffe, has_ffe
from comtl.phy.keywords import keywords_of
from comtl.phy.models import Phy
from comtl.phy.switches import is_on, unmet_need
from comtl.phy.unsupported import WITH_DFE, WITH_FFE

UnmetNeeds = dict[str, Text]  # by keyword; empty for one that is in effect

_OF_TRANSMITTER = ("z_p (TX)", "z_p (FEXT)", "A_v", "A_fe")
_OF_RECEIVER = ("z_p (RX)", "z_p (NEXT)", "A_ne")


def _declared(sheet: Sheet, *classes: Any) -> UnmetNeeds:
    """The keywords of these dataclasses. A second spelling gives way to the first."""
    needs: UnmetNeeds = {}
    for field in (field for cls in classes for field in fields(cls) if field.metadata):
        first, *others = field.metadata["keywords"]
        needs[first] = unmet_need(sheet, first)
        for other in others:
            if not sheet.find(first):
                needs[other] = unmet_need(sheet, other)
            elif other != "N_b":  # which is the DFE's own keyword, and only lent as a default
                needs[other] = f"{first} to be absent"
    return needs


def _packages(sheet: Sheet) -> UnmetNeeds:
    return {"PKG_NAME": "", **_declared(sheet, Dies, Block)}


def read_by_com(sheet: Sheet) -> UnmetNeeds:
    """An option that comtl lacks counts as read, since only its harmless values are let through."""
    needs: UnmetNeeds
    if has_ffe(sheet):
        needs = dict.fromkeys([*keywords_of(Dfe), *WITH_DFE], "a receiver without an FFE")
        needs |= dict.fromkeys(WITH_FFE, "") | _declared(sheet, Ffe)
    else:
        needs = dict.fromkeys([*keywords_of(Ffe), *WITH_FFE], "a receiver FFE")
        needs |= dict.fromkeys(WITH_DFE, "") | _declared(sheet, Dfe)
    needs |= {cell.keyword: "" for cell in sheet if TX_TAP.fullmatch(cell.keyword)}
    others = _declared(sheet, Link, Equalisers, Calibration, EyeLimits, Window)
    return needs | others | _packages(sheet)


def read_by_erl(sheet: Sheet) -> UnmetNeeds:
    packages = _packages(sheet) if is_on(sheet, "TDR_W_TXPKG") else {}
    refused: UnmetNeeds = dict.fromkeys([*erl.UNSUPPORTED, "ERL_ONLY"], "")
    return refused | packages | _declared(sheet, erl.Gate, erl.Probe)


def unmet_in_block(phy: Phy, cell: Cell) -> Text:
    """What a package block's cell needs to have an effect; empty if it lacks nothing.

    Its block must stand at an end that reads it. A length for every class of host outranks one
    class's board.
    """
    pairs = Sheet(phy.keywords).package_pairs()
    at_tx, at_rx = (any(normalised(pair[end]) == cell.key[0] for pair in pairs) for end in (0, 1))
    if not (at_tx or at_rx):
        return f"PKG_NAME to select {cell.block}"
    if cell.keyword in _OF_TRANSMITTER and not at_tx:
        return f"{cell.block} at the transmitter, and PKG_NAME has it at the receiver"
    if cell.keyword in _OF_RECEIVER and not at_rx:
        return f"{cell.block} at the receiver, and PKG_NAME has it at the transmitter"
    host = phy.host
    lengths = [host.tx_length_mm, host.fext_length_mm] if at_tx else []
    lengths += [host.rx_length_mm, host.next_length_mm] if at_rx else []
    if cell.keyword == "board_length" and None not in lengths:
        return Phrase("{--host-length}, host_length and the z_bp keywords to be absent")
    return ""
