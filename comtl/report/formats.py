"""Rows as strict JSON and as CSV, both at full precision."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from comtl import __version__
from comtl.report.rows import Row
from comtl.text import printable

SCHEMA = 1


def finite(value: object) -> object:
    """None in place of NaN and infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(settings: Mapping[str, object], rows: Iterable[Row]) -> Iterator[str]:
    """One document, with a line for each row."""
    yield f'{{\n  "schema": {SCHEMA},\n  "version": {json.dumps(__version__)},\n'
    yield f'  "settings": {json.dumps(settings, allow_nan=False)},\n  "results": ['
    for i, row in enumerate(rows):
        strict = {name: finite(value) for name, value in row.items()}
        yield f"{',' if i else ''}\n    {json.dumps(strict, allow_nan=False)}"
    yield "\n  ]\n}\n"


def csv_text(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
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
