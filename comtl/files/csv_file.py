"""CSV at full precision. What is not finite is left empty, and text stays text."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from math import isfinite

import numpy as np

from comtl.core.arrays import Floats
from comtl.text import printable


def finite(value: object) -> object:
    """`value`, or None if it is NaN or infinite."""
    return None if isinstance(value, float) and not isfinite(value) else value


def row_lines(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """The lines of a CSV table: the names in `columns`, then each row's values under them."""
    line = io.StringIO()
    writer = csv.writer(line, lineterminator="\n")
    for cells in chain([columns], ([_cell(row.get(name)) for name in columns] for row in rows)):
        writer.writerow(cells)
        yield line.getvalue()
        line.seek(0)
        line.truncate()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        value = "; ".join(value)
    if isinstance(value, str):
        text = printable(value)
        # A spreadsheet would run such a cell as a formula; the apostrophe keeps it text.
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return finite(value)


def number_lines(columns: Mapping[str, Floats]) -> Iterator[str]:
    """The lines of a CSV table of equally long numeric columns, headed by their names."""
    yield ",".join(columns) + "\n"
    for row in np.stack([np.ravel(column) for column in columns.values()], axis=1):
        yield ",".join(repr(value) if isfinite(value) else "" for value in row.tolist()) + "\n"
