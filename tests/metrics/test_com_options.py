"""Chip to module and the script's other options, as a user meets them."""

from pathlib import Path

import numpy as np
import pytest
from support.faulty import F, four_port, sound
from support.networks import made_channel

import comtl
from comtl.core.com.filters import bessel_thomson
from comtl.phy.matlab import parse_rows

FEW = "--set c(-3)=0 --set c(-2)=0.02 --set c(-1)=-0.1 --set c(1)=0 --set Delta_f=0.02"
C2M = f"--phy 100gaui-1-c2m {FEW} --set g_DC=[-5,-3] --set g_DC_HP=-1 --set T_r=0"
C2C = f"--phy 100gaui-1-c2c {FEW} --set g_DC=-4 --set g_DC_HP=-1 --set N=600 --set b_min(1)=0"


@pytest.fixture(autouse=True)
def files(run):
    sound(200).write(Path("lot"))


def row(run, line, *more):
    return run(f"{line} --format json", *more).rows[0]


def test_a_host_channel_is_judged_by_its_eye_and_erl(run):
    done = run(f"check lot {C2M} --strict --format json --report lot.html")
    (checked,), alone = done.rows, row(run, f"com lot {C2M}")
    assert done.status == 0, done.err
    assert done.err == ""
    assert "min_com_margin_db" not in checked
    assert checked["min_eh_margin_mv"] == pytest.approx(alone["eh_mv"] - 10)
    assert checked["max_vec_margin_db"] == pytest.approx(12 - alone["vec_db"])
    assert alone["eh_mv"] == min(alone["case1_eh_mv"], alone["case2_eh_mv"])
    assert alone["vec_db"] == max(alone["case1_vec_db"], alone["case2_vec_db"])
    erl = row(run, f"erl lot/a_thru.s4p {C2M}")
    assert checked["erl_db"] == erl["erl22_db"] < erl["erl11_db"]
    assert "contour at DER_0" in Path("lot.html").read_text("utf-8")


@pytest.mark.parametrize("test_mv", [0, 5])
def test_a_shut_eye_fails_whatever_the_limits(run, test_mv):
    loose = f"--set SNR_TX=12 --set Min_VEO_Test={test_mv} --min-eh -1000 --max-vec 1000"
    done = run(f"com lot {C2M} {loose} --plot eye.png --format json")
    (shut,) = done.rows
    assert done.status == 1, done.err
    assert shut["vec_db"] is None
    assert shut["error"] is None
    assert shut["eh_mv"] is None if test_mv else shut["eh_mv"] < 0
    assert [part.partition(":")[0] for part in shut["failed"].split("; ")] == ["min_eh", "max_vec"]
    again = run(f"com lot {C2M} {loose}")
    assert again.status == 1, again.err


def test_eh_min_brings_the_eye_to_a_chip_to_chip_verdict(run):
    plain = row(run, f"com lot {C2C}")
    assert plain["status"] == "pass"
    assert "min_eh_margin_mv" not in plain
    assert row(run, f"com lot {C2C} --set EH_min={plain['eh_mv']}")["status"] == "pass"
    assert row(run, f"com lot {C2C} --set EH_min={plain['eh_mv'] + 0.01}")["status"] == "fail"


def test_a_sweep_of_the_window(run):
    heights = [one["eh_mv"] for one in run(f"com lot {C2M} --sweep T_O=[0,50] --format json").rows]
    assert heights[0] > heights[1]


