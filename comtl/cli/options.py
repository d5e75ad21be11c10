"""Options that several commands share, each defined once."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from comtl import units
from comtl.core.ports import parse_ports
from comtl.core.presets import CONVENTIONS, DEFAULT_CONVENTION, DEFAULT_PHY
from comtl.errors import naming_setting

Function = Callable[..., Any]
Decorator = Callable[[Function], Function]

PATH = click.Path(path_type=Path, readable=False)


def parsed(*names: str, parse: Callable[[str], object], metavar: str, **extra: Any) -> Decorator:
    """An option that `parse` reads; an error names the flag."""

    def callback(_context: click.Context, option: click.Parameter, value: Any) -> object:
        with naming_setting(max(option.opts, key=len)):
            if isinstance(value, tuple):
                return tuple(map(parse, value))
            return None if value is None else parse(value)

    return click.option(*names, callback=callback, metavar=metavar, type=str, **extra)


def quantity(*names: str, kind: units.Quantity, **extra: Any) -> Decorator:
    """An option with a unit. Its help shows the unit of a bare number."""
    return parsed(*names, parse=kind.parse, metavar=kind.unit, **extra)


def setting(flag: str, metavar: str, help: str) -> Decorator:
    """A flag that outranks a configuration key; `cli.settings` reads its text."""
    return click.option(flag, metavar=metavar, help=help)


def together(*decorators: Decorator) -> Decorator:
    def apply(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


output_format = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    show_default=True,
    help="How to print the results.",
)
force = click.option("--force", is_flag=True, help="Replace output files that exist.")
plot = click.option("--plot", type=PATH, metavar="FILE", help="Draw to a .png, .svg or .pdf file.")
outputs = together(plot, force, output_format)


def output(suffixes: str) -> Decorator:
    return click.option("-o", "--output", type=PATH, metavar="FILE", help=f"Write {suffixes}.")


config_files = click.option(
    "--config",
    "config_files",
    type=PATH,
    metavar="FILE",
    multiple=True,
    help="A TOML file or COM workbook. Repeatable: later ones and flags outrank it.",
)
phy = together(
    config_files,
    setting("--phy", "NAME", f"The PHY; comtl presets lists them.  [default: {DEFAULT_PHY}]"),
    setting("--r0", "ohm", "Single-ended reference impedance."),
)
convention = setting(
    "--convention",
    "NAME",
    f"{', '.join(CONVENTIONS)}: whose arithmetic to follow.  [default: {DEFAULT_CONVENTION}]",
)


def band(transmitter: str) -> Decorator:
    return together(
        setting("--fb", "GBd", "Signalling rate."),
        setting("--tt", "ps", f"The {transmitter} 20% to 80% rise time; sets ft."),
        setting("--ft", "GHz", f"The {transmitter} filter corner, or such as 4fb."),
        setting("--fr", "GHz", "The receiver's filter corner, or such as 0.75fb."),
        setting("--fmin", "GHz", "Lower edge of the band."),
        setting("--fmax", "GHz", "Upper edge of the band, or such as 1fb."),
    )


ports = together(
    click.option(
        "--ports",
        metavar="ORDER",
        multiple=True,
        help="in+,in-,out+,out- such as 1,3,2,4, or D1,D2 for mixed-mode data. Picks a lane "
        "and overrides detection.",
    ),
    setting("--modes", "LIST", "Mixed-mode data that does not say so, such as D1,D2,C1,C2."),
)
aggressors = together(
    *(
        click.option(
            f"--{path}",
            f"{path}_files",
            metavar="FILE",
            multiple=True,
            help=f"A {end}-end crosstalk file, folder or glob. Repeatable.",
        )
        for path, end in (("fext", "far"), ("next", "near"))
    ),
    parsed(
        "--aggressor-ports",
        parse=parse_ports,
        metavar="ORDER",
        help="The aggressors' port order, if it is not the through file's.",
    ),
)
lot = together(
    click.option(
        "--exclude",
        metavar="GLOB",
        multiple=True,
        help="Leave out files that match, such as '*next*'. Repeatable.",
    ),
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(1),
        metavar="N",
        help="Processes to use.  [default: the usable cores]",
    ),
)

LINE_HELP = {
    "gamma0": "Override the line's loss at DC.",
    "a1": "Override the line's sqrt(f) term.",
    "a2": "Override the line's term in f.",
    "tau": "Override the line's delay.",
    "zc": "Override the line's differential impedance.",
}
line_overrides = together(
    *(
        quantity(f"--{name}", kind=kind, help=LINE_HELP[name])
        for name, kind in units.LINE_PARAMETERS.items()
    ),
    quantity("--r0", kind=units.IMPEDANCE, help="Override the single-ended reference."),
)
frequencies = together(
    quantity("--at", kind=units.FREQUENCY, multiple=True, help="A frequency. Repeatable."),
    quantity("--fmin", kind=units.FREQUENCY, help="A grid's start.  [default: 0]"),
    quantity("--fmax", kind=units.FREQUENCY, help="A grid's end.  [default: 40]"),
    quantity("--fstep", kind=units.STEP, help="A grid's step.  [default: 10MHz]"),
    click.option("--like", metavar="FILE", help="Take the grid of this Touchstone file."),
)
