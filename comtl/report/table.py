"""Rich tables in which no number is ever cut and users' text is never markup."""

import os
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence

import rich.table
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from comtl.display.tables import Block, Column, Row, Table
from comtl.text import printable

# The spaces between a number and its name or its unit.
_TIED = re.compile(r"(?<=\w) (?=-?[0-9])|(?<=[0-9]) (?=GHz|GBd|dB|mm|mV|fF|nH|ohm|ns|/mm|V\b)")
_PIPE_WIDTH = 100  # up to which a pipe gets optional columns
_NARROWEST_TEXT = 12
_ROWS_AT_ONCE = 50  # rich holds a whole table in memory while it draws
_STYLES = {"pass": "green", "fail": "bold red", "inconclusive": "magenta", "error": "bold yellow"}


def render(blocks: Iterable[Block]) -> Iterator[str]:
    """Yield paragraphs and tables as terminal text, with a blank line around each table."""
    page, gap, started = _Page(), False, False
    for block in blocks:
        if isinstance(block, Table) and block.rows:
            if started:
                yield "\n"
            yield from page.table([column for column in block.columns if column.title], block.rows)
            gap = started = True
        elif isinstance(block, str) and block:
            yield ("\n" if gap and started else "") + page.prose(block)
            gap, started = False, True
        else:
            gap = True


def is_bounded() -> bool:
    """Return whether standard output has a width limit: it is a terminal, or COLUMNS is set."""
    return Console(file=sys.stdout).is_terminal or "COLUMNS" in os.environ


def _widths(columns: Sequence[Column], rows: Sequence[Row]) -> list[int]:
    texts = ([c.title, c.unit, *(c.text(row) for row in rows)] for c in columns)
    return [max(map(cell_len, of_column)) for of_column in texts]


def _plain_line(columns: Sequence[Column], widths: Sequence[int], gap: int, row: Row) -> str:
    cells = []
    for column, width in zip(columns, widths, strict=True):
        text = column.text(row)
        padding = " " * (width - cell_len(text))
        cells.append(padding + text if column.spec else text + padding)
    return (" " * gap).join(cells).rstrip() + "\n"


class _Page:
    """Lays out text and tables for stdout. In a pipe, rows do not wrap unless COLUMNS is set."""

    def __init__(self) -> None:
        self._console = Console(file=sys.stdout, highlight=False, markup=False, emoji=False)
        self._bounded = is_bounded()
        self._width = self._console.width if self._bounded else 80

    def prose(self, paragraph: str) -> str:
        """A wrapped paragraph. A word, and so a path or a number, is never broken."""
        indent = " " * (len(paragraph) - len(paragraph.lstrip(" ")))
        wrapped = textwrap.fill(
            _TIED.sub("\0", printable(paragraph)),
            min(self._width, 100),
            subsequent_indent=f"{indent}  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        return wrapped.replace("\0", " ") + "\n"

    def table(self, columns: Sequence[Column], rows: Sequence[Row]) -> Iterator[str]:
        columns = self._with_room(columns, rows)
        widths, gap = self._layout(columns, rows)
        self._console.size = (sum(widths) + gap * len(widths), 25)
        yield self._drawn(columns, widths, gap, [], show_header=True)
        if not self._bounded:  # nothing folds or has a colour, and this is many times as quick
            yield from (_plain_line(columns, widths, gap, row) for row in rows)
            return
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            yield self._drawn(columns, widths, gap, rows[start : start + _ROWS_AT_ONCE])

    def _drawn(
        self,
        columns: Sequence[Column],
        widths: Sequence[int],
        gap: int,
        rows: Sequence[Row],
        show_header: bool = False,
    ) -> str:
        table = rich.table.Table(box=None, padding=(0, gap, 0, 0), show_header=show_header)
        for column, width in zip(columns, widths, strict=True):
            table.add_column(
                Text(f"{column.title}\n{column.unit}".rstrip("\n")),
                justify="right" if column.spec else "left",
                overflow="fold",
                width=width,
            )
        for row in rows:
            table.add_row(*(self._cell(column, row) for column in columns))
        with self._console.capture() as drawn:
            self._console.print(table)
        return "".join(f"{line.rstrip()}\n" for line in drawn.get().splitlines())

    @staticmethod
    def _cell(column: Column, row: Row) -> Text:
        text = column.text(row)
        return Text(text, style=_STYLES.get(text.rstrip("*"), "") if column.key == "status" else "")

    def _with_room(self, columns: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
        """Return the columns, dropping optional ones from the right until the table fits."""
        widths = dict(zip(columns, _widths(columns, rows), strict=True))
        room = self._width if self._bounded else _PIPE_WIDTH
        for column in reversed(columns):
            if column.optional and sum(widths.values()) + len(widths) - 1 > room:
                del widths[column]
        return list(widths)

    def _layout(self, columns: Sequence[Column], rows: Sequence[Row]) -> tuple[list[int], int]:
        """The columns' widths and the gap between them, which narrows before any text folds."""
        widths = _widths(columns, rows)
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
