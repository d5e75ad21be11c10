"""comtl ild: its options."""

from typing import Any

import click

from comtl.cli import options


@click.command("ild", short_help="Fitted loss, ILD and FOM_ILD of measured channels.")
@click.argument("files", nargs=-1)
@options.phy
@options.band("transmitter's")
@options.convention
@options.ports
@options.setting("--max-fom", "dB", "Fail above this FOM_ILD.")
@options.setting("--max-il", "dB", "Fail above this loss at Nyquist.")
@options.setting("--min-il", "dB", "Fail below this loss at Nyquist.")
@options.setting("--max-ild", "dB", "Fail if |ILD| exceeds this anywhere in the band.")
@options.lot
@click.option("--sort", is_flag=True, help="Put the worst first.")
@click.option("--superseded", is_flag=True, help="Add ild_rms, the figure before FOM_ILD.")
@click.option("--curves", type=options.PATH, metavar="DIR", help="Write each lane's curves as CSV.")
@click.option("--junit", type=options.PATH, metavar="FILE", help="Write a JUnit XML report.")
@click.option("--report", type=options.PATH, metavar="FILE", help="Write an HTML report.")
@options.outputs
def command(**flags: Any) -> int:
    """Fitted insertion loss, ILD and FOM_ILD (93A.3, 93A.4), a row for each lane.

    FILES are Touchstone files, folders, globs, or - for a list of paths on stdin. The port
    order is detected and shown; repeat --ports to pick several lanes. Masks go in --config.

    \b
    Examples:
      comtl ild cable.s4p
      comtl ild lot17/ --phy 100gbase-cr1 --max-fom 0.3dB --format csv
    """
    from comtl.cli.ild_run import run

    return run(flags)
