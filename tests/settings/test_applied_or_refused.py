"""A setting that would change a result is applied or refused."""

from pathlib import Path

import numpy as np
import pytest
from support.networks import made_channel

import comtl

F = np.arange(1301) * 0.02
LINK = "--phy 100gbase-kr4 --set Delta_f=0.02 --set g_DC=-6"


@pytest.fixture(autouse=True)
def channel(save):
    return save("a.s2p", made_channel([("cap", 90), ("line", 90, 300), ("cap", 60)], f=F)[1], F)


@pytest.fixture
def workbook(sheet):
    """That of 100gbase-kr4 with ERL settings, where a changed keyword may be spelt otherwise."""

    def make(changes):
        cells = {cell.keyword: cell.value for cell in comtl.PHYS["100gbase-kr4"].keywords}
        cells |= {"f_b": 25.78125, "f_r": 0.75, "g_DC": -6, "N": 300, "fixture delay time": 0}
        replaced = {"".join(keyword.split()) for keyword in changes}
        kept = {k: v for k, v in cells.items() if "".join(k.split()) not in replaced}
        return sheet(*(kept | changes).items())

    return make


@pytest.mark.parametrize(
    ("phy", "table", "says"),
    [
        ("100gbase-kr4", "[com.noise]\nSNR_TX = 20", "[com.noise] is read as a package block"),
        ("100gbase-kr4", "[com.package]\nC_p = 1e-4", "PKG_NAME selects none"),
        ("200gbase-kr1", "[com.PKG_LowR_CLASA]\nC_p = 1e-4", "selects PKG_LowR_CLASSA"),
        ("200gbase-kr1", "[com]\nC_p = 1e-4", "Put it under [com.PKG_LowR_CLASSA]"),
    ],
)
def test_a_keyword_in_the_wrong_table(run, phy, table, says):
    Path("lab.toml").write_text(f'phy = "{phy}"\n{table}')
    done = run("com a.s2p --config lab.toml")
    assert done.status == 2, done.err
    assert says in done.err
    assert "lab.toml" in done.err


def test_a_block_that_is_not_in_use_cannot_be_set(run):
    done = run("com a.s2p --phy 200gbase-kr1 --set PKG_HiR_CLASSB.C_p=1e-4")
    assert done.status == 2, done.err
    assert "PKG_NAME selects PKG_LowR_CLASSA" in done.err


def test_set_brings_back_the_board_that_include_pcb_2_leaves_out(run, workbook):
    def com_db(written, *flags):
        workbook({"Include PCB": written, "C_0": 3e-5})
        return run("com a.s2p --config com.xlsx --format json", *flags).rows[0]["com_db"]

    assert com_db(2, "--set", "Include PCB=1") == com_db(1) != com_db(0)


def test_erl_0_turns_erl_off(run, workbook):
    workbook({"ERL": 0})
    assert "ERL = 0" in run("erl a.s2p --config com.xlsx").err
    row = run("check a.s2p --config com.xlsx --format json").rows[0]
    assert row["erl_db"] is None
    assert "ERL = 0" in row["absent"]
    done = run("check a.s2p --config com.xlsx --min-erl 5")
    assert done.status == 2, done.err


@pytest.mark.parametrize(
    ("command", "changes", "says"),
    [
        ("com", {"N_bg ": 1, "N_f": 40}, "stray space"),
        ("com", {"c( -1)": -0.1}, "stray space"),
        ("com", {"z_pselect": 2}, "stray space"),
        ("ild", {" f_r": 0.75}, "stray space"),
        ("erl", {"rho_x ": 0.3}, "stray space"),
        ("com", {"N_b": "6"}, "stored as text"),
        ("com", {"FORCE_TR": "0"}, "stored as text"),
        ("ild", {"f_b": "25.78125"}, "stored as text"),
        ("com", {"N_bg ": 0}, None),  # the script's default
        ("erl", {"Gx": "1"}, "stored as text"),
        ("com", {"SNR_TX": "27"}, None),  # the script evaluates it
        ("ild", {"N_b": "6"}, None),  # not used
    ],
)
def test_cells_that_the_script_reads_differently(run, workbook, command, changes, says):
    workbook(changes)
    told = [
        line
        for line in run(f"{command} a.s2p --config com.xlsx").err.splitlines()
        if "COM script" in line
    ]
    assert [says in line for line in told] == [True] * bool(says), told


