"""What a terminal shows of a lot: each lane once, then the verdict."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from comtl.display.tables import FILE, STATUS, Block, Column, Table
from comtl.report.lot import Lot
from comtl.report.requirements import requirements
from comtl.report.summary import (
    FEW_LANES,
    detail,
    labels,
    marked_verdict,
    numbers_blocks,
    short_names,
    tallies,
    units_table,
)
from comtl.report.table import is_bounded
from comtl.run.job import Outcome
from comtl.text import counted

_LONGEST_NAME = 24  # beyond it, a terminal leaves out what all the names share
_MAX_FAILURES = 5  # that a terminal spells out

Named = Sequence[tuple[str, Outcome]]


def lot_blocks(lot: Lot, notes: Sequence[str]) -> Iterator[Block]:
    rows = [outcome.row for outcome in lot.outcomes]
    folder, names = short_names([row["file"] for row in rows])
    start, end = _shared_ends(names) if is_bounded() else ("", "")
    short = {name: name[len(start) : len(name) - len(end)] for name in names}
    titled = [c for c in lot.columns if c.title and c != STATUS]
    constant = _constant_columns(titled, lot)
    where = [f"In {folder}"] if folder else []
    if start or end:
        where = [f"Files {folder}{start}*{end}"]
    where = [f"{folder}{names[0]}"] if FILE in constant else where
    where += [f"{c.title.lower()} {text}" for c, text in constant.items() if c != FILE]
    yield from [lot.incomplete] if lot.incomplete else []
    yield from (*lot.heading, ", ".join(filter(None, where)))
    yield units_table(lot)
    shown = zip(rows, names, strict=True)
    yield Table(
        [*(column for column in titled if column not in constant), STATUS],
        [row | {"file": short[name], "status": marked_verdict(row)} for row, name in shown],
    )
    named = []
    for name, label, outcome in zip(names, labels(lot), lot.outcomes, strict=True):
        label = short[name] + label.removeprefix(name)
        named.append((label.removeprefix(f"{name} at ") if FILE in constant else label, outcome))
    if lot.is_sweep:  # its table is the answer, and the page has each row's details
        yield from _details(named, folder, explained=False)
        yield from _failures(named, 1)
    else:
        yield from _details(named, folder, len(rows) <= lot.metric.tables.max_detailed_lanes)
        yield requirements(lot.margins, named)
        yield from _failures(named, _MAX_FAILURES if is_bounded() else len(named))
    if (len(rows) > FEW_LANES or lot.baseline) and not lot.is_sweep:
        yield from numbers_blocks(lot, [name for name, _ in named])
    yield ""
    yield from (f"Wrote {row['output']}" for row in rows if row.get("output"))
    yield from (*notes, *tallies(lot))


def _constant_columns(columns: Sequence[Column], lot: Lot) -> dict[Column, str]:
    """Return the text columns that are equal in every row, with their text, to print once."""
    constant = {}
    for column in (column for column in columns if not column.spec):
        texts = {column.text(outcome.row) for outcome in lot.outcomes} - {"-"}
        if len(texts) == 1 and (column != FILE or len(lot.outcomes) > 1):
            constant[column] = texts.pop()
    return constant


def _shared_ends(names: Sequence[str]) -> tuple[str, str]:
    """Return the prefix and suffix, in whole words, common to all names, if any name is long."""
    distinct = list(set(names))
    if len(distinct) < 2 or max(map(len, names)) <= _LONGEST_NAME:
        return "", ""
    start = re.sub(r"[^-_ /]*$", "", os.path.commonprefix([name[:-1] for name in distinct]))  # noqa: RUF071
    rests = [name[len(start) + 1 :][::-1] for name in distinct]
    end = re.sub(r"^[^-_ ./]*", "", os.path.commonprefix(rests)[::-1])  # noqa: RUF071
    return start, end


def _details(named: Named, folder: str, explained: bool) -> Iterator[Block]:
    """Yield each lane's detail tables if `explained`; otherwise only its notes, each once."""
    lanes_by_note: dict[Block, list[str]] = {}
    for name, outcome in named:
        if explained and outcome.details:
            yield from ("", f"{name}:") if len(named) > 1 else ("",)
            yield from (_within(folder, block) for block in outcome.details)
        else:
            for note in takewhile(lambda block: isinstance(block, str), outcome.details):
                lanes_by_note.setdefault(note, []).append(name)
    for note, names in lanes_by_note.items():
        some = ", ".join(names) if len(names) <= FEW_LANES else counted(len(names), "lane")
        yield note if len(names) == len(named) else f"{some}: {note}"


def _failures(named: Named, count: int) -> Iterator[Block]:
    """Yield the reasons of the first `count` lanes that do not pass, then how many are left."""
    failing = [(name, outcome) for name, outcome in named if outcome.failures]
    failing.sort(key=lambda lane: lane[1].result.verdict == "inconclusive")
    for name, outcome in failing[:count]:
        is_inconclusive = not any(check.covered for check in outcome.failures)
        yield f"{name} is inconclusive:" if is_inconclusive else f"{name} fails:"
        yield from (f"  {detail(check)}" for check in outcome.failures)
    if len(failing) > count:
        rest = [outcome.result.verdict for _, outcome in failing[count:]]
        how = "do not pass" if "inconclusive" in rest else "fail"
        yield f"{len(rest)} more {how}. --report or --format csv gives each reason."


def _within(folder: str, block: Block) -> Block:
    """Return `block` with the prefix `folder` removed from the file names in its rows."""
    if isinstance(block, str):
        return block
    rows = [r | {"file": str(r.get("file", "")).removeprefix(folder)} for r in block.rows]
    return replace(block, rows=rows)
