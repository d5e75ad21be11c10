"""What the table, the plots and the HTML page say of a lot as a whole."""

import os
from collections import Counter
from collections.abc import Sequence

from comtl.core.arrays import median
from comtl.display.tables import Row
from comtl.phrases import worded
from comtl.phy.limits import Check, detail_of, reason_of
from comtl.report.lot import Lot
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


def summary(lot: Lot, names: Sequence[str]) -> list[str]:
    """Return the count of lanes by verdict, then each figure's range. `names` label the rows."""
    rows = [outcome.row for outcome in lot.outcomes]
    counts = Counter(row["verdict"] for row in rows)
    parts = [
        f"{counts[verdict]} {word}" for verdict, word in _COUNTED_AS.items() if counts[verdict]
    ]
    if warned := sum(bool(row["warnings"]) for row in rows):
        parts.append(f"{warned} with warnings (*)")
    noun = "run" if len(lot.metric.variants()) > 1 else lot.metric.declared.noun
    lines = [f"{counted(len(rows), noun)}: {', '.join(parts)}."]
    if lot.incomplete:
        lines = [f"{lot.incomplete} It finished {lines[0]}"]
    for column in lot.ranked:
        named = zip((row[column.key] for row in rows), names, strict=True)
        figures = sorted(figure for figure in named if figure[0] is not None)
        if len(figures) > 1:
            best, worst = (figures[i] for i in ((0, -1) if column.worst == "high" else (-1, 0)))
            spec, unit = column.spec, column.unit
            lines.append(
                f"{column.title} from {best[0]:{spec}} to {worst[0]:{spec}} {unit} ({worst[1]}), "
                f"median {median([value for value, _ in figures]):{spec}} {unit}."
            )
    return lines
