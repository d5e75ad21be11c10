"""A lot as an Excel workbook: its summary, its units, its lanes, and its settings and inputs."""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from xlsxwriter import Workbook

from comtl import __version__
from comtl.display.tables import Column, Row, unit_of
from comtl.files.csv_file import finite
from comtl.report.figures import Figure
from comtl.report.lot import Lot
from comtl.report.summary import (
    baseline_warnings,
    numbers_notes,
    short_names,
    tallies,
    unit_rows,
)
from comtl.run.units import VERDICTS
from comtl.text import printable

# How a cell is marked: by its verdict, or as a value that misses a limit that is only advice.
_MARKS: dict[str, dict[str, object]] = {
    "pass": {"font_color": "#17692d"},
    "fail": {"font_color": "#9c0006", "bg_color": "#ffc7ce"},
    "inconclusive": {"font_color": "#4b2a70", "bg_color": "#e4d7f5"},
    "error": {"font_color": "#6b4500", "bg_color": "#ffeb9c"},
    "advice": {"font_color": "#9c5700", "italic": True},
}
_HEADING = {
    "bold": True,
    "align": "center",
    "bg_color": "#e9ecef",
    "bottom": 1,
    "text_wrap": True,
    "valign": "top",
}
_WIDTHS = (9, 60)  # of a column, in characters
_ROWS_FOR_WIDTH = 50
_FIRST = ("unit", "file", "ports", "verdict", "unit_verdict")  # the main figures follow these
_REMARKS = ("failed", "error", "warnings", "unjudged", "accepted")  # they follow the margins
_COUNTS = (
    Column("name", "Count of"),
    Column("all", "All"),
    Column("pass", "Passed"),
    Column("fail", "Failed"),
    Column("inconclusive", "Inconclusive"),
    Column("error", "Errors"),
    Column("yield_pct", "Yield", "%", ".1f"),
)

Mark = Callable[[Row, str], str]  # from a row and a column's key to a key of _MARKS, or ""


class _Book:
    """Writes cells so that numbers stay numbers, and text is never a formula or a link."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._formats: dict[tuple[str, str], Any] = {}
        self.bold = workbook.add_format({"bold": True})
        self._heading = workbook.add_format(_HEADING)

    def sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_margins(left=0.4, right=0.4)  # inches
        sheet.fit_to_pages(1, 0)  # one page wide, and as long as it takes
        sheet.set_footer("&L&F: &A&R&P / &N")  # the file and the sheet; the page, of all pages
        return sheet

    def format(self, spec: str, mark: str) -> Any:
        if (spec, mark) not in self._formats:
            properties = {
                "num_format": _number_format(spec),
                "indent": 1,
                "align": "right" if spec else "left",
                **_MARKS.get(mark, {}),
            }
            self._formats[spec, mark] = self._workbook.add_format(properties)
        return self._formats[spec, mark]

    def table(
        self, sheet: Any, top: int, columns: Sequence[Column], rows: Sequence[Row], mark: Mark
    ) -> None:
        """Write the sheet's main table, with filters. Its headings are in the row `top`."""
        self.cells(sheet, top, columns, rows, mark)
        sheet.autofilter(top, 0, top + len(rows), len(columns) - 1)
        sheet.repeat_rows(top)

    def cells(
        self, sheet: Any, top: int, columns: Sequence[Column], rows: Sequence[Row], mark: Mark
    ) -> None:
        """Write headings in the row `top`, and the rows below them."""
        for x, column in enumerate(columns):
            heading = f"{column.title} ({column.unit})" if column.unit else column.title
            put(sheet, top, x, heading, self._heading)
            sheet.set_column(x, x, _width(column, heading, rows))
        for y, row in enumerate(rows, top + 1):
            for x, column in enumerate(columns):
                if (value := row.get(column.key)) is not None and value != []:
                    put(
                        sheet,
                        y,
                        x,
                        value,
                        self.format(
                            column.spec or ("" if isinstance(value, str | list) else "g"),
                            mark(row, column.key),
                        ),
                    )
        sheet.set_row(top, 32)


def put(sheet: Any, y: int, x: int, value: object, cell_format: Any = None) -> None:
    """Write one value as what it is: a number, a truth value, or else plain text."""
    if isinstance(value, bool):
        sheet.write_boolean(y, x, value, cell_format)
    elif isinstance(value, int | float):
        if finite(value) is not None:
            sheet.write_number(y, x, value, cell_format)
    else:
        text = _text(value)
        # XlsxWriter would take text between these tags for its own markup.
        sheet.write_string(y, x, f"{text} " if text.endswith("</r>") else text, cell_format)


def _text(value: object) -> str:
    return printable("; ".join(map(str, value)) if isinstance(value, list | tuple) else str(value))


def _number_format(spec: str) -> str:
    """Excel's format for a table's, such as 0.00 for ".2f". The cell keeps every digit."""
    places = spec.rpartition(".")[2].removesuffix("f")
    return f"0.{'0' * int(places)}".rstrip(".") if spec.endswith("f") else "General"


def _width(column: Column, heading: str, rows: Sequence[Row]) -> float:
    """A width for the column's text, and for its heading on two lines beside a filter's button."""
    values = (row.get(column.key) for row in rows[:_ROWS_FOR_WIDTH])
    texts = [len(_text(value)) + 2 for value in values if isinstance(value, str | list)]
    words = (len(word) + 4 for word in heading.split())
    least, most = _WIDTHS
    return min(max(least, len(heading) / 2 + 5, *words, *texts), most)


def workbook_bytes(lot: Lot) -> bytes:
    """The .xlsx file of a lot."""
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as workbook:
        book = _Book(workbook)
        _summary_sheet(book, lot)
        if lot.units:
            _units_sheet(book, lot)
        _lanes_sheet(book, lot)
        _settings_sheet(book, lot)
    return stream.getvalue()


