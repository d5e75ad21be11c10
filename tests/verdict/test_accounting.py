"""Every limit in force is accounted for: judged, failed, or named as left out."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support.examining import channel
from support.faulty import CHAIN, SETTINGS, F, made, sound
from support.networks import F_GHZ, crosstalk, lane, made_channel, sdd, two_port

import comtl
from comtl.metrics.com import Com
from comtl.metrics.ild import Ild


def test_a_limit_that_an_analysis_passes_over_fails(save, monkeypatch):
    monkeypatch.setattr(Ild, "_checks", lambda *_: ())
    result = comtl.ild(save("a.s4p"), limits=comtl.Limits(max_fom_db=9))
    assert result.status == "fail"
    assert "not worked out" in result.checks[0].detail


def test_the_outputs_name_what_was_judged_and_what_was_not(run, save):
    Path("lab.toml").write_text('[limits]\nmax_fom = 9\nmax_il = 1\nadvisory = ["max_il"]')
    Path("more.toml").write_text("[limits]\nmin_com = 3")
    flags = "--config lab.toml --config more.toml --junit lot.xml --format json"
    done = run(f"ild {flags}", save("a.s4p"))
    scope = [done.json["settings"][key] for key in ("judged", "unjudged")]
    assert done.status == 0, done.err
    assert scope == [["max_fom"], ["min_com"]]
    root = ElementTree.parse("lot.xml").getroot()
    assert set(root.attrib) <= {"name", "time", "tests", "failures", "errors"}  # junit-10.xsd
    counts = root.find("testsuite").attrib
    assert [counts[key] for key in ("tests", "skipped", "failures", "errors")] == list("2100")


def test_the_reason_goes_to_the_first_limit_that_fails(run):
    made().write(Path("lot"))
    Path("link.toml").write_text(SETTINGS)
    phy = comtl.load_config("link.toml").phy
    limits = comtl.Limits(min_com_db=-9, max_eh_mv=1, max_vec_db=1)
    result = comtl.com("lot/a_thru.s4p", phy=phy, limits=limits)
    assert [check.name for check in result.checks if check.reason] == ["max_vec"]
    assert " dB" in result.reason


@pytest.mark.parametrize(
    ("low", "high", "passes"), [(2, 20, True), (1.95, 20, True), (1, 20, False), (2, 22, False)]
)
def test_a_mask_on_ild_must_lie_within_the_fit(save, low, high, passes):
    phy = replace(comtl.PHYS["100gbase-cr4"], fmin=2, fmax=20)
    mask = comtl.Mask.from_points("m", "ild", "abs", [(low, 9), (high, 9)])
    (check,) = comtl.ild(save("a.s4p"), phy=phy, limits=comtl.Limits(masks=(mask,))).checks
    assert check.passed == passes
    assert ("only in the fitted band" in check.detail) == (not passes)


def test_the_limits_that_ild_checks():
    masks = tuple(comtl.Mask.from_points(q, q, "min", [(1, 9), (2, 9)]) for q in ("icr", "rl"))
    assert comtl.Limits(max_fom_db=1, min_com_db=3, masks=masks).ild_names == ["max_fom", "rl"]


@pytest.mark.parametrize("amplitudes", [(0.4, 0.6), (0.4, None), (None, 0.6), (None, None)])
def test_icn_is_absent_only_where_the_phy_has_no_amplitude_at_all(save, amplitudes):
    phy = replace(comtl.PHYS["100gbase-kr4"], a_fext_v=amplitudes[0], a_next_v=amplitudes[1])
    files = [save("a_thru.s4p", lane(F_GHZ)), save("a_fext1.s4p", crosstalk())]
    (result,) = comtl.check(files[0].parent, phy=phy, only="icn")
    absent = not any(amplitudes)
    assert ("icn" in result.absent) == absent
    assert (result.status == "error") == (amplitudes == (None, 0.6))


def test_only_a_chip_to_module_phy_brings_limits_on_the_eye():
    def limits(phy):
        own = Com(replace(comtl.load_config(), phy=comtl.PHYS[phy])).limits
        return own.min_com_db, own.min_eh_mv, own.max_vec_db

    assert limits("100gaui-1-c2m") == (None, 10, 12)
    assert limits("100gaui-1-c2c") == (3, None, None)


def test_check_judges_impedance_among_all_its_figures(save):
    (result,) = comtl.check(
        save("a.s4p"),
        phy="100gbase-kp4",
        limits=comtl.Limits(min_z_ohm=150),
        accept=["band", "step"],
    )
    (check,) = (check for check in result.checks if check.name == "min_z")
    assert -60 < check.margin < -40


@pytest.mark.parametrize("is_noise", [False, True])
def test_an_aggressor_whose_delay_has_folded_is_a_doubt(is_noise):
    phy, real = comtl.PHYS["100gbase-kr4"], sound().aggressors["fext1"]
    through = channel(F, made_channel(CHAIN, f=F)[1])
    rising = 0.001 * np.exp(2j * np.pi * F * 9)
    path = rising * np.exp(1j * np.random.default_rng(0).normal(0, 1.5 * is_noise, len(F)))
    fext = [channel(F, two_port(0 * F, path, path, 0), "x"), channel(F, real)]
    settings = {"g_DC": -6, "c(-1)": 0, "c(1)": 0, "z_p select": 1, "Delta_f": 0.02}
    got = comtl.com(
        through, fext=fext, phy=phy, settings=settings, limits=comtl.Limits(min_com_db=-20)
    )
    doubts = [warning for warning in got.warnings if warning.startswith("x: the phase rises")]
    assert (got.status, len(doubts)) == ("pass", 0 if is_noise else 1)


@pytest.mark.parametrize(("at_dc", "first_ghz"), [(1, 0), (0.11, 0), (0.09, 0.1), (0, 0.1)])
def test_the_scripts_band_widens_to_dc_unless_the_lane_blocks_it(at_dc, first_ghz):
    f = np.arange(271) * 0.1
    s = sdd(f, ripple=0, loss=(6, 0, 0.3, 0))
    s[0, 1, 0] *= at_dc
    assert comtl.ild(channel(f, s), convention="com-band").fmin_ghz == first_ghz


def test_a_mask_has_its_place_and_the_settings_record_the_selection(run, save):
    Path("lab.toml").write_text(
        '[[masks]]\nname = "m"\nquantity = "il"\npoints = [[1, 30], [9, 30]]'
    )
    save("a.s4p")
    save("x.s4p", crosstalk())
    line = "check a.s4p --fext x.s4p --aggressor-ports 1,3,2,4 --only ild --phy 100gbase-kr4"
    line += " --config lab.toml --max-fom 9"
    done = run(f"{line} --format json")
    assert done.rows[0]["m_worst_ghz"] == pytest.approx(9)
    assert [done.json["settings"][key] for key in ("aggressor_ports", "reverse")] == ["1,3,2,4", []]
    assert "Limits: max_fom 9 dB, m." in run(line).out
