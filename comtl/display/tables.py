"""How a figure describes what is to be shown, without knowing the format."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from comtl.text import printable

Row = dict[str, Any]


@dataclass(frozen=True)
class Column:
    """A column of CSV and JSON; with a title, of tables too."""

    key: str
    title: str = ""
    unit: str = ""
    spec: str = ""  # a number's format; empty for text
    _: KW_ONLY
    worst: Literal["high", "low"] | None = None  # a lot is sorted and summed up by these
    limits: tuple[float | None, ...] = ()  # drawn on the lot's distribution
    optional: bool = False  # a terminal shows it only if there is room, and the page does not
    names_row: bool = False  # it tells apart the rows of one lane
    folds: bool = False  # may go on over several lines in a narrow terminal

    def text(self, row: Row) -> str:
        value = row.get(self.key)
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return "-"
        return format(value, self.spec) if self.spec else printable(str(value))


def plain(*keys: str) -> list[Column]:
    """Columns that only CSV and JSON have."""
    return [Column(key) for key in keys]


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]

    def trimmed(self) -> "Table":
        """With only the cells that it shows."""
        keys = [column.key for column in self.columns]
        return Table(self.columns, [{key: row.get(key) for key in keys} for row in self.rows])


Block = str | Table  # a paragraph; leading spaces indent it, and an empty one is a blank line


FILE = Column("file", "File", folds=True)


PORTS = Column("ports", "Ports")


STATUS = Column("status", "Status")


AGGRESSORS = (
    Column("fext_count", "FEXT", "paths", "d"),
    Column("next_count", "NEXT", "paths", "d"),
)


HEAD = (FILE, PORTS, STATUS)


TAIL = (Column("warnings"), Column("error"))
