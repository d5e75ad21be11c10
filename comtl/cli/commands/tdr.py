"""comtl tdr."""

from pathlib import Path

import click

from comtl import units
from comtl.cli import late, options
from comtl.cli.help import GroupedCommand
from comtl.cli.requests import Outputs, Selection
from comtl.files.output import require_suffix
from comtl.run.destination import Destination
from comtl.settings import keys
from comtl.settings.config import Config


@click.command("tdr", cls=GroupedCommand, short_help="Differential impedance against time.")
@options.quantity(
    "--rise-time", kind=units.RISE_TIME, help="The edge, 20% to 80%.  [default: 10, or the PHY's]"
)
@options.quantity(
    "--span", kind=units.TIME, help="The round trip up to which to show.  [default: the channel's]"
)
@options.settings(
    keys.PHY,
    *keys.READING,
    *keys.limits("min_z", "max_z"),
    keys.TMIN,
    keys.TMAX,
    unflagged=(keys.FR,),
    named_default=False,
    every_lane=True,
)
@options.end
@options.legs
@options.lot
@options.output("one lane's profile as .csv")
@options.path("--out-dir", metavar="DIR", help="Write each lane's profile under its stem.")
@options.verdict_outputs
def command(
    rise_time: float | None,
    span: float | None,
    config: Config,
    end: int | None,
    legs: bool,
    selection: Selection,
    output: Path | None,
    out_dir: Path | None,
    out: Outputs,
) -> int:
    """The differential impedance from each end: its lowest, highest and mean within a window.

    No PHY is needed. One that has ERL settings lends its edge, filters and reference.

    \b
    Examples:
      comtl tdr cable.s4p -o profile.csv --plot profile.png
      comtl tdr coupons/ --min-z 90 --max-z 110 --tmin 0.2ns --tmax 1.5ns
    """
    if output := options.target(output, None, "csv"):
        require_suffix(output, (".csv",))
    metric = late.tdr.Tdr(config, rise_time, span, end, legs)
    return late.lots.metric_of_lot(metric, selection, out, Destination(output, out_dir, "csv"))
