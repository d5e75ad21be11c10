"""comtl tline."""

from collections.abc import Sequence
from typing import Any

import click

from comtl import units
from comtl.analyses import describe
from comtl.cli import options
from comtl.core.models import Line, SectionModel, override_line
from comtl.core.presets import DEFAULT_MODEL
from comtl.errors import SettingError, naming_setting


@click.command("tline", short_help="A package or PCB transmission line.")
@click.option(
    "--model",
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
@options.outputs
def command(**flags: Any) -> int:
    """The transmission line of 93A.1.2.3, a row for each length and frequency.

    Without --at or a grid, the frequency is 12.89 GHz (26.56 for ck models, 53.125 for dj).

    \b
    Examples:
      comtl tline --model pcb --length 151mm --length 72mm --at 12.89GHz
      comtl tline --model pcb --loss 6.26dB --at 12.89GHz
      comtl tline --model package --length 30mm --fmax 40GHz -o pkg30.s2p
    """
    from comtl.analyses.tline import tline
    from comtl.cli import response
    from comtl.settings.model_file import is_model_file, resolve_model

    with naming_setting("--model"):
        base = resolve_model(flags["model"])
    model = override_line(base, **{name: flags[name] for name in (*units.LINE_PARAMETERS, "r0")})
    usual_ghz, at_ghz = response.usual_frequency_ghz(base.name), flags["at"]
    if bool(flags["length"]) == bool(flags["loss"]):
        raise SettingError("give either --length, or --loss to find the length")
    lengths: Sequence[float] = flags["length"]
    warnings: Sequence[str] = ()
    if flags["loss"]:
        if len(at_ghz) > 1:
            raise SettingError("--loss is met at one frequency. Give --at once")
        at_ghz = at_ghz or (usual_ghz,)
        lengths, warnings = _find_lengths(model, flags["loss"], at_ghz[0])
    return response.run(
        flags,
        lambda f_ghz: tline(model, lengths, f_ghz),
        describe.line_values(model) | {"loss_db": list(flags["loss"]) or None},
        at_ghz=at_ghz,
        usual_ghz=usual_ghz,
        inputs=[flags["model"]] if is_model_file(flags["model"]) else [],
        warnings=warnings,
    )


def _find_lengths(
    model: Line, losses_db: Sequence[float], f_ghz: float
) -> tuple[list[float], list[str]]:
    from comtl.analyses.tline import lengths_for_loss

    lengths, warnings = [], []
    for loss_db in losses_db:
        shortest, *others = lengths_for_loss(model, loss_db, f_ghz)
        lengths.append(shortest)
        if others:
            listed = ", ".join(f"{mm:.6g}" for mm in others[:4]) + ", ..." * (len(others) > 4)
            warnings.append(
                f"mismatch ripple gives {len(others) + 1} lengths that lose {loss_db:g} dB: the "
                f"shortest is shown, and the others are {listed} mm"
            )
        if isinstance(model, SectionModel):
            warnings.append(f"{shortest:g} whole sections come nearest to {loss_db:g} dB")
    return lengths, warnings
