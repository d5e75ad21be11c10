import inspect
import os
import subprocess
import sys

import pytest
from support.networks import FOM

import comtl
from comtl.files.output import write_text

COMMANDS = ["tline", "ild", "pcb-path", "icn", "package", "extract", "presets"]
COMMANDS += ["com", "erl", "tdr", "check"]
# Released names. They may grow, but never change or go.
COLUMNS = {
    "tline --length 1": "model length_mm f_ghz il_db rl_db group_delay_ps",
    "package": "f_ghz il_db rl_db",
    "ild a.s4p": "file ports status points fmin_ghz fmax_ghz clipped il_nyquist_db "
    "fitted_il_nyquist_db a0 a1 a2 a4 ild_min_db ild_max_db fom_ild_db warnings error convention",
    "pcb-path a.s4p": "file path ports status tx_length_mm rx_length_mm f_ghz il_in_db il_out_db "
    "output warnings error",
    "icn a.s4p --fext a.s4p": "icn_mv fext_mv next_mv fext1_file fext1_share_pct convention",
    "extract a.s4p --length 250": "gamma0 a1 a2 tau zc rms_error_db a1_std",
    "presets": "kind name origin",
}


@pytest.mark.parametrize("line", COLUMNS)
def test_json_and_csv_share_their_columns_and_precision(run, save, line):
    save("a.s4p")
    document, table = run(f"{line} --format json").json, run(f"{line} --format csv").csv
    assert list(document)[:4] == ["schema", "version", "settings", "results"]
    assert (document["schema"], document["version"]) == (1, comtl.__version__)
    repeatability = 1e-3 if line.startswith("extract") else 1e-12  # a search ends where it may
    for row, cells in zip(document["results"], table, strict=True):
        assert list(row) == list(cells)
        assert set(COLUMNS[line].split()) <= set(row)
        for name, value in row.items():
            assert isinstance(value, list) == (name == "warnings")
            if isinstance(value, float):
                assert float(cells[name]) == pytest.approx(value, rel=repeatability)


@pytest.mark.parametrize("line", COLUMNS)
def test_tables_fit_80_columns(run, save, line):
    save("a.s4p")
    result = run(line)
    assert result.status == 0, result.err
    assert 40 < max(map(len, result.out.splitlines())) <= 80


@pytest.mark.parametrize("columns", [None, 80, 30])
def test_no_number_is_cut_whatever_the_width(run, save, monkeypatch, columns):
    path = save("a_very_long_name_" * 5 + ".s4p")
    if columns:
        monkeypatch.setenv("COLUMNS", str(columns))
    out = run("ild", path.name).out
    assert f" {FOM:.3f} " in out
    assert (path.name in out) == (columns is None)
    assert columns is None or max(map(len, out.splitlines())) <= 80


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tline --length -1mm -o x.s2p", "--length: a length must be zero or more"),
        ("tline --length 1 --fstep 0 -o x.s2p", "--fstep: a frequency step must be more than zero"),
        ("tline --length 1 --fstep 1Hz -o x.s2p", "over the limit of 10,000,000"),
        ("tline --length 1 --fmin 9 --fmax 2 -o x.s2p", "upside down"),
        ("tline --length 1 --length 2 -o x.s2p", "holds one length"),
        ("tline --length 1 --at 12.89e9", "Did you mean 12.89 GHz"),
        ("tline --length 1 --at 12,89", "decimal point"),
        ("tline --length 1GHz", "is not a length"),
        ("tline --length nan", "is not a number"),
        ("tline --length 1 --tau 6.141", "Did you mean 0.006141 ns/mm"),
        ("tline --length 1 --model bj-hots", 'Did you mean "bj-host"'),
        ("tline --length 1 --model gone.toml", "gone.toml: no such file"),
        ("tline --length 1.5 --model bj-host-sections", "whole millimetres"),
        ("tline --length 1 --model bj-host-sections --zc 90", "section model"),
        ("tline --loss 3 --at 0", "no length"),
        ("tline --length 1 -o x.txt", "Use .s2p or .s4p or .csv"),
        ("tline --length 1 -o x.s2p --plot x.bmp", "Use .png or .svg or .pdf"),
        ("tline --length 1 -o nowhere/x.s2p", "does not exist"),
        ("tline --length 1 -o a.s4p", "Give --force"),
        ("tline --length 1 --like a.s4p -o a.s4p --force", "this is an input"),
        ("tline", "give either --length"),
        ("ild", "no input"),
        ("ild empty", "no Touchstone files"),
        ("ild a.s4p --exclude *", "no input"),
        ("ild gone.s4p --curves out", "gone.s4p: no such file"),
        ("ild a.s4p --phy nope", 'unknown PHY "nope"'),
        ("ild a.s4p --fb 25.78125e9", "Did you mean 25.78125 GBd"),
        ("ild a.s4p --tt 9.6e-12", "Did you mean 9.6 ps"),
        ("ild a.s4p --fr 0.75", "Did you mean 0.75fb"),
        ("ild a.s4p --tt 9 --ft 20", "same value as --tt"),
        ("ild a.s4p --fmin 30 --junit j.xml", "upside down"),
        ("ild a.s4p --ports 1,2,3", "not a port order"),
        ("ild a.s4p --min-il 9 --max-il 3", "Exchange the two limits"),
        ("ild a.s4p --junit x --report x", "would write this file"),
        ("ild a.s4p b/A.s4p --curves out", "would write this file"),
        ("ild a.s4p --max-fmo 1", "--max-fom"),
        ("ild a.s4p --jobs 0", "--jobs"),
        ("pcb-path a.s4p b/A.s4p --out-dir out", "would write this file"),
        ("pcb-path a.s4p b/A.s4p -o x.s4p", "-o takes one. Give --out-dir"),
        ("pcb-path a.s4p --out-dir . --force", "this is an input"),
        ("pcb-path a.s4p --out-dir a.s4p", "this is a file"),
        ("pcb-path a.s4p --phy 100gbase-kr4 --tx-length 9", "Give --model, --rx-length"),
        ("pcb-path gone.s4p --out-dir out", "no such file"),
        ("icn a.s4p", "at least one aggressor"),
        ("icn a.s4p --fext a.s4p --next none*", "no file matches"),
        ("package --model ck --cd 40,90", "as many of each"),
        ("extract a.s4p -o x.toml", "one --length for each"),
        ("extract a.s4p --length 0", "longer than zero"),
        ("idl a.s4p", 'Did you mean "ild"'),
    ],
)
def test_bad_usage_is_one_line_and_writes_nothing(run, save, tmp_path, line, message):
    save("a.s4p")
    save("b/A.s4p")
    (tmp_path / "empty").mkdir()

    def everything():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    before, result = everything(), run(line)
    assert result.status == 2, result.err
    assert result.out == ""
    assert result.err.count("\n") == 1
    assert message in result.err
    assert everything() == before


