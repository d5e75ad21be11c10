"""What each command's table shows. CSV and JSON carry every column."""

from collections.abc import Iterator, Sequence

from comtl.report.rows import Row, failed_reasons, marked_status
from comtl.report.summary import labels, lot_summary, short_names, tally
from comtl.report.table import Column, Page
from comtl.units import LINE_PARAMETERS

_FILE = Column("name", "File", folds=True)
_PORTS = Column("ports", "Ports")
_STATUS = Column("status", "Status")
_MARGINS_PER_TABLE = 3


def _with_names(page: Page, heading: Sequence[str], rows: Sequence[Row]) -> tuple[str, list[Row]]:
    """The heading with the files' shared folder, and the rows with their names within it."""
    folder, names = short_names([row["file"] for row in rows])
    text = "".join(page.prose(*heading, *([f"In {folder}"] if folder else [])))
    return text, [
        row | {"name": name, "status": marked_status(row)}
        for row, name in zip(rows, names, strict=True)
    ]


def ild_table(
    heading: Sequence[str], rows: Sequence[Row], limits: Sequence[str], notes: Sequence[str]
) -> Iterator[str]:
    page = Page()
    text, named = _with_names(page, heading, rows)
    yield text
    columns = [
        _FILE,
        _PORTS,
        Column("il_nyquist_db", "IL Nyq\ndB", ".4f"),
        Column("fitted_il_nyquist_db", "Fit Nyq\ndB", ".4f"),
        Column("ild_min_db", "ILD\nmin dB", "z.2f"),
        Column("ild_max_db", "ILD\nmax dB", "z.2f"),
        Column("fom_ild_db", "FOM_ILD\ndB", ".6f"),
        _STATUS,
    ]
    yield from page.table(columns, named)
    for row, label in zip(named, labels(rows), strict=True):
        row["name"] = label  # the tables below have no column for the ports
    labelled = [row for row in named if not row["error"]]
    if "ild_rms" in rows[0]:
        yield from page.table([_FILE, Column("ild_rms", "ild_rms\n(superseded)", ".4f")], labelled)
    for start in range(0, len(limits), _MARGINS_PER_TABLE):
        margins = [
            column
            for name in limits[start : start + _MARGINS_PER_TABLE]
            for column in (
                Column(f"{name}_margin_db", f"{name}\nmargin dB", "+.4f"),
                Column(f"{name}_worst_ghz", "at\nGHz", ".2f"),
            )
            if column.key in rows[0]
        ]
        yield from page.table([_FILE, *margins], labelled)
    for row in labelled:
        if row.get("failed"):
            yield "\n"
            yield from page.prose(f"{row['name']} fails:")
            yield from page.prose(*failed_reasons(row), indent="  ")
    yield "\n"
    for row in labelled:
        if row["clipped"]:
            used = f"{row['fmin_ghz']:.7g} to {row['fmax_ghz']:.7g} GHz"
            yield from page.prose(f"{row['name']} is clipped to {used}.")
    yield from page.prose(*notes, *lot_summary(rows))


def path_table(heading: Sequence[str], rows: Sequence[Row], notes: Sequence[str]) -> Iterator[str]:
    page = Page()
    text, named = _with_names(page, heading, rows)
    yield text
    columns = [
        _FILE,
        Column("path", "Path"),
        _PORTS,
        Column("tx_length_mm", "TX\nmm", ".7g"),
        Column("rx_length_mm", "RX\nmm", ".7g"),
        Column("il_in_db", "IL in\ndB", ".4f"),
        Column("il_out_db", "IL out\ndB", ".4f"),
        _STATUS,
    ]
    yield from page.table(columns, named)
    yield "\n"
    yield from page.prose(*(f"Wrote {row['output']}" for row in rows if row["output"]))
    yield from page.prose(*notes, tally(rows, "path"))


def response_table(
    heading: Sequence[str], rows: Sequence[Row], notes: Sequence[str]
) -> Iterator[str]:
    page = Page()
    yield from page.prose(*heading)
    columns = [
        Column("length_mm", "Length\nmm", ".7g"),
        Column("f_ghz", "Frequency\nGHz", ".10g"),
        Column("il_db", "IL\ndB", "z.5f"),
        Column("rl_db", "Return loss\ndB", ".3f"),
        Column("group_delay_ps", "Group delay\nps", "z.3f"),
    ]
    yield from page.table(columns, rows)
    yield from _notes(page, notes)


def icn_table(
    heading: Sequence[str], row: Row, aggressors: Sequence[Row], notes: Sequence[str]
) -> Iterator[str]:
    page = Page()
    text, (through, *named) = _with_names(page, heading, [row, *aggressors])
    yield text
    noises = [
        Column(f"{name.lower()}_mv", f"{name}\nmV", ".5f") for name in ("FEXT", "NEXT", "ICN")
    ]
    if "max_icn_margin_mv" in row:
        noises.append(Column("max_icn_margin_mv", "Margin\nmV", "+.5f"))
    yield from page.table(
        [Column("name", "Through", folds=True), _PORTS, *noises, _STATUS], [through]
    )
    columns = [
        Column("name", "Aggressor", folds=True),
        Column("path", "Path"),
        _PORTS,
        Column("noise_mv", "Noise\nmV", ".5f"),
        Column("share_pct", "Share of\npower %", ".1f"),
    ]
    yield from page.table(columns, named)
    failures = [f"Fails {row['failed']}"] if row.get("failed") else []
    yield from _notes(page, [*failures, *notes])


def extract_table(heading: Sequence[str], row: Row, notes: Sequence[str]) -> Iterator[str]:
    page = Page()
    yield from page.prose(*heading)
    remarks = {"gamma0": "held at 0; --gamma0 fits it", "zc": "only an estimate"}
    parameters = [
        {
            "name": name,
            "value": row[name],
            "std": row[f"{name}_std"],
            "unit": quantity.unit,
            "note": remarks[name] if row[f"{name}_std"] is None else "",
        }
        for name, quantity in LINE_PARAMETERS.items()
    ]
    columns = [
        Column("name", "Parameter"),
        Column("value", "Value", ".6g"),
        Column("std", "Uncertainty\n(1 sigma)", ".2g"),
        Column("unit", "Unit"),
        Column("note", ""),
    ]
    yield from page.table(columns, parameters)
    residual = (
        f"RMS error {row['rms_error_db']:.4f} dB and {row['rms_error_deg']:.3f} degrees, over "
        f"{row['points']} points from {row['fmin_ghz']:.7g} to {row['fmax_ghz']:.7g} GHz."
    )
    yield from _notes(page, [residual, *notes])


def _notes(page: Page, notes: Sequence[str]) -> Iterator[str]:
    if notes:
        yield "\n"
        yield from page.prose(*notes)
