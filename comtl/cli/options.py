"""Flags that several commands share. Each group arrives in the command as one typed value."""

from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from comtl import units
from comtl.cli import console
from comtl.cli.requests import Files, Frequencies, Outputs
from comtl.delivery.searching import with_home
from comtl.errors import SettingError, message_of, naming_setting
from comtl.files.output import STDOUT
from comtl.notices import texts
from comtl.phrases import joined
from comtl.settings import keys, specs
from comtl.settings.config import Config
from comtl.settings.overrides import parse_assignment
from comtl.settings.phys import DEFAULT_PHY
from comtl.settings.request import Uses, configure, with_overrides
from comtl.settings.setting import Entry, Setting
from comtl.touchstone.ports import parse_ports

Function = Callable[..., Any]
Decorator = Callable[[Function], Function]


class _HomePath(click.Path):
    """A path in which ~ is the home folder, also where the shell has left it as typed."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(with_home(value) if isinstance(value, str) else value, param, ctx)


class _NameOrPath(click.types.StringParamType):
    """Text that may name a file, as that of --model does."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return with_home(value) if isinstance(value, str) else value


PATH = _HomePath(path_type=Path, readable=False)
TEXT_PATH = _HomePath(readable=False)  # kept as text; the shell completes it as a path
NAME_OR_PATH = _NameOrPath()
WORDS = "comtl.words"  # in click's `meta`: the command line


def parsed(*names: str, parse: Callable[[str], object], metavar: str, **extra: Any) -> Decorator:
    """Declare an option whose text is converted by `parse`. Any error names the flag."""

    def callback(_context: click.Context, option: click.Parameter, value: Any) -> object:
        with naming_setting(max(option.opts, key=len)):
            if isinstance(value, tuple):
                try:
                    return tuple(map(parse, value))
                except units.CommaError as error:
                    remedy = "For several, repeat the flag"
                    raise SettingError(joined(". ", [message_of(error), remedy])) from None
            return None if value is None else parse(value)

    return click.option(*names, callback=callback, metavar=metavar, type=NAME_OR_PATH, **extra)


def quantity(*names: str, kind: units.Quantity, **extra: Any) -> Decorator:
    """Declare an option that takes a number with a unit. Its help shows the default unit."""
    return parsed(*names, parse=kind.parse, metavar=kind.unit, **extra)


def path(*names: str, help: str, metavar: str = "FILE", **extra: Any) -> Decorator:
    return click.option(*names, type=PATH, metavar=metavar, help=help, **extra)


def group(name: str, keys: Iterable[str], make: Function, *options: Decorator) -> Decorator:
    """Declare several options that reach the command as one argument, called `name`.

    The values named in `keys` are passed to `make`, and the command receives what it returns.
    """
    taken = list(keys)

    def apply(command: Function) -> Function:
        @wraps(command)
        def grouped(**values: Any) -> Any:
            own = {key: values.pop(key) for key in taken if key in values}
            return command(**values, **{name: make(**own)})

        wrapped: Function = grouped
        for option in reversed(options):
            wrapped = option(wrapped)
        return wrapped

    return apply


_SPEC = click.option(
    "--spec",
    metavar="NAME",
    help="A PHY with its clause's limits, as far as they are known.",
    shell_complete=lambda _context, _option, start: [
        n for n in specs.names() if n.startswith(start)
    ],
)
_SET = parsed(
    "--set",
    "assignments",
    parse=parse_assignment,
    metavar="KEYWORD=VALUE",
    multiple=True,
    help="A workbook's keyword and its cell's text. Repeatable; it outranks --config.",
)


def _names(request: Any) -> list[str]:
    return [field.name for field in fields(request)]


def _parameter(setting: Setting[Any]) -> str:
    """The name under which click passes a setting's flag. It cannot start with a digit."""
    return "two_x_thru" if setting is keys.TWO_X_THRU else setting.flag[2:].replace("-", "_")


