"""Archives within archives, their names, and what is too large."""

import gzip
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from support.networks import F_GHZ, lane, touchstone

TEXT = touchstone(F_GHZ, lane()).encode()


def packed(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def names(result):
    return {Path(row["file"]).as_posix(): row["status"] for row in result.rows}


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_zip_in_a_folder_or_a_zip_is_opened_three_deep(run, jobs):
    data = packed({"d.s4p": TEXT})
    for name in "cba":
        data = packed({f"{name}.s4p": TEXT, "in.zip": data})
    Path("lot").mkdir()
    Path("lot/x.zip").write_bytes(data)
    result = run(f"ild lot -j{jobs} --format json")
    assert names(result) == {
        "lot/x.zip/a.s4p": "ok",
        "lot/x.zip/in.zip/b.s4p": "ok",
        "lot/x.zip/in.zip/in.zip/c.s4p": "ok",
        "lot/x.zip/in.zip/in.zip/in.zip": "error",
    }
    assert "3 deep" in result.err
    for argument in ("lot/x.zip/in.zip/b.s4p", "lot/x.zip/in.zip/b*"):
        assert names(run(f"ild {argument} --format json")) == {"lot/x.zip/in.zip/b.s4p": "ok"}
    assert len(run("ild lot --exclude in.zip --format json").rows) == 1


@pytest.mark.parametrize("name", ["b.zip", "b.7z", "b.tar.gz"])
def test_an_archive_that_cannot_be_opened_is_not_passed_over(run, save, name):
    save("lot/a.s4p")
    Path("lot", name).write_bytes(b"damaged")
    assert names(run("ild lot -j1 --format json")) == {"lot/a.s4p": "ok", f"lot/{name}": "error"}
    done = run(f"ild lot --exclude {name}")
    assert done.status == 0, done.err


def test_an_archive_that_is_replaced_is_read_anew(run):
    for name in ("a.s4p", "b.s4p"):
        Path("lot.zip").write_bytes(packed({name: TEXT}))
        assert names(run("ild lot.zip --format json")) == {f"lot.zip/{name}": "ok"}


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("线甲", "gbk"),
        ("ケーブル表", "cp932"),
        ("Gerät_Größe", "cp850"),
        ("кабель", "cp866"),
        ("câble_é", "utf-8"),
    ],
)
def test_names_in_a_legacy_code_page(run, name, page):
    raw = name.encode(page)
    Path("lot.zip").write_bytes(
        packed({"Q" * len(raw) + ".s4p": TEXT}).replace(b"Q" * len(raw), raw)
    )
    assert names(run("ild lot.zip --format json")) == {f"lot.zip/{name}.s4p": "ok"}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a.s4p.gz", "a.zip"])
def test_data_that_expands_beyond_reason_is_refused(run, name):
    bomb = b" " * (70 << 20)
    Path(name).write_bytes(gzip.compress(bomb, 1) if "gz" in name else packed({"a.s4p": bomb}))
    result = run(f"ild {name}")
    assert result.status == 2, result.err
    assert "over the limit of 64 MiB" in result.err


@pytest.mark.parametrize(("sheet", "status"), [("COM_Settings", 2), ("notes", 0)])
def test_a_stray_cell_at_the_far_corner_of_a_sheet(run, save, sheet, status):
    book = openpyxl.Workbook()
    book.active.title = "COM_Settings"
    book.create_sheet("notes")
    for row in (("f_b", 25), ("f_min", 0.1)):
        book.active.append(row)
    book[sheet]["XFD1048576"] = "x"
    book.save("com.xlsx")
    result = run("ild --config com.xlsx", save("a.s4p"))
    assert result.status == status, result.err
    assert ("com.xlsx" in result.err) == bool(status), result.err
    assert ("XFD1048576" in result.err) == bool(status), result.err