def test_force_replaces_an_output_but_no_link_to_an_input(run, save, tmp_path):
    (tmp_path / "old.csv").write_text("old")
    os.link(save("a.s4p"), tmp_path / "link.s4p")
    done = run("pcb-path a.s4p -o old.csv --force")
    assert done.status == 0, done.err
    assert (tmp_path / "old.csv").read_text().startswith("f_ghz,il_db")
    assert "this is an input" in run("pcb-path a.s4p -o link.s4p --force").err


def test_a_failed_write_keeps_the_old_file(tmp_path):
    def pieces():
        yield "half"
        raise OSError(28, "No space left on device")

    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(comtl.OutputError, match="No space left"):
        write_text(tmp_path / "a.csv", pieces(), force=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_fault_of_ours_is_not_taken_for_a_failed_limit(run, monkeypatch):
    monkeypatch.setattr("comtl.building.tline.tline", None)
    result = run("tline --length 1")
    assert result.status == 2, result.err
    assert result.err.startswith("error: unexpected TypeError")


def test_presets_say_what_is_unconfirmed(run):
    out = run("presets").out
    assert all(name in out for name in (*comtl.MODELS, *comtl.PHYS, *comtl.PACKAGES))
    assert "unconfirmed" in out


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_shows_an_example(run, command):
    assert f"    comtl {command} " in run(f"{command} --help").out.partition("Example")[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "absent"),
    [
        ("--help", {"numpy", "skrf", "rich"}),
        ("ild --help", {"numpy", "skrf", "rich"}),
        ("tline --length 1 -o a.s4p", {"skrf", "scipy", "matplotlib"}),
        ("ild a.s4p --junit a.xml", {"matplotlib", "python_calamine", "scipy.optimize"}),
        ("ild a.s4p", {"comtl.delivery.sorting", "comtl.settings.workbook"}),
    ],
)
def test_heavy_modules_are_imported_late(save, tmp_path, line, absent):
    if line.startswith("ild"):
        save("a.s4p")
    command = [sys.executable, "-X", "importtime", "-m", "comtl", *line.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {entry.rpartition("|")[2].strip() for entry in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & absent


def test_the_public_api_is_documented():
    for name in comtl.__all__:
        assert name.isupper() or inspect.getdoc(getattr(comtl, name))


def test_a_response_writes_the_csv_that_tline_does(run, tmp_path):
    run("tline --length 5 --length 9 --at 1 --at 2 -o a.csv")
    comtl.tline("pcb", [5, 9], [1, 2]).write("b.csv")
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


@pytest.mark.parametrize(
    ("words", "offer"),
    [
        ("comtl pc", "pcb-path"),
        ("comtl ild --max-f", "--max-fom"),
        ("comtl ild --phy 1.6tbase-k", "1.6tbase-kr8"),
    ],
)
def test_shell_completion(run, monkeypatch, words, offer):
    monkeypatch.setenv("_COMTL_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", words)
    monkeypatch.setenv("COMP_CWORD", str(words.count(" ")))
    assert run("").out.strip() == f"plain,{offer}"
