"""comtl com."""

from dataclasses import replace

import click

from comtl.cli import late, options
from comtl.cli.help import GroupedCommand
from comtl.cli.requests import Outputs, Selection
from comtl.errors import SettingError
from comtl.phy.limits import COM_LIMITS
from comtl.settings import keys
from comtl.settings.config import Config
from comtl.settings.overrides import parse_sweep


@click.command("com", cls=GroupedCommand, short_help="Channel Operating Margin.")
@options.sets
@options.settings(
    keys.PHY,
    *keys.READING,
    *keys.limits(*COM_LIMITS),
    unflagged=(keys.FR, keys.R0, *keys.BOARDS),
    default=None,
    keywords=True,
    every_lane=True,
)
@options.parsed(
    "--sweep",
    parse=parse_sweep,
    metavar="KEYWORD=LIST",
    multiple=True,
    help="Give a row for each of these values.",
)
@click.option(
    "--noise-path",
    type=options.TEXT_PATH,
    metavar="FILE",
    help="Find the noise for a receiver's tolerance test, injected by this path.",
)
@options.verdict_outputs
def command(
    selection: Selection,
    config: Config,
    sweep: tuple[tuple[str, tuple[float, ...]], ...],
    noise_path: str | None,
    out: Outputs,
) -> int:
    """Channel Operating Margin, a row for each victim lane.

    FILES are through channels, or folders and archives of channel sets. Give --phy, or --config
    with a COM workbook; its threshold is the limit unless --min-com is given. Settings with a
    receiver FFE, such as 200gbase-kr1, give a provisional figure. Those of a chip-to-module
    channel, such as 100gaui-1-c2m, are judged by eye height and VEC.

    \b
    Examples:
      comtl com thru.s4p --fext "fext*" --next "next*" --config ck_cr.xlsx
      comtl com thru.s4p --phy 100gbase-cr1 --sweep "z_bp (TX)=[50:10:200]"
    """
    if selection.list_sets:
        return late.lots.list_sets(selection, config, out)
    if len(sweep) > 1:
        raise SettingError("one keyword can be swept at a time. Give --sweep once")
    if noise_path is not None:
        if selection.kinds:
            raise SettingError("--noise-path excludes --fext and --next. Give one or the other")
        config = replace(config, files=(*config.files, noise_path))  # it is an input too
    metric = late.com.Com(config, sweep[0] if sweep else None, noise_path=noise_path)
    return late.lots.metric_of_lot(metric, selection, out)
