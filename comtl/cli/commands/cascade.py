"""The `cascade` command: join files and lines, or de-embed fixtures."""

from pathlib import Path
from typing import Any

import click

from comtl import units
from comtl.cli import console, late, options
from comtl.cli.help import GroupedCommand
from comtl.cli.requests import Frequencies, Outputs
from comtl.files.output import with_port_count
from comtl.settings import keys
from comtl.settings.config import Config, reading_values
from comtl.settings.model_file import is_model_file
from comtl.settings.request import Uses


def _only_one(
    _context: click.Context, _option: click.Parameter, files: tuple[str, ...]
) -> str | None:
    if len(files) > 1:
        raise click.BadParameter("a 2x-thru holds the fixtures of both ends. Give only one")
    return files[0] if files else None


@click.command(
    "cascade", cls=GroupedCommand, short_help="Join files and lines, or take fixtures off."
)
@click.argument("parts", nargs=-1, type=options.TEXT_PATH, metavar="PART...")
@click.option("--flip", type=int, metavar="N", multiple=True, help="Turn this part round.")
@click.option(
    "--remove",
    type=int,
    metavar="N",
    multiple=True,
    help="Remove this part from the measurement, as a fixture.",
)
@click.option(
    "--2xthru",
    "two_x_thru",
    type=options.TEXT_PATH,
    metavar="FILE",
    multiple=True,
    callback=_only_one,
    help="Take this 2x-thru's halves off the ends.",
)
@options.quantity(
    "--r0",
    kind=units.IMPEDANCE,
    default="50",
    show_default=True,
    help="The result's single-ended reference.",
)
@options.settings(Uses(keys.READING))
@options.frequencies
@options.output(".s4p, .s2p or .csv")
@options.kinds("What -o - writes.  [default: s4p; s2p if a part is a two-port]")
@options.outputs
def command(
    parts: tuple[str, ...],
    flip: tuple[int, ...],
    remove: tuple[int, ...],
    two_x_thru: str | None,
    r0: float,
    config: Config,
    frequencies: Frequencies,
    output: Path | None,
    kind: str | None,
    out: Outputs,
) -> int:
    """Join parts end to end, from the transmitter's, and take fixtures off.

    A PART is a Touchstone file, - for stdin, or MODEL@LENGTH with any model of tline. Parts count
    from 1. Port orders are detected; --ports gives one for all the files, or one for each. --fmin
    and --fmax narrow the result. Only where all parts are lines do --fstep and --like apply.
    A glob gives its files in the order of their names.

    \b
    Examples:
      comtl cascade host.s4p connector.s4p pcb@72mm -o channel.s4p
      comtl cascade fixture.s4p measured.s4p fixture.s4p --remove 1 --remove 3 --flip 3
      comtl cascade measured.s4p --2xthru 2x.s4p -o cable.s4p
      comtl cascade cable.s4p --r0 46.25 -o renormalised.s4p
    """
    analysis, showing = late.cascade, late.showing
    named = ([part] if analysis.is_line(part) else late.gather.expanded(part) for part in parts)
    parts = tuple(part for files in named for part in files)
    output, lines = options.target(output, kind, "sNp"), list(filter(analysis.is_line, parts))
    models = [name for line in lines if is_model_file(name := line.rpartition("@")[0])]
    inputs = [*parts, *models, *filter(None, [frequencies.like, two_x_thru])]
    showing.guard_one(out, inputs, None if out.to_stderr else output, ".s4p", ".s2p", ".csv")
    band: dict[str, Any] = {"fmin_ghz": frequencies.fmin, "fmax_ghz": frequencies.fmax}
    band = {name: ghz for name, ghz in band.items() if ghz is not None}
    only_lines = len(lines) == len(parts) and two_x_thru is None
    needs_grid = only_lines or frequencies.fstep or frequencies.like
    result = analysis.cascade(
        list(map(late.gather.one_file, parts)),
        flip=flip,
        remove=remove,
        two_x_thru=None if two_x_thru is None else late.gather.one_file(two_x_thru),
        r0_ohm=r0,
        ports=config.ports,
        modes=config.modes,
        f_ghz=late.responses.asked_grid(frequencies, for_a_file=True)[0] if needs_grid else None,
        strict=config.strict,
        accept=config.accept,
        **band,
    )
    if output:
        result.write(with_port_count(output, result.single_ended is not None), force=out.force)
    showing.draw(out, " + ".join(Path(part).name for part in parts), analysis.curves(result))
    rows = analysis.rows(result, frequencies.at)
    console.warn(dict.fromkeys(warning for row in rows for warning in row["warnings"]))
    settings = {"parts": analysis.part_rows(result), "r0_ohm": r0, **band, **reading_values(config)}
    blocks = [*analysis.blocks(result, rows), *showing.written(output, out.plot)]
    showing.show(out, settings, list(rows[0]), rows, lambda: blocks)
    return 0
