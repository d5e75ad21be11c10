"""What the table, the plots and the HTML page say of a lot as a whole."""

import math
import os
from collections import Counter
from collections.abc import Sequence

from comtl.display.tables import STATUS, Block, Column, Row, Table
from comtl.metrics.results import Examined
from comtl.phrases import worded
from comtl.phy.limits import Check, detail_of, reason_of
from comtl.report.figures import ENOUGH_FOR_CPK, Figure
from comtl.report.lot import Lot
from comtl.run.units import Unit
from comtl.text import counted

FEW_LANES = 3  # of so few, the table itself shows each figure's range
_COUNTED_AS = {
    "ok": "ok",
    "pass": "passed",
    "fail": "failed",
    "inconclusive": "inconclusive",
    "error": "not processed",
}


def short_names(files: Sequence[str]) -> tuple[str, list[str]]:
    """The folder that all the files share, and their names within it."""
    shared = os.path.commonprefix(list(files))  # noqa: RUF071  (cut back to a folder below)
    cut = max(shared.rfind("/"), shared.rfind(os.sep)) + 1
    if any(len(file) == cut for file in files):
        cut = 0
    return shared[:cut], [file[cut:] for file in files]


def labels(lot: Lot) -> list[str]:
    """A short name for each row, with its ports where a file has several lanes."""
    rows = [outcome.row for outcome in lot.outcomes]
    names = short_names([row["file"] for row in rows])[1]
    lanes = Counter(file for file, _ in {(row["file"], row["ports"]) for row in rows})
    return [
        (f"{name} [{row['ports']}]" if lanes[row["file"]] > 1 and row["ports"] else name)
        + lot.variant(row)
        for name, row in zip(names, rows, strict=True)
    ]


def detail(check: Check) -> str:
    """A limit's outcome as a sentence, for the command's user."""
    return worded(detail_of(check), "command")


def reason(check: Check) -> str:
    """Why a lane fails this limit, for the command's user; empty if that is not known."""
    return worded(reason_of(check), "command")


def marked_verdict(row: Row) -> str:
    """The verdict, with * if the row has warnings."""
    return f"{row['verdict']}{'*' if row['warnings'] else ''}"


def tallies(lot: Lot) -> list[str]:
    """The count by verdict of any units, then of the lanes. The first ends with the yield."""
    rows = [outcome.row for outcome in lot.outcomes]
    noun = "run" if lot.is_sweep else lot.metric.declared.noun
    warned = sum(bool(row["warnings"]) for row in rows)
    lanes = _tally(Counter(row["verdict"] for row in rows), noun)
    lines = [f"{_tally(lot.unit_counts, 'unit')}."] if lot.units else []
    lines.append(f"{lanes}, {warned} with warnings (*)." if warned else f"{lanes}.")
    if lot.incomplete:
        lines[-1] = f"{lot.incomplete} It finished {lines[-1]}"
    elif lot.yield_pct is not None and len(rows) > 1:
        lines[0] += f" Yield {_percent(lot.yield_pct)}%."
    return lines


def _tally(counts: Counter[str], noun: str) -> str:
    parts = (f"{counts[key]} {word}" for key, word in _COUNTED_AS.items() if counts[key])
    return f"{counted(counts.total(), noun)}: {', '.join(parts)}"


def _percent(pct: float) -> str:
    """To a tenth, rounded down so that only a perfect lot reads 100."""
    return f"{math.floor(10 * pct + 1e-9) / 10 if pct > 99.9 else round(pct, 1):g}"


def unit_rows(lot: Lot) -> list[Row]:
    """A row for each unit, from the worst, as JSON has it."""
    lanes_in = Counter(outcome.result.file for outcome in lot.outcomes)
    rows = []
    for unit in lot.units:
        worst = unit.lanes[0]
        file, ports = worst.result.file, worst.result.ports
        rows.append(
            {
                "unit": unit.name,
                "verdict": unit.verdict,
                "lanes": len(unit.lanes),
                "worst_lane": f"{file} [{ports}]" if lanes_in[file] > 1 and ports else file,
                "reason": _unit_reason(unit),
            }
        )
    return rows


def _unit_reason(unit: Unit) -> str | None:
    """Why a unit does not pass, in a few words. Its lanes have the whole sentences."""
    if unit.name is None:
        return "these lanes match no unit"
    failures = [check for lane in unit.lanes for check in lane.failures]
    failed = dict.fromkeys(check.name for check in failures if check.covered)
    uncovered = dict.fromkeys(check.name for check in failures if not check.covered)
    errors = sum(lane.status == "error" for lane in unit.lanes)
    parts = [
        f"{counted(errors, 'error')}" if errors else "",
        f"fails {', '.join(failed)}" if failed else "",
        f"the data does not cover {', '.join(uncovered)}" if uncovered else "",
        unit.shortfall,
    ]
    return "; ".join(filter(None, parts)) or None


def units_table(lot: Lot) -> Table:
    """The units, from the worst. It has no rows if the lanes are not grouped."""
    folder = short_names([outcome.result.file for outcome in lot.outcomes])[0]
    columns = [
        Column("unit", "Unit", folds=True),
        Column("lanes", "Lanes", spec="d"),
        Column("worst_lane", "Worst lane", folds=True),
        STATUS,
    ]
    rows = unit_rows(lot)
    if any(row["reason"] for row in rows):
        columns.append(Column("reason", "Why", folds=True))
    shown = (
        {"status": row["verdict"], "worst_lane": row["worst_lane"].removeprefix(folder)}
        for row in rows
    )
    return Table(columns, [row | own for row, own in zip(rows, shown, strict=True)])