def _flag(setting: Setting[Any], default: str) -> Decorator:
    def complete(_context: click.Context, _option: click.Parameter, start: str) -> list[str]:
        choices = setting.choices() if callable(setting.choices) else setting.choices
        return [choice for choice in choices if choice.startswith(start)]

    if not setting.unit:
        return click.option(setting.flag, is_flag=True, default=None, help=setting.help)
    help = (
        f"{setting.help}  [default: {default}]" if setting is keys.PHY and default else setting.help
    )
    more: dict[str, Any] = {"multiple": setting.repeatable, "shell_complete": complete}
    more["type"] = NAME_OR_PATH
    if setting in keys.FIXTURES:
        more |= {"type": TEXT_PATH, "shell_complete": None}
    return click.option(setting.flag, _parameter(setting), metavar=setting.unit, help=help, **more)


def settings(uses: Uses) -> Decorator:
    """Declare the flags of the settings in `uses`, which reach the command as one `config`.

    A command that takes a PHY also gets --spec and --config.
    """
    by_name = {_parameter(setting): setting for setting in uses.flagged}

    def make(
        config_files: tuple[Path, ...] = (),
        assignments: tuple[tuple[str, str], ...] = (),
        spec: str | None = None,
        **given: object,
    ) -> Config:
        typed = ((by_name[name], raw) for name, raw in given.items() if raw not in (None, ()))
        entries = [Entry(setting, raw, setting.flag) for setting, raw in typed]
        listing = click.get_current_context().params.get("list_sets")  # which needs no PHY
        needed = replace(uses, default_phy=DEFAULT_PHY) if listing else uses
        config = configure(needed, spec, config_files, entries)
        ports_given = bool(given.get("ports"))
        config = with_overrides(uses, config, dict(assignments), ports_given=ports_given)
        console.warn(texts(config.notices, "command"))
        return config

    default = uses.default_phy if uses.default_phy and uses.shows_default else ""
    flags = [_flag(setting, default) for setting in uses.flagged]
    if keys.PHY in uses.flagged:
        help = "A TOML file or COM workbook. Repeatable: later ones and flags outrank it."
        flags[:0] = [_SPEC, path("--config", "config_files", multiple=True, help=help)]
    if uses.keywords:
        flags.append(_SET)
    return group("config", ["config_files", "assignments", "spec", *by_name], make, *flags)


output_format = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    show_default=True,
    help="How to print the results.",
)


