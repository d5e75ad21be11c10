"""The `tline` command: the S-parameters of a package or PCB transmission line."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from comtl import units
from comtl.cli import late, options
from comtl.cli.requests import Frequencies, Outputs
from comtl.errors import SettingError, naming_setting
from comtl.phy import describe
from comtl.phy.models import Line, SectionModel, override_line
from comtl.settings.model_file import DEFAULT_MODEL, is_model_file, resolve_model


@click.command("tline", short_help="A package or PCB transmission line.")
@click.option(
    "--model",
    type=options.NAME_OR_PATH,
    metavar="NAME",
    default=DEFAULT_MODEL,
    show_default=True,
    help="A preset (see comtl presets), or a .toml file from extract.",
)
@options.quantity("--length", kind=units.LENGTH, multiple=True, help="A length. Repeatable.")
@options.quantity(
    "--loss", kind=units.LOSS, multiple=True, help="Find the length with this loss at --at."
)
@options.frequencies
@options.line_overrides
@options.output(".s2p, .s4p or .csv")
@options.kinds("What -o - writes.  [default: s4p]")
@options.outputs
def command(
    model: str,
    length: Sequence[float],
    loss: Sequence[float],
    frequencies: Frequencies,
    overrides: dict[str, float | None],
    output: Path | None,
    kind: str | None,
    out: Outputs,
) -> int:
    """The transmission line of 93A.1.2.3, a row for each length and frequency.

    Without --at or a grid, the frequency is 12.89 GHz (26.56 for ck models, 53.125 for dj).

    \b
    Examples:
      comtl tline --model pcb --length 151mm --length 72mm --at 12.89GHz
      comtl tline --model pcb --loss 6.26dB --at 12.89GHz
      comtl tline --model package --length 30mm --fmax 40GHz -o pkg30.s2p
    """
    with naming_setting("--model"):
        base = resolve_model(model)
    line, usual_ghz = (
        override_line(base, **overrides),
        late.responses.usual_frequency_ghz(base.name),
    )
    if bool(length) == bool(loss):
        raise SettingError("give either --length, or --loss to find the length")
    warnings: Sequence[str] = ()
    if loss:
        if len(frequencies.at) > 1:
            raise SettingError("--loss is met at one frequency. Give --at once")
        frequencies = replace(frequencies, at=frequencies.at or (usual_ghz,))
        length, warnings = _find_lengths(line, loss, frequencies.at[0])
    return late.responses.run(
        partial(late.tline.tline, line, length),
        describe.line_values(line) | {"loss_db": list(loss) or None},
        frequencies,
        options.target(output, kind, "s4p"),
        out,
        usual_ghz=usual_ghz,
        inputs=[model] if is_model_file(model) else [],
        warnings=warnings,
    )


def _find_lengths(
    model: Line, losses_db: Sequence[float], f_ghz: float
) -> tuple[list[float], list[str]]:
    lengths, warnings = [], []
    for loss_db in losses_db:
        shortest, *others = late.tline.lengths_for_loss(model, loss_db, f_ghz)
        lengths.append(shortest)
        if others:
            listed = ", ".join(f"{mm:.6g}" for mm in others[:4]) + (
                ", ..." if len(others) > 4 else ""
            )
            warnings.append(
                f"mismatch ripple gives {len(others) + 1} lengths that lose {loss_db:g} dB: the "
                f"shortest is shown, and the others are {listed} mm"
            )
        if isinstance(model, SectionModel):
            warnings.append(f"{shortest:g} whole sections come nearest to {loss_db:g} dB")
    return lengths, warnings
