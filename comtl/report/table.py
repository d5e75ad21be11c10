"""Terminal tables in which no number is ever cut and users' text is never markup."""

import os
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from comtl.display.tables import Block, Column, Row, Table
from comtl.text import printable

# The spaces between a number and its name or its unit.
_TIED = re.compile(r"(?<=\w) (?=-?[0-9])|(?<=[0-9]) (?=GHz|GBd|dB|mm|mV|fF|nH|ohm|ns|/mm|V\b)")
_PIPE_WIDTH = 100  # up to which a pipe gets optional columns
_NARROWEST_TEXT = 12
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


def _is_name(column: Column, columns: Sequence[Column]) -> bool:
    """Return whether a column says what its row is about."""
    return column == columns[0] or column.key == "file"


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
        widths = self._with_room(dict(zip(columns, _widths(columns, rows), strict=True)))
        for number, part in enumerate(self._parts(widths)):
            if number:
                yield "\n"
            laid, gap = self._layout({column: widths[column] for column in part})
            if any(column.unit for column in part):  # a title without a unit is on the lower line
                yield from self._lines(laid, gap, [c.title if c.unit else "" for c in part])
            yield from self._lines(laid, gap, [c.unit or c.title for c in part])
            for row in rows:
                yield from self._lines(laid, gap, [c.text(row) for c in part], is_heading=False)

    def _lines(
        self, widths: dict[Column, int], gap: int, texts: Sequence[str], is_heading: bool = True
    ) -> Iterator[str]:
        """Yield a heading or a row: one line, unless a text is wider than its column."""
        folded = map(self._folded, texts, widths.values())
        for pieces in zip_longest(*folded, fillvalue=""):
            cells = []
            for (column, width), piece in zip(widths.items(), pieces, strict=True):
                padding = " " * (width - cell_len(piece))
                colour = _STYLES.get(piece.rstrip("*"), "") if column.key == "status" else ""
                text = self._styled(piece, "bold" if is_heading else colour)
                cells.append(padding + text if column.spec else text + padding)
            yield (" " * gap).join(cells).rstrip() + "\n"

    def _folded(self, text: str, width: int) -> list[str]:
        if cell_len(text) <= width:
            return [text]
        return [line.plain.rstrip() for line in Text(text).wrap(self._console, width)]

    def _styled(self, text: str, style: str) -> str:
        """Return `text` in a style, if the terminal takes escape codes."""
        if not (text and style and self._console.is_terminal) or self._console.legacy_windows:
            return text
        with self._console.capture() as drawn:
            self._console.print(Text(text, style=style), end="", soft_wrap=True)
        return drawn.get()

    def _with_room(self, widths: dict[Column, int]) -> dict[Column, int]:
        """Return the columns' widths, dropping optional ones from the right until they fit."""
        kept = dict(widths)
        room = self._width if self._bounded else _PIPE_WIDTH
        for column in reversed(widths):
            if column.optional and sum(kept.values()) + len(kept) - 1 > room:
                del kept[column]
        return kept

    def _narrowest(self, widths: dict[Column, int]) -> dict[Column, int]:
        """Return how far each column may fold. A name stays whole up to half of the page."""
        least = dict(widths)
        for column in (column for column in widths if column.folds):
            text = self._width // 2 if _is_name(column, list(widths)) else _NARROWEST_TEXT
            least[column] = min(widths[column], max(text, *_widths([column], [])))
        return least

    def _parts(self, widths: dict[Column, int]) -> list[list[Column]]:
        """Share the columns among as many tables as the page needs, each with name and status."""
        columns, least = list(widths), self._narrowest(widths)
        repeated = [c for c in columns if _is_name(c, columns) or c.key == "status"]
        parts: list[list[Column]] = [[]]
        for column in (column for column in columns if column not in repeated):
            needed = sum(least[c] + 1 for c in (*repeated, *parts[-1], column)) - 1
            if self._bounded and parts[-1] and needed > self._width:
                parts.append([])
            parts[-1].append(column)
        return [[c for c in columns if c in repeated or c in part] for part in parts]

    def _layout(self, natural: dict[Column, int]) -> tuple[dict[Column, int], int]:
        """The columns' widths and the gap between them, which narrows before any text folds."""
        widths, least = dict(natural), self._narrowest(natural)
        gaps = len(widths) - 1
        gap = 2 if sum(widths.values()) + 2 * gaps <= self._width else 1
        while self._bounded and sum(widths.values()) + gap * gaps > self._width:
            if not (folding := [column for column in widths if widths[column] > least[column]]):
                break
            widths[max(folding, key=widths.__getitem__)] -= 1
        return widths, gap
