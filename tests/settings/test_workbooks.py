import csv

import numpy as np
import pytest
from scipy.io import savemat
from support.networks import crosstalk

import comtl
from comtl.phy.matlab import parse_rows

BASE = [("f_b", 25), ("f_min", 0.1)]
BLOCKS = [(".START", "A"), ("A_fe", 0.3), ("A_ne", 0.35), (".END", None)]
BLOCKS += [(".START", "B"), ("A_fe", 0.2), ("A_ne", 0.25), (".END", None)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("[-0.06:0.02: 0]", [[-0.06, -0.04, -0.02, 0]]),
        ("[0:.025:0.06]", [[0, 0.025, 0.05]]),
        ("-2:0", [[-2, -1, 0]]),
        ("[0.05 -0.03*ones(1,2), ones(1, 1)*2 zeros(1,1)]", [[0.05, -0.03, -0.03, 2, 0]]),
        ("[12 31;  1.8, 1.8; ]", [[12, 31], [1.8, 1.8]]),
        ("[]", []),
        *(
            (text, None)
            for text in ("[1 * 2]", "[1-2]", "0,5", "[1 2; 3]", "1e999", "[0:1e-9:1]", "pi")
        ),
    ],
)
def test_matlab_text(text, rows):
    assert parse_rows(text) == (rows if rows is None else tuple(map(tuple, rows)))


def test_com_sees_nothing_below_the_first_block_but_blocks(sheet):
    phy = comtl.load_config(sheet(*BASE, ("A_fe", 0.45), *BLOCKS, ("f_v", 0.2), ("f_b", 9))).phy
    assert (phy.fb_gbd, phy.ghz(phy.ft), phy.a_fext_v, phy.a_next_v) == (25, 100, 0.45, None)
    phy = comtl.load_config(sheet(*BASE, ("PKG_NAME", "A B"), *BLOCKS)).phy
    assert (phy.a_fext_v, phy.a_next_v) == (0.3, 0.25)


def test_values_for_each_case_and_an_empty_port_order(sheet):
    config = comtl.load_config(sheet(*BASE, ("A_fe", "[0.4 0.5]"), ("Port Order", "[]")))
    assert (config.phy.a_fext_v, config.ports) == (0.5, ())


@pytest.mark.parametrize(
    ("cell", "refusing"),
    [
        (("C_0", "junk"), {"pcb-path"}),
        (("A_ft", "junk"), {"icn"}),
        (("f_v", "junk"), {"ild"}),
        (("DER_0", "junk"), set()),
        (("Txpskew", 0), set()),
        (("Rxnskew", "junk"), {"ild", "icn", "pcb-path"}),
    ],
)
def test_a_keyword_troubles_only_the_commands_that_use_it(run, save, sheet, cell, refusing):
    sheet(*BASE, ("A_fe", 0.4), cell)
    save("a.s4p"), save("x.s4p", crosstalk())
    for command in ("ild", "icn --fext x.s4p", "pcb-path"):
        result = run(f"{command} a.s4p --config com.xlsx")
        refused = command.split()[0] in refusing
        assert result.status == 2 * refused, result.err
        assert (cell[0] in result.err) == refused, result.err


def test_include_pcb_2_is_the_receivers_board_alone(run, save, sheet):
    sheet(*BASE, ("Include PCB", 2), ("C_0", 2e-5))
    result = run("pcb-path --config com.xlsx --format json", save("a.s4p"))
    got = [result.json["settings"][key] for key in ("tx_length_mm", "rx_length_mm", "c0_ff")]
    assert got == [0, 151, [0, 20]]
    assert "Include PCB" in result.err


@pytest.mark.parametrize("form", ["comma", "semicolon", "mat"])
def test_csv_and_mat_mean_what_the_workbook_does(sheet, tmp_path, form):
    cells = [*BASE, ("f_r", 0.75), ("board_Z_c", "[90; 95]"), ("Port Order", "[1, 3, 2, 4]")]
    path = tmp_path / f"com.{'mat' if form == 'mat' else 'csv'}"
    if form == "mat":
        savemat(path, {"parameter": np.array([[*cell, np.nan] for cell in cells], dtype=object)})
    else:
        mark = "," if form == "semicolon" else "."
        with path.open("w", newline="", encoding="utf-8-sig") as stream:
            rows = [(keyword, str(value).replace(".", mark)) for keyword, value in cells]
            csv.writer(stream, delimiter=";" if form == "semicolon" else ",").writerows(rows)
    ours, theirs = comtl.load_config(path), comtl.load_config(sheet(*cells))
    assert (ours.phy.fr, ours.phy.host, ours.ports) == (
        theirs.phy.fr,
        theirs.phy.host,
        theirs.ports,
    )
    path.write_bytes(b"junk")
    with pytest.raises(comtl.InputError, match=path.name):
        comtl.load_config(path)


def test_a_setting_added_below_the_blocks_gets_a_warning(run, save, sheet):
    save("a.s4p")
    below = [("f_b", 25), ("remark", 3), ("f_v", None)]
    assert ".START" not in run("ild a.s4p --config", str(sheet(*BASE, *BLOCKS, *below))).err
    err = run("ild a.s4p --config", str(sheet(*BASE, *BLOCKS, *below, ("f_r", 0.5)))).err
    assert 'goes on without "f_r" (cell B14). Move' in err
