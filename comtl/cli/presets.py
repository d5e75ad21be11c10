"""comtl presets."""

from pathlib import Path

import click

from comtl.cli import console, options
from comtl.errors import SettingError


@click.command("presets", short_help="The models and PHYs, with their origin.")
@click.option(
    "--config",
    "workbook",
    type=options.PATH,
    metavar="WORKBOOK",
    help="Print what comtl reads from this COM workbook, as TOML.",
)
@options.output_format
def command(workbook: Path | None, output_format: str) -> int:
    """List the line models, packages, hosts and PHYs, with their values and origin.

    \b
    Examples:
      comtl presets
      comtl presets --config com_settings.xlsx > lab.toml
    """
    if workbook:
        _show_workbook(workbook, output_format)
        return 0
    from comtl.report.catalogue import preset_rows, preset_tables

    rows = preset_rows()
    console.show(output_format, {}, list(rows[0]), rows, preset_tables)
    return 0


def _show_workbook(path: Path, output_format: str) -> None:
    from comtl.analyses.describe import numbers_text
    from comtl.settings.config import combine, file_layer
    from comtl.settings.toml_file import toml_lines
    from comtl.settings.workbook import SUFFIXES

    if path.suffix.lower() not in SUFFIXES:
        raise SettingError(f"{path}: presets --config converts a COM workbook. Give .xlsx or .xls")
    layer = file_layer(path)
    combine([layer])  # refuses what the other commands would
    rows = [
        {"key": key, "value": numbers_text(value) if isinstance(value, list) else value}
        for key, value in layer.raw.items()
    ]
    comment = f"Read from {path.name}. Bare numbers are in GBd, GHz, ohm, V, mm, ns/mm and fF."
    settings = {"config": [str(path)]}
    console.show(
        output_format, settings, ("key", "value"), rows, lambda: toml_lines(comment, layer.raw)
    )
