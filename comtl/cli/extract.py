"""comtl extract."""

from collections.abc import Iterable
from typing import Any

import click

from comtl import units
from comtl.cli import console, options
from comtl.errors import InputError, SettingError


@click.command("extract", short_help="Fit a line model to measured coupons.")
@click.argument("coupons", nargs=-1, metavar="COUPON [COUPON]")
@options.quantity(
    "--length", kind=units.LENGTH, multiple=True, help="A coupon's length; one for each, in order."
)
@click.option(
    "--gamma0", "--fit-gamma0", "fit_gamma0", is_flag=True, help="Fit the loss at DC too."
)
@options.quantity("--fmin", "fmin_ghz", kind=units.FREQUENCY, help="Fit from this frequency.")
@options.quantity("--fmax", "fmax_ghz", kind=units.FREQUENCY, help="Fit up to this frequency.")
@options.quantity(
    "--r0",
    "r0_ohm",
    kind=units.IMPEDANCE,
    default="50",
    show_default=True,
    help="The model's single-ended reference.",
)
@options.ports
@options.output("the model as a .toml file for --model")
@options.outputs
def command(**flags: Any) -> int:
    """The inverse of tline: fit a1, a2, tau and Zc to a coupon of known length.

    With two coupons of different lengths the launches cancel, and Zc is only an estimate.

    \b
    Examples:
      comtl extract coupon.s4p --length 100mm -o board.toml
      comtl extract short.s4p long.s4p --length 50mm --length 150mm
    """
    from comtl.analyses.extract import extract
    from comtl.cli import settings
    from comtl.files.output import require_suffix
    from comtl.lot.run import failure
    from comtl.report import rows

    files, lengths, output = flags["coupons"], flags["length"], flags["output"]
    if len(files) not in (1, 2) or len(lengths) != len(files):
        raise SettingError("give one coupon or two, and one --length for each")
    config = settings.configure(flags)
    if output:
        require_suffix(output, (".toml",))
    settings.guard_outputs(flags, files, [(output, "--output")] if output else [])
    choices = {name: flags[name] for name in ("fit_gamma0", "fmin_ghz", "fmax_ghz", "r0_ohm")}
    values = {"lengths_mm": list(lengths), **choices, **settings.reading_values(config)}
    try:
        result = extract(
            files[0],
            lengths[0],
            second=files[1] if len(files) > 1 else None,
            second_length_mm=lengths[1] if len(files) > 1 else None,
            ports=config.ports,
            modes=config.modes,
            **{name: value for name, value in choices.items() if value is not None},
        )
    except InputError as error:
        row = rows.failure_row(rows.EXTRACT_COLUMNS, failure(files[0], error))
        return console.show_one(flags["output_format"], values, row)
    row = rows.extract_row(result)
    if output:
        result.write(output, force=flags["force"])
    if flags["plot"]:
        from comtl.report import figure, plots

        picture = plots.extraction_figure(f"Line {result.model.origin}", result)
        figure.save(picture, flags["plot"], force=flags["force"])

    def table() -> Iterable[str]:
        from comtl.report.views import extract_table

        heading = [
            f"Coupon {file}: {length_mm:.7g} mm, ports {ports}, R0 {flags['r0_ohm']:g} ohm"
            for file, length_mm, ports in zip(files, lengths, result.ports, strict=True)
        ]
        return extract_table(heading, row, console.written(flags, "output", "plot"))

    return console.show_one(flags["output_format"], values, row, table)
