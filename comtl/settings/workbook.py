"""A COM workbook as a layer of settings."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from comtl.errors import InputError
from comtl.notices import Notice
from comtl.phy.cells import Cell, Place, Sheet, normalised
from comtl.phy.misread import misread
from comtl.phy.switches import is_on
from comtl.settings import keys
from comtl.settings.keys import metric_keyword, with_truth_as_number
from comtl.settings.setting import Entry, Layer, Setting
from comtl.settings.sheets import SHEET, read_sheet
from comtl.settings.unknown_keywords import misplaced_keywords, unknown_keywords


def workbook_layer(path: Path, used: Iterable[Setting[Any]]) -> Layer:
    """Read a COM workbook as a layer. Settings not in `used` are skipped, even if faulty."""
    sheet, unread = read_sheet(path)
    wanted = keys.settings_to_read(used)
    cells = [
        with_truth_as_number(_with_usual_spelling(cell, name))
        for cell in sheet
        if (name := metric_keyword(cell.keyword))
    ]
    if keys.PACKAGE not in wanted and not is_on(Sheet(cells), "Include PCB"):
        sheet = _without_empty_boards(sheet)  # pcb-path alone adds boards that are off
    entries = {s: e for s in keys.ALL if s in wanted and (e := _entry(path, sheet, s))}
    ends = [entries[s].raw for s in (keys.FMAX, keys.ICN_FMAX) if s in entries]
    if len(ends) == 2 and ends[0] == ends[1]:
        del entries[keys.ICN_FMAX]  # so that it follows fmax
    notices = [remark for entry in entries.values() for remark in _misread(sheet, entry)]
    notices += unknown_keywords(str(path), sheet)
    notices += misplaced_keywords(str(path), sheet, unread)
    return Layer(
        str(path), list(entries.values()), cells, list(dict.fromkeys(notices)), by_hand=False
    )


def _without_empty_boards(sheet: Sheet) -> Sheet:
    of_boards = {normalised(k) for s in keys.ALL if s.key.startswith("host.") for k in s.keywords}
    return Sheet(cell for cell in sheet if cell.value != "" or cell.key[1] not in of_boards)


def _with_usual_spelling(cell: Cell, keyword: str) -> Cell:
    """The cell renamed to `keyword`, and marked if stray spaces hide it from the COM script."""
    inner_space = cell.keyword.lower() != keyword.lower()
    return replace(cell, keyword=keyword, stray_space=cell.stray_space or inner_space)


def _misread(sheet: Sheet, entry: Entry) -> Iterator[Notice]:
    for keyword in entry.setting.keywords:
        if cell := sheet.find(keyword):
            return misread(
                _with_usual_spelling(cell, keyword), is_default=entry.raw == entry.setting.absent
            )
    return iter(())


def _entry(path: Path, sheet: Sheet, setting: Setting[Any]) -> Entry | None:
    if cell := sheet.find(*setting.keywords) or _in_block(sheet, setting):
        raw = setting.cell(cell)
        return None if raw == [] else Entry(setting, raw, cell.place)
    if setting.absent is keys.REQUIRED:
        cause = f"the keyword {setting.keywords[-1]} is missing. Add it to the sheet {SHEET}"
        raise InputError(cause, file=str(path))
    if setting.absent is None:
        return None
    return Entry(setting, setting.absent, Place(file=str(path)))


def _in_block(sheet: Sheet, setting: Setting[Any]) -> Cell | None:
    """The cell of A_fe in the TX package block or A_ne in the RX one; None for other settings."""
    if setting not in (keys.A_FEXT, keys.A_NEXT) or not (pairs := sheet.package_pairs()):
        return None
    return sheet.find(*setting.keywords, block=pairs[0][1 if setting is keys.A_NEXT else 0])
