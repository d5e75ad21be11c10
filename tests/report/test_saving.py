"""--save: CSV, JSON and the workbook, read back with other libraries."""

import csv
import hashlib
import json
from pathlib import Path

import openpyxl
import pytest
from support.cables import ILD, RESONANT, SOUND, save_cables

import comtl

ODD = ["=1+1", "25°C", "@SUM(A1)", "{=A1}"]


@pytest.fixture
def printed(run, save):
    sound = {name: [SOUND + number / 100] for number, name in enumerate(ODD)}
    save_cables(save, sound | {"bad": [RESONANT]})
    done = run(f"{ILD} --unit folder --save a.csv --save a.json --save a.XLSX")
    assert (done.status, done.out.count("Wrote a.")) == (1, 3), done.err
    return run(f"{ILD} --unit folder --format json").json


def table(sheet):
    headings, *rows = sheet.iter_rows()
    return [{head.value: cell for head, cell in zip(headings, row, strict=True)} for row in rows]


def test_json_and_csv_hold_what_is_printed(printed):
    assert json.loads(Path("a.json").read_text()) == printed
    assert Path("a.csv").read_bytes().startswith(b"\xef\xbb\xbffile,")
    with open("a.csv", encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert {"25°C", "'=1+1"} < {row["unit"] for row in rows}
    assert [float(row["fom_ild_db"]) for row in rows] == [
        r["fom_ild_db"] for r in printed["results"]
    ]


def test_the_workbook(printed):
    with open("a.XLSX", "rb") as stream:
        book = openpyxl.load_workbook(stream)
    assert book.sheetnames == ["Summary", "Units", "Lanes", "Settings"]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert [cell for cell in cells if cell.data_type == "f" or cell.hyperlink] == []
    assert {row["Unit"].value for row in table(book["Units"])} == {*ODD, "bad"}

    lanes = table(book["Lanes"])
    assert (book["Lanes"].freeze_panes, book["Lanes"].auto_filter.ref[:3]) == ("C2", "A1:")
    assert len(lanes[0]) == len(printed["results"][0])
    for cell, row in zip(lanes, printed["results"], strict=True):
        assert cell["FOM_ILD (dB)"].value == pytest.approx(row["fom_ild_db"], rel=1e-14)
        marked = {head for head, one in cell.items() if one.fill.fill_type}
        failing = {"verdict", "unit verdict", "status", "FOM_ILD (dB)", "max fom margin (dB)"}
        assert marked == (failing if row["unit"] == "bad" else set())

    settings = dict(book["Settings"].iter_rows(values_only=True))
    file = printed["results"][0]["file"]
    assert settings[f"SHA-256 of {file}"] == hashlib.sha256(Path(file).read_bytes()).hexdigest()
    assert settings["max_fom_db"] == 0.3
    assert ("Units", 5, 4, 1, 0, 0, 80) in [row[:7] for row in book["Summary"].values]


def test_the_workbook_prints_one_page_wide_with_each_lanes_verdict_and_margins(printed):
    with open("a.XLSX", "rb") as stream:
        book = openpyxl.load_workbook(stream)
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert sheet.page_setup.fitToHeight == 0
    headings, *rows = book["Lanes"][book["Lanes"].print_area.partition("!")[2]]
    assert len(rows) == len(printed["results"])
    on_paper = {cell.value for cell in headings}
    assert {"file", "verdict", "FOM_ILD (dB)", "max fom margin (dB)"} < on_paper
    assert "a1" not in on_paper


@pytest.mark.parametrize(
    ("name", "message"), [("a.xls", ".csv or .json or .xlsx"), ("a.csv", "exists")]
)
def test_a_file_that_cannot_be_saved_is_refused_before_the_run(run, save, name, message):
    save_cables(save, {"SN1": [SOUND]})
    Path("a.csv").write_text("kept")
    done = run(f"{ILD} --save b.json --save {name}")
    assert (done.status, done.out, Path("a.csv").read_text()) == (2, "", "kept")
    assert message in done.err
    assert not Path("b.json").exists()


def test_an_error_alone_is_saved_too(run):
    Path("a.s4p").write_text("broken")
    assert run("ild a.s4p --max-fom 1 --unit file --save a.xlsx").status == 2
    assert table(openpyxl.load_workbook("a.xlsx")["Lanes"])[0]["verdict"].value == "error"


def test_the_library_saves_the_same(printed):
    given = {"phy": "100gbase-cr4", "limits": comtl.Limits(max_fom_db=0.3)}
    lot = comtl.Results(comtl.ild_batch("lot", **given)).by_unit("folder")
    assert lot.save("b.csv").read_bytes() == Path("a.csv").read_bytes()
    settings = dict(openpyxl.load_workbook(lot.save("b.xlsx"))["Settings"].values)
    assert sum(name.startswith("SHA-256") for name in settings) == len(lot)
    with pytest.raises(comtl.OutputError, match="force=True"):
        lot.save("b.csv")


@pytest.mark.parametrize(("advisory", "is_red"), [("[]", True), ('["max_fom"]', False)])
def test_the_summary_marks_no_advice_as_a_failure(run, save, advisory, is_red):
    save_cables(save, {"SN1": [SOUND, RESONANT]})
    Path("limits.toml").write_text(f"[limits]\nmax_fom = 0.3\nadvisory = {advisory}")
    run("ild lot -j1 --phy 100gbase-cr4 --config limits.toml --save a.xlsx")
    cells = (cell for row in openpyxl.load_workbook("a.xlsx")["Summary"] for cell in row)
    assert any(cell.fill.fgColor.rgb == "FFFFC7CE" for cell in cells) == is_red
