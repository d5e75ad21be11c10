"""Results go to standard output; warnings, errors and notes to standard error, a line each."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path

from comtl.report.rows import Row
from comtl.text import printable

LIMIT_FAILED = 1
BAD_INPUT = 2


def _say(kind: str, message: str) -> None:
    sys.stderr.write(f"{kind}: {printable(message)}\n")


def error(message: str) -> None:
    _say("error", message)


def note(message: str) -> None:
    _say("note", message)


def warn(messages: Iterable[str], about: str = "") -> None:
    for message in messages:
        _say("warning", f"{about}: {message}" if about else message)


def tell(row: Row, several_lanes: bool = False) -> None:
    """A row's warnings and its error."""
    warn(row["warnings"], f"{row['file']} [{row['ports']}]" if several_lanes else row["file"])
    if row["error"]:
        error(row["error"])


def write(pieces: Iterable[str]) -> None:
    rest = iter(pieces)
    while chunk := list(islice(rest, 200)):
        sys.stdout.write("".join(chunk))
    sys.stdout.flush()


def written(flags: Mapping[str, object], *names: str) -> list[str]:
    """A table's closing lines, for the outputs among the flags `names` that now exist."""
    paths = (flags[name] for name in names)
    return [f"Wrote {path}" for path in paths if isinstance(path, Path) and path.exists()]


def show(
    output_format: str,
    settings: Mapping[str, object],
    columns: Sequence[str],
    rows: Iterable[Row],
    table: Callable[[], Iterable[str]],
) -> None:
    from comtl.report import formats

    if output_format == "json":
        write(formats.json_text(settings, rows))
    elif output_format == "csv":
        write(formats.csv_text(columns, rows))
    elif not (isinstance(rows, list) and [row.get("status") for row in rows] == ["error"]):
        write(table())  # a lone error needs no table


def show_one(
    output_format: str,
    settings: Mapping[str, object],
    row: Row,
    table: Callable[[], Iterable[str]] = tuple,
) -> int:
    """Tell and show a command's only row, and give the exit status."""
    tell(row)
    show(output_format, settings, list(row), [row], table)
    return exit_status([row])


def exit_status(rows: Iterable[Row]) -> int:
    statuses = {row["status"] for row in rows}
    return BAD_INPUT if "error" in statuses else LIMIT_FAILED if "fail" in statuses else 0
