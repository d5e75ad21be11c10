"""Fixtures come off every path of a lot. The measurements are built here, by scikit-rf."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
import skrf
from support.faulty import four_port
from support.networks import crosstalk, made_channel, near_crosstalk

import comtl
from comtl.channels import fixtures, two_x_thru
from comtl.core import removal

F = np.arange(1, 601) * 0.05
ORDER = [0, 2, 1, 3]  # between a file's 1->2, 3->4 and in+, in-, out+, out-


def line(*chain, f=F):
    return made_channel(list(chain), f=f)[1]


def network(s, f=F):
    return skrf.Network(frequency=skrf.Frequency.from_f(f, unit="GHz"), s=s, z0=50)


def reordered(s):
    return s[:, ORDER][:, :, ORDER]


def legs(two_port):
    return np.kron(np.eye(2), two_port)


def measured(first, device, last, f=F):
    """`device` between two fixtures, each with its first end at the analyser."""
    a, x, b = (network(reordered(s), f) for s in (first, device, last))
    return reordered((a**x ** b.flipped()).s)


LEFT = line(("line", 96, 40), ("cap", 30))
RIGHT = line(("cap", 20), ("line", 104, 25))
SDD = line(("cap", 60), ("line", 92, 200), ("cap", 40))
SKEW = np.exp(-2j * np.pi * np.outer(F, [0, 0.003, 0, 0]))
DEVICE = four_port(F, SDD) * SKEW[:, :, None] * SKEW[:, None, :]
LEG = "# GHz S RI R 50"
BOTH = "--fixture left.s2p --fixture right.s2p"


@pytest.fixture
def lot(run, save):
    save("left.s2p", LEFT, F, head=LEG)
    save("right.s2p", RIGHT, F, head=LEG)
    save("bare.s4p", DEVICE, F)
    save("lot/a.s4p", measured(legs(LEFT), DEVICE, legs(RIGHT)), F)


def figures(done):
    assert done.status in (0, 1), done.err
    return [{k: v for k, v in row.items() if isinstance(v, float)} for row in done.rows]


def assert_same(run, with_fixtures, bare):
    found, wanted = (figures(run(f"{one} --format json")) for one in (with_fixtures, bare))
    assert wanted[0]
    assert found == [pytest.approx(row, rel=1e-6, abs=1e-7) for row in wanted]


@pytest.mark.parametrize("ports", [2, 4])
def test_the_removal_agrees_with_scikit_rf(ports):
    random = np.random.default_rng(5).normal(size=(2, 3, 20, ports, ports))
    a, whole, b = 0.1 * (random[0] + 1j * random[1]) + 0.7 * np.roll(np.eye(ports), ports // 2, 0)
    first, middle, last = (network(s, F[:20]) for s in (a, whole, b))
    wanted = (first.inv**middle ** last.flipped().inv).s
    found = removal.between(removal.Undoing.of(a), whole, removal.Undoing.of(b))
    np.testing.assert_allclose(found, wanted, atol=1e-10)


@pytest.mark.parametrize(
    "command",
    [
        "ild",
        "tdr",
        "tdr --reverse 1",
        "pcb-path",
        "check --phy 100gbase-kr4 --only skew",
        pytest.param("extract --length 200", marks=pytest.mark.slow),
        pytest.param("erl --phy 100gbase-kr1", marks=pytest.mark.slow),
    ],
)
def test_a_command_gives_the_bare_device_s_figures(run, lot, command):
    assert_same(run, f"{command} lot/a.s4p {BOTH}", f"{command} bare.s4p")


def test_next_has_the_receiver_s_fixture_at_both_ends(run, save, lot):
    far, near = crosstalk(F), near_crosstalk(F)
    save("f0.s4p", far, F)
    save("n0.s4p", near, F)
    save("f.s4p", measured(legs(LEFT), far, legs(RIGHT)), F)
    save("n.s4p", measured(legs(RIGHT), near, legs(RIGHT)), F)
    for command in ("icn", "pcb-path"):
        assert_same(
            run,
            f"{command} lot/a.s4p --fext f.s4p --next n.s4p {BOTH}",
            f"{command} bare.s4p --fext f0.s4p --next n0.s4p",
        )


def test_a_reversed_lane_of_a_larger_file_keeps_each_fixture_at_its_ports(run, save, lot):
    one = measured(legs(LEFT), DEVICE, legs(RIGHT))
    save("two.s8p", np.kron(np.eye(2), one), F)
    save("bare.s8p", np.kron(np.eye(2), DEVICE), F)
    assert_same(run, f"tdr two.s8p --reverse 2 {BOTH}", "tdr bare.s8p --reverse 2")


def test_a_host_has_one_fixture(run, save, lot):
    host = SDD[:, :1, :1]
    save("bare.s1p", host, F)
    save("host.s1p", (network(LEFT) ** network(host)).s, F)
    assert_same(run, "tdr host.s1p --fixture left.s2p", "tdr bare.s1p")


def test_a_fixture_on_another_grid_is_resampled(lot):
    f = np.arange(0, 400) * 0.08
    left = network(line(("line", 96, 40), ("cap", 30), f=f), f)
    found = comtl.ild("lot/a.s4p", fixture=[left, "right.s2p"])
    assert found.il_nyquist_db == pytest.approx(comtl.ild("bare.s4p").il_nyquist_db, abs=1e-3)


def test_a_file_s_paths_are_relative_to_it_and_the_settings_hold_hashes(run, lot):
    Path("lot/lab.toml").write_text('fixture = ["../left.s2p", "../right.s2p"]')
    assert_same(run, "ild lot/a.s4p --config lot/lab.toml", "ild bare.s4p")
    done = run("ild lot/a.s4p --config lot/lab.toml --format json --junit o.xml")
    wanted = [hashlib.sha256(Path(f).read_bytes()).hexdigest() for f in ("left.s2p", "right.s2p")]
    assert [one["sha256"] for one in json.loads(done.out)["settings"]["fixtures"]] == wanted
    assert wanted[1] in Path("o.xml").read_text()
    assert done.rows == [comtl.ild("lot/a.s4p", config="lot/lab.toml").to_dict()]


def test_a_fixture_in_the_lot_is_no_lane_and_no_output(run, save, lot):
    save("lot/board.s4p", legs(RIGHT), F)
    assert len(run("ild lot --fixture lot/board.s4p --format json").rows) == 1
    assert len(list(comtl.ild_batch("lot", fixture="lot/board.s4p"))) == 1
    before = Path("lot/board.s4p").read_bytes()
    assert run("pcb-path lot/a.s4p --fixture lot/board.s4p -o lot/board.s4p --force").status == 2
    assert Path("lot/board.s4p").read_bytes() == before


def test_a_short_fixture_is_named_and_gives_no_pass(run, save, lot):
    save("short.s2p", RIGHT[:200], F[:200], head=LEG)
    done = run("ild lot/a.s4p --fixture short.s2p --max-fom 5 --format json")
    assert done.rows[0]["verdict"] == "inconclusive"
    assert "short.s2p" in done.err


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        (RIGHT * 1.2, "passivity"),
        (line(("line", 100, 150)) * 0.7, "passivity"),
        (line(("line", 99, 200)) / np.abs(line(("line", 99, 200))[:, :1, 1:]), "causality"),
    ],
    ids=["with gain", "too lossy", "too long"],
)
def test_a_wrong_fixture_is_named_and_bars_the_lane(save, lot, wrong, cause):
    save("wrong.s2p", wrong, F, head=LEG)
    found = comtl.ild("lot/a.s4p", fixture="wrong.s2p", limits=comtl.Limits(max_il_db=30))
    assert found.verdict == "inconclusive"
    assert any(n.cause == cause and "wrong.s2p" in str(n) for n in found.notices)


def test_sound_fixtures_give_no_warning(run, lot):
    assert run(f"ild lot {BOTH} --max-il 30").err == ""


def test_unmeasured_reflections_stay_unmeasured(run, save, lot):
    s = measured(legs(LEFT), DEVICE, legs(RIGHT))
    s[:, ::2, ::2] = s[:, 1::2, 1::2] = 0
    save("no.s4p", s, F)
    found = comtl.tdr("no.s4p", fixture="right.s2p", limits=comtl.Limits(min_z_ohm=10))
    assert found.verdict == "inconclusive"
    assert {"reflections", "fixture"} <= {notice.cause for notice in found.notices}


@pytest.mark.parametrize(
    "flags", [f"{BOTH} --fixture left.s2p", "--fixture left.s2p --2xthru left.s2p", "--2xthru no"]
)
def test_bad_fixtures_stop_the_run(run, lot, flags):
    done = run(f"ild lot {flags}")
    assert (done.status, done.out) == (2, "")


@pytest.mark.slow
@pytest.mark.parametrize(("ohm", "doubts"), [(96, 0), (102, 2)])
def test_a_2x_thru_is_split_once_and_compared_with_each_lane(run, save, monkeypatch, ohm, doubts):
    f = np.arange(1, 2001) * 0.02
    own, other = (line(("line", z, 40), f=f) for z in (96, ohm))
    device = legs(line(("line", 92, 200), f=f))
    save("2x.s2p", (network(own, f) ** network(own, f).flipped()).s, f, head=LEG)
    lane = network(measured(legs(other), device, legs(other), f), f)
    calls, split = [], two_x_thru.split
    monkeypatch.setattr(fixtures.two_x_thru, "split", lambda *a: calls.append(a) or split(*a))
    found = list(comtl.ild_batch([lane, lane], two_x_thru="2x.s2p"))
    assert len(calls) == 1
    assert [n.cause for n in found[1].notices if n.is_doubt][:2] == ["fixture"] * doubts
    assert "80%" in str(comtl.ild(lane, two_x_thru="2x.s2p", phy="100gbase-cr1").warnings)
    if not doubts:
        assert found[1].warnings == ()  # this band ends below the part that was cut off
        wanted = comtl.ild(network(device, f)).il_nyquist_db
        assert found[0].il_nyquist_db == pytest.approx(wanted, abs=0.06)


@pytest.mark.parametrize("wrong", ["2x.s2p", "turned.s2p"])
def test_a_wrong_fixture_gives_no_pass_of_loss(run, save, lot, wrong):
    save("2x.s2p", (network(LEFT) ** network(LEFT).flipped()).s, F, head=LEG)
    save("turned.s2p", network(LEFT).flipped().s, F, head=LEG)
    command = f"ild lot/a.s4p --fixture {wrong} --fixture right.s2p --max-il 30 --format json"
    assert run(command).rows[0]["verdict"] == "inconclusive"
    assert run(f"{command} --accept causality").rows[0]["verdict"] == "pass"


def test_a_fixture_that_comes_off_twice_gives_no_pass(run, save, lot):
    save("board.s4p", legs(line(("line", 100, 10))), F)
    run("cascade board.s4p bare.s4p board.s4p --flip 3 -o with.s4p")
    run("cascade board.s4p with.s4p board.s4p --remove 1 --remove 3 --flip 3 -o off.s4p")
    judge = "--fixture board.s4p --max-il 30 --accept causality --accept reflections --format json"
    assert run(f"ild with.s4p {judge}").rows[0]["verdict"] == "pass"
    again = run(f"ild off.s4p {judge}")
    assert again.rows[0]["verdict"] == "inconclusive"
    assert "comes off again" in again.err


def test_a_step_that_hides_a_wrong_fixture_is_a_doubt(save, lot):
    save("coarse.s4p", measured(legs(LEFT), DEVICE, legs(RIGHT))[5::6], F[5::6])
    found = comtl.ild("coarse.s4p", fixture=["left.s2p", "right.s2p"])
    assert "fixture" in {notice.cause for notice in found.notices if notice.is_doubt}


def test_cascade_refuses_a_second_2x_thru(run, lot):
    done = run("cascade lot/a.s4p --2xthru left.s2p --2xthru right.s2p")
    assert done.status == 2
    assert "only one" in done.err


def test_a_wrong_fixture_still_bars_the_file_that_is_written(run, save, lot):
    save("turned.s4p", legs(network(LEFT).flipped().s), F)
    run("cascade turned.s4p lot/a.s4p --remove 1 -o joined.s4p")
    run("pcb-path lot/a.s4p --fixture turned.s4p --fixture right.s2p -o path.s4p")
    rows = run("ild joined.s4p path.s4p --max-il 40 --format json -j1").rows
    assert [row["verdict"] for row in rows] == ["inconclusive"] * 2


@pytest.mark.slow
def test_a_cable_given_as_the_2x_thru_gives_no_pass(run, save):
    f = np.arange(1, 2001) * 0.02
    save("short.s2p", line(("line", 96, 720), f=f), f)
    save("long.s2p", line(("line", 96, 900), f=f), f)
    command = "ild long.s2p --2xthru short.s2p --max-il 30 --format json"
    (row,) = run(command).rows
    assert row["verdict"] == "inconclusive"
    assert "more like a cable" in str(row["warnings"])
    assert run(f"{command} --accept fixture").rows[0]["verdict"] == "pass"
