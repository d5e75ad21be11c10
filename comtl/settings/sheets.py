"""The sheet COM_Settings as rows of values, from Excel, CSV or MATLAB, and the cells in it."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from comtl.errors import InputError, naming_file
from comtl.files import archives
from comtl.files.content import MAX_SETTINGS_BYTES, read_settings
from comtl.files.decode import foreign_kind, narrow, to_text
from comtl.phy.cells import Cell, Place, Sheet, normalised
from comtl.phy.matlab import as_cell_value
from comtl.text import quoted

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".csv", ".mat")
SHEET = "COM_Settings"
_MAX_CELLS = 2_000_000  # from A1 to the last; real sheets have a few thousand
_BOOK_PARTS = ("workbook.xml", "_rels/workbook.xml.rels")
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})([0-9]{1,9})["'][^>]*(?<!/)>""")

Table = Sequence[Sequence[object]]


def read_sheet(path: Path) -> tuple[Sheet, list[Cell]]:
    """Read a workbook's COM_Settings, taking each text cell as a keyword for the cell to its right.

    Return the cells that the COM script reads, and those below the first .START that lie in no
    block. A keyword that appears twice is an error only when its value is asked for.
    """
    with naming_file(str(path)):
        load = {".csv": _csv, ".mat": _matlab}.get(path.suffix.lower(), _excel)
        table = load(read_settings(path))
    found: dict[tuple[str, str], list[tuple[Cell, str]]] = {}
    unread = []
    for block, r, row in _rows_by_block(table):
        for c, text in enumerate(row):
            if isinstance(text, str) and text.strip():
                value = as_cell_value(row[c + 1]) if c + 1 < len(row) else ""
                place = Place(file=str(path), key=text.strip(), cell=_cell_name(r, c + 1))
                cell = Cell(text.strip(), value, block or "", place)
                if block is None:
                    unread.append(cell)
                    continue
                if load is not _csv:  # which is all text
                    is_text = isinstance(value, str) and len(value) < 30
                    as_text = is_text and _csv_value(str(value), ",") != value
                    beside = row[c + 1] if c + 1 < len(row) else ""
                    as_text |= isinstance(beside, str) and beside.lower() in ("true", "false")
                    cell = replace(cell, stray_space=text != text.strip(), stored_as_text=as_text)
                found.setdefault(cell.key, []).append((cell, _cell_name(r, c)))
    return Sheet(_merge_repeats(cells) for cells in found.values()), unread


def _merge_repeats(cells: list[tuple[Cell, str]]) -> Cell:
    last = cells[-1][0]
    if len(cells) == 1:
        return last
    where = f"repeated, in cells {' and '.join(name for _, name in cells)}"
    return replace(last, value=where, place=replace(last.place, cell=""), repeated=True)


def _rows_by_block(table: Table) -> Iterator[tuple[str | None, int, Sequence[object]]]:
    """Yield (package block, row index, row).

    The block is empty above the first .START, and named from a .START to its .END. It is None
    after an .END, where the COM script reads nothing.
    """
    block: str | None = None  # None above the first block, and empty between two
    block_rows: list[tuple[str, int, Sequence[object]]] = []
    for r, row in enumerate(table):
        marker = normalised(str(row[0])) if row else ""
        if marker == ".start":
            if block is None:
                yield "", r, row[:2]  # as a keyword, it tells that there are blocks
            block, block_rows = str(row[1]).strip() if len(row) > 1 else "", []
        elif block is None:
            yield "", r, row
        elif marker == ".end":
            yield from block_rows
            block, block_rows = "", []
        elif block:
            block_rows.append((block, r, row))
        else:
            yield None, r, row


def _cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def _excel(data: bytes) -> Table:
    from python_calamine import CalamineWorkbook

    _refuse_far_cells(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for name in book.sheet_names if normalised(name) == SHEET.lower()]
        if names:
            sheet = book.get_sheet_by_name(names[0])
            _refuse_beyond(*(sheet.end or (0, 0)))
            return sheet.to_python(skip_empty_area=False)
    except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
        if isinstance(error, KeyboardInterrupt | SystemExit | InputError):
            raise
        raise InputError(
            f"cannot be read as an Excel workbook ({error}). Save it again as .xlsx"
        ) from None
    raise InputError(
        f"there is no sheet {SHEET}, only {quoted(', '.join(book.sheet_names), 80)}. "
        "Give a COM configuration workbook"
    )


def _refuse_beyond(last_row: int, last_column: int) -> None:
    if (last_row + 1) * (last_column + 1) > _MAX_CELLS:
        raise InputError(
            f"the sheet {SHEET} reaches to cell {_cell_name(last_row, last_column)}, and the limit "
            f"is {_MAX_CELLS:,} cells. Delete the stray cells"
        )


def _refuse_far_cells(data: bytes) -> None:
    """Refuse an .xlsx sheet with a cell so far from A1 that loading it could exhaust memory.

    calamine allocates the whole rectangle before it can be asked for its size.
    """
    cells = _CELL.findall(_sheet_xml(data))
    if cells:
        letters = max((letters for letters, _ in cells), key=lambda one: (len(one), one))
        column = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
        _refuse_beyond(max(int(row) for _, row in cells) - 1, column - 1)


def _sheet_xml(data: bytes) -> bytes:
    """The XML of the sheet COM_Settings; empty if `data` is not an .xlsx file that has it."""
    from xml.etree.ElementTree import fromstring

    if not data.startswith(archives.ZIP_MARK):
        return b""
    try:
        parts = archives.member_reader(data, MAX_SETTINGS_BYTES)
    except InputError:
        return b""
    with suppress(SyntaxError, StopIteration, KeyError):
        book, links = (fromstring(parts(f"xl/{name}")) for name in _BOOK_PARTS)
        sheet = next(e for e in book.iter() if normalised(e.get("name", "")) == SHEET.lower())
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(e.attrib["Target"] for e in links if e.get("Id") == link)
        return parts(target[1:] if target.startswith("/") else f"xl/{target}")
    return b""


def _csv(data: bytes) -> Table:
    """Parse CSV into rows, using the first separator that leaves f_b in a cell of its own."""
    data = narrow(data)
    if kind := foreign_kind(data):
        raise InputError(f"not CSV: the file is {kind}. Save the sheet {SHEET} as CSV")
    for separator in ",;\t|":
        try:
            table = list(csv.reader(io.StringIO(to_text(data), newline=None), delimiter=separator))
        except csv.Error:
            continue
        if any(normalised(text) == "f_b" for row in table for text in row):
            return [[_csv_value(text, separator) for text in row] for row in table]
    raise InputError(f"the keyword f_b is missing. Save the sheet {SHEET} of a COM workbook as CSV")


def _csv_value(text: str, separator: str) -> float | str:
    mark = "[.]" if separator == "," else "[.,]"
    is_number = re.fullmatch(rf"\s*[-+]?[0-9]+(?:{mark}[0-9]*)?(?:e[-+]?[0-9]+)?\s*", text, re.I)
    return float(text.replace(",", ".")) if is_number else text


def _matlab(data: bytes) -> Table:
    from scipy.io import loadmat

    stream: Any = io.BytesIO(data)
    try:
        cells = loadmat(stream, variable_names=["parameter"])["parameter"]
        values = [
            [cell.item() if cell.size == 1 else cell.tolist() for cell in row] for row in cells
        ]
    except Exception:  # scipy has no one error for a damaged file
        raise InputError(
            "no cell array named parameter can be read from it. Save one with -v7, as COM does"
        ) from None
    return [["" if value != value or value == [] else value for value in row] for row in values]
