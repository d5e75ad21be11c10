"""comtl package."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import click

from comtl import units
from comtl.analyses import describe
from comtl.cli import options
from comtl.core.models import CUSTOM, PackageModel, override_line
from comtl.core.presets import PACKAGES, find_package
from comtl.errors import SettingError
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
    parse=find_package,
    metavar="NAME",
    default="bj",
    show_default=True,
    help=f"{', '.join(PACKAGES)}.",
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
@options.parsed(
    "--cd",
    parse=partial(_ladder, units.CAPACITANCE),
    metavar="fF,...",
    help="Override the die ladder's capacitors, from the die.",
)
@options.parsed(
    "--ls",
    parse=partial(_ladder, units.INDUCTANCE),
    metavar="nH,...",
    help="Override the inductor that follows each of them.",
)
@options.quantity("--cb", kind=units.CAPACITANCE, help="Override the bump's capacitor.")
@options.quantity("--cp", kind=units.CAPACITANCE, help="Override the pad's capacitor.")
@options.parsed(
    "--segment",
    parse=_segment,
    metavar="mm,ohm",
    multiple=True,
    help="Replace the segments after the first. Repeatable.",
)
@options.line_overrides
@options.output(".s2p, .s4p or .csv")
@options.outputs
def command(**flags: Any) -> int:
    """A device package: die ladder, bump, line segments and pad.

    --length and --zc set the first segment. Return loss is that of port 1.

    \b
    Examples:
      comtl package --model ck --length 31mm --at 26.56GHz
      comtl package --model dj-b --direction rx --fmax 67GHz -o pkg.s2p
    """
    from comtl.analyses.tline import package
    from comtl.cli import response

    model = _overridden(flags["model"], flags)
    lengths, direction = flags["length"] or (model.length_mm,), flags["direction"]
    values = describe.package_values(model) | {"direction": direction}
    del values["length_mm"]
    return response.run(
        flags,
        lambda f_ghz: package(model, f_ghz, length_mm=lengths, direction=direction),
        values,
        at_ghz=flags["at"],
        usual_ghz=response.usual_frequency_ghz(flags["model"].name),
    )


def _overridden(base: PackageModel, flags: dict[str, Any]) -> PackageModel:
    fields = {"cd": "cd_ff", "ls": "ls_nh", "cb": "cb_ff", "cp": "cp_ff", "segment": "segments"}
    changes = {
        field: flags[flag] for flag, field in fields.items() if flags[flag] not in (None, ())
    }
    changes["line"] = override_line(
        base.line, **{name: flags[name] for name in (*units.LINE_PARAMETERS, "r0")}
    )
    model = replace(base, **changes)
    if replace(model, line=replace(model.line, r0=base.line.r0)) == base:
        return model
    return replace(model, name=CUSTOM, origin=f"{base.name} with overrides")
