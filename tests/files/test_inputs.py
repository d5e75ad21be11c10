"""Archives, gzip, pipes and the standard streams."""

import gzip
import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from support.networks import FOM, sdd

import comtl
from comtl.files import archives

COMTL = f'"{sys.executable}" -m comtl'


def packed(name, **members):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in members.items():
            archive.writestr(member, data)


@pytest.mark.parametrize(
    "source", ["lot/a.s4p.GZ", "lot", "a.zip", "a.zip/x/a.s4p", "a.zip/x/*.s4p", "b.zip"]
)
def test_packed_files(run, save, source):
    data = save("a.s4p").read_bytes()
    Path("lot").mkdir()
    Path("lot/a.s4p.GZ").write_bytes(gzip.compress(data))
    packed("a.zip", **{"x/a.s4p": data, "__MACOSX/x/a.s4p": b"junk"})
    packed("b.zip", **{"..\\..\\a.s4p.gz": gzip.compress(data)})
    (row,) = run(f"ild {source} --curves out --format json").rows
    assert (row["fom_ild_db"], os.listdir("out")) == (pytest.approx(FOM), ["a.csv"])
    assert source == "lot" or "*" in source or comtl.ild(source).fom_ild_db == pytest.approx(FOM)


def test_the_limit_holds_once_expanded(tmp_path):
    packed(tmp_path / "a.zip", a=bytes(5 << 20))
    for data in (gzip.compress(bytes(5 << 20)), (tmp_path / "a.zip").read_bytes()):
        assert len(archives.expanded(data, 5 << 20)) == 5 << 20
        with pytest.raises(comtl.InputError, match="once expanded it is over the limit of 4 MiB"):
            archives.expanded(data, 4 << 20)


@pytest.mark.parametrize("name", ["a.zip", "a.s4p.gz"])
def test_a_damaged_archive_is_one_clear_error(run, save, name):
    data = save("a.s4p").read_bytes()
    packed("a.zip", **{"a.s4p": data})
    Path("a.s4p.gz").write_bytes(gzip.compress(data))
    whole = Path(name).read_bytes()
    for damaged in (whole[:-900], whole[:900] + bytes(40) + whole[940:]):
        Path(name).write_bytes(damaged)
        result = run(f"ild {name}")
        assert result.status == 2, result.err
        assert name in result.err
        assert "pack it again" in result.err


def test_an_archive_is_never_overwritten(run, save):
    packed("a.zip", **{"a.s4p": save("a.s4p").read_bytes()})
    assert "this is an input" in run("ild a.zip --junit a.zip --force").err


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda data: data.decode().encode("utf-16")]
)
@pytest.mark.parametrize("name", ["a.s4p", "a.s2p"])
def test_touchstone_data_on_stdin(run, save, monkeypatch, name, pack):
    data = save(name, sdd() if "2" in name else None).read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(data))))
    (row,) = run("ild - --format json").rows
    assert (row["file"], row["fom_ild_db"]) == ("stdin", pytest.approx(FOM))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a.s4p", "a.s2p"])
def test_commands_form_a_pipeline(save, tmp_path, name):
    expected = comtl.ild(comtl.pcb_path(save(name, sdd() if "2" in name else None)).channel)
    line = f"{COMTL} pcb-path {name} -o - | {COMTL} ild - --format csv"
    done = subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert f",{expected.il_nyquist_db:.6f}"[:-1] in done.stdout
    assert "IL out" in done.stderr
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize(
    ("line", "start"),
    [
        ("tline --length 5 --fmax 1", "! Written by comtl"),
        ("package --fmax 1 --as csv", "model,length_mm"),
        ("tdr a.s4p", "t_ns,z11_ohm"),
        ("extract a.s4p --length 250", "# A comtl line model"),
    ],
)
def test_every_output_can_go_to_stdout(run, save, line, start):
    save("a.s4p")
    result = run(f"{line} -o - --format json")
    assert result.status == 0, result.err
    assert result.out.startswith(start)
    assert '"results"' in result.err


@pytest.mark.skipif(
    os.name != "posix" or not Path("/bin/bash").exists(), reason="needs bash's process substitution"
)
def test_process_substitution(save, tmp_path):
    save("a.s4p")
    line = f"{COMTL} ild <(sleep 0.2; cat a.s4p) <(gzip -c a.s4p)"
    line += " --config <(echo 'limits.max_fom = 9') -j2"
    done = subprocess.run(["/bin/bash", "-c", line], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count(f" {FOM:.3f}  pass") == 2
