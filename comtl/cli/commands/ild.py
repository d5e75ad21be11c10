"""comtl ild."""

from dataclasses import replace

import click

from comtl.cli import late, options
from comtl.cli.help import GroupedCommand
from comtl.cli.requests import Outputs, Selection
from comtl.phy.limits import ILD_LIMITS
from comtl.run.destination import Destination
from comtl.settings import keys
from comtl.settings.config import Config


@click.command(
    "ild", cls=GroupedCommand, short_help="Fitted loss, ILD and FOM_ILD of measured channels."
)
@options.settings(*keys.LOSS, *keys.READING, *keys.limits(*ILD_LIMITS))
@options.lot
@click.option("--superseded", is_flag=True, help="Add ild_rms, the figure before FOM_ILD.")
@options.verdict_outputs
def command(config: Config, selection: Selection, superseded: bool, out: Outputs) -> int:
    """Fitted insertion loss, ILD and FOM_ILD (93A.3, 93A.4), a row for each lane.

    FILES are Touchstone files, folders, archives, globs, or - for stdin. The port order is
    detected and shown; repeat --ports to pick several lanes. Masks go in --config.

    \b
    Examples:
      comtl ild cable.s4p
      comtl ild lot17/ --phy 100gbase-cr1 --max-fom 0.3dB --format csv
    """
    to = Destination(folder=out.curves, kind="csv")
    out = replace(out, curves=None)  # its curves are one file for each lane
    return late.lots.metric_of_lot(late.ild.Ild(config, superseded), selection, out, to)
