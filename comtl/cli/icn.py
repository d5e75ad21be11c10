"""comtl icn."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import click

from comtl.analyses import describe
from comtl.cli import console, options
from comtl.errors import InputError


@click.command("icn", short_help="Integrated crosstalk noise.")
@click.argument("through")
@options.aggressors
@options.phy
@options.band("aggressors'")
@options.setting("--a-fext", "V", "The far-end aggressors' peak amplitude.")
@options.setting("--a-next", "V", "The near-end aggressors' peak amplitude.")
@options.convention
@options.ports
@options.setting("--max-icn", "mV", "Fail above this ICN.")
@options.outputs
def command(**flags: Any) -> int:
    """Integrated crosstalk noise in mV: FEXT, NEXT, the total and each aggressor's share.

    The aggressors take the port order and the frequencies of the THROUGH file.

    \b
    Example:
      comtl icn thru.s4p --fext f1.s4p --next n1.s4p --max-icn 8mV
    """
    from comtl.analyses.icn import icn
    from comtl.cli import settings
    from comtl.lot.run import failure
    from comtl.report import rows

    config = settings.configure(flags, tt=("icn.tt",), ft=("icn.ft",), fmax=("fmax", "icn.fmax"))
    through, order = flags["through"], flags["aggressor_ports"]
    fext, near = _files(flags["fext_files"]), _files(flags["next_files"])
    settings.guard_outputs(flags, [through, *fext, *near, *config.files])
    columns = rows.icn_columns(len(fext), len(near), config.limits)
    values = {
        **describe.icn_values(config.phy),
        "convention": config.convention,
        **settings.reading_values(config),
        "aggressor_ports": str(order) if order else None,
        **settings.limit_values(config.limits, ["max_icn"]),
    }
    try:
        result = icn(
            through,
            fext=fext,
            next=near,
            phy=config.phy,
            ports=config.ports,
            aggressor_ports=order,
            modes=config.modes,
            convention=config.convention,
            limits=config.limits,
        )
    except InputError as error:
        row = rows.failure_row(columns, failure(through, error), convention=config.convention)
        return console.show_one(flags["output_format"], values, row)
    row = rows.icn_row(columns, result)
    if flags["plot"]:
        from comtl.report import figure, plots

        title = f"ICN {result.icn_mv:.4g} mV: {config.phy.name}, convention {config.convention}"
        figure.save(plots.icn_figure(title, result), flags["plot"], force=flags["force"])

    def table() -> Iterable[str]:
        from comtl.report.views import icn_table

        heading = [
            describe.icn_text(config.phy),
            settings.convention_text(config.convention),
            *settings.limits_text(config.limits, [check.name for check in result.checks]),
        ]
        return icn_table(
            heading, row, [asdict(one) for one in result.aggressors], console.written(flags, "plot")
        )

    return console.show_one(flags["output_format"], values, row, table)


def _files(arguments: Sequence[str]) -> list[str]:
    """The files named. ICN without one of its aggressors would be too low, so none may lack."""
    from comtl.cli import lot

    inputs = lot.gather(arguments)
    inputs.raise_any_error()
    if arguments:
        lot.require_files(inputs)
    return inputs.files
