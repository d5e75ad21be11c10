"""comtl erl."""

import click

from comtl.cli import late, options
from comtl.cli.help import GroupedCommand
from comtl.cli.requests import Outputs, Selection
from comtl.settings import keys
from comtl.settings.config import Config


@click.command("erl", cls=GroupedCommand, short_help="Effective return loss.")
@options.settings(
    keys.PHY,
    *keys.READING,
    *keys.limits("min_erl"),
    unflagged=(keys.FR,),
    default=None,
    keywords=True,
    every_lane=True,
)
@options.end
@options.legs
@options.lot
@options.verdict_outputs
def command(config: Config, end: int | None, legs: bool, selection: Selection, out: Outputs) -> int:
    """Effective return loss (93A.5) at both ends, a row for each lane.

    Give --phy, or --config with a COM workbook; its threshold is the limit unless --min-erl is
    given. A host or a module needs no through path.

    \b
    Examples:
      comtl erl lot17/ --phy 100gbase-cr1
      comtl erl host.s2p --phy 100gaui-1-host --legs
    """
    return late.lots.metric_of_lot(late.erl.Erl(config, end, legs), selection, out)
