"""The `tline` command: the S-parameters of a package or PCB transmission line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import click

from comtl import units
from comtl.cli import console, late, options
from comtl.cli.ranges import parse_lengths
from comtl.cli.requests import Frequencies, Outputs
from comtl.errors import SettingError, naming_setting
from comtl.files.output import require_suffix
from comtl.phy import describe
from comtl.phy.models import Line, SectionModel, override_line
from comtl.settings.model_file import DEFAULT_MODEL, is_model_file, resolve_model

_ONE_INCH_MM = 25.4


@dataclass(frozen=True)
class Losses:
    """What --loss, --dk and --df ask for: a data sheet's line, and losses to find lengths for."""

    totals_db: tuple[float, ...]
    db_per_in: float | None
    dk: float | None
    df: float | None


def _losses(loss: Sequence[str], dk: float | None, df: float | None) -> Losses:
    with naming_setting("--loss"):
        per_length = [units.LOSS_PER_LENGTH.parse(text) for text in loss if "/" in text]
        totals = tuple(units.LOSS.parse(text) for text in loss if "/" not in text)
    if len(per_length) > 1:
        raise SettingError("a line has one loss per length. Give --loss in dB/in once")
    if not per_length and (dk, df) != (None, None):
        raise SettingError(
            "--dk and --df go with a data sheet's loss per length. "
            "Give it with its unit, such as --loss 1.3dB/in"
        )
    return Losses(totals, per_length[0] if per_length else None, dk, df)


