"""One self-contained page for a lot: no script, no link outward, pictures embedded."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from html import escape

from comtl import __version__
from comtl.core.limits import Limits
from comtl.report.ild_plots import histogram_png
from comtl.report.rows import Row, failed_reasons, marked_status, worst_first, worst_margin
from comtl.report.summary import labels, lot_summary, short_names
from comtl.text import printable

_OPEN_AT_FIRST = 5
_FIGURES = {
    "fom_ild_db": ("FOM_ILD (dB)", ".6f"),
    "il_nyquist_db": ("IL at Nyquist (dB)", ".4f"),
    "ild_min_db": ("ILD min (dB)", "z.3f"),
    "ild_max_db": ("ILD max (dB)", "z.3f"),
}
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff;
  max-width: 1100px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
h2 { margin-top: 1.6em; font-size: 1.2em; }
img { max-width: 100%; height: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2em .7em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top; }
thead th { position: sticky; top: 0; background: #f3f3f3; overflow-wrap: normal; }
.lot { max-height: 70vh; overflow: auto; } .lot table { width: 100%; }
.lot td:nth-child(2) { min-width: 19em; } .lot td:last-child { overflow-wrap: normal; }
.number { text-align: right; } td.number, .whole { white-space: nowrap; }
.pass { color: #17692d; } .fail { color: #b71c1c; } .error { color: #8a5a00; }
details { border-bottom: 1px solid #ddd; padding: .3em 0; } summary { cursor: pointer; }
details > div { scroll-margin-top: 3em; } footer, .note { color: #555; } footer { margin-top: 2em; }
"""


def _text(value: object) -> str:
    return escape(printable(str(value)))


def _number(value: float | None, spec: str) -> str:
    return "-" if value is None else format(value, spec)


def _image(png: bytes, alt: str) -> str:
    return f'<img loading="lazy" alt="{alt}" src="data:image/png;base64,{b64encode(png).decode()}">'


def _verdict(row: Row) -> str:
    return f'<b class="whole {row["status"]}">{marked_status(row)}</b>'


def html_text(
    heading: Sequence[str],
    settings: Mapping[str, object],
    limits: Limits,
    channels: Sequence[tuple[Row, bytes | None]],
) -> Iterator[str]:
    """The page for each channel's row and its picture, if it has one."""
    ordered = sorted(channels, key=lambda channel: worst_first(channel[0]))
    rows = [row for row, _ in ordered]
    names = labels(rows)
    folder = short_names([row["file"] for row in rows])[0]
    title = _text(f"ILD report: {folder}" if folder else "ILD report")
    yield (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        f"<p><b>{'<br>'.join(map(_text, lot_summary(rows)))}</b></p>\n"
        f"<p>{'<br>'.join(map(_text, heading))}</p>\n"
        "<details><summary>All settings</summary><table>\n"
    )
    for name, value in settings.items():
        shown = "-" if value in (None, []) else value
        yield f'<tr><th class="whole">{name}</th><td>{_text(shown)}</td></tr>\n'
    yield "</table></details>\n"
    passed, failed = (
        [row["fom_ild_db"] for row in rows if row["status"] in statuses]
        for statuses in (("ok", "pass"), ("fail",))
    )
    if passed or failed:
        picture = _image(histogram_png(passed, failed, limits.max_fom_db), "Histogram of FOM_ILD")
        yield f"<h2>Distribution of FOM_ILD</h2>\n{picture}\n"
    yield from _verdicts(rows, names)
    yield (
        '<h2>Channels</h2>\n<p class="note">Solid: measured. Dashed: fitted. Black: limits. '
        "Red crosses: outside a limit. Grey line: Nyquist.</p>\n"
    )
    for i, ((row, png), name) in enumerate(zip(ordered, names, strict=True)):
        yield _channel(i, name, row, png, limits)
    yield f"<footer>comtl {__version__}. This is no compliance certificate.</footer>\n"
    yield "</body>\n</html>\n"


def _verdicts(rows: Sequence[Row], names: Sequence[str]) -> Iterator[str]:
    titles = [*(title for title, _ in _FIGURES.values()), "Worst margin (dB)"]
    yield (
        '<h2>Verdicts, worst first</h2>\n<div class="lot"><table>\n<thead><tr><th>Status</th>'
        "<th>Channel</th><th>Ports</th>"
        + "".join(f'<th class="number">{title}</th>' for title in titles)
        + "<th>Fails</th></tr></thead>\n<tbody>\n"
    )
    for i, (row, name) in enumerate(zip(rows, names, strict=True)):
        numbers = [_number(row[key], spec) for key, (_, spec) in _FIGURES.items()]
        numbers.append(_number(worst_margin(row), "+.4f"))
        broken = ", ".join(reason.partition(":")[0] for reason in failed_reasons(row))
        yield (
            f'<tr><td>{_verdict(row)}</td><td><a href="#c{i}">{_text(name)}</a></td>'
            f'<td class="whole">{_text(row["ports"] or "-")}</td>'
            + "".join(f'<td class="number">{number}</td>' for number in numbers)
            + f"<td>{_text(broken)}</td></tr>\n"
        )
    yield "</tbody></table></div>\n"


def _channel(index: int, name: str, row: Row, png: bytes | None, limits: Limits) -> str:
    notes = [("error", row["error"])] if row["error"] else []
    notes += [("fail", reason) for reason in failed_reasons(row)]
    notes += [("note", f"Warning: {warning}") for warning in row["warnings"]]
    if png and limits.ild_names:
        margins = (f"{n} {_number(row[f'{n}_margin_db'], '+.4f')}" for n in limits.ild_names)
        notes.append(("note", f"Margins in dB: {', '.join(margins)}"))
    items = "".join(f'<li class="{style}">{_text(note)}</li>' for style, note in notes)
    return (
        f"<details{' open' if index < _OPEN_AT_FIRST else ''}>"
        f'<summary>{_verdict(row)} {_text(name)}</summary><div id="c{index}"><ul>{items}</ul>'
        f"{_image(png, 'Loss and ILD over frequency') if png else ''}</div></details>\n"
    )
