"""COM with a receiver FFE: a case worked out on paper, and the command around it."""

from pathlib import Path

import numpy as np
import pytest
from support.networks import made_channel, two_port
from support.paper_com import BARE, FB, F, Q

import comtl

LABEL = "provisional, as COM 4.18"
FEW = ["--phy=200gbase-kr1", "--set=g_DC=[-14 -12]", "--set=g_DC_HP=-3", "--set=c(-2)=0"]
FEW += ["--set=c(-1)=[-0.04 0]", "--set=c(1)=0", "--set=sample_adjustment=[-4 4]", "-j1"]


def test_an_ideal_channel_leaves_the_transmitters_noise_and_gains_nothing(save):
    through = 0.5 * np.exp(-2j * np.pi * F)
    path = save("a.s2p", two_port(1e-6, through, through, 1e-6), F)
    ffe = {"ffe_pre_tap_len": 2, "ffe_post_tap_len": 2, "ts_anchor": 1, "N_b": 1, "eta_0": 1e-16}
    ffe |= {"g_DC_HP": 0, "f_HP_PZ": 1, "MLSE": 1, "add_rx_noise": 0, "f_b": FB}
    got = comtl.com(path, phy="100gbase-kr4", settings=BARE | ffe)
    assert (got.fom_db, got.com_dfe_db) == pytest.approx((20, 20 - 20 * np.log10(Q)), abs=0.02)
    assert (got.mlsd_gain_db, got.trials) == (pytest.approx(0, abs=0.02), 1)
    assert list(got.ffe_taps.values()) == pytest.approx([0, 0, 1, 0, 0], abs=0.005)


@pytest.fixture
def command(run, save):
    f, s = made_channel([("line", 92, 30), ("cap", 25), ("line", 97, 350)])
    save("a.s2p", s, f)
    save("60.s2p", s[:6001], f[:6001])
    save("50.s2p", s[:5001], f[:5001])
    return lambda line, *words: run(line, *FEW, *words)


@pytest.mark.slow
def test_every_output_says_that_it_is_provisional(command):
    for name in ("com", "check"):
        assert LABEL in command(f"{name} a.s2p --report {name}.html").out
        assert LABEL in Path(f"{name}.html").read_text("utf-8")
        assert LABEL in command(f"{name} a.s2p --format json").rows[0].values()
    out = command("com a.s2p --plot p.svg").out
    assert all(word in out for word in ("local search", "MLSD gain", "quantiser", "w(-6)"))
    assert LABEL in Path("p.svg").read_text()


@pytest.mark.slow
def test_rows_and_the_gain(command):
    (row,) = command("com a.s2p --format json").rows
    assert row["com_db"] == pytest.approx(row["com_dfe_db"] + row["mlsd_gain_db"])
    assert row["mlsd_gain_db"] > 0.3
    assert row["ffe_w0"] == 1
    assert row["ffe_float8_ui"] > 8
    assert command("com a.s2p --format json --min-com 1").rows[0]["com_db"] == row["com_db"]
    rows = command("com a.s2p --format json --sweep MLSE=[0,1]").rows
    assert [one["case2_com_db"] < row["case2_com_db"] for one in rows] == [True, False]
    result = command("com a.s2p --format json --set eta_0=1e-6")
    assert result.rows[0]["mlsd_gain_db"] == 0
    assert "withheld" in result.err


def test_the_other_package_class(command):
    usual = command("com a.s2p --format json").rows[0]
    other = command(
        "com a.s2p --format json --set PKG_NAME=PKG_HiR_CLASSB", "--set=z_p select=[3 4]"
    ).rows[0]
    assert other["case"] == 4
    assert other["il_die_to_die_db"] > usual["il_die_to_die_db"]


@pytest.mark.slow
def test_a_full_search_says_how_long_it_is_and_shares_the_work(command):
    results = [command("com a.s2p --format json", "--set=Local Search=0", f"-j{n}") for n in (1, 2)]
    assert results[0].err.startswith("note: a full search makes 72 trials")
    assert [result.rows[0]["trials"] for result in results] == [36, 36]
    assert results[0].rows == results[1].rows


def test_data_that_ends_early(command):
    assert "Sweep to 66.94 GHz" in command("com 60.s2p").err
    result = command("com 50.s2p")
    assert result.status == 2, result.err
    assert "below Nyquist" in result.err


@pytest.mark.parametrize(
    "setting",
    [
        *("N_b=2", "ts_anchor=", "Local Search=1", "Clip Method=Fast", "trunc=8", "g_DC_HP="),
        *("f_z=[40 41]", "N_f=20", "b_max(1)=1", "PKG_NAME=nope", "num_ui_RXFF_noise=128"),
        *("sample_adjustment=[3 -3]", "ffe_post_tap_len=0", "A_v=0.4"),
    ],
)
def test_settings_that_are_refused_by_keyword(command, setting):
    result = command("com a.s2p", f"--set={setting}")
    assert result.status == 2, result.err
    assert setting.partition("=")[0] in result.err


@pytest.mark.slow
def test_a_large_ffe_says_first_that_it_is_slow(command):
    assert "minutes" not in command("com a.s2p").err
    for settings, size in (
        ("--set N_f=800", "23 taps and reaches 800 UI"),
        ("--set ffe_post_tap_len=200 --set N_bg=0", "207 taps and reaches 200 UI"),
    ):
        assert command(f"com a.s2p {settings}").err.startswith(f"note: the FFE has {size}")


@pytest.mark.slow
def test_a_long_ffe_filters_the_pulse_as_it_would_in_one_step(command, monkeypatch):
    line = "com a.s2p --format json --set ffe_post_tap_len=70 --set N_bg=0"
    in_blocks = command(line).rows[0]["com_db"]
    monkeypatch.setattr("comtl.core.com.ffe.final._TAPS_AT_ONCE", 1000)
    assert in_blocks == pytest.approx(command(line).rows[0]["com_db"], abs=1e-9)
