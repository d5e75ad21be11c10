"""What `tline` and `package` share: choosing frequencies, then writing, drawing and printing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from comtl.analyses.tline import Response, frequency_grid
from comtl.channels.channel import OUTPUT_SUFFIXES, sdd_columns
from comtl.cli import console, settings
from comtl.core.arrays import Floats
from comtl.errors import SettingError
from comtl.files.output import require_suffix, write_text
from comtl.report import formats, rows

_DEFAULT_GRID = {"fmin": 0.0, "fmax": 40.0, "fstep": 0.01}
_NYQUIST_GHZ = {"ck": 26.56, "dj": 53.125}
_BJ_NYQUIST_GHZ = 12.89
_MOST_TABLE_ROWS = 10_000
_PREVIEW_STEPS = 8


def usual_frequency_ghz(model_name: str) -> float:
    """Where a model's loss is usually quoted: about Nyquist for its standard."""
    return _NYQUIST_GHZ.get(model_name.partition("-")[0], _BJ_NYQUIST_GHZ)


def _grid(flags: settings.Flags) -> tuple[Floats | None, dict[str, object]]:
    """The grid that the flags ask for, if any, and its settings."""
    given = {name: flags[name] for name in _DEFAULT_GRID if flags[name] is not None}
    if flags["like"]:
        if given:
            raise SettingError(f"--like and --{next(iter(given))} exclude each other. Give one")
        from comtl.channels.reading import read_grid

        return read_grid(flags["like"]), {"like": flags["like"]}
    if not (given or ((flags["output"] or flags["plot"]) and not flags["at"])):
        return None, {}
    edges = _DEFAULT_GRID | given
    return frequency_grid(*edges.values()), {f"{name}_ghz": ghz for name, ghz in edges.items()}


def run(
    flags: settings.Flags,
    make: Callable[[Floats], Response],
    values: Mapping[str, object],
    *,
    at_ghz: Sequence[float],
    usual_ghz: float,
    inputs: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> int:
    """Rows are for `at_ghz`, else the grid, else `usual_ghz`. Files are for the grid first."""
    output: Path | None = flags["output"]
    if output:
        require_suffix(output, OUTPUT_SUFFIXES)
    read = [*inputs, *([flags["like"]] if flags["like"] else [])]
    settings.guard_outputs(flags, read, [(output, "--output")] if output else [])
    grid, grid_values = _grid(flags)
    points = np.array(at_ghz or [usual_ghz])
    whole = make(points if grid is None else grid)
    shown = make(points) if at_ghz and grid is not None else whole
    notes = list(dict.fromkeys([*warnings, *whole.warnings, *shown.warnings]))

    if output and output.suffix.lower() == ".csv":
        write_text(output, _csv(whole), force=flags["force"])
    elif output:
        whole.write(output, force=flags["force"])
    if flags["plot"]:
        from comtl.report import figure, plots

        top = max(_DEFAULT_GRID["fmax"], points.max())
        drawn = make(np.linspace(0, top, 4001)) if grid is None else whole
        picture = plots.response_figure(f"{whole.name}, R0 {whole.r0_ohm:g} ohm", drawn)
        figure.save(picture, flags["plot"], force=flags["force"])
    console.warn(notes)

    def table() -> Iterable[str]:
        from comtl.report.views import response_table

        count, remarks, listed = len(shown.f_ghz), [], shown
        in_a_file = (output or flags["plot"]) and not at_ghz
        too_long = count * shown.length_mm.size > _MOST_TABLE_ROWS
        if count > _PREVIEW_STEPS + 1 and (in_a_file or too_long):
            picked = np.linspace(0, count - 1, _PREVIEW_STEPS + 1).round().astype(int)
            listed = make(shown.f_ghz[picked])
            remarks.append(f"{len(picked)} of {count} frequencies; --format csv prints them all.")
        remarks += console.written(flags, "output", "plot")
        return response_table(whole.provenance[1:], list(rows.response_rows(listed, ())), remarks)

    listed_at = shown.f_ghz.tolist() if at_ghz or grid is None else None
    all_values = {**values, "lengths_mm": whole.length_mm.tolist(), "at_ghz": listed_at}
    console.show(
        flags["output_format"],
        all_values | grid_values,
        rows.RESPONSE_COLUMNS,
        rows.response_rows(shown, notes),
        table,
    )
    return 0


def _csv(response: Response) -> Iterable[str]:
    """The printed columns, then the complex two-port."""
    entries = sdd_columns(response.sdd)
    numbers = zip(*(map(float, column.flat) for column in entries.values()), strict=True)
    return formats.csv_text(
        (*rows.RESPONSE_COLUMNS[:-1], *entries),
        (
            row | dict(zip(entries, point, strict=True))
            for row, point in zip(rows.response_rows(response, ()), numbers, strict=True)
        ),
    )
