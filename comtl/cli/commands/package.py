"""The `package` command: the S-parameters of a device package."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import click

from comtl import units
from comtl.cli import late, options
from comtl.cli.requests import Frequencies, Outputs
from comtl.errors import SettingError
from comtl.phy import describe
from comtl.phy.cases import named_case
from comtl.phy.models import CUSTOM, PackageModel, override_line
from comtl.settings import keys
from comtl.settings.config import combine, file_layer
from comtl.settings.model_file import PACKAGES, package_or_case
from comtl.text import quoted


def _ladder(kind: units.Quantity, text: str) -> tuple[float, ...]:
    return tuple(map(kind.parse, text.split(",")))


def _segment(text: str) -> tuple[float, float]:
    parts = re.split("[,:]", text)
    if len(parts) != 2:
        raise SettingError(f"{quoted(text)} is no segment. Write it like 1.8mm,92.5ohm")
    return units.LENGTH.parse(parts[0]), units.IMPEDANCE.parse(parts[1])


@click.command("package", short_help="A device package, from the die to the board.")
@options.parsed(
    "--model",
    parse=package_or_case,
    metavar="NAME",
    help=f"{', '.join(PACKAGES)}; or a case of --config: case1, case2, ...  "
    "[default: bj; with --config, the last case that it selects]",
)
@options.path(
    "--config", "files", multiple=True, help="Take the package from a COM workbook, or its TOML."
)
@options.quantity(
    "--length",
    kind=units.LENGTH,
    multiple=True,
    help="The first segment. Repeatable.  [default: the model's longer case]",
)
@click.option(
    "--direction",
    type=click.Choice(["tx", "rx"], case_sensitive=False),
    default="tx",
    show_default=True,
    help="Port 1 is the die for tx, and the board for rx.",
)
@options.frequencies
@options.group(
    "parts",
    ("cd_ff", "ls_nh", "cb_ff", "cp_ff", "segments"),
    lambda **given: {field: value for field, value in given.items() if value not in (None, ())},
    options.parsed(
        "--cd",
        "cd_ff",
        parse=partial(_ladder, units.CAPACITANCE),
        metavar="fF,...",
        help="Override the die ladder's capacitors, from the die.",
    ),
    options.parsed(
        "--ls",
        "ls_nh",
        parse=partial(_ladder, units.INDUCTANCE),
        metavar="nH,...",
        help="Override the inductor that follows each of them.",
    ),
    options.quantity(
        "--cb", "cb_ff", kind=units.CAPACITANCE, help="Override the bump's capacitor."
    ),
    options.quantity("--cp", "cp_ff", kind=units.CAPACITANCE, help="Override the pad's capacitor."),
    options.parsed(
        "--segment",
        "segments",
        parse=_segment,
        metavar="mm,ohm",
        multiple=True,
        help="Replace the segments after the first. Repeatable.",
    ),
)
@options.line_overrides
@options.output(".s2p, .s4p or .csv")
@options.kinds("What -o - writes.  [default: s4p]")
@options.outputs
def command(
    model: PackageModel | str | None,
    files: tuple[Path, ...],
    length: tuple[float, ...],
    direction: Literal["tx", "rx"],
    frequencies: Frequencies,
    parts: dict[str, Any],
    overrides: dict[str, float | None],
    output: Path | None,
    kind: str | None,
    out: Outputs,
) -> int:
    """A device package: die ladder, bump, line segments and pad.

    --length and --zc set the first segment. Return loss is that of port 1.

    \b
    Examples:
      comtl package --model ck --length 31mm --at 26.56GHz
      comtl package --model dj-b --direction rx --fmax 67GHz -o pkg.s2p
    """
    if files and isinstance(model, PackageModel):
        raise SettingError(f"--model {model.name} and --config each give a package. Give one")
    usual_ghz = None
    if files or isinstance(model, str):
        phy = combine([file_layer(file, [keys.R0]) for file in files], None).phy
        case, usual_ghz = named_case(str(model or "config"), phy), phy.nyquist_ghz
        model = case.transmitters["signal"] if direction == "tx" else case.receiver
    model = model or PACKAGES["bj"]
    changes: dict[str, Any] = parts | {"line": override_line(model.line, **overrides)}
    chosen = replace(model, **changes)
    if replace(chosen, line=replace(chosen.line, r0=model.line.r0)) != model:
        chosen = replace(chosen, name=CUSTOM, origin=f"{model.name} with overrides")
    values = describe.package_values(chosen) | {"direction": direction}
    del values["length_mm"]
    lengths = length or (chosen.length_mm,)
    make = partial(late.package.package, chosen, length_mm=lengths, direction=direction)
    usual_ghz = usual_ghz or late.responses.usual_frequency_ghz(model.name)
    return late.responses.run(
        make,
        values,
        frequencies,
        options.target(output, kind, "s4p"),
        out,
        usual_ghz=usual_ghz,
        inputs=list(map(str, files)),
    )
