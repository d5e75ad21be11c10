"""A table's headings and rows stay whole at the usual widths of a terminal."""

import re

import pytest
import rich.console

from comtl.display.tables import FILE, STATUS, Column, Table
from comtl.report.table import render


@pytest.mark.parametrize("figures", range(1, 16, 2))
@pytest.mark.parametrize("width", [79, 80, 120, None])
@pytest.mark.parametrize("where", ["pipe", "terminal", "old Windows console"])
def test_no_heading_or_row_is_broken(monkeypatch, figures, width, where):
    monkeypatch.delenv("COLUMNS", raising=False)
    if width:
        monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setattr(rich.console.Console, "is_terminal", where != "pipe")
    monkeypatch.setattr(rich.console, "detect_legacy_windows", lambda: "Windows" in where)
    numbers = {f"Fig{n}": 1000.25 + n for n in range(figures)}
    columns = [FILE, *(Column(key=k, title=k, unit="dB", spec=".2f") for k in numbers), STATUS]
    row = {"file": "cable_sn0017_pair3_thru.s4p", "status": "inconclusive", **numbers}
    text = re.sub(r"\x1b\[[0-9;]*m", "", "".join(render([Table(columns, [row])])))
    shown = {}
    for part in text.split("\n\n"):
        titles, units, cells = map(str.split, part.splitlines())
        assert (units[0], units[-1]) == ("File", "Status")
        assert (cells[0], cells[-1]) == (row["file"], "inconclusive")
        shown |= dict(zip(titles, map(float, cells[1:-1]), strict=True))
    assert shown == numbers
    assert not width or max(map(len, text.splitlines())) <= width
