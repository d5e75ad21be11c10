"""Text, tables and verdicts as HTML. A user's text stays text."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from comtl.display.tables import Block, Column, Row
from comtl.report.summary import marked_verdict
from comtl.text import printable

_VERDICT_KEYS = ("status", "verdict")
_COLOURED = ("pass", "fail", "inconclusive", "error")


def text(value: object) -> str:
    return escape(printable(str(value)))


def lines(values: Iterable[object]) -> str:
    return "<br>".join(map(text, values))


def verdict(row: Row) -> str:
    return f'<b class="{row["verdict"]}">{marked_verdict(row)}</b>'


def heading(column: Column, *, sorts: bool = False) -> str:
    """Return a column's heading. One that `sorts` is a button, so that a keyboard reaches it."""
    words = text(column.title) + (f"<small>{text(column.unit)}</small>" if column.unit else "")
    words = f"<button>{words}</button>" if sorts else words
    return f"<th{' class=number' if column.spec else ''}>{words}</th>"


def outside_style(*, advisory: bool) -> str:
    """The class of a margin that is outside its limit."""
    return "advice" if advisory else "outside"


def cell(column: Column, row: Row, style: str = "") -> str:
    if column.key in _VERDICT_KEYS and row[column.key] in _COLOURED:
        style = row[column.key]
    elif column.key == "margin" and row.get("is_outside"):  # in a table of `requirements`
        style = outside_style(advisory=row["is_advisory"])
    classes = f"{'number' if column.spec else ''} {style}".strip()
    return f"""<td{f' class="{classes}"' if classes else ""}>{text(column.text(row))}</td>"""


def cells(columns: Sequence[Column], row: Row) -> Iterator[str]:
    return (cell(column, row) for column in columns)


def block(content: Block) -> str:
    """Return a paragraph, or a table that scrolls sideways on a narrow screen."""
    if isinstance(content, str):
        return f"<p>{text(content)}</p>" if content else ""
    head = "".join(map(heading, content.columns))
    rows = "".join(f"<tr>{''.join(cells(content.columns, row))}</tr>" for row in content.rows)
    return f"<div class=wide><table><thead><tr>{head}</tr></thead>{rows}</table></div>"