@click.command("tline", short_help="A package or PCB transmission line.")
@click.option(
    "--model",
    type=options.NAME_OR_PATH,
    metavar="NAME",
    default=DEFAULT_MODEL,
    show_default=True,
    help="A preset (see comtl presets), or a .toml file from extract or tline.",
)
@options.parsed(
    "--length",
    parse=parse_lengths,
    metavar="mm",
    multiple=True,
    help="A length, or START:STEP:STOP. Repeatable.",
)
@options.group(
    "losses",
    ("loss", "dk", "df"),
    _losses,
    click.option(
        "--loss",
        metavar="dB",
        multiple=True,
        help="Find the length with this loss at --at. In dB/in, dB/mm, dB/cm, dB/m or dB/ft, "
        "make the line that has it.",
    ),
    options.parsed(
        "--dk", parse=units.parse_dk, metavar="NUMBER", help="The data sheet's Dk at --at."
    ),
    options.parsed(
        "--df", parse=units.parse_df, metavar="NUMBER", help="The data sheet's Df at --at."
    ),
)
@options.frequencies
@options.line_overrides
@options.output(".s2p, .s4p or .csv, or the model as .toml")
@options.kinds("What -o - writes.  [default: s4p; with no length, the model]")
@options.outputs
def command(
    model: str,
    length: Sequence[Sequence[float]],
    losses: Losses,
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
      comtl tline --loss 1.3dB/in --at 26.56GHz --dk 3.3 --df 0.002 -o board.toml
      comtl tline --model board.toml --length 2in:1in:8in --at 26.56GHz
    """
    with naming_setting("--model"):
        base = resolve_model(model)
    usual_ghz = late.responses.usual_frequency_ghz(base.name)
    lengths = [mm for one_flag in length for mm in one_flag]
    has_length = bool(lengths or losses.totals_db)
    output = options.target(output, kind, "s4p" if has_length else "toml")
    if output:
        require_suffix(output, (".s2p", ".s4p", ".csv", ".toml"))
    saves_model = output is not None and output.suffix.lower() == ".toml"
    writes_response = output is not None and not saves_model
    if saves_model and isinstance(base, SectionModel):
        raise SettingError(f"{base.name} is a section model, which a model file cannot hold")
    if saves_model and losses.totals_db and not losses.db_per_in:
        raise SettingError(
            f"--loss in dB finds a length, so the model file would hold {base.name} without that "
            "loss. For a data sheet's loss per length, give its unit, such as --loss 1.3dB/in"
        )
    # A model may be saved, or made from a data sheet, with no length. One inch of it is shown.
    needs_length = writes_response or not (saves_model or losses.db_per_in)
    if (lengths and losses.totals_db) or (needs_length and not has_length):
        raise SettingError("give either --length, or --loss in dB to find the length")
    values: dict[str, object] = {"loss_db": list(losses.totals_db) or None}
    if losses.db_per_in:
        line: Line = _data_sheet_line(base, losses, frequencies.at, overrides)
        values |= {"loss_db_per_in": losses.db_per_in, "dk": losses.dk, "df": losses.df}
        values |= {"loss_at_ghz": frequencies.at[0]}
    else:
        line = override_line(base, **overrides)
    warnings: Sequence[str] = ()
    has_rows_on_a_grid = not losses.totals_db and (_has_grid(frequencies) or output or out.plot)
    assumes_frequency = is_model_file(model) and not (frequencies.at or has_rows_on_a_grid)
    if losses.totals_db:
        if len(frequencies.at) > 1:
            raise SettingError("--loss is met at one frequency. Give --at once")
        frequencies = replace(frequencies, at=frequencies.at or (usual_ghz,))
        lengths, warnings = _find_lengths(line, losses.totals_db, frequencies.at[0])
    status = late.responses.run(
        partial(late.tline.tline, line, lengths or [_ONE_INCH_MM]),
        describe.line_values(line) | values,
        _beyond_the_data_sheet(frequencies, writes_response) if losses.db_per_in else frequencies,
        output,
        out,
        usual_ghz=usual_ghz,
        inputs=[model] if is_model_file(model) else [],
        warnings=warnings,
        model_to_save=line if saves_model else None,
    )
    if losses.db_per_in:
        console.note(_caveat(frequencies.at[0], losses.df, base.name))
    if assumes_frequency:
        console.note(f"no --at was given, so this is at {usual_ghz:g} GHz. For another, give --at")
    zc = overrides["zc"]
    if zc is not None and describe.seems_single_ended(line):
        console.note(
            f"--zc is the pair's differential impedance. For two traces of {zc:g} ohm each, "
            f"give about {2 * zc:g}"
        )
    return status


def _has_grid(asked: Frequencies) -> bool:
    return any(v is not None for v in (asked.fmin, asked.fmax, asked.fstep, asked.like))


def _data_sheet_line(
    base: Line, losses: Losses, at_ghz: Sequence[float], overrides: dict[str, float | None]
) -> Line:
    """Return the line of a data sheet, or refuse the flags that contradict it."""
    assert losses.db_per_in is not None
    if len(at_ghz) != 1:
        raise SettingError(
            "a loss per length holds at one frequency. Give the data sheet's with --at, once. "
            "For other frequencies, save the model with -o board.toml and use --model"
        )
    for name in ("gamma0", "a1", "a2"):
        if overrides[name] is not None:
            raise SettingError(f"--{name} and a loss per length each set the loss. Give one")
    if overrides["tau"] is not None and losses.dk is not None:
        raise SettingError("--tau and --dk each set the delay. Give one")
    return late.data_sheet.line_from_loss(
        losses.db_per_in,
        at_ghz[0],
        dk=losses.dk,
        df=losses.df,
        zc_ohm=overrides["zc"],
        model=override_line(base, tau=overrides["tau"], r0=overrides["r0"]),
    )


def _beyond_the_data_sheet(asked: Frequencies, writes_response: bool) -> Frequencies:
    """Return the frequencies to compute, where --at only says where the data sheet holds.

    It must not cut a file down to that one point, nor hide a grid that was asked for.
    """
    has_grid = _has_grid(asked)
    if writes_response and not has_grid:
        return replace(asked, fmax=float(max(40, math.ceil(asked.at[0]))))
    return replace(asked, at=()) if has_grid and not writes_response else asked


def _caveat(f_ghz: float, df: float | None, base_name: str) -> str:
    if df is None:
        return (
            f"this model is right at {f_ghz:g} GHz. Without --df its loss has the shape of "
            f"{base_name} elsewhere, and may be optimistic above it"
        )
    return (
        f"this model is right at {f_ghz:g} GHz, and optimistic above it, "
        "where rough copper loses more"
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
