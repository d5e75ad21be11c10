"""The `presets` command: list the built-in models and PHYs, or print settings as TOML."""

from pathlib import Path

import click

from comtl.cli import console, late, options
from comtl.cli.requests import Outputs
from comtl.errors import SettingError
from comtl.notices import texts
from comtl.phy import describe
from comtl.phy.models import Phy
from comtl.settings import keys, sheets
from comtl.settings.config import combine, file_layer
from comtl.settings.phys import find_phy
from comtl.settings.setting import Entry, Layer
from comtl.settings.specs import spec_file, spec_text
from comtl.settings.toml_file import UNITS_REMARK, toml_lines
from comtl.settings.toml_layer import tables_of


def _spec_name(name: str) -> str:
    spec_file(name)  # refuses an unknown one
    return name


@click.command("presets", short_help="The models and PHYs, with their origin.")
@click.option(
    "--config",
    "workbook",
    type=options.PATH,
    metavar="WORKBOOK",
    help="Print what comtl reads from this COM workbook, as TOML.",
)
@options.parsed(
    "--phy", parse=find_phy, metavar="NAME", help="Print this PHY's COM and ERL settings, as TOML."
)
@options.parsed(
    "--spec",
    parse=_spec_name,
    metavar="NAME",
    help="Print this clause's limits with their grades, as TOML.",
)
@options.output_format
def command(workbook: Path | None, phy: Phy | None, spec: str | None, output_format: str) -> int:
    """List the line models, packages, hosts and PHYs, with their values and origin.

    \b
    Examples:
      comtl presets
      comtl presets --phy 100gbase-cr1
      comtl presets --spec 100gbase-cr4 > clause92.toml
      comtl presets --config com_settings.xlsx > lab.toml
    """
    if sum(map(bool, (workbook, phy, spec))) > 1:
        raise SettingError("--config, --phy and --spec exclude each other here. Give one")
    if spec:
        if output_format == "table":
            console.write([spec_text(spec)])
        else:
            rows = late.presets.spec_rows(spec_file(spec).stem)
            late.showing.show(Outputs(output_format), {}, list(rows[0]), rows, list)
        return 0
    if phy:
        layer = Layer("", [Entry(keys.PHY, phy.name, "")], phy.keywords)
        return _show(layer, f"The preset {phy.name} ({phy.origin}).", output_format)
    if not workbook:
        rows = late.presets.preset_rows()
        late.showing.show(
            Outputs(output_format), {}, list(rows[0]), rows, late.presets.preset_blocks
        )
        return 0
    if workbook.suffix.lower() not in sheets.SUFFIXES:
        suffixes = ", ".join(sheets.SUFFIXES)
        raise SettingError(f"{workbook}: presets --config converts a COM workbook. Give {suffixes}")
    layer = file_layer(workbook)
    console.warn(
        texts(combine([layer]).notices, "command")
    )  # refuses what the other commands would
    return _show(layer, f"Read from {workbook.name}.", output_format)


def _show(layer: Layer, origin: str, output_format: str) -> int:
    tables = tables_of(layer)
    if output_format == "table":
        console.write(toml_lines(f"{origin} {UNITS_REMARK}", tables))
        return 0
    rows = [
        {
            "key": ".".join((*table, key)),
            "value": describe.numbers_text(v) if isinstance(v, list) else v,
        }
        for table, values in tables.items()
        for key, v in values.items()
    ]
    late.showing.show(
        Outputs(output_format),
        {"config": [layer.name] if layer.name else []},
        ("key", "value"),
        rows,
        list,
    )
    return 0
