"""What a terminal shows of a lot. CSV and JSON carry every column."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from comtl.figure import judging
from comtl.figure.display import FILE, STATUS, Block, Table
from comtl.lot.outcomes import Lot
from comtl.report.summary import labels, marked_status, short_names, summary

_MARGINS_PER_TABLE = 3


def lot_blocks(lot: Lot, notes: Sequence[str]) -> Iterator[Block]:
    rows = [outcome.row for outcome in lot.outcomes]
    folder, names = short_names([row["file"] for row in rows])
    yield from (*lot.heading, *([f"In {folder}"] if folder else []))
    explained = len(rows) <= lot.figure.wording.most_explained
    titled = (
        column for column in lot.figure.wording.columns() if column.title and column != STATUS
    )
    shown = [column for column in titled if not (column.recaps and explained)]
    yield Table(
        [*(column for column in shown if not column.table), STATUS],
        [
            r | {"file": name, "status": marked_status(r)}
            for r, name in zip(rows, names, strict=True)
        ],
    )

    further = [[c for c in shown if c.table == n] for n in sorted({c.table for c in shown} - {0})]
    margins = judging.margins(lot.figure)
    for start in range(0, len(margins), _MARGINS_PER_TABLE):
        further.append([c for m in margins[start : start + _MARGINS_PER_TABLE] for c in m.columns])
    named = list(zip(labels(lot), lot.outcomes, strict=True))
    computed = [
        outcome.row | {"file": name}
        for name, outcome in named
        if outcome.checks or not outcome.row["error"]
    ]
    yield from (Table([FILE, *columns], computed) for columns in further)

    for name, outcome in named:
        if outcome.failures:
            yield from ("", f"{name} fails:", *(f"  {check.detail}" for check in outcome.failures))
    for name, outcome in named:
        remarks = takewhile(lambda block: isinstance(block, str), outcome.details)
        if details := list(outcome.details if explained else remarks):
            yield from ("", f"{name}:") if len(named) > 1 else ("",)
            yield from (_within(folder, block) for block in details)
    yield ""
    yield from (f"Wrote {row['output']}" for row in rows if row.get("output"))
    yield from (*notes, *summary(lot))


def _within(folder: str, block: Block) -> Block:
    """A table with its files named within `folder`."""
    if isinstance(block, str):
        return block
    rows = [r | {"file": str(r.get("file", "")).removeprefix(folder)} for r in block.rows]
    return replace(block, rows=rows)
