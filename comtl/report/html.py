"""One page for a lot, which opens offline. Its table needs no script; scripts draw the rest."""

import json
from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from comtl import __version__
from comtl.core.arrays import Floats
from comtl.display.picture import COLOURS
from comtl.display.plots import Panel
from comtl.display.tables import FILE, PORTS, STATUS, Block, Column, Row
from comtl.report.lot import Lot
from comtl.report.requirements import outcome_of, requirements
from comtl.report.summary import (
    FEW_LANES,
    detail,
    labels,
    marked_verdict,
    numbers_blocks,
    reason,
    short_names,
    tallies,
)
from comtl.run.job import Outcome
from comtl.text import printable

# Nothing may be fetched, whatever the plotting library would like.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


def _text(value: object) -> str:
    return escape(printable(str(value)))


def _asset(name: str) -> str:
    return files("comtl.report").joinpath(name).read_text("utf-8")


def _plotly() -> str:
    """Return plotly.js from the installed package, which would be slow to import."""
    spec = find_spec("plotly")
    script = Path(str(spec and spec.origin)).parent / "package_data" / "plotly.min.js"
    return script.read_text("utf-8").replace("</script", r"<\/script")


def html_text(lot: Lot) -> Iterator[str]:
    lot = lot.worst_first()
    names, folder = labels(lot), short_names([o.row["file"] for o in lot.outcomes])[0]
    title = _text(f"{lot.metric.declared.title}: {folder}" if folder else lot.metric.declared.title)
    title = f"INCOMPLETE. {title}" if lot.incomplete else title
    tally = " ".join(tallies(lot))
    yield (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{_asset('page.css')}</style>\n</head>\n<body>\n"
        '<script>document.body.classList.add("scripted")</script>\n'
        f"<h1>{title}</h1>\n<p><b>{_text(tally)}</b></p>\n"
        f'<p class="note">{"<br>".join(map(_text, lot.heading))}</p>\n'
    )
    yield from _verdicts(lot, names)
    if lot.unfinished:
        left = "<br>".join(_text(outcome.result.file) for outcome in lot.unfinished)
        yield f"<details><summary>Not judged before the interruption</summary>{left}</details>\n"
    if lot.margins and len(names) > 1:
        lanes = list(zip(names, lot.outcomes, strict=True))
        yield f"<h2>Limits</h2>{_block(requirements(lot.margins, lanes))}\n"
    if len(names) > FEW_LANES:
        yield "".join(map(_block, numbers_blocks(lot, names)))
    yield f"<script>{_asset('table.js')}</script>\n"
    yield (
        '<section class="live"><h2>Distribution</h2><div id="distributions" class="plots"></div>\n'
        '<h2>Overlay</h2><p class="note">The lanes ticked in the table. Drag to zoom, and '
        'double-click to go back.</p><p id="legend"></p><div id="overlay"></div></section>\n'
        '<dialog><button id="close">Close</button><div id="about"></div>'
        '<div id="curves"></div></dialog>\n<section id="lanes"><h2>Lanes</h2>\n'
    )
    for i, (name, outcome) in enumerate(zip(names, lot.outcomes, strict=True)):
        yield f'<article id="lane{i}"><h3>{_verdict(outcome.row)} {_text(name)}</h3>'
        yield "".join(_lane(lot, outcome)) + "</article>\n"
    yield '</section>\n<h2>Settings</h2>\n<table class="settings">\n'
    for name, value in lot.settings.items():
        if value not in (None, []):
            yield f"<tr><th>{name}</th><td>{_text(_in_words(value))}</td></tr>\n"
    yield '</table>\n<h2>Inputs</h2>\n<table class="settings">'
    yield "<tr><th>File</th><th>SHA-256</th></tr>\n"
    for file, value in lot.digests.items():
        yield f"<tr><td>{_text(file)}</td><td><code>{value}</code></td></tr>\n"
    yield f"</table>\n<footer>comtl {__version__}. This is no compliance certificate.</footer>\n"
    yield f'<script type="application/json" id="data">{_data(lot, names)}</script>\n'
    yield f"<script>{_plotly()}</script>\n<script>{_asset('plots.js')}</script>\n</body>\n</html>\n"


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        nested = (
            (key, one, isinstance(one, dict)) for key, one in value.items() if one is not None
        )
        return "; ".join(
            f"{k} ({_in_words(v)})" if deep else f"{k} = {_in_words(v)}" for k, v, deep in nested
        )
    if isinstance(value, list | tuple):
        return ", ".join(map(_in_words, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _verdict(row: Row) -> str:
    return f'<b class="{row["verdict"]}">{marked_verdict(row)}</b>'


def _header(column: Column) -> str:
    unit = f"<small>{_text(column.unit)}</small>" if column.unit else ""
    return f"<th{' class=number' if column.spec else ''}>{_text(column.title)}{unit}</th>"


def _cells(columns: Sequence[Column], row: Row) -> Iterator[str]:
    for column in columns:
        style = "number" if column.spec else ""
        if column == STATUS and row["status"] in ("pass", "fail", "inconclusive"):
            style = row["status"]
        yield f"<td{f' class={style}' if style else ''}>{_text(column.text(row))}</td>"


def _verdicts(lot: Lot, names: Sequence[str]) -> Iterator[str]:
    columns = [
        c for c in lot.columns if c.title and c not in (FILE, PORTS, STATUS) and not c.optional
    ]
    columns = [PORTS, *columns, *(margin.column for margin in lot.margins)]
    yield (
        '<h2>Verdicts</h2>\n<p class="live controls"><input id="filter" type="search" '
        'placeholder="Filter by name or reason" aria-label="Filter">'
        '<select id="status" aria-label="Status"><option value="">any status</option>'
        "<option>error</option><option>fail</option><option>inconclusive</option>"
        "<option>pass</option><option>ok</option>"
        '<option value="*">with warnings</option></select><button id="all">Overlay those shown'
        '</button><button id="none">Clear</button><span id="count"></span>'
        '<span class="note">Click a heading to sort, and a name to open its lane.</span></p>\n'
        '<div class="scroll"><table id="lot">\n<thead><tr><th class="live"></th><th>Status</th>'
        f"<th>Channel</th>{''.join(map(_header, columns))}<th>Fails</th></tr></thead>\n<tbody>\n"
    )
    for i, (name, outcome) in enumerate(zip(names, lot.outcomes, strict=True)):
        reasons = ["see its error"] if outcome.row["error"] else []
        for check in outcome.failures:
            why = reason(check) if check.covered else "not covered"
            reasons.append(_text(f"{check.name}: {why}" if why else check.name))
        yield (
            f'<tr data-lane="{i}"><td class="live"><input type="checkbox" title="Overlay"></td>'
            f'<td>{_verdict(outcome.row)}</td><td class="name"><a href="#lane{i}">{_text(name)}</a>'
            f"</td>{''.join(_cells(columns, outcome.row))}"
            f"<td class=why>{'<br>'.join(reasons)}</td></tr>\n"
        )
    yield "</tbody></table></div>\n"


def _lane(lot: Lot, outcome: Outcome) -> Iterator[str]:
    """Yield one lane's HTML: its limits, failures and warnings, then its details folded away."""
    if outcome.checks:
        yield _block(requirements(lot.margins, [("", outcome)]))
    notes = [("error", outcome.row["error"])] if outcome.row["error"] else []
    notes += [
        (outcome_of(c) if c.fails else "note", detail(c)) for c in outcome.checks if not c.passed
    ]
    notes += [("note", f"Not judged: {', '.join(lot.unjudged)}")] if lot.unjudged else []
    notes += [("note", f"Warning: {warning}") for warning in outcome.row["warnings"]]
    yield f"<ul>{''.join(f'<li class={style}>{_text(note)}</li>' for style, note in notes)}</ul>"
    workings = "".join(map(_block, outcome.details))
    if len(outcome.digests) > 1:
        workings += f"<p class=note>Its set: {_text(', '.join(outcome.digests))}</p>"
    if workings:
        yield f"<details><summary>Details</summary>{workings}</details>"


def _block(block: Block) -> str:
    if isinstance(block, str):
        return f"<p>{_text(block)}</p>" if block else ""
    rows = "".join(f"<tr>{''.join(_cells(block.columns, row))}</tr>" for row in block.rows)
    return f"<table><thead><tr>{''.join(map(_header, block.columns))}</tr></thead>{rows}</table>"


def _data(lot: Lot, names: Sequence[str]) -> str:
    """Return the JSON that `plots.js` draws, with each distinct array once as base64 float32."""
    arrays: dict[bytes, int] = {}

    def stored(values: Floats) -> int:
        return arrays.setdefault(values.astype("<f4").tobytes(), len(arrays))

    def described(panel: Panel) -> dict[str, object]:
        traces = [[stored(t.x), stored(t.y), printable(t.label), t.style] for t in panel.traces]
        rules = [vars(rule) for rule in panel.rules]
        labels = {"x": None, "x_label": panel.x.label, "y_label": panel.y_label}
        return vars(panel) | labels | {"traces": traces, "rules": rules}

    figures = [figure for figure in lot.figures if figure.is_main]
    lanes = [
        {
            "name": printable(name),
            "verdict": outcome.result.verdict,
            "figures": [figure.value_in(outcome.row) for figure in figures],
            "panels": list(map(described, outcome.panels)),
        }
        for name, outcome in zip(names, lot.outcomes, strict=True)
    ]
    content = {
        "lanes": lanes,
        "overview": list(map(described, lot.metric.plots.overview(lot.rows))),
        "figures": [asdict(one.column) | {"limits": [one.low, one.high]} for one in figures],
        "colours": COLOURS,
        "arrays": [b64encode(array).decode() for array in arrays],
    }
    return json.dumps(content, separators=(",", ":")).replace("<", r"\u003c")
