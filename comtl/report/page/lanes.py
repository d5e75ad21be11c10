"""The page's table of lanes, and each lane's own text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from comtl.display.tables import FILE, PORTS, STATUS, Column
from comtl.metrics.in_force import Margin, unjudged_in_words
from comtl.report.lot import Lot
from comtl.report.page import markup
from comtl.report.page.markup import text
from comtl.report.requirements import outcome_of, requirements
from comtl.report.summary import detail, reason
from comtl.run.job import Outcome

_UNIT = Column("unit", "Unit")
_CONTROLS = (
    '<p class="live controls"><input id="filter" type="search" autocomplete="off" '
    'placeholder="Name, reason or warning" aria-label="Filter">'
    '<select id="status" aria-label="Status" autocomplete="off">'
    '<option value="">any status</option>'
    "<option>error</option><option>fail</option><option>inconclusive</option>"
    "<option>pass</option><option>ok</option>"
    '<option value="*">with warnings</option></select><button id="all">Overlay those shown'
    '</button><button id="none">Clear</button><span id="count" role="status"></span>'
    '<span class="note">Click a heading to sort, and a name to open its lane.</span></p>\n'
)


def table(lot: Lot, names: Sequence[str]) -> Iterator[str]:
    """Yield the table that has a row for each lane, with its controls and its key."""
    shown = (c for c in lot.columns if c.title and not c.optional)
    columns = [PORTS, *(c for c in shown if c not in (FILE, PORTS, STATUS))]
    units = [_UNIT] if lot.units else []
    titles = [STATUS, Column("", "Channel"), *units, *columns, *map(_margin_column, lot.margins)]
    headings = "".join(markup.heading(one, sorts=True) for one in [*titles, Column("", "Reason")])
    yield f"<h2>Verdicts of the lanes</h2>\n{_CONTROLS}"
    yield '<div class="scroll wide"><table id="lot">\n<thead><tr>'
    yield f'<th class="live" aria-label="Overlay"></th>{headings}</tr></thead>\n<tbody>\n'
    for i, (name, outcome) in enumerate(zip(names, lot.outcomes, strict=True)):
        margins = "".join(_margin_cell(margin, outcome) for margin in lot.margins)
        yield (
            f'<tr data-lane="{i}"><td class="live"><input type="checkbox" autocomplete="off" '
            f'aria-label="Overlay {text(name)}"></td><td>{markup.verdict(outcome.row)}</td>'
            f'<td class="name"><a href="#lane{i}">{text(name)}</a></td>'
            f"{''.join(markup.cell(column, outcome.row, 'unit') for column in units)}"
            f"{''.join(markup.cells(columns, outcome.row))}{margins}"
            f"<td class=why>{markup.lines(_reasons(outcome))}</td></tr>\n"
        )
    yield "</tbody></table></div>\n"
    key = ['A negative margin is <span class="outside">outside its limit</span>.']
    if any(margin.advisory for margin in lot.margins):
        key.append('<span class="advice">An advisory limit</span> changes no verdict.')
    yield f"<p class=note>{' '.join(key)}</p>\n" if lot.margins else ""


def _margin_column(margin: Margin) -> Column:
    return (
        replace(margin.column, unit=f"advisory, {margin.unit}")
        if margin.advisory
        else margin.column
    )


def _margin_cell(margin: Margin, outcome: Outcome) -> str:
    column = margin.column
    is_negative = (outcome.row[column.key] or 0) < 0
    style = markup.outside_style(advisory=margin.advisory)
    return markup.cell(column, outcome.row, style if is_negative else "")


def _reasons(outcome: Outcome) -> Iterator[str]:
    """Yield the lane's error, without the file's name, and each limit that it does not pass."""
    if error := outcome.row["error"]:
        yield error.removeprefix(outcome.row["file"]).lstrip(":, ")
    for check in outcome.failures:
        why = reason(check) if check.covered else "not covered"
        yield f"{check.name}: {why}" if why else check.name


def articles(lot: Lot, names: Sequence[str]) -> Iterator[str]:
    """Yield each lane's text: its limits, failures and warnings, then its details folded away."""
    unjudged = text(", ".join(unjudged_in_words(lot.metric)))
    yield '<section id="lanes"><h2>Each lane</h2>\n'
    for i, (name, outcome) in enumerate(zip(names, lot.outcomes, strict=True)):
        yield f'<article id="lane{i}"><h3>{markup.verdict(outcome.row)} {text(name)}</h3>'
        if outcome.checks:
            yield markup.block(requirements(lot.margins, [("", outcome)]))
        notes = (f"<li class={style}>{text(note)}</li>" for style, note in _notes(outcome))
        yield f"<ul>{''.join(notes)}</ul>"
        yield f"<p class=note>Not judged: {unjudged}.</p>" if unjudged else ""
        workings = "".join(map(markup.block, outcome.details))
        if len(outcome.digests) > 1:
            workings += f"<p class=note>Its set: {text(', '.join(outcome.digests))}</p>"
        yield f"<details><summary>Details</summary>{workings}</details>" if workings else ""
        yield "</article>\n"
    yield "</section>\n"


def _notes(outcome: Outcome) -> Iterator[tuple[str, str]]:
    """Yield the style and the text of the lane's error, its unmet limits and its warnings."""
    if outcome.row["error"]:
        yield "error", outcome.row["error"]
    for check in outcome.checks:
        if not check.passed:
            yield outcome_of(check) if check.fails else "note", detail(check)
    for warning in outcome.row["warnings"]:
        yield "note", f"Warning: {warning}"
