"""The `extract` command: fit a line model to measured coupons."""

from pathlib import Path
from typing import Any

import click

from comtl import debug, units
from comtl.cli import console, late, options
from comtl.cli.requests import Outputs
from comtl.errors import InputError, SettingError, message_of
from comtl.notices import texts
from comtl.phrases import worded
from comtl.settings import keys
from comtl.settings.config import Config, reading_values
from comtl.settings.request import Uses
from comtl.text import counted


@click.command("extract", short_help="Fit a line model to measured coupons.")
@click.argument("coupons", nargs=-1, type=options.TEXT_PATH, metavar="COUPON...")
@options.quantity(
    "--length", kind=units.LENGTH, multiple=True, help="A coupon's length; one for each, in order."
)
@options.quantity(
    "--at",
    kind=units.CUTOFF,
    multiple=True,
    help="Where to report dB/in, Dk and Df.  [default: 12.89, within the band]",
)
@options.group(
    "fit",
    ("fit_gamma0", "fmin_ghz", "fmax_ghz", "r0_ohm"),
    dict,
    click.option(
        "--gamma0", "--fit-gamma0", "fit_gamma0", is_flag=True, help="Fit the loss at DC too."
    ),
    options.quantity("--fmin", "fmin_ghz", kind=units.FREQUENCY, help="Fit from this frequency."),
    options.quantity("--fmax", "fmax_ghz", kind=units.FREQUENCY, help="Fit up to this frequency."),
    options.quantity(
        "--r0",
        "r0_ohm",
        kind=units.IMPEDANCE,
        default="50",
        show_default=True,
        help="The model's single-ended reference.",
    ),
)
@options.settings(Uses((*keys.READING, *keys.FIXTURES)))
@options.output("the model as a .toml file for --model")
@options.outputs
def command(
    coupons: tuple[str, ...],
    length: tuple[float, ...],
    at: tuple[float, ...],
    fit: dict[str, Any],
    config: Config,
    output: Path | None,
    out: Outputs,
) -> int:
    """The inverse of tline: fit a1, a2, tau and Zc to a coupon of known length.

    With two coupons of different lengths the launches cancel, and Zc is only an estimate.
    Three or more are fitted by least squares, with a warning if they disagree.
    A glob gives its files in the order of their names, so 150mm.s4p comes before 50mm.s4p.

    \b
    Examples:
      comtl extract coupon.s4p --length 100mm -o board.toml
      comtl extract short.s4p long.s4p --length 50mm --length 150mm
    """
    coupons = tuple(file for coupon in coupons for file in late.gather.expanded(coupon))
    if not coupons or len(length) != len(coupons):
        raise SettingError(
            f"{counted(len(coupons), 'coupon')} and {counted(len(length), 'length')} were given. "
            "Name each coupon's file, not its folder, and give one --length for each"
        )
    if len(at) > 1:
        raise SettingError(
            "dB/in, Dk and Df are reported at one frequency. Give --at once. For the loss at "
            "others, save the model with -o and give it to tline"
        )
    extract, showing, output = late.extract, late.showing, options.target(output, None, "toml")
    sources = tuple(map(late.gather.one_file, coupons))
    named = config._fixtures
    showing.guard_one(out, [*map(str, sources), *named.files], output, ".toml")
    blocks, fixtures = [], []
    try:
        result = extract.extract(
            sources,
            length,
            at_ghz=at[0] if at else None,
            ports=config.ports,
            modes=config.modes,
            strict=config.strict,
            accept=config.accept,
            fixture=None if named.is_two_x_thru else named.sources,
            two_x_thru=named.sources[0] if named.is_two_x_thru else None,
            **{name: value for name, value in fit.items() if value is not None},
        )
    except InputError as error:
        console.error(message_of(error), debug.traceback_text(error))
        if len(sources) > 1:  # a glob's order is seldom that of the lengths
            pairs = (f"{file} as {mm:.7g} mm" for file, mm in zip(sources, length, strict=True))
            console.note(f"the coupons were taken in this order: {', '.join(pairs)}")
        message = worded(message_of(error), "command")
        failed = {"file": str(sources[0]), "status": "error", "warnings": [], "error": message}
        row: dict[str, Any] = dict.fromkeys(extract.COLUMNS) | failed | {"verdict": "error"}
    else:
        console.warn(texts(result.notices, "command"), result.files[0])
        fixtures = result._fixtures.values if result._fixtures else []
        if output:
            result.write(output, force=out.force)
        showing.draw(out, f"Line {result.model.origin}", extract.curves(result))
        row, blocks = (
            extract.row(result),
            [*extract.blocks(result), *showing.written(output, out.plot)],
        )

    settings = {"lengths_mm": list(length), **fit, **reading_values(config), "fixtures": fixtures}
    settings |= {"files": list(map(str, sources)), "at_ghz": row["at_ghz"]}
    showing.show(out, settings, extract.COLUMNS, [row], lambda: blocks)
    return console.BAD_INPUT if row["error"] else 0
