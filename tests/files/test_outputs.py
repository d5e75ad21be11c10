"""No output loses a file or a result, and comtl reads back what it writes."""

import builtins
import errno
import hashlib
import os
import struct
import sys
import zipfile
import zlib
from pathlib import Path

import pytest
from support.networks import crosstalk

import comtl
from comtl.files import output
from comtl.metrics.ild import Ild

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes and links")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs names that are no UTF-8")


@pytest.fixture
def during_the_work(monkeypatch):
    """Has a function called while `ild` analyses a lane."""

    def arrange(action):
        analyse = Ild.analyse
        monkeypatch.setattr(Ild, "analyse", lambda *given: (action(), analyse(*given))[1])

    return arrange


def deny_opening(monkeypatch, is_denied):
    real_open = builtins.open

    def guarded(file, mode="r", *more, **named):
        if isinstance(file, Path) and mode != "r" and is_denied(file):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(file, mode, *more, **named)

    monkeypatch.setattr(builtins, "open", guarded)


def test_a_file_that_is_open_in_excel_is_found_before_the_work(
    run, save, monkeypatch, during_the_work
):
    save("a.s4p")
    Path("out").mkdir()
    Path("out/a.csv").write_text("old")
    during_the_work(pytest.fail)
    deny_opening(monkeypatch, lambda file: file.name == "a.csv")
    result = run("ild a.s4p --curves out --force")
    assert result.status == 2, result.err
    assert "open in another program, such as Excel, close it" in result.err
    assert Path("out/a.csv").read_text() == "old"


@pytest.mark.parametrize("flags", ["--junit locked/a.xml", "--curves locked/new/deep"])
def test_a_folder_that_cannot_be_written_is_found_first(
    run, save, monkeypatch, during_the_work, flags
):
    save("a.s4p")
    Path("locked").mkdir()
    during_the_work(pytest.fail)
    deny_opening(monkeypatch, lambda file: file.parent.name == "locked")
    result = run(f"ild a.s4p {flags}")
    assert result.status == 2, result.err
    assert "cannot be written: Permission denied" in result.err


def test_force_works_where_every_inode_is_0(run, save, monkeypatch):
    save("a.s4p")
    save("b.s4p")
    real_stat = Path.stat

    def stat(path, **named):
        found = real_stat(path, **named)
        return os.stat_result((found[0], 0, *found[2:]))

    monkeypatch.setattr(Path, "stat", stat)
    replaced = run("pcb-path a.s4p -o b.s4p --force")
    assert replaced.status == 0, replaced.err
    assert "this is an input" in run("pcb-path a.s4p -o ./a.s4p --force").err


@pytest.mark.parametrize(("flags", "file"), [("--junit a.xml", "a.xml"), ("--curves .", "a.csv")])
def test_a_file_that_appears_during_the_run_is_not_replaced(
    run, save, during_the_work, flags, file
):
    save("a.s4p")
    during_the_work(lambda: Path(file).write_text("theirs"))
    result = run(f"ild a.s4p {flags}")
    assert result.status == 2, result.err
    assert Path(file).read_text() == "theirs"
    assert sorted(os.listdir()) == sorted(["a.s4p", file])


@pytest.mark.parametrize("has_links", [True, False])
def test_nor_one_that_appears_while_ours_is_written(tmp_path, monkeypatch, has_links):
    def no_links(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not has_links:
        monkeypatch.setattr(os, "link", no_links)
    path = tmp_path / "a.csv"
    with (
        pytest.raises(comtl.OutputError, match="appeared while comtl ran"),
        output.open_output(path, force=False),
    ):
        path.write_text("theirs")
    output.write_text(tmp_path / "b.csv", ["ours"], force=False)
    assert {one.name: one.read_text() for one in tmp_path.iterdir()} == {
        "a.csv": "theirs",
        "b.csv": "ours",
    }


@posix
def test_force_keeps_a_files_mode(tmp_path):
    path = tmp_path / "a.csv"
    path.touch(0o600)
    output.write_text(path, ["new"], force=True)
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_the_page_has_the_hash_of_the_configuration_that_was_used(run, save, during_the_work):
    save("a.s4p")
    used = b"[limits]\nmax_fom = 9\n"
    Path("lab.toml").write_bytes(used)
    during_the_work(lambda: Path("lab.toml").write_text("[limits]\nmax_fom = 0.01\n"))
    assert run("ild a.s4p --config lab.toml --report a.html -j1").status == 0
    assert hashlib.sha256(used).hexdigest() in Path("a.html").read_text("utf-8")


ODD = ["a\N{NO-BREAK SPACE}b", "c\N{DEGREE SIGN}", pytest.param("c\udce2ble", marks=linux)]


@pytest.mark.parametrize("stem", ODD)
def test_a_manifest_with_odd_names_is_read_back(run, save, stem):
    save(f"lot/{stem}/{stem}_thru.s4p")
    save(f"lot/{stem}/{stem}_fext1.s4p", crosstalk())
    Path("sets.toml").write_text(run("icn lot --list").out, "utf-8")
    result = run("icn sets.toml --format json")
    assert result.status == 0, result.err
    assert result.rows[0]["fext_count"] == 1


@pytest.mark.parametrize("stem", ODD)
def test_a_model_file_with_an_odd_origin_is_read_back(tmp_path, stem):
    coupon = tmp_path / f"{stem}.s2p"
    comtl.tline("pcb", 50, [n / 10 for n in range(1, 200)]).write(coupon)
    comtl.extract(coupon, 50).write(tmp_path / "model.toml")
    provenance = comtl.tline(tmp_path / "model.toml", 10, 1).provenance
    assert stem.replace("\udce2", "\xe2") in provenance[1]


@pytest.mark.parametrize(("crc_of", "name"), [(b"a.s4p", "c\xe2ble.s4p"), (b"old.s4p", "a.s4p")])
def test_a_zips_unicode_name_counts_only_if_its_crc_matches(save, tmp_path, crc_of, name):
    field = struct.pack("<BI", 1, zlib.crc32(crc_of)) + "c\xe2ble.s4p".encode()
    member = zipfile.ZipInfo("a.s4p")
    member.extra = struct.pack("<HH", 0x7075, len(field)) + field
    with zipfile.ZipFile(tmp_path / "lot.zip", "w") as archive:
        archive.writestr(member, save("a.s4p").read_bytes())
    (lane,) = comtl.ild_batch(tmp_path / "lot.zip")
    assert (Path(lane.file).name, lane.status) == (name, "ok")
