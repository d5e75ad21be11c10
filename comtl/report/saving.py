"""A lot's results as a file: CSV, JSON or an Excel workbook, by its suffix."""

from itertools import chain
from pathlib import Path

from comtl.files.csv_file import row_lines
from comtl.files.output import open_output, require_suffix, write_text
from comtl.report.json_output import json_text
from comtl.report.lot import Lot
from comtl.report.summary import json_totals

SUFFIXES = (".csv", ".json", ".xlsx")
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel takes UTF-8 for the system's code page


def save_results(lot: Lot, path: Path, force: bool) -> None:
    """Write the lot to `path`, whole or not at all."""
    suffix = require_suffix(path, SUFFIXES)
    if suffix == ".csv":
        write_text(path, chain([_BYTE_ORDER_MARK], row_lines(lot.keys, lot.rows)), force=force)
    elif suffix == ".json":
        write_text(path, json_text(lot.settings, lot.rows, json_totals(lot)), force=force)
    else:
        from comtl.report.workbook import workbook_bytes

        with open_output(path, force=force, binary=True) as stream:
            stream.write(workbook_bytes(lot))
