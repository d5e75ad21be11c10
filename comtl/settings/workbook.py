"""A COM workbook as a layer of settings."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from comtl.causes import Remark
from comtl.core.cells import Cell, Sheet
from comtl.core.matlab import parse_rows
from comtl.errors import InputError
from comtl.settings import keys
from comtl.settings.known import figure_keyword
from comtl.settings.setting import Entry, Layer, Setting
from comtl.settings.sheets import SHEET, read_sheet


def workbook_layer(path: Path, used: Iterable[Setting[Any]]) -> Layer:
    """Only the keywords of the settings in `used` are read, so no other can be at fault."""
    sheet = read_sheet(path)
    wanted = {keys.PHY, keys.FB, *(own for s in used for own in (s, *s.sets))}
    entries = {s: e for s in keys.ALL if s in wanted and (e := _entry(path, sheet, s))}
    ends = [entries[s].raw for s in (keys.FMAX, keys.ICN_FMAX) if s in entries]
    if len(ends) == 2 and ends[0] == ends[1]:
        del entries[keys.ICN_FMAX]  # so that it follows fmax
    warnings = []
    boards = sheet.find("Include PCB")
    if keys.TX_LENGTH in entries and boards and parse_rows(boards.value) == ((2.0,),):
        entries |= _without_tx_board(entries)
        warnings.append(Remark(f"{boards.place} is 2, so there is the receiver's board alone"))
    cells = [replace(c, keyword=name) for c in sheet if (name := figure_keyword(c.keyword))]
    return Layer(str(path), list(entries.values()), cells, warnings)


def _entry(path: Path, sheet: Sheet, setting: Setting[Any]) -> Entry | None:
    if cell := sheet.find(*setting.keywords) or _in_block(sheet, setting):
        raw = setting.cell(cell)
        return None if raw == [] else Entry(setting, raw, cell.place)
    if setting.absent is keys.REQUIRED:
        cause = f"the keyword {setting.keywords[-1]} is missing. Add it to the sheet {SHEET}"
        raise InputError(cause, file=str(path))
    return None if setting.absent is None else Entry(setting, setting.absent, str(path))


def _in_block(sheet: Sheet, setting: Setting[Any]) -> Cell | None:
    """An aggressor's amplitude, from the package that drives it."""
    if setting not in (keys.A_FEXT, keys.A_NEXT) or not (blocks := sheet.package_blocks()):
        return None
    return sheet.find(*setting.keywords, block=blocks[setting is keys.A_NEXT])


def _without_tx_board(entries: dict[Setting[Any], Entry]) -> dict[Setting[Any], Entry]:
    lengths = (keys.TX_LENGTH, keys.FEXT_LENGTH, keys.NEXT_LENGTH)
    changed: dict[Setting[Any], Entry] = {s: replace(entries[s], raw=0.0) for s in lengths}
    for capacitor in (keys.C0, keys.C1):
        ends = entries[capacitor].raw
        rx = ends[1] if isinstance(ends, list) else ends
        changed[capacitor] = replace(entries[capacitor], raw=[0.0, rx])
    return changed
