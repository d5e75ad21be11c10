"""Checking a command's outputs before it works, and writing them afterwards."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path

from comtl.cli import console
from comtl.cli.requests import Outputs
from comtl.display import picture
from comtl.display.plots import Panel
from comtl.display.tables import Block, Row
from comtl.files.csv_file import row_lines
from comtl.files.output import check_outputs, refuse_other_suffix, require_suffix
from comtl.report.json_output import json_text


def guard(
    out: Outputs,
    inputs: Iterable[str | Path],
    planned: Sequence[tuple[Path, str]] = (),
    folders: Sequence[Path] = (),
) -> None:
    """Raise an error unless every output, in `out` and in `planned`, can be written."""
    if out.plot:
        picture.require_library("matplotlib", "--plot")
        require_suffix(out.plot, picture.SUFFIXES)
    if out.report:
        picture.require_library("plotly", "--report")
    inputs = [*inputs, *([out.baseline] if out.baseline else [])]
    check_outputs([*out.files, *planned], inputs, force=out.force, folders=folders)
    if out.junit:
        refuse_other_suffix(out.junit, "JUnit XML", (".xml",))
    if out.report:
        refuse_other_suffix(out.report, "an HTML page", (".html", ".htm"))


def guard_one(out: Outputs, inputs: Iterable[str], output: Path | None, *suffixes: str) -> None:
    """Raise an error unless every output can be written, and -o has one of `suffixes`."""
    if output:
        require_suffix(output, suffixes)
    guard(out, inputs, [(output, "--output")] if output else [])


def draw(out: Outputs, title: str, panels: Sequence[Panel]) -> None:
    if out.plot:
        thinned = [panel.thinned(2000) for panel in panels]
        picture.save_plot(title, [picture.Drawn(thinned)], out.plot, force=out.force)


def written(*paths: Path | None) -> list[str]:
    """Return a line "Wrote PATH" for each path that exists, unless it is an empty folder."""
    return [f"Wrote {path}" for path in paths if path and path.exists() and not _is_empty(path)]


def _is_empty(folder: Path) -> bool:
    try:
        return not any(folder.iterdir())
    except OSError:  # a file, or a folder that cannot be listed
        return False


def show(
    out: Outputs,
    settings: Mapping[str, object],
    keys: Sequence[str],
    rows: Iterable[Row],
    blocks: Callable[[], Iterable[Block]],
    totals: Callable[[], Row] = dict,
) -> None:
    with redirect_stdout(sys.stderr if out.to_stderr else sys.stdout):
        if out.output_format == "json":
            console.write(json_text(settings, rows, totals()))
        elif out.output_format == "csv":
            console.write(row_lines(keys, rows))
        else:
            from comtl.report.table import render  # rich is slow to import

            console.write(render(blocks()))