@pytest.mark.parametrize(
    ("line", "says"),
    [
        (
            f"com lot {C2M} --set samples_for_C2M=99 --set G2_Qual=0 --set kappa1=0",
            "kappa1 G2_Qual samples_for_C2M",
        ),
        (f"com lot {C2M} --set T_O=5", "T_O"),
        (f"com lot {C2M} --set Histogram_Window_Weight=hann", "dual_rayleigh"),
        (f"com lot {C2M} --set GDC_MIN=-50", "leave"),
        ("com lot --phy 200gbase-kr1 --set PMD_type=C2M --set Txpskew=1", "PMD_type Txpskew"),
        (f"com lot {C2C} --set Raised_Cosine=1 --set RC_end=80", "Hz"),
        (f"com lot {C2C} --set Raised_Cosine=1 --set RC_Start=60e9", "above"),
        (f"com lot {C2C} --set PKG_Tx_FFE_preset=[0,1;-0.1,1]", "ignores"),
        (f"com lot {C2C} --set PKG_Tx_FFE_preset=[-0.1,1]", "rows"),
        (f"com lot {C2C} --set RX_CALIBRATION=1", "--noise-path"),
        (f"com lot {C2C} --noise-path lot/a_thru.s4p", "alone"),
        (f"com lot/a_thru.s4p {C2M} --noise-path lot/a_thru.s4p", "neither"),
        (f"com lot {C2C} --set Txpskew=2", "differential only"),
        (f"erl lot/a_thru.s4p {C2M} --end 1", "TDR_W_TXPKG"),
        (f"erl lot/a_fext1.s2p {C2M}", "no through path"),
        ("erl lot/a_thru.s4p --phy 100gaui-1-host --set TDR_W_TXPKG=1", "package"),
    ],
)
def test_refusals_name_every_obstacle(run, line, says):
    done = run(line)
    assert done.status == 2, done.err
    assert [word for word in says.split() if word not in done.err] == []


def test_the_noise_of_a_tolerance_test_brings_com_to_its_threshold(run):
    line = f"com lot/a_thru.s4p --noise-path lot/a_thru.s4p {C2C} --strict"
    found = row(run, line)
    assert (found["status"], found["com_db"]) == ("pass", pytest.approx(3, abs=0.1))
    assert found["sigma_bn_mv"] > 1
    assert found["injected_share_pct"] > 1
    spent = row(run, f"{line} --min-com 30")
    assert (spent["status"], spent["sigma_bn_mv"]) == ("fail", 0)


def test_a_skew_is_in_every_figure(run, save):
    sdd = made_channel([("cap", 15), ("line", 99, 200)], f=F)[1]
    save("even.s4p", four_port(F, sdd), F)
    save("late.s4p", four_port(F, sdd, 3), F)
    added, real = (
        row(run, f"check even.s4p {C2C} --set Rxnskew=3"),
        row(run, f"check late.s4p {C2C}"),
    )
    for key in ("il_nyquist_db", "fom_ild_db", "skew_ps"):
        assert added[key] == pytest.approx(real[key], abs=1e-6)
    assert added["com_db"] == pytest.approx(real["com_db"], abs=0.15)


def test_a_reference_other_than_50_ohm_changes_nothing_physical(run):
    results = [row(run, f"com lot/a_thru.s4p {C2C} --set R_0={ohm}")["com_db"] for ohm in (50, 45)]
    assert results[1] == pytest.approx(results[0], abs=0.02)


def test_bessel_thomson_is_3_db_down_at_its_corner():
    assert abs(bessel_thomson(np.array([40.0]), 40, 4)[0]) == pytest.approx(0.5**0.5, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [("[ -0.15 - 0.15 - 0.05 ]", (-0.35,)), ("[1 -2 - 3 4]", (1, -5, 4)), ("[1 + 2, 5]", (3, 5))],
)
def test_a_sign_between_spaces_is_arithmetic_and_gets_a_warning(run, text, numbers):
    assert parse_rows(text) == (numbers,)
    assert "is arithmetic" in run(f"com lot {C2C} --set", f"g_DC={text}").err


def test_the_reference_values_of_an_ideal_pulse(save):
    """Without packages, all of A_v arrives in the end."""
    bare = dict.fromkeys(["z_p (TX)", "z_p (RX)", "z_p (FEXT)", "z_p (NEXT)", "C_d", "C_p"], 0)
    bare |= {"z_p select": 1, "R_d": 50, "g_DC": 0, "N_v": 100}
    line = made_channel([("cap", 5), ("line", 100, 20)], f=F)[1]
    result = comtl.com(save("a.s2p", line, F), phy="100gbase-kr4", settings=bare)
    assert result.v_f_mv == pytest.approx(400, rel=0.02)
    assert 350 < result.v_peak_mv < 450
