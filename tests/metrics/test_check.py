import multiprocessing
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support.folders import ROOT
from support.networks import (
    F_GHZ,
    TO_MODES,
    crosstalk,
    lane,
    loss_db,
    near_crosstalk,
    sdd,
    side_by_side,
)

import comtl
from comtl.files import archives

LOT = ROOT / "examples/lot.zip"
FEW = ["--phy=100gbase-cr1", "--set=g_DC=[-12 -8]", "--set=g_DC_HP=-3", "--set=c(-3)=0", "-j1"]
KEYS = {
    "il_nyquist_db": "ild",
    "fom_ild_db": "ild",
    "icn_mv": "icn",
    "erl_db": "erl",
    "com_db": "com",
}


@pytest.mark.slow
def test_each_figure_is_that_of_its_own_command_and_each_file_is_read_once(run, monkeypatch):
    reads, read = Counter(), archives.read_member
    monkeypatch.setattr(archives, "read_member", lambda *a: reads.update([a[1]]) or read(*a))
    result = run("check --format json --report r.html", LOT, *FEW)
    assert (len(reads), set(reads.values())) == (9, {1})
    assert result.status == 1, result.err
    assert [row["status"] for row in result.rows] == ["pass", "pass", "fail"]
    assert [row["skew_ps"] for row in result.rows] == pytest.approx([0.6, 1.1, 2.4], rel=0.15)
    for key, command in KEYS.items():
        flags = FEW if command in ("erl", "com") else [FEW[0], "-j1"]
        own = run(
            f"{command} --format json", LOT if command in ("icn", "com") else LOT / "*thru*", *flags
        )
        assert [row[key] for row in result.rows] == pytest.approx(
            [row[key] for row in own.rows], rel=1e-12
        )
    assert Path(result.rows[2]["fext1_file"]).name == "cable_c_fext1.s2p"
    assert result.rows[2]["min_erl_margin_db"] == result.rows[2]["erl_db"] - 8.25


def test_an_absent_figure_has_a_reason_and_is_an_error_if_it_has_a_limit(run, save):
    save("a.s2p", sdd())
    (row,) = run("check a.s2p --phy 100gbase-kp4 --format json").rows
    assert (row["status"], row["com_db"]) == ("ok", None)
    assert all(
        word in row["absent"] for word in ("no COM", "no ERL", "no aggressors", "differential only")
    )
    for flag in ("--min-erl 3", "--min-com 3", "--max-icn 9", "--max-skew 9"):
        (row,) = run(f"check a.s2p --phy 100gbase-kp4 {flag} --format json").rows
        assert row["status"] == "error"
        assert row["fom_ild_db"] > 0


def test_a_figure_that_cannot_be_computed_spoils_the_verdict_and_no_other_figure(run, save):
    save("lot/thru.s4p"), save("lot/fext.s4p", crosstalk(F_GHZ[:-1]), F_GHZ[:-1])
    for flags, cause in (([], "one grid"), (["--set=kappa1=0"], "kappa1")):
        result = run("check lot --phy 100gbase-kr4 --max-fom 9 --junit j.xml --force", *flags)
        assert result.status == 2, result.err
        assert cause in result.err
        assert "error" in result.out
        assert "IL Nyq" in result.out
        assert "<error" in Path("j.xml").read_text()
    result = run("check lot --phy 100gbase-kr4 --max-fom 9 --min-com 3 --skip com")
    assert result.status == 0, result.err
    assert "does not judge min_com" in result.err
    (row,) = run("check lot --phy 100gbase-kr4 --only loss,skew --format json").rows
    assert row["icn_mv"] is None
    assert row["il_nyquist_db"] > 0
    assert 'Did you mean "erl"' in run("check lot --phy 100gbase-kr4 --only earl").err


