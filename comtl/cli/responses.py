"""What `tline` and `package` share: choosing frequencies, then writing, drawing and printing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from comtl.building import response
from comtl.building.response import Response, frequency_grid
from comtl.channels.channel import OUTPUT_SUFFIXES
from comtl.channels.reading import read_grid
from comtl.cli import console, gather, showing
from comtl.cli.requests import Frequencies, Outputs
from comtl.core.arrays import Floats
from comtl.display.tables import Block, Table
from comtl.errors import SettingError
from comtl.phy.models import Line
from comtl.settings.model_file import save_model

_DEFAULT_GRID = {"fmin": 0.0, "fmax": 40.0, "fstep": 0.01}
_NYQUIST_GHZ = {"ck": 26.56, "dj": 53.125}
_BJ_NYQUIST_GHZ = 12.89
_MAX_TABLE_ROWS = 10_000
_PREVIEW_STEPS = 8


def usual_frequency_ghz(model_name: str) -> float:
    """Return the frequency at which a model's loss is usually quoted: about its Nyquist."""
    return _NYQUIST_GHZ.get(model_name.partition("-")[0], _BJ_NYQUIST_GHZ)


def asked_grid(asked: Frequencies, *, for_a_file: bool) -> tuple[Floats | None, dict[str, object]]:
    """Return the frequency grid that the flags ask for, or None, and its settings for JSON."""
    given = {name: ghz for name in _DEFAULT_GRID if (ghz := getattr(asked, name)) is not None}
    if asked.like:
        if given:
            raise SettingError(f"--like and --{next(iter(given))} exclude each other. Give one")
        return read_grid(gather.one_file(asked.like)), {"like": asked.like}
    if not (given or (for_a_file and not asked.at)):
        return None, {}
    edges = _DEFAULT_GRID | given
    return frequency_grid(*edges.values()), {f"{name}_ghz": ghz for name, ghz in edges.items()}


def run(
    make: Callable[[Floats], Response],
    values: Mapping[str, object],
    asked: Frequencies,
    output: Path | None,
    out: Outputs,
    *,
    usual_ghz: float,
    inputs: Sequence[str] = (),
    warnings: Sequence[str] = (),
    model_to_save: Line | None = None,
) -> int:
    """Compute a line's or a package's response, write, plot and print it; return the exit status.

    Printed rows are at the frequencies of --at, or else on the grid, or else at `usual_ghz`. Files
    use the grid if there is one. With `model_to_save`, `output` gets that and not the response.
    """
    suffixes = (".toml",) if model_to_save else OUTPUT_SUFFIXES
    showing.guard_one(out, [*inputs, *filter(None, [asked.like])], output, *suffixes)
    for_a_file = bool((output and not model_to_save) or out.plot)
    grid, grid_values = asked_grid(asked, for_a_file=for_a_file)
    points = np.array(asked.at or [usual_ghz])
    whole = make(points if grid is None else grid)
    shown = make(points) if asked.at and grid is not None else whole
    notes = list(dict.fromkeys([*warnings, *whole.warnings, *shown.warnings]))
    if output and model_to_save:
        save_model(model_to_save, output, force=out.force)
    elif output:
        whole.write(output, force=out.force)
    if out.plot:
        top = max(_DEFAULT_GRID["fmax"], points.max())
        drawn = make(np.linspace(0, top, 4001)) if grid is None else whole
        showing.draw(out, f"{whole.name}, R0 {whole.r0_ohm:g} ohm", response.curves(drawn))
    console.warn(notes)

    def blocks() -> Iterable[Block]:
        count, footnotes, listed = len(shown.f_ghz), [], shown
        too_long = count * shown.length_mm.size > _MAX_TABLE_ROWS
        if count > _PREVIEW_STEPS + 1 and (too_long or (for_a_file and not asked.at)):
            picked = np.linspace(0, count - 1, _PREVIEW_STEPS + 1).round().astype(int)
            listed = make(shown.f_ghz[picked])
            footnotes.append(f"{len(picked)} of {count} frequencies; --format csv prints them all.")
        table = Table(response.COLUMNS, list(response.rows(listed)))
        return [*whole.provenance[1:], table, *footnotes, *showing.written(output, out.plot)]

    listed_at = shown.f_ghz.tolist() if asked.at or grid is None else None
    settings = {
        **values,
        "lengths_mm": whole.length_mm.tolist(),
        "at_ghz": listed_at,
        **grid_values,
    }
    keys = [*(column.key for column in response.COLUMNS), "warnings"]
    rows = (row | {"warnings": notes} for row in response.rows(shown))
    showing.show(out, settings, keys, rows, blocks)
    return 0