def _once(_context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    """The value of a flag that users might repeat, expecting both values to count."""
    if len(values) > 1:
        raise SettingError(f"{option.opts[0]} takes one value for a run. Give it once")
    return values[0] if values else None


def _make_outputs(**values: Any) -> Outputs:
    return Outputs(
        **values, to_stderr=click.get_current_context().params.get("output") == Path("-")
    )


_outputs = partial(group, "out", _names(Outputs), _make_outputs)
_COMMON = (
    path("--plot", help="Draw to a .png, .svg or .pdf file."),
    click.option("--force", is_flag=True, help="Replace output files that exist."),
    output_format,
)
_CURVES = path("--curves", metavar="DIR", help="Write each lane's plots as CSV, with every point.")
outputs = _outputs(*_COMMON)
_SAVE = path(
    "--save", "saved", multiple=True, help="Write the results as .csv, .json or .xlsx. Repeatable."
)
lot_outputs = _outputs(_SAVE, _CURVES, *_COMMON)
verdict_outputs = _outputs(
    click.option("--sort", is_flag=True, help="Put the worst first."),
    click.option(
        "--unit",
        multiple=True,
        callback=_once,
        metavar="RULE",
        help="Group the lanes into units, such as cables: by folder, by file, or by what a regular "
        "expression such as SN[0-9]+ matches in the path.",
    ),
    click.option(
        "--baseline",
        type=TEXT_PATH,
        multiple=True,
        callback=_once,
        metavar="FILE",
        help="Show each figure's shift since the run that this JSON file holds.",
    ),
    _SAVE,
    path("--junit", help="Write a JUnit XML report."),
    path("--report", help="Write an HTML report."),
    _CURVES,
    *_COMMON,
)


def output(what: str) -> Decorator:
    return path(
        "-o", "--output", help=f"Write {what}. With -, it goes to stdout and the results to stderr."
    )


def kinds(help: str) -> Decorator:
    return click.option(
        "--as", "kind", type=click.Choice(["s4p", "s2p", "csv"], case_sensitive=False), help=help
    )


def target(output: Path | None, kind: str | None, usual: str) -> Path | None:
    """Return the path for -o. For "-", it is stdout with the suffix `kind`, or else `usual`."""
    if output == Path("-"):
        return Path(f"{STDOUT}.{kind or usual}")
    if kind:
        raise SettingError("--as goes with --out-dir or -o -. A file's suffix chooses its format")
    return output


def _files(**values: Any) -> Files:
    flags = (word.partition("=")[0] for word in click.get_current_context().meta[WORDS])
    return Files(**values, kinds=tuple(f[2:] for f in flags if f in ("--fext", "--next")))


_LOT = (
    click.argument("arguments", metavar="[FILES]...", nargs=-1, type=TEXT_PATH),
    click.option(
        "--exclude",
        metavar="GLOB",
        multiple=True,
        help='Leave out files that match, such as "*next*". Repeatable.',
    ),
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(1),
        metavar="N",
        help="Processes to use.  [default: the usable cores, if that is faster]",
    ),
)
_AGGRESSORS = (
    *(
        click.option(
            f"--{kind}",
            f"{kind}_files",
            type=TEXT_PATH,
            metavar="FILE",
            multiple=True,
            help=f"A {end}-end crosstalk file, folder or glob. Repeatable.",
        )
        for kind, end in (("fext", "far"), ("next", "near"))
    ),
    parsed(
        "--aggressor-ports",
        parse=parse_ports,
        metavar="ORDER",
        multiple=True,
        help="The aggressors' port order, if it is not the through file's: once for all, or "
        "once for each --fext and --next, in their order.",
    ),
)
_REVERSE = click.option(
    "--reverse",
    type=click.IntRange(1),
    metavar="LANE",
    multiple=True,
    help="A lane that runs the other way, counted from 1 in its file. Repeatable.",
)
lot = group("files", _names(Files), _files, *_LOT)
lot_with_ends = group("files", _names(Files), _files, _REVERSE, *_LOT)
lot_with_aggressors = group("files", _names(Files), _files, *_AGGRESSORS, *_LOT)

sets = group(
    "files",
    _names(Files),
    _files,
    *_AGGRESSORS,
    _REVERSE,
    click.option(
        "--list", "list_sets", is_flag=True, help="Print the channel sets as a manifest, and stop."
    ),
    *_LOT,
)
line_overrides = group(
    "overrides",
    (*units.LINE_PARAMETERS, "r0"),
    dict,
    *(quantity(f"--{n}", kind=k, help=keys.LINE_HELP[n]) for n, k in units.LINE_PARAMETERS.items()),
    quantity("--r0", kind=units.IMPEDANCE, help="Override the single-ended reference."),
)
frequencies = group(
    "frequencies",
    _names(Frequencies),
    Frequencies,
    quantity("--at", kind=units.FREQUENCY, multiple=True, help="A frequency. Repeatable."),
    quantity("--fmin", kind=units.FREQUENCY, help="A grid's start.  [default: 0]"),
    quantity("--fmax", kind=units.FREQUENCY, help="A grid's end.  [default: 40]"),
    quantity("--fstep", kind=units.STEP, help="A grid's step.  [default: 10MHz]"),
    click.option(
        "--like", type=TEXT_PATH, metavar="FILE", help="Take this Touchstone file's grid."
    ),
)
