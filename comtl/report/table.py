"""Rich tables in which no number is ever cut and users' text is never markup."""

import math
import os
import re
import sys
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from comtl.report.rows import Row
from comtl.text import printable

# The spaces between a number and its name or its unit.
_TIED = re.compile(r"(?<=\w) (?=-?[0-9])|(?<=[0-9]) (?=GHz|GBd|dB|mm|mV|fF|nH|ohm|ns|/mm|V\b)")
_NARROWEST_TEXT = 12
_ROWS_AT_ONCE = 50  # rich holds a whole table in memory while it draws
_STYLES = {"pass": "green", "fail": "bold red", "error": "bold yellow"}


@dataclass(frozen=True)
class Column:
    key: str
    title: str  # its unit goes on a second line
    spec: str = ""  # a number's format; empty for text
    folds: bool = False  # may go on over several lines in a narrow terminal

    def text(self, row: Row) -> str:
        value = row.get(self.key)
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return "-"
        return format(value, self.spec) if self.spec else printable(str(value))


class Page:
    """Text for standard output. In a pipe every row stays on one line, unless COLUMNS is set."""

    def __init__(self) -> None:
        self._console = Console(file=sys.stdout, highlight=False, markup=False, emoji=False)
        self._bounded = self._console.is_terminal or "COLUMNS" in os.environ
        self._width = self._console.width if self._bounded else 80

    def prose(self, *paragraphs: str, indent: str = "") -> Iterator[str]:
        """Wrapped paragraphs. A word, and so a path or a number, is never broken."""
        for paragraph in paragraphs:
            yield textwrap.fill(
                _TIED.sub("\0", printable(paragraph)),
                min(self._width, 100),
                initial_indent=indent,
                subsequent_indent=f"{indent}  ",
                break_long_words=False,
                break_on_hyphens=False,
            ).replace("\0", " ")
            yield "\n"

    def table(self, columns: Sequence[Column], rows: Sequence[Row]) -> Iterator[str]:
        """A blank line, then the table; nothing if there are no rows."""
        if not rows:
            return
        widths, gap = self._layout(columns, rows)
        self._console.size = (sum(widths) + gap * len(widths), 25)
        yield "\n"
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            table = Table(box=None, padding=(0, gap, 0, 0), show_header=not start)
            for column, width in zip(columns, widths, strict=True):
                table.add_column(
                    Text(column.title),
                    justify="right" if column.spec else "left",
                    overflow="fold",
                    width=width,
                )
            for row in rows[start : start + _ROWS_AT_ONCE]:
                table.add_row(*(self._cell(column, row) for column in columns))
            with self._console.capture() as drawn:
                self._console.print(table)
            yield "".join(f"{line.rstrip()}\n" for line in drawn.get().splitlines())

    @staticmethod
    def _cell(column: Column, row: Row) -> Text:
        text = column.text(row)
        return Text(text, style=_STYLES.get(text.rstrip("*"), "") if column.key == "status" else "")

    def _layout(self, columns: Sequence[Column], rows: Sequence[Row]) -> tuple[list[int], int]:
        """The columns' widths and the gap between them, which narrows before any text folds."""
        widths = [
            max(map(cell_len, [*column.title.split("\n"), *map(column.text, rows)]))
            for column in columns
        ]
        folding = [i for i, column in enumerate(columns) if column.folds]
        gap = 2 if sum(widths) + 2 * (len(widths) - 1) <= self._width else 1
        excess = sum(widths) + gap * (len(widths) - 1) - self._width
        while self._bounded and folding and excess > 0:
            widest = max(folding, key=widths.__getitem__)
            if widths[widest] <= _NARROWEST_TEXT:
                break
            widths[widest] -= 1
            excess -= 1
        return widths, gap
