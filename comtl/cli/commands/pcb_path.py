"""The `pcb-path` command: add the host boards to a cable assembly."""

from pathlib import Path
from typing import cast

import click

from comtl import units
from comtl.cli import late, options
from comtl.cli.help import GroupedCommand
from comtl.cli.requests import Files, Outputs
from comtl.files.output import require_suffix
from comtl.metrics.registry import PCB_PATH
from comtl.phy.models import PathKind
from comtl.run.destination import Destination
from comtl.settings.config import Config


@click.command(
    "pcb-path", cls=GroupedCommand, short_help="Add the host boards to a cable assembly."
)
@options.lot_with_aggressors
@options.settings(PCB_PATH.uses)
@options.quantity("--at", kind=units.FREQUENCY, help="Where to read the loss.  [default: Nyquist]")
@options.output("one path as .s4p, .s2p or .csv")
@options.path(
    "--out-dir", metavar="DIR", help="Write each path to this folder, named after its file."
)
@options.kinds("What --out-dir and -o - hold.  [default: s4p; s2p for a two-port]")
@options.lot_outputs
def command(
    files: Files,
    config: Config,
    at: float | None,
    output: Path | None,
    out_dir: Path | None,
    kind: str | None,
    out: Outputs,
) -> int:
    """Put a cable assembly between its host boards (92.10.7.1.1).

    FILES are Touchstone files, folders, archives, globs, manifests, or - for stdin. They are
    sorted into sets as by check, and each aggressor gets its own board.
    Crosstalk files take the through file's port order. --phy picks the host. Without an
    output, the table alone is printed.

    \b
    Examples:
      comtl pcb-path cable.s4p -o channel.s4p
      comtl pcb-path thru.s4p --fext f1.s4p --next n1.s4p --out-dir paths/
    """
    output = options.target(output, None if out_dir else kind, "sNp")
    to = Destination(output, out_dir, kind)
    if output and not out.to_stderr:
        require_suffix(output, (".s2p", ".s4p", ".csv"))
    written = to.of("any.s4p")
    four_port = written is not None and written.suffix.lower() in (".s4p", ".snp")
    first = files.kinds[0] if files.kinds and not files.arguments else "signal"
    metric = late.pcb_path.PcbPath(config, cast("PathKind", first), at, four_port)
    return late.lots.metric_of_lot(metric, files, out, to)