def test_a_host_is_checked_for_erl_alone(save):
    f = np.arange(1501) * 0.04
    path = save("a.s1p", 0.1 * np.exp(-2j * np.pi * f)[:, None, None], f, head="# GHz S RI R 100")
    (got,) = comtl.check(path, phy="100gaui-1-host")
    assert (got.status, got.erl_db) == ("pass", comtl.erl(path, phy="100gaui-1-host").erl_db)


def test_any_executor_serves(save):
    paths = [save(f"{i}.s4p") for i in range(2)]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        results = comtl.check([*paths, "gone.s4p"], phy="100gbase-kr4", skip="com", executor=pool)
    assert [result.status for result in results] == ["ok", "ok", "error"]


@pytest.mark.parametrize("late_ps", [7, -3, 60])
def test_skew_is_the_difference_of_the_legs_delays(run, save, late_ps):
    save("a.s4p", side_by_side(sdd(delay=1.5 + late_ps / 1e3), sdd()))
    result = run("check a.s4p --phy 100gbase-kr4 --only skew --max-skew 5ps --format json")
    assert result.rows[0]["skew_ps"] == pytest.approx(abs(late_ps))
    assert result.status == (abs(late_ps) > 5), result.err


def margin(run, command, quantity, terms="a0 = 10"):
    segment = f"{{fmin = 1, fmax = 10, {terms}}}"
    Path("m.toml").write_text(
        f"[[masks]]\nname = 'm'\nquantity = '{quantity}'\nsegments = [{segment}]"
    )
    return run(f"{command} --config m.toml --format json").rows[0]["m_margin_db"]


def test_masks_on_the_common_mode_and_on_conversion(run, save):
    mixed = TO_MODES @ lane() @ TO_MODES.T
    mixed[:, 2, 0], mixed[:, 3, 1], mixed[:, 2, 2], mixed[:, 3, 3], mixed[:, 3, 0] = (
        0.01,
        0.1,
        0.01,
        0.1**1.5,
        0.001,
    )
    mixed[:, 2:] *= np.exp(-2j * np.pi * F_GHZ * 0.1)[:, None, None]  # a constant is no measurement
    (
        save("a.s4p", TO_MODES.T @ mixed @ TO_MODES),
        save("b.s2p", sdd()),
        save("c.s4p", lane(coupled=False)),
    )
    most_db = loss_db(F_GHZ[9:100], 0.2).max()
    for quantity, db in (("rlcd", 20), ("rlcc", 30), ("cl", 60), ("cl_il", 60 - most_db)):
        assert margin(run, "ild a.s4p", quantity) == pytest.approx(db - 10)
        assert margin(run, "ild b.s2p", quantity) is None
    assert margin(run, "ild c.s4p", "cl") is None  # zeros are no measurement


def test_a_mask_with_a_term_in_log_f(run, save):
    save("a.s4p")
    at_1ghz = 12 - 10 * np.log10(1 / 4)
    assert margin(run, "ild a.s4p", "rl", "a0 = 12, log = -10, f0 = 4") == pytest.approx(
        -20 * np.log10(0.02) - at_1ghz
    )


def test_the_ratio_of_loss_to_crosstalk(run, save):
    (
        save("lot/thru.s4p"),
        save("lot/fext.s4p", crosstalk(level=0.006)),
        save("lot/next.s4p", near_crosstalk(level=0.008)),
    )
    expected = 40 - loss_db(F_GHZ[9:100], 0.2).max() - 10
    for command in ("icn lot", "check lot --phy 100gbase-kp4"):
        assert margin(run, command, "icr") == pytest.approx(expected)
    save("lot/next.s4p", near_crosstalk(F_GHZ[:50]), F_GHZ[:50])
    assert margin(run, "icn lot", "icr") is None


def test_the_heading_names_a_figure_that_is_skipped(run):
    done = run("check --skip com --phy 100gbase-cr1 -j1", LOT / "cable_a_thru.s4p")
    assert "Left out by --only or --skip, with any limits: com." in done.out
