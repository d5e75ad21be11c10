"""The command of any metric, made from its declaration in the registry."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from comtl.cli import late, options
from comtl.cli.help import GroupedCommand
from comtl.cli.requests import Files, Outputs
from comtl.files.output import require_suffix
from comtl.metrics.registry import Declaration, Option
from comtl.run.destination import Destination
from comtl.settings.config import Config


def command_for(declared: Declaration) -> click.Command:
    """Build a metric's command, with flags for its settings, options, input files and outputs."""

    def command(
        config: Config,
        files: Files,
        out: Outputs,
        output: Path | None = None,
        out_dir: Path | None = None,
        **own: Any,
    ) -> int:
        if files.list_sets:
            return late.lots.list_sets(files, config, out)
        if output := options.target(output, None, "csv"):
            require_suffix(output, (".csv",))
        if declared.lane_file == "--curves":  # one file for each lane, and not for each plot
            out_dir, out = out.curves, replace(out, curves=None)
        to = Destination(output, out_dir, "csv")
        return late.lots.metric_of_lot(declared.load()(config, **own), files, out, to)

    lot = options.lot if declared.needs_through else options.lot_with_ends
    flags = [
        options.settings(declared.uses),
        *map(_flag, declared.options),
        options.sets if declared.takes_aggressors else lot,
    ]
    if declared.lane_file == "--output":
        flags += [
            options.output("one lane's curves as .csv"),
            options.path(
                "--out-dir",
                metavar="DIR",
                help="Write each lane's curves to this folder, named after its file.",
            ),
        ]
    decorated: options.Function = command
    for flag in reversed([*flags, options.verdict_outputs]):
        decorated = flag(decorated)
    texts = {"help": declared.help, "short_help": declared.summary}
    return click.command(declared.name, GroupedCommand, **texts)(decorated)


def _flag(option: Option) -> options.Decorator:
    names = (option.flag, option.name)
    if not option.metavar:
        return click.option(*names, is_flag=True, help=option.help)
    if option.metavar == "FILE":
        return click.option(*names, type=options.TEXT_PATH, metavar="FILE", help=option.help)
    more: dict[str, Any] = {"multiple": option.repeatable, "help": option.help}
    return options.parsed(*names, parse=option.parse, metavar=option.metavar, **more)
