"""A lab's ordinary slips get a message that says what to do."""

from pathlib import Path

import numpy as np
import pytest
from support.folders import ROOT
from support.networks import crosstalk, lane

import comtl


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("tline --length 5 --model coupon.s4p", "Fit a model to it with comtl extract"),
        ("com a.s4p --phy 100gbase-cr4 --model c.S2P", "Fit a model to it with comtl extract"),
        ("ild a.s4p --at 13.28,26.56", "For several, repeat the flag"),
        ("tline --length 2in,4in", "For several, repeat the flag"),
    ],
)
def test_the_remedy_is_named(run, line, remedy):
    done = run(line)
    assert done.status == 2
    assert remedy in done.err


def test_a_flag_that_takes_one_value_is_not_to_be_repeated(run):
    assert "repeat" not in run("ild a.s4p --max-il 13,5").err


def test_pcb_path_names_the_command_that_lists_sets(run, save):
    save("lot/a_thru.s4p")
    save("lot/b_thru.s4p", lane(ripple=0.1))
    save("lot/c_fext1.s4p", crosstalk())
    assert "comtl check --list" in run("pcb-path lot -j1").err


def test_an_extraction_is_no_model(tmp_path):
    fit = comtl.extract(comtl.tline("bj-host", 50, np.arange(1, 200) * 0.1).channel(), 50)
    with pytest.raises(comtl.SettingError, match="Give its attribute model"):
        comtl.save_model(fit, tmp_path / "board.toml")
    with pytest.raises(comtl.SettingError, match="Give its attribute model"):
        comtl.tline(fit, 50, 10)


def test_a_heading_has_one_list_of_overrides(run, save):
    save("a.s4p")
    Path("lab.toml").write_text('phy = "100gbase-cr4"\n[com]\nN_b = 12\n')
    done = run("check a.s4p --only ild --config lab.toml --set eta_0=1e-8 --set N_b=10")
    assert done.out.count("overridden:") == 1
    assert "overridden: N_b, eta_0)" in " ".join(done.out.split())


def test_a_fixture_that_ends_too_early_for_200g_is_blamed(run):
    cable, board = ROOT / "examples/lot.zip/cable_a_thru.s4p", ROOT / "examples/fixtures/board.s2p"
    done = run("com --phy 200gbase-kr1", cable, "--fixture", board)
    assert "Measure to 67 GHz, and the fixtures too" in done.err
