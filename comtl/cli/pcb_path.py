"""comtl pcb-path: its options."""

from typing import Any

import click

from comtl import units
from comtl.cli import options


@click.command("pcb-path", short_help="Add the host boards to a cable assembly.")
@click.argument("files", nargs=-1)
@options.aggressors
@options.phy
@options.setting("--model", "NAME", "The boards' line: a preset, or a .toml file from extract.")
@options.setting("--tx-length", "mm", "The transmitter's board on a signal path.")
@options.setting("--rx-length", "mm", "The receiver's board, on every path.")
@options.setting("--aggressor-length", "mm", "The transmitter's board on a crosstalk path.")
@options.together(
    *(
        options.setting(f"--{name}", kind.unit, options.LINE_HELP[name])
        for name, kind in units.LINE_PARAMETERS.items()
    )
)
@options.setting("--c0", "fF", "Each board's capacitor on the device side.")
@options.setting("--c1", "fF", "Each board's capacitor on the connector side.")
@options.setting("--package", "NAME", "Add this device package at both ends: die to die.")
@options.setting("--package-length", "mm", "The packages' first segment.")
@options.quantity("--at", kind=units.FREQUENCY, help="Where to read the loss.  [default: Nyquist]")
@options.ports
@options.lot
@options.output("one path as .s4p, .s2p or .csv")
@click.option("--out-dir", type=options.PATH, metavar="DIR", help="Write each path under its stem.")
@click.option(
    "--as",
    "kind",
    type=click.Choice(["s4p", "s2p", "csv"], case_sensitive=False),
    help="What --out-dir holds.  [default: s4p; s2p for a .s2p input]",
)
@options.outputs
def command(**flags: Any) -> int:
    """Put a cable assembly between its host boards (92.10.7.1.1).

    FILES are through channels: Touchstone files, folders, globs, or - for a list of paths on
    stdin. Crosstalk files take the through file's port order. --phy picks the host. Without an
    output, the table alone is printed.

    \b
    Examples:
      comtl pcb-path cable.s4p -o channel.s4p
      comtl pcb-path thru.s4p --fext f1.s4p --next n1.s4p --out-dir paths/
    """
    from comtl.cli.pcb_path_run import run

    return run(flags)