def _by_verdict(row: Row, key: str) -> str:
    if key == "unit_verdict":
        return str(row[key])
    return str(row["verdict"]) if key in ("verdict", "status") else ""


def _mark_of_outlier(figure: Figure) -> str:
    """How to mark a value outside the figure's limits: as a failure, unless they are advice."""
    return "advice" if all(one.advisory for one in figure.margins) else "fail"


def _summary_sheet(book: _Book, lot: Lot) -> None:
    sheet = book.sheet("Summary")
    folder = short_names([outcome.result.file for outcome in lot.outcomes])[0]
    title = f"{lot.metric.declared.title}: {folder}" if folder else lot.metric.declared.title
    put(sheet, 0, 0, title, book.bold)
    put(sheet, 1, 0, f"{date.today()}, comtl {__version__}. This is no compliance certificate.")
    put(sheet, 2, 0, " ".join(tallies(lot)), book.bold)
    counts = list(_counts(lot))
    book.cells(sheet, 4, _COUNTS, counts, lambda *_: "")
    top = 6 + len(counts)
    figures = [figure for figure in lot.figures if figure.is_main and not lot.is_sweep]
    rows = [
        {"figure": one.title, "unit": one.unit, "low": one.low, "high": one.high, **one.numbers()}
        for one in figures
    ]
    outside = {
        (one.title, key): _mark_of_outlier(one)
        for one, row in zip(figures, rows, strict=True)
        for key in ("min", "max")
        if row[key] is not None and one.is_outside(row[key])
    }
    titles = {"min": "Min", "max": "Max", "mean": "Mean", "std": "Std"}
    titles |= {"baseline_mean": "Baseline mean", "shift": "Shift"} if lot.baseline else {}
    columns = [
        *(Column("figure", "Figure"), Column("unit", "Unit"), Column("n", "n", spec="d")),
        *(Column(key, title, spec=".3f") for key, title in titles.items()),
        *(Column("low", "Lower limit", spec="g"), Column("high", "Upper limit", spec="g")),
        Column("cpk", "Cpk", spec=".2f"),
    ]
    if not lot.is_sweep:
        book.table(sheet, top, columns, rows, lambda r, key: outside.get((r["figure"], key), ""))
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, len(columns), 14)
    warnings = (f"Warning: {text}." for text in baseline_warnings(lot))
    for y, line in enumerate([*warnings, *numbers_notes(lot), *lot.heading], top + len(rows) + 2):
        put(sheet, y, 0, line)


def _counts(lot: Lot) -> Iterator[Row]:
    """Count any units by verdict, then the lanes. The first of those rows has the yield."""
    named = [("Units", lot.unit_counts)] if lot.units else []
    for place, (name, counts) in enumerate([*named, ("Lanes", lot.lane_counts)]):
        row = {"name": name, "all": counts.total(), "yield_pct": None if place else lot.yield_pct}
        yield row | {verdict: counts[verdict] for verdict in VERDICTS}


def _units_sheet(book: _Book, lot: Lot) -> None:
    sheet, rows = book.sheet("Units"), unit_rows(lot)
    columns = [Column(key, key.replace("_", " ").capitalize()) for key in rows[0]]
    book.table(sheet, 0, columns, rows, _by_verdict)
    sheet.freeze_panes(1, 1)


def _lanes_sheet(book: _Book, lot: Lot) -> None:
    """A row for each lane, with every column of the CSV output.

    The verdict, the main figures and the margins come first. Only they fit a printed page.
    """
    main = {figure.column.key: figure for figure in lot.figures if figure.is_main}
    margins = {margin.column.key: margin for margin in lot.margins}
    printed = [key for key in dict.fromkeys([*_FIRST, *main, *margins]) if key in lot.keys]
    remarks = [key for key in _REMARKS if key in lot.keys]
    specs = {column.key: column.spec for column in lot.columns} | dict.fromkeys(margins, ".2f")
    columns = []
    for key in dict.fromkeys([*printed, *remarks, *lot.keys]):
        unit = unit_of(key)
        name = (key.rpartition("_")[0] if unit else key).replace("_", " ")
        columns.append(
            Column(key, main[key].title if key in main else name, unit, specs.get(key, ""))
        )

    def mark(row: Row, key: str) -> str:
        if key in margins and row[key] < 0:
            return "advice" if margins[key].advisory else "fail"
        if key in main and main[key].is_outside(row[key]):
            return _mark_of_outlier(main[key])
        return _by_verdict(row, key)

    sheet = book.sheet("Lanes")
    book.table(sheet, 0, columns, lot.rows, mark)
    sheet.freeze_panes(1, printed.index("file") + 1)
    sheet.print_area(0, 0, len(lot.rows), len(printed) - 1)


def _settings_sheet(book: _Book, lot: Lot) -> None:
    rows = [{"name": name, "value": value} for name, value in _flattened(lot.settings)]
    rows += [{"name": f"SHA-256 of {file}", "value": sha} for file, sha in lot.digests.items()]
    sheet = book.sheet("Settings")
    book.table(sheet, 0, [Column("name", "Setting"), Column("value", "Value")], rows, lambda *_: "")
    sheet.set_column(0, 1, 70)
    sheet.freeze_panes(1, 0)


def _flattened(settings: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """Yield each setting that has a value, under a name such as "com.host.zc" or "masks.1.name"."""
    for key, value in settings.items():
        if isinstance(value, list | tuple) and any(isinstance(one, dict) for one in value):
            value = {str(number): one for number, one in enumerate(value, 1)}
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value not in (None, [], ()):
            yield f"{prefix}{key}", value
