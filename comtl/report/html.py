"""One page for a lot, which opens offline. Its table needs no script; scripts draw the rest."""

from collections.abc import Iterator
from datetime import datetime
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from comtl import __version__
from comtl.report.lot import Lot
from comtl.report.page import data, lanes, record
from comtl.report.page.markup import block, lines, text
from comtl.report.requirements import requirements
from comtl.report.summary import (
    FEW_LANES,
    baseline_warnings,
    labels,
    numbers_blocks,
    short_names,
    tallies,
    units_table,
)

# Nothing may be fetched, whatever the plotting library would like.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
# The table's scripts run first, so that it need not wait for the plotting library.
_TABLE_SCRIPTS = ("view.js", "table.js")
_PLOT_SCRIPTS = ("draw.js", "distributions.js", "overlay.js", "lane.js", "print.js")
_PLOTS = (
    '<section class="live"><h2>Distribution</h2><p id="key" class="legend"></p>'
    '<div id="distributions" class="plots"></div><div id="scatters" class="plots"></div>'
    "</section>\n"
    '<section class="live"><h2>Overlay</h2><p class="note hint">The lanes ticked in the table. '
    'Drag to zoom, and double-click to go back.</p><p id="legend" class="legend"></p>'
    '<div id="overlay"></div></section>\n'
    '<dialog aria-label="Lane"><button id="close">Close</button><div id="about"></div>'
    '<div id="curves"></div></dialog>\n'
)


def _assets(*names: str) -> str:
    return "".join(files("comtl.report.page").joinpath(name).read_text("utf-8") for name in names)


def _plotly() -> str:
    """Return plotly.js from the installed package, which would be slow to import."""
    spec = find_spec("plotly")
    script = Path(str(spec and spec.origin)).parent / "package_data" / "plotly.min.js"
    return script.read_text("utf-8").replace("</script", r"<\/script")


def _lot_name(lot: Lot) -> str:
    """The lot's only file, or the folder that its files share, or else the working folder."""
    found = sorted({outcome.row["file"] for outcome in lot.outcomes})
    return str(found[0]) if len(found) == 1 else short_names(found)[0] or Path.cwd().name


def _stamp() -> str:
    """When the page was made, in local time, and by which version."""
    now = datetime.now().astimezone()
    moment = f'<time datetime="{now.isoformat(timespec="seconds")}">{now:%Y-%m-%d %H:%M %z}</time>'
    return f"Made {moment} with comtl {__version__}"


def html_text(lot: Lot) -> Iterator[str]:
    lot = lot.worst_first()
    names = labels(lot)
    title = text(f"{lot.metric.declared.title}: {_lot_name(lot)}")
    title = f"INCOMPLETE. {title}" if lot.incomplete else title
    yield (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{_assets('page.css')}</style>\n</head>\n<body>\n"
        '<script>document.body.classList.add("scripted")</script>\n'
        f'<header><h1>{title}</h1>\n<p class="note">{_stamp()}</p>\n'
        f'<p><b>{lines(tallies(lot))}</b></p>\n<p class="note">{lines(lot.heading)}</p></header>\n'
    )
    for warning in baseline_warnings(lot):
        yield f'<p class="warning">Warning: {text(warning)}.</p>\n'
    if lot.units:
        yield f'<h2>Units</h2><div id="units" class="scroll">{block(units_table(lot))}</div>\n'
    if (len(names) > FEW_LANES or lot.baseline) and not lot.is_sweep:
        numbers = "".join(map(block, numbers_blocks(lot, names)))
        yield f'<h2>The lot in numbers</h2><div id="numbers">{numbers}</div>\n' if numbers else ""
    yield from lanes.table(lot, names)
    if lot.unfinished:
        left = lines(outcome.result.file for outcome in lot.unfinished)
        yield f"<details><summary>Not judged before the interruption</summary>{left}</details>\n"
    if lot.margins and len(names) > 1:
        named = list(zip(names, lot.outcomes, strict=True))
        yield f"<h2>Limits</h2>{block(requirements(lot.margins, named))}\n"
    yield _PLOTS
    yield from lanes.articles(lot, names)
    yield f"<script>{_assets(*_TABLE_SCRIPTS)}</script>\n"
    yield from record.settings(lot)
    yield from record.inputs(lot)
    yield f"<footer>comtl {__version__}. This is no compliance certificate.</footer>\n"
    yield f'<script type="application/json" id="data">{data.json_text(lot, names)}</script>\n'
    yield f"<script>{_plotly()}</script>\n<script>{_assets(*_PLOT_SCRIPTS)}</script>\n"
    yield "</body>\n</html>\n"
