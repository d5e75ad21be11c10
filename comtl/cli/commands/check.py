"""comtl check."""

import click

from comtl.cli import late, options
from comtl.cli.help import GroupedCommand
from comtl.cli.requests import Outputs, Selection
from comtl.phy.limits import SCALAR_LIMITS
from comtl.settings import keys
from comtl.settings.config import Config


@click.command(
    "check", cls=GroupedCommand, short_help="Every figure of each lane, and one verdict."
)
@options.settings(
    keys.PHY,
    keys.CONVENTION,
    *keys.READING,
    *keys.limits(*SCALAR_LIMITS),
    keys.TMIN,
    keys.TMAX,
    unflagged=(*keys.LOSS, *keys.CROSSTALK, *keys.BOARDS),
    default=None,
    keywords=True,
    every_lane=True,
)
@click.option(
    "--only", metavar="LIST", multiple=True, help="These of ild, icn, erl, com, skew, tdr."
)
@click.option("--skip", metavar="LIST", multiple=True, help="All but these figures.")
@options.sets
@options.verdict_outputs
def command(
    config: Config, only: tuple[str, ...], skip: tuple[str, ...], selection: Selection, out: Outputs
) -> int:
    """Loss, FOM_ILD, ICN, ERL, COM and P/N skew, a row for each victim lane.

    FILES are folders, archives, multi-lane files, or a manifest from --list. Each through file's
    aggressors are found by name. Give --spec, --phy, or --config with a COM workbook.

    \b
    Examples:
      comtl check supplier.zip --spec 400gbase-cr4 --report lot.html
      comtl check lot17/ --config ck_cr.xlsx --config limits.toml --junit lot.xml
      comtl check connector.s16p --phy 100gbase-kr1 --reverse 3 --reverse 4
    """
    if selection.list_sets:
        return late.lots.list_sets(selection, config, out)
    metric = late.check.Checklist(config, late.check.chosen(only, skip))
    return late.lots.metric_of_lot(metric, selection, out)