def numbers_blocks(lot: Lot, names: Sequence[str]) -> list[Block]:
    """The main figures from worst to best, with notes. `names` label the lot's rows."""
    figures = [figure for figure in lot.figures if figure.is_main and figure.values]
    rows = [_figure_row(figure, names) for figure in figures]
    keys = {"worst": "Worst", "mean": "Mean", "best": "Best", "std": "Std", "cpk": "Cpk"}
    keys |= {"baseline_mean": "Baseline", "shift": "Shift"}
    columns = [
        Column("title", "Figure"),
        Column("unit", " "),
        Column("n", "n", spec="d"),
        *(
            Column(key, title, spec="s")
            for key, title in keys.items()
            if any(r.get(key) for r in rows)
        ),
        Column("lane", "Worst lane", folds=True),
    ]
    return [Table(columns, rows), *numbers_notes(lot)] if rows else []


def _figure_row(figure: Figure, names: Sequence[str]) -> Row:
    numbers = figure.numbers()
    worst = min(figure.values, key=figure.margin_of)
    best = max(figure.values, key=figure.margin_of)
    spec = figure.column.spec.removeprefix("z")
    finer = f".{int(spec[1:-1]) + 1}f"
    values = numbers | {"worst": worst, "best": best}
    specs = dict.fromkeys(("worst", "mean", "best", "baseline_mean"), f"z{spec}")
    specs |= {"std": finer, "shift": f"+z{finer}", "cpk": "z.2f"}
    texts = {
        key: None if values.get(key) is None else format(values[key], own)
        for key, own in specs.items()
    }
    lane = names[figure.by_row.index(worst)]
    return texts | {"title": figure.title, "unit": figure.unit, "n": numbers["n"], "lane": lane}


def numbers_notes(lot: Lot) -> list[str]:
    """What a reader must know to trust the lot's statistics."""
    main = [figure for figure in lot.figures if figure.is_main and not lot.is_sweep]
    notes = []
    if any(one.cpk is not None and len(one.values) < ENOUGH_FOR_CPK for one in main):
        notes.append(f"Cpk is rough, since it rests on fewer than {ENOUGH_FOR_CPK} values.")
    if any(len(one.values) < len(lot.outcomes) for one in main):
        notes.append(
            "n leaves out the lanes that have no such figure, or too little data for its limit."
        )
    for figure in main:
        if doubtful := _unsupported_values(lot, figure):
            notes.append(
                f"The statistics of {figure.title} include {counted(doubtful, 'value')} that the "
                "data cannot support. With a limit, such values are left out."
            )
    read = [(os.path.abspath(o.result.file), o.result.ports) for o in lot.outcomes]
    if (repeats := len(read) - len(set(read))) and not lot.is_sweep:
        notes.append(
            f"These numbers include {counted(repeats, 'repeated lane')}. Give each file only once."
        )
    if baseline := lot.baseline:
        lanes = counted(len(baseline.rows), "lane")
        notes.append(
            f"The shift is this lot's mean minus the baseline's. The baseline is {baseline.file}, "
            f"with {lanes} from comtl {baseline.version}."
        )
        if absent := [one.title for one in main if one.values and not one.baseline]:
            notes.append(f"There is no shift of {', '.join(absent)}, which the baseline lacks.")
    return notes


def _unsupported_values(lot: Lot, figure: Figure) -> int:
    """Count the values of a figure without a limit whose data could not pass one."""
    if figure.margins:
        return 0
    results = (outcome.result for outcome in lot.outcomes)
    return sum(
        isinstance(result, Examined) and not result._unsupported.isdisjoint(figure.column.limits)
        for result, value in zip(results, figure.by_row, strict=True)
        if value is not None
    )


def baseline_warnings(lot: Lot) -> list[str]:
    """Why the lot may not compare with its baseline."""
    if not (baseline := lot.baseline):
        return []
    warnings = []
    moving = [
        *baseline.differences(lot.settings, limits=False),
        *baseline.other_aggressors(lot.rows),
    ]
    if moving:
        warnings.append(
            "the baseline has other settings, so a shift may come from those and not from the "
            f"lot: {'; '.join(moving)}"
        )
    if limits := [one for one in lot.baseline_differences if one not in moving]:
        warnings.append(
            f"the baseline has other limits, so its yield does not compare: {'; '.join(limits)}"
        )
    if baseline.settings.get("incomplete"):
        warnings.append("the baseline's run was interrupted, so it holds only a part of its lot")
    return warnings


def summary_values(lot: Lot) -> Row:
    """The lot in numbers, as JSON has it."""
    lanes = lot.lane_counts
    values: Row = {
        "lanes": lanes.total(),
        "passed": lanes["pass"],
        "failed": lanes["fail"],
        "inconclusive": lanes["inconclusive"],
        "errors": lanes["error"],
        "yield_pct": lot.yield_pct,
    }
    if lot.units:
        values |= {"unit_count": len(lot.units), "units_passed": lot.unit_counts["pass"]}
    if baseline := lot.baseline:
        values["baseline"] = {
            "file": baseline.file,
            "version": baseline.version,
            "lanes": len(baseline.rows),
            "differences": lot.baseline_differences,
        }
    figures = [] if lot.is_sweep else lot.figures
    return values | {"figures": {one.column.key: one.numbers() for one in figures}}


def json_totals(lot: Lot) -> Row:
    """What a JSON document has beside its settings and its rows."""
    return {"summary": summary_values(lot)} | ({"units": unit_rows(lot)} if lot.units else {})
