"""A COM configuration workbook, translated into the keys of our TOML file.

Cell text is parsed as MATLAB numbers and matrices. It is never evaluated.
"""

import io
import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from comtl.core.models import CUSTOM
from comtl.errors import InputError, naming_file
from comtl.files.decode import MAX_SETTINGS_BYTES, read_bytes
from comtl.text import quoted
from comtl.touchstone.tokens import to_float

SUFFIXES = (".xlsx", ".xlsm", ".xls")
SHEET = "COM_Settings"

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][-+]?[0-9]{1,3})?", re.I)
_LENGTHS = {"tx": 151.0, "rx": 151.0, "fext": 72.0, "next": 72.0}


@dataclass
class Translation:
    """Our keys with their values, and for each the keyword and cell that it came from."""

    values: dict[str, object] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)


def _normal(keyword: str) -> str:
    return "".join(keyword.lower().split())


def _cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


class _Sheet:
    def __init__(self, rows: list[list[object]]) -> None:
        self.found = Translation()
        self._rows = rows
        self._index: dict[str, list[tuple[int, int]]] = {}
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if isinstance(cell, str) and cell:
                    self._index.setdefault(_normal(cell), []).append((r, c))

    def numbers(
        self, key: str, *keywords: str, counts: tuple[int, ...] = (1,)
    ) -> list[float] | None:
        """The numbers beside the first of `keywords` that is there, noted as `key`'s source."""
        keyword = next((word for word in keywords if _normal(word) in self._index), None)
        if keyword is None:
            return None
        cells = self._index[_normal(keyword)]
        if len(cells) > 1:
            names = " and ".join(_cell_name(*cell) for cell in cells)
            raise InputError(f"{keyword} is repeated, in cells {names}. Keep one")
        r, c = cells[0]
        place = self.found.places[key] = f"{keyword} (cell {_cell_name(r, c + 1)})"
        value = self._rows[r][c + 1] if c + 1 < len(self._rows[r]) else ""
        numbers = _parse_numbers(value)
        if len(numbers) not in counts:
            wanted = "a number" if counts == (1,) else f"{' or '.join(map(str, counts))} numbers"
            held = f"holds {quoted(value)}" if value != "" else "is empty"
            raise InputError(f"{place} {held}. Give {wanted}; expressions are not evaluated")
        return numbers

    def copy(self, key: str, *keywords: str, unit: str = "", default: object = None) -> None:
        numbers = self.numbers(key, *keywords)
        value = default if numbers is None else f"{numbers[0]!r}{unit}" if unit else numbers[0]
        if value is not None:
            self.found.values[key] = value

    def require(self, key: str, keyword: str) -> None:
        if self.numbers(key, keyword) is None:
            raise InputError(f"the keyword {keyword} is missing. Add it to the sheet {SHEET}")


def _parse_numbers(value: object) -> list[float]:
    """The numbers in a cell; none if it holds anything else."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return [float(value)] if math.isfinite(value) else []
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    bracketed = text.startswith("[") and text.endswith("]")
    words = re.split(r"[\s,;]+", text[1:-1].strip(" ;,")) if bracketed else text.split()
    if not all(map(_NUMBER.fullmatch, words)):
        return []
    return list(map(to_float, words))


def _load(path: Path) -> list[list[object]]:
    from python_calamine import CalamineWorkbook

    data = read_bytes(path, MAX_SETTINGS_BYTES)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for name in book.sheet_names if _normal(name) == SHEET.lower()]
        if names:
            return list(
                map(list, book.get_sheet_by_name(names[0]).to_python(skip_empty_area=False))
            )
    except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise InputError(
            f"cannot be read as an Excel workbook ({error}). Save it again as .xlsx"
        ) from None
    raise InputError(
        f"there is no sheet {SHEET}, only {quoted(', '.join(book.sheet_names), 80)}. "
        "Give a COM configuration workbook"
    )


def read_workbook(path: Path) -> Translation:
    with naming_file(str(path)):
        sheet = _Sheet(_load(path))
        _read_phy(sheet)
        _read_host(sheet)
        return sheet.found


def _read_phy(sheet: _Sheet) -> None:
    sheet.require("fb", "f_b")
    sheet.require("fmin", "f_min")
    sheet.found.values["phy"] = CUSTOM
    sheet.copy("fb", "f_b")
    sheet.copy("fmin", "f_1", "f_min")
    sheet.copy("fmax", "f_2_ILD", "f_2", default="1fb")
    for key, keyword in {
        "ft": "f_v",
        "fr": "f_r",
        "icn.ft_fext": "f_f",
        "icn.ft_next": "f_n",
    }.items():
        sheet.copy(key, keyword, unit="fb", default="4fb")
    sheet.copy("r0", "R_0", default=50.0)
    if ports := sheet.numbers("ports", "Port Order", counts=(4,)):
        sheet.found.values["ports"] = ",".join(f"{port:g}" for port in ports)
    sheet.copy("icn.fmax", "f_2", default="1fb")
    if sheet.found.values["icn.fmax"] == sheet.found.values["fmax"]:
        del sheet.found.values["icn.fmax"]
    sheet.copy("icn.a_fext", "A_ft", "A_fe")
    sheet.copy("icn.a_next", "A_nt", "A_ne")


def _read_host(sheet: _Sheet) -> None:
    values, places = sheet.found.values, sheet.found.places
    values["host.model"] = "bj-host"
    if gammas := sheet.numbers("host.gamma0", "board_tl_gamma0_a1_a2", counts=(3,)):
        for key, value in zip(("host.gamma0", "host.a1", "host.a2"), gammas, strict=True):
            values[key], places[key] = value, places["host.gamma0"]
    sheet.copy("host.tau", "board_tl_tau")
    if zc := sheet.numbers("host.zc", "board_Z_c", counts=(1, 2)):
        values["host.zc"] = zc if len(zc) > 1 else zc[0]
    for end, default_mm in _LENGTHS.items():
        sheet.copy(f"host.{end}_length", f"z_bp ({end.upper()})", default=default_mm)
    for key, keyword in {"host.c0": "C_0", "host.c1": "C_1"}.items():
        nanofarads = sheet.numbers(key, keyword, counts=(1, 2)) or [0.0]
        femtofarads = [float(Decimal(repr(value)).scaleb(6)) for value in nanofarads]
        values[key] = femtofarads if len(femtofarads) > 1 else femtofarads[0]
