"""What the page records of a run, so that it can be repeated: its settings and its inputs."""

from collections.abc import Iterator

from comtl.display.tables import Row
from comtl.report.lot import Lot
from comtl.report.page.markup import text


def settings(lot: Lot) -> Iterator[str]:
    """Yield the settings, one to a line. Each group, such as COM's, is folded under its name."""
    yield "<h2>Settings</h2>\n<div id=settings>"
    yield from _group(lot.settings)
    yield "</div>\n"


def _group(values: Row) -> Iterator[str]:
    given = {name: value for name, value in values.items() if value not in (None, [], (), {})}
    groups = {name: inner for name, value in given.items() if (inner := _as_group(value))}
    yield "<dl>"
    for name, value in given.items():
        if name not in groups:
            yield f"<div><dt>{text(name)}</dt><dd>{text(_in_words(value))}</dd></div>"
    yield "</dl>\n"
    for name, inner in groups.items():
        yield f"<details><summary>{text(name)}</summary>{''.join(_group(inner))}</details>\n"


def _as_group(value: object) -> Row:
    """Return a table of settings as it is, and a list of tables by number. Others give {}."""
    if isinstance(value, list | tuple) and all(isinstance(one, dict) for one in value):
        return {f"{n}. {one.get('name', '')}": one for n, one in enumerate(value, 1)}
    return value if isinstance(value, dict) else {}


def _in_words(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(
            f"[{_in_words(one)}]" if isinstance(one, list | tuple) else _in_words(one)
            for one in value
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def inputs(lot: Lot) -> Iterator[str]:
    """Yield the table of every file that was read, with its SHA-256."""
    yield '<h2>Inputs</h2>\n<table id="inputs">'
    yield "<thead><tr><th>File</th><th>SHA-256</th></tr></thead>\n"
    for file, value in lot.digests.items():
        yield f"<tr><td>{text(file)}</td><td><code>{value}</code></td></tr>\n"
    yield "</table>\n"
