"""Rows as strict JSON, at full precision."""

import json
from collections.abc import Iterable, Iterator, Mapping

from comtl import __version__
from comtl.display.tables import Row
from comtl.files.csv_file import finite

SCHEMA = 1


def json_text(
    settings: Mapping[str, object], rows: Iterable[Row], totals: Row | None = None
) -> Iterator[str]:
    """Yield the JSON document in pieces, with a line for each row. `totals` adds keys to it."""
    yield f'{{\n  "schema": {SCHEMA},\n  "version": {json.dumps(__version__)},\n'
    yield f'  "settings": {json.dumps(settings, allow_nan=False)},\n  "results": ['
    for i, row in enumerate(rows):
        strict = {name: finite(value) for name, value in row.items()}
        yield f"{',' if i else ''}\n    {json.dumps(strict, allow_nan=False)}"
    yield "\n  ]"
    for key, value in (totals or {}).items():
        yield f',\n  "{key}": {json.dumps(value, allow_nan=False)}'
    yield "\n}\n"