def test_rows_say_that_local_search_was_ignored(run):
    for command, column in (("com", "search"), ("check", "com_search")):
        line = f"{command} a.s2p {LINK} --format csv --set"
        assert "Local Search was ignored" in run(line, "Local Search=2").csv[0][column]
        assert run(line, "Local Search=0").csv[0][column] == "full"


def test_an_empty_second_stage_is_none(run, workbook):
    def com_db(changes):
        workbook(changes)
        return run("com a.s2p --config com.xlsx --format json").rows[0]["com_db"]

    assert com_db({"g_DC_HP": "[]", "f_HP_PZ": None}) == com_db({})


def test_a_sweep_of_n_b_cuts_or_extends_the_tap_limits(run):
    Path("lab.toml").write_text('[com]\nN_b = 4\n"b_max(2..N_b)" = [0.03, 0.02, 0.01]')
    line = f"com a.s2p --config lab.toml {LINK} --format json"
    swept = [row["com_db"] for row in run(f"{line} --sweep N_b=[3,6]").rows]
    lists = {3: "[0.03 0.02]", 6: "[0.03 0.02 0.01 0.01 0.01]"}
    by_hand = (run(f"{line} --set N_b={n} --set", f"b_max(2..N_b)={x}") for n, x in lists.items())
    assert swept == [done.rows[0]["com_db"] for done in by_hand]


def test_a_boards_keyword_does_not_trouble_erl(run, workbook):
    workbook({})
    done = run("erl a.s2p --config com.xlsx --set board_Z_c=95")
    assert done.status == 0, done.err


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ({"FORCE_TR": True, "T_r": 0.02}, {"FORCE_TR": 1, "T_r": 0.02}),
        ({"Include PCB": False, "INC_PACKAGE": True}, {"Include PCB": 0}),
        ({"Sigma BBN step": None, "RC_end": None, "z_bp (TX)": None}, {}),
        ({"f_p2": 1e99}, {"f_p2": 1e6}),
    ],
)
@pytest.mark.slow
def test_ordinary_cells_are_read(run, workbook, written, meant):
    def com_db(changes):
        workbook(changes)
        return run("com a.s2p --config com.xlsx --format json").rows[0]["com_db"]

    assert com_db(written) == pytest.approx(com_db(meant), abs=0.01)


@pytest.mark.parametrize(
    ("setting", "is_told"),
    [("R_d=[46,25]", True), ("c(-1)=[-0,1:0,02:0]", True), ("R_d=[46, 25]", False)],
)
@pytest.mark.slow
def test_decimal_commas(run, setting, is_told):
    assert ("decimal comma" in run(f"com a.s2p {LINK} --set", setting).err) == is_told


@pytest.mark.parametrize(
    ("changes", "is_told"),
    [({"Rx_Ripple": 0.5}, True), ({"New method": "fast"}, True), ({"SAVE_FIGURES": 1}, False)],
)
def test_a_keyword_that_nobody_knows(run, workbook, changes, is_told):
    workbook(changes)
    assert ("does not know" in run("presets --config com.xlsx").err) == is_told


def test_real_workbooks_have_no_unknown_keyword(run, shared):
    told = [run("presets --config", path).err for path in (shared / "workbooks").glob("*.xls*")]
    assert told
    assert "does not know" not in "".join(told)


@pytest.mark.slow
def test_a_chip_to_module_file_without_its_eye_is_doubted(run, workbook):
    workbook({"PMD_type": "C2M"})
    Path("old.toml").write_text(run("presets --config com.xlsx").out)
    line = "com a.s2p --config old.toml --format json"
    assert "0.2.0" in str(run(line).rows[0]["warnings"])
    assert "0.2.0" in run(f"{line} --strict").rows[0]["error"]
    mended = run(f"{line} --set T_O=0 --set EH_min=10 --set", "VEC Pass threshold=12")
    assert "0.2.0" not in mended.err


@pytest.mark.parametrize(
    ("line", "content", "says"),
    [
        ("ild x.cti", "CITIFILE A.01.00\nNAME lane\n1 2 3\n", "CITIfile"),
        ("ild a.s2p --config x.cti", '{"fb": 25}', "JSON"),
        ("ild a.s2p --report x.xlsx", "", ".html"),
        ("ild a.s2p --junit x.json", "", ".xml"),
        ("ild a.s2p --curves x.csv", "", "folder"),
        ("tdr a.s2p --out-dir x.csv", "", "folder"),
    ],
)
def test_a_file_of_another_kind_is_named(run, line, content, says):
    Path("x.cti").write_text(content)
    done = run(line)
    assert done.status == 2, done.err
    assert says in done.err
