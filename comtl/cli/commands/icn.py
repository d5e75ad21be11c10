"""comtl icn."""

import click

from comtl.cli import late, options
from comtl.cli.help import GroupedCommand
from comtl.cli.requests import Outputs, Selection
from comtl.settings import keys
from comtl.settings.config import Config


@click.command("icn", cls=GroupedCommand, short_help="Integrated crosstalk noise.")
@options.sets
@options.settings(*keys.CROSSTALK, *keys.READING, *keys.limits("max_icn"), every_lane=True)
@options.verdict_outputs
def command(selection: Selection, config: Config, out: Outputs) -> int:
    """Integrated crosstalk noise in mV: FEXT, NEXT, the total and each aggressor's share.

    FILES are through channels, or folders and archives of channel sets. The aggressors take the
    through channel's port order and its frequencies.

    \b
    Example:
      comtl icn thru.s4p --fext f1.s4p --next n1.s4p --max-icn 8mV
    """
    if selection.list_sets:
        return late.lots.list_sets(selection, config, out)
    return late.lots.metric_of_lot(late.icn.Icn(config), selection, out)
