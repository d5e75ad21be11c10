"""comtl pcb-path."""

from pathlib import Path
from typing import cast

import click

from comtl import units
from comtl.cli import late, options
from comtl.cli.requests import Outputs, Selection
from comtl.core.models import PathKind
from comtl.errors import SettingError
from comtl.files.output import require_suffix
from comtl.lot.destination import Destination
from comtl.settings import keys
from comtl.settings.config import Config


@click.command("pcb-path", short_help="Add the host boards to a cable assembly.")
@options.lot_with_aggressors
@options.settings(keys.PHY, keys.R0, *keys.BOARDS, keys.PACKAGE, keys.PACKAGE_LENGTH, *keys.READING)
@options.quantity("--at", kind=units.FREQUENCY, help="Where to read the loss.  [default: Nyquist]")
@options.output("one path as .s4p, .s2p or .csv")
@options.path("--out-dir", metavar="DIR", help="Write each path under its stem.")
@click.option(
    "--as",
    "kind",
    type=click.Choice(["s4p", "s2p", "csv"], case_sensitive=False),
    help="What --out-dir holds.  [default: s4p; s2p for a .s2p input]",
)
@options.outputs
def command(
    selection: Selection,
    config: Config,
    at: float | None,
    output: Path | None,
    out_dir: Path | None,
    kind: str | None,
    out: Outputs,
) -> int:
    """Put a cable assembly between its host boards (92.10.7.1.1).

    FILES are through channels: Touchstone files, folders, archives, globs, or - for stdin.
    Crosstalk files take the through file's port order. --phy picks the host. Without an
    output, the table alone is printed.

    \b
    Examples:
      comtl pcb-path cable.s4p -o channel.s4p
      comtl pcb-path thru.s4p --fext f1.s4p --next n1.s4p --out-dir paths/
    """
    if kind and not out_dir:
        raise SettingError("--as goes with --out-dir. With -o, the suffix chooses the format")
    to = Destination(output, out_dir, kind)
    suffix = require_suffix(output, (".s2p", ".s4p", ".csv")) if output else f".{kind or 's4p'}"
    four_port = suffix == ".s4p" and bool(output or out_dir)
    first = selection.kinds[0] if selection.kinds and not selection.files else "signal"
    figure = late.pcb_path.PcbPath(config, cast("PathKind", first), at, four_port)
    return late.lots.paths_of_lot(figure, selection, out, to)
