"""comtl icn."""

import click

from comtl.cli import late, options
from comtl.cli.requests import Outputs, Selection
from comtl.settings import keys
from comtl.settings.config import Config


@click.command("icn", short_help="Integrated crosstalk noise.")
@options.lot_with_aggressors
@options.settings(*keys.CROSSTALK, *keys.READING, *keys.limits("max_icn"))
@options.verdict_outputs
def command(selection: Selection, config: Config, out: Outputs) -> int:
    """Integrated crosstalk noise in mV: FEXT, NEXT, the total and each aggressor's share.

    FILES are through channels. The aggressors take their port order and their frequencies.

    \b
    Example:
      comtl icn thru.s4p --fext f1.s4p --next n1.s4p --max-icn 8mV
    """
    return late.lots.figure_of_lot(late.icn.Icn(config), selection, out)
