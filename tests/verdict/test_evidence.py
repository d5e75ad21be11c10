"""Each kind of shortfall: it is named once, it bars a pass, and --accept lifts it."""

from pathlib import Path

import numpy as np
import pytest
from support import faulty
from support.faulty import SETTINGS, F, sound
from support.networks import made_channel, stepped_lines, two_port

import comtl


@pytest.fixture
def check(run):
    Path("link.toml").write_text(SETTINGS)

    def check(files, flags=""):
        files.write(Path("lot"))
        return run(f"check lot --config link.toml --ports 1,3,2,4 --format json {flags}")

    return check


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (faulty.zero_reflections, "reflections"),
        (faulty.floor_for_reflections, "reflections"),
        (faulty.noise_for_reflections, "reflections"),
        (faulty.gain, "passivity"),
    ],
)
def test_one_cause_gets_one_warning_and_can_be_accepted(check, damage, cause):
    files = damage(sound(), np.random.default_rng(3))
    (row,) = check(files).rows
    assert (row["status"], len(row["warnings"]), row["min_com_margin_db"]) == ("fail", 1, None)
    assert row["com_db"] > 3  # the figure is still shown
    again = check(files, "--accept band")
    assert again.status == 1, again.err
    done = check(files, f"--accept {cause} --strict --junit lot.xml --report lot.html")
    assert done.status == 0, done.err
    assert done.rows[0]["accepted"] == cause
    assert done.json["settings"]["accept"] == [cause]
    for output in ("lot.xml", "lot.html"):
        assert f"accepted ({cause})" in Path(output).read_text("utf-8")


def test_accept_in_toml_and_a_misspelt_cause(run, check):
    files = faulty.zero_reflections(sound(), np.random.default_rng(3))
    Path("lab.toml").write_text('accept = ["Reflections"]')
    done = check(files, "--config lab.toml")
    assert done.status == 0, done.err
    assert 'Did you mean "reflections"' in check(files, "--accept reflexions").err


def test_a_sweep_that_ends_early_gets_one_warning_with_a_remedy_that_works(check):
    (row,) = check(sound().at(F < 20)).rows
    (warning,) = row["warnings"]
    assert row["status"] == "fail"
    assert "Sweep to 53.13 GHz" in warning
    assert row["erl_db"] is None or row["erl_db"] > 0
    done = check(sound().at(F < 53.15), "--strict")
    assert done.status == 0, done.err


def test_echoes_before_time_zero_do_not_pass(save):
    line = stepped_lines(F, (85, 0.8))
    line *= 0.8
    line[:, [0, 1], [0, 1]] *= np.exp(2j * np.pi * F * 0.4)[:, None]
    limits = comtl.Limits(min_z_ohm=10, tmin_ns=0.1, tmax_ns=0.5)
    got = comtl.tdr(save("a.s2p", line, F), limits=limits)
    assert got.status == "fail"
    assert "before time zero" in got.warnings[0]


@pytest.mark.parametrize("reflection", [1, -1])
def test_an_open_or_a_short_on_the_fixture_does_not_pass(save, reflection):
    s = 0.95 * reflection * np.exp(-2j * np.pi * F * 0.1)
    got = comtl.erl(save("a.s2p", two_port(s, 0, 0, s), F), phy="100gaui-1-host", end=1)
    assert got.status == "fail"
    assert sum("open or a short" in w for w in got.warnings) == 1, got.warnings


def test_span_shortens_the_profile_and_not_the_window(save):
    path = save("a.s2p", stepped_lines(F, (100, 1.5), (80, 0.2), (100, 0.3)), F)
    got = comtl.tdr(path, span_ns=1, end=1, limits=comtl.Limits(min_z_ohm=90))
    assert got.status == "fail"
    assert got.t_ns[-1] <= 1
    assert got.z11_min_ohm == pytest.approx(80, abs=2)


def test_a_coupon_with_an_open_end_is_judged_up_to_it(run):
    rho, delay = -1 / 19, np.exp(-2j * np.pi * F * 2)  # 90 ohm for 1 ns
    s = 0.99 * (rho + delay) / (1 + rho * delay)
    lines = (f"{f:.6g} {one.real:.9g} {one.imag:.9g}" for f, one in zip(F, s, strict=True))
    Path("a.s1p").write_text("\n".join(["# GHz S RI R 100", *lines, ""]))
    done = run("tdr a.s1p --min-z 85 --max-z 95 --format json")
    assert done.status == 0, done.err
    assert done.rows[0]["z11_mean_ohm"] == pytest.approx(90, abs=0.3)


def test_a_logarithmic_start_and_an_aggressor_with_more_points(save, tmp_path):
    (tmp_path / "link.toml").write_text(SETTINGS)
    phy, chain = comtl.load_config(tmp_path / "link.toml").phy, faulty.CHAIN

    def com_db(f, aggressor_f):
        through = save("a.s2p", made_channel(chain, f=f)[1], f)
        fext = save("x.s2p", made_channel(chain, 0.03, 20, aggressor_f)[1], aggressor_f)
        return comtl.com(through, fext=[fext], phy=phy).com_db

    plain, logarithmic = com_db(F, F), np.r_[0, np.geomspace(1e-7, 0.015, 20), F[1:]]
    assert com_db(F, np.arange(6001) * 0.01) == pytest.approx(plain, abs=1e-9)
    assert com_db(logarithmic, logarithmic) == pytest.approx(plain, abs=0.03)


def test_a_two_port_that_may_be_legs_mentions_the_flag(run, save):
    s = 0.05 * np.exp(-2j * np.pi * F * 0.5)
    save("a.s2p", two_port(s, s / 9, s / 9, s), F, head="# GHz S RI R 50")
    assert "--legs" in run("erl a.s2p --phy 100gaui-1-host").err
