"""The keywords of a COM workbook with their values, as they were written."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from comtl.errors import SettingError
from comtl.phrases import Text, joined, worded
from comtl.phy.matlab import Rows, parse_rows, with_decimal_commas
from comtl.text import quoted

REMOVED = "absent"  # as a value, it takes an earlier cell away
UNKNOWN = "unknown"  # as a preset's fixture delay: no source gives it, and it is never guessed


def normalised(keyword: str) -> str:
    """The keyword in lower case and without spaces, which is how keywords are compared."""
    return "".join(keyword.lower().split())


@dataclass(frozen=True, kw_only=True)
class Place:
    """Where a setting was written, for messages. A part that does not apply is empty."""

    file: str = ""
    flag: Text = ""  # the option that gave it, such as --fb or --set
    key: str = ""  # a TOML key or a workbook keyword
    cell: str = ""  # in a workbook, such as B7

    @property
    def without_file(self) -> Text:
        """The place without its file's name, such as "f_b (cell B3)" or "--set N_b"."""
        return joined(" ", [self.flag, self.key, f"(cell {self.cell})" if self.cell else ""])

    @property
    def text(self) -> Text:
        """The whole place as a message gives it, such as "kr4.xlsx: f_b (cell B3)"."""
        return joined(": ", [self.file, self.without_file])

    def __str__(self) -> str:
        return worded(self.text, "python")


@dataclass(frozen=True)
class Cell:
    """A workbook keyword with its value, which stands in the cell to its right."""

    keyword: str
    value: float | str
    block: str = ""  # the package block that holds it
    place: Place = field(default=Place(), compare=False)
    repeated: bool = field(default=False, compare=False)  # then `value` says where
    typed: bool = field(default=False, compare=False)  # in TOML, and not copied from a workbook
    # How the COM script would see a workbook's cell, where that is not how it was meant:
    stray_space: bool = field(default=False, compare=False)
    stored_as_text: bool = field(default=False, compare=False)

    @property
    def key(self) -> tuple[str, str]:
        return normalised(self.block), normalised(self.keyword)

    @property
    def shown(self) -> str:
        return f"{self.value:g}" if isinstance(self.value, float) else self.value

    @property
    def label(self) -> Text:
        """What a message calls this cell: its place, or its keyword if it comes from a preset."""
        return self.place.text or self.keyword

    def error(self, cause: str) -> SettingError:
        return SettingError(joined(" ", [self.label, cause]))

    def unreadable(self, wanted: str) -> SettingError:
        """The error for a value that cannot be used. `wanted` says what to give instead."""
        if self.repeated:
            return self.error(f"is {self.value}. Keep one")
        held = f"holds {quoted(self.shown)}" if self.value != "" else "is empty"
        is_expression = parse_rows(self.value) is None and not self.shown.isidentifier()
        note = "; expressions are not evaluated" if is_expression else ""
        if with_decimal_commas(self.value):
            note = ", with decimal points and not commas"
        return self.error(f"{held}. Give {wanted}{note}")

    def rows(self, wanted: str = "numbers") -> Rows:
        """The value as a matrix. If it is none, the error asks for `wanted`."""
        rows = parse_rows(self.value)
        if not rows or not rows[0]:
            raise self.unreadable(wanted)
        return rows

    def numbers(self, *counts: int) -> tuple[float, ...]:
        """The value as a flat list of numbers. `counts`, if given, are the lengths allowed."""
        wanted = "a number" if counts == (1,) else f"{' or '.join(map(str, counts))} numbers"
        numbers = tuple(number for row in self.rows(wanted.strip()) for number in row)
        if counts and len(numbers) not in counts:
            raise self.unreadable(wanted)
        return numbers

    def number(self) -> float:
        return self.numbers(1)[0]

    def text(self) -> str:
        """The value as text, without MATLAB's quotes; empty for `[]`."""
        if self.repeated:
            raise self.unreadable("")
        return "" if parse_rows(self.value) == () else str(self.value).strip("'\" ")


class Sheet:
    """A workbook's cells, looked up by keyword. A later cell replaces an earlier one."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        self._cells = {cell.key: cell for cell in cells}

    def __iter__(self) -> Iterator[Cell]:
        return iter(self._cells.values())

    def find(self, *keywords: str, block: str = "") -> Cell | None:
        """The cell of the first of `keywords` that is present, in `block` if one is given."""
        keys = ((normalised(block), normalised(keyword)) for keyword in keywords)
        return next((self._cells[key] for key in keys if key in self._cells), None)

    def package_pairs(self) -> list[tuple[str, str]]:
        """Each pair of a TX and an RX package block that PKG_NAME selects; none without it.

        A workbook has one pair. A cable's class has several, parted by semicolons.
        """
        if (cell := self.find("PKG_NAME")) is None:
            return []
        pairs = [pair.replace(",", " ").split() for pair in cell.text().split(";")]
        blocks = {normalised(other.block): other.block for other in self if other.block}
        for names in pairs:
            if len(names) == 1 and normalised(names[0]) not in blocks:
                names[:] = names[0].split("-")  # as the column `hosts` writes a pair
        if any(len(names) > 2 or not set(map(normalised, names)) <= set(blocks) for names in pairs):
            known = ", ".join(blocks.values()) or "there are none"
            raise cell.unreadable(f"one or two names of package blocks ({known})")
        return [(names[0], names[-1]) for names in pairs if names]

    def package_blocks(self) -> list[str]:
        """The names of the package blocks that are in use, the first pair's transmitter first."""
        return list(dict.fromkeys(name for pair in self.package_pairs() for name in pair))
