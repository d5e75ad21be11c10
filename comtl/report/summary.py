"""What the table, the plots and the HTML page say of a lot as a whole."""

import os
from collections import Counter
from collections.abc import Sequence

from comtl.report.rows import Row
from comtl.text import counted


def short_names(files: Sequence[str]) -> tuple[str, list[str]]:
    """The folder that all the files share, and their names within it."""
    shared = os.path.commonprefix(list(files))  # noqa: RUF071  (cut back to a folder below)
    cut = max(shared.rfind("/"), shared.rfind(os.sep)) + 1
    if any(len(file) == cut for file in files):
        cut = 0
    return shared[:cut], [file[cut:] for file in files]


def labels(rows: Sequence[Row]) -> list[str]:
    """A short name for each row, with its ports where a file has several lanes."""
    names = short_names([row["file"] for row in rows])[1]
    lanes = Counter(names)
    return [
        f"{name} [{row['ports']}]" if lanes[name] > 1 and row["ports"] else name
        for name, row in zip(names, rows, strict=True)
    ]


def tally(rows: Sequence[Row], noun: str) -> str:
    counts = Counter(row["status"] for row in rows)
    words = {"ok": "ok", "pass": "passed", "fail": "failed", "error": "not processed"}
    parts = [f"{counts[status]} {word}" for status, word in words.items() if counts[status]]
    if warned := sum(bool(row["warnings"]) for row in rows):
        parts.append(f"{warned} with warnings (*)")
    return f"{counted(len(rows), noun)}: {', '.join(parts)}."


def lot_summary(rows: Sequence[Row]) -> list[str]:
    lines = [tally(rows, "channel")]
    figures = sorted(
        (row["fom_ild_db"], label)
        for row, label in zip(rows, labels(rows), strict=True)
        if row["fom_ild_db"] is not None
    )
    if len(figures) > 1:
        median = (figures[len(figures) // 2][0] + figures[(len(figures) - 1) // 2][0]) / 2
        lines.append(
            f"FOM_ILD from {figures[0][0]:.6f} to {figures[-1][0]:.6f} dB ({figures[-1][1]}), "
            f"median {median:.6f} dB."
        )
    return lines
