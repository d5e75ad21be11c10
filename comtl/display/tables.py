"""Tables as values, which a terminal and the HTML page each render in their own way."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from comtl.text import printable

Row = dict[str, Any]

_UNITS = {unit.lower(): unit for unit in ("dB", "GHz", "mV", "mm", "ns", "ohm", "ps", "UI")}


def unit_of(key: str) -> str:
    """The unit in which a column's name ends, such as "dB" for `com_db`; empty if it has none."""
    stem, _, last = key.rpartition("_")
    return (_UNITS | {"pct": "%"}).get(last, "") if stem else ""


@dataclass(frozen=True)
class Column:
    """A column of the CSV and JSON output. If it has a title, printed tables show it too."""

    key: str
    title: str = ""
    unit: str = ""
    spec: str = ""  # a number's format; empty for text
    _: KW_ONLY
    worst: Literal["high", "low"] | None = None  # a lot is sorted and summed up by these
    limits: tuple[str, ...] = ()  # the names of those that bound it, whether set or not
    optional: bool = False  # a terminal shows it only if there is room, and the page does not
    names_row: bool = False  # it tells apart the rows of one lane
    appended: bool = False  # CSV and JSON have it after the others, so that none of those moves
    folds: bool = False  # may go on over several lines in a narrow terminal

    def text(self, row: Row) -> str:
        """This column's cell of `row`, as a table shows it."""
        value = row[self.key]
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return "-"
        return format(value, self.spec) if self.spec else printable(str(value))


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]

    def trimmed(self) -> "Table":
        """Return a copy of the table whose rows hold only the cells of its columns."""
        keys = [column.key for column in self.columns]
        return Table(self.columns, [{key: row[key] for key in keys} for row in self.rows])


Block = str | Table  # a paragraph; leading spaces indent it, and an empty one is a blank line


FILE = Column("file", "File", folds=True)


PORTS = Column("ports", "Ports")


STATUS = Column("status", "Status")
