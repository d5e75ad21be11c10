"""ERL and the impedance profile of reflections that can be worked out on paper."""

from pathlib import Path

import numpy as np
import pytest
from support.networks import TO_MODES, side_by_side, stepped_lines, two_port

import comtl

F = np.arange(0, 1501) * 0.04
C2C = {"phy": "100gaui-1-c2c", "settings": {"N": 1000}}
ERL = "erl --phy 100gaui-1-c2c --set N=1000 --format json"


def echo(size, delay_ns, f=F):
    return size * np.exp(-2j * np.pi * f * delay_ns)


def ends(first, second, f=F):
    return two_port(first, echo(0.7, 2, f), echo(0.7, 2, f), second)


def one_echo_db(size):
    """With a 30 ps edge, which no other filter slows: the pulse's samples add up to the echo."""
    return pytest.approx(-20 * np.log10(size), abs=0.15)


SWELL = 0.9 * np.exp(-((F / 0.5) ** 2)) * echo(1, 3) + echo(0.002, 1)
SLOW = {"phy": "100gaui-1-c2c", "settings": {"N": 1000, "TR_TDR": 0.02, "L": 2}}


def test_one_echo_at_each_end(save):
    path = save("a.s2p", ends(echo(0.1, 1.5), echo(0.2, 3)), F)
    got = comtl.erl(path, **SLOW)
    assert (got.erl11_db, got.erl22_db, got.erl_db) == tuple(map(one_echo_db, (0.1, 0.2, 0.2)))
    assert (got.echo11_ns, got.echo22_ns) == pytest.approx((1.5, 3), abs=0.003)
    assert (got.warnings, got.status, got.read_as) == ((), "pass", "differential two-port")
    alone = comtl.erl(path, end=1, limits=comtl.Limits(min_erl_db=17), **SLOW)
    assert (alone.erl_db, alone.erl22_db, alone.status) == (got.erl11_db, None, "pass")
    assert comtl.erl(path, limits=comtl.Limits(min_erl_db=17), **SLOW).status == "fail"


def test_the_gate_hides_the_fixture(save):
    path = save("a.s2p", ends(echo(0.3, 0.2) + echo(0.05, 2), echo(0.01, 1)), F)
    settings = SLOW["settings"] | {"fixture delay time": "[0.4e-9 0]"}
    assert comtl.erl(path, phy=SLOW["phy"], settings=settings).erl11_db == one_echo_db(0.05)


def test_a_host_in_each_form_needs_no_through_path(run, save, sheet):
    r, common = echo(0.1, 1), echo(0.5, 0.3)
    legs = two_port(r + common, common - r, common - r, r + common) / 2
    expected = comtl.erl(save("d.s2p", two_port(r, 0 * r, 0 * r, r), F), **C2C).erl_db
    save("one.s1p", r[:, None, None], F, head="# GHz S RI R 100")
    save("legs.s2p", legs, F, head="# GHz S RI R 50")
    save("both.s4p", side_by_side(legs, legs), F)
    save(
        "half.s4p",
        TO_MODES.T
        @ side_by_side(two_port(r, 0, 0 * r, 0), two_port(common, 0, 0 * r, 0))
        @ TO_MODES,
        F,
    )
    for words, read_as in [
        ("one.s1p", "one-port"),
        ("legs.s2p --legs", "legs"),
        ("legs.s2p --set ERL=2", "legs"),
        ("both.s4p --strict --set ERL=2", "lane"),
        ("half.s4p --end 1 --strict", "lane"),
    ]:
        (row,) = run(f"{ERL} {words}").rows
        assert (row["erl_db"], row["read_as"]) == (pytest.approx(expected), read_as), words
    assert "no end 2" in run(f"{ERL} one.s1p --end 2").err
    assert "--legs is for" in run(f"{ERL} both.s4p --legs").err


def test_a_null_passes_only_if_it_is_accepted(run, save):
    path = save("a.s2p", ends(0 * F, 0 * F), F)
    result = run(ERL, path)
    assert (result.rows[0]["erl_db"], result.rows[0]["status"]) == (None, "fail")
    assert "was not measured" in result.err
    done = run(f"{ERL} --strict", path)
    assert done.status == 2, done.err
    assert run(f"{ERL} --set Z_t=45", path).rows[0]["status"] == "fail"
    assert run(f"{ERL} --strict --accept reflections", path).rows[0]["status"] == "pass"


def test_the_script_passing_is_not_enough(save):
    # The script redraws the first ten phases, and so loses part of this slow swell.
    path = save("a.s2p", ends(SWELL, SWELL)[5:], F[5:])
    got = comtl.erl(path, **C2C)
    low, high = sorted((got.erl_db, got.plain_erl_db))
    assert high - low > 0.1
    assert any("dB without it" in warning for warning in got.warnings), got.warnings
    for limit_db, status in ((low, "pass"), (high, "fail")):
        limits = comtl.Limits(min_erl_db=limit_db)
        assert comtl.erl(path, limits=limits, accept="passivity", **C2C).status == status


@pytest.mark.parametrize(
    ("kept", "warning", "status"),
    [
        (np.s_[3:], "Start the sweep at 100 MHz", "pass"),
        (np.s_[8:], "Start the sweep at 100 MHz", "fail"),
        (np.s_[:800], "Sweep to 53.13 GHz", "pass"),
        (np.s_[:500], "Sweep to 53.13 GHz", "fail"),
        (np.s_[::2], "step of 51.7 MHz or less", "pass"),
        (np.r_[0:300, 400:1501], "no points between", "fail"),
        (np.r_[0, 1, 3:1501], "uneven grid", "pass"),
    ],
)
def test_sweeps_that_fall_short(save, kept, warning, status):
    got = comtl.erl(save("a.s2p", ends(echo(0.02, 1), echo(0.02, 1))[kept], F[kept]), **C2C)
    assert any(warning in text for text in got.warnings), got.warnings
    assert got.status == status


@pytest.mark.parametrize(
    "setting",
    [
        "TDMODE=1",
        "SHOW_BRD=1",
        "ERL_FOM=0",
        "Grr=0",
        "Grr_limit=0",
        "Z_t=[45 50]",
        "N=0",
        "fixture delay time=",
        "fixture delay time=0.2",
        "f_r=1",
    ],
)
def test_settings_that_are_refused_by_keyword(run, setting):
    result = run("erl a.s4p --phy 100gbase-cr1 --set", setting)
    assert result.status == 2, result.err
    assert setting.partition("=")[0] in result.err


def test_ideal_lines_read_as_a_bounce_diagram_says(save):
    got = comtl.tdr(save("a.s2p", stepped_lines(F, (85, 1), (110, 1)), F))
    assert np.interp([1, 3], got.t_ns, got.z11_ohm) == pytest.approx([85, 109.71], abs=0.05)
    middle = (got.t_ns > 1.9) & (got.t_ns < 2.012)
    crossings = np.interp(
        85 + 24.71 * np.array([0.2, 0.5, 0.8]),
        np.maximum.accumulate(got.z11_ohm[middle]),
        got.t_ns[middle],
    )
    assert (crossings[1], crossings[2] - crossings[0]) == pytest.approx((2, 0.011), abs=0.002)
    assert (got.delay_ns, got.warnings) == (pytest.approx(2, abs=0.002), ())
    assert 4.2 < got.t_ns[-1] < 5


@pytest.mark.parametrize("top", [60, 20])
def test_a_line_reads_its_own_impedance_and_delay(run, top):
    run(f"tline --a1 0 --a2 0 --zc 90 --length 100 --fmax {top} -o a.s4p")
    (row,) = run("tdr a.s4p -o z.csv --format json").rows
    assert [row[f"z{n}_mean_ohm"] for n in (11, 22)] == pytest.approx([90, 90], abs=0.1)
    assert row["delay_ns"] == pytest.approx(0.6191, abs=0.003)
    assert Path("z.csv").read_text().startswith("t_ns,z11_ohm,z22_ohm\n")
    assert ("Sweep to" in "".join(row["warnings"])) == (top == 20)


def test_the_rise_time_sets_the_edge(save):
    got = comtl.tdr(save("a.s2p", stepped_lines(F[:300], (110, 2)), F[:300]), rise_time_ps=100)
    rising = got.t_ns < 0.2
    assert np.ptp(np.interp([102, 108], got.z11_ohm[rising], got.t_ns[rising])) == pytest.approx(
        0.105, abs=0.01
    )
    assert got.warnings == ()


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ("--min-z 84 --max-z 112", 0),
        ("--min-z 86", 1),
        ("--max-z 109", 1),
        ("--max-z 86 --end 1 --tmin 0.1 --tmax 1900ps", 0),
        ("--max-z 86 --tmin 0.1 --tmax 1.9", 1),
        ("--max-z 200 --tmax 99", 1),
        ("--tmin 2 --tmax 1", 2),
    ],
)
def test_the_profile_as_a_gate(run, save, flags, status):
    assert (
        run(f"tdr {flags}", save("a.s2p", stepped_lines(F, (85, 1), (110, 1)), F)).status == status
    )


def test_a_flat_profile_from_zeros_passes_no_limit(run, save):
    result = run("tdr --min-z 90", save("a.s2p", ends(0 * F, 0 * F), F))
    assert result.status == 1, result.err
    assert "not measured" in result.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "word"), [("tdr", "Impedance from end 2"), (ERL, "the gate opens")]
)
def test_plots_overlay_several_files(run, save, command, word):
    paths = [save(f"{z}.s2p", stepped_lines(F, (z, 1)), F) for z in (90, 95)]
    done = run(f"{command} -j1 --plot p.svg", *paths)
    assert done.status == 0, done.err
    assert all(text in Path("p.svg").read_text() for text in ("90.s2p", "95.s2p", word))


def test_each_end_has_its_own_columns_and_the_reason_names_the_worse(save):
    for worse, sizes in ((1, (0.2, 0.1)), (2, (0.1, 0.2))):
        path = save("a.s2p", ends(echo(sizes[0], 1.5), echo(-sizes[1], 0.7)), F)
        got = comtl.erl(path, limits=comtl.Limits(min_erl_db=30), **SLOW)
        assert (
            got.reason
            == f"the largest echo is at end {worse}, after {(1.5, 0.7)[worse - 1]:.2f} ns"
        )
        assert 150 > got.z11_avg_ohm > 100 > got.z22_avg_ohm > 65


def test_an_echo_too_faint_for_one_bin_does_not_pass(save):
    path = save("a.s2p", ends(echo(0.1, 1), echo(0.01, 0.2) + echo(3e-5, 5)), F)
    got = comtl.erl(
        path, phy=SLOW["phy"], settings=SLOW["settings"] | {"fixture delay time": "[0 2e-9]"}
    )
    assert got.erl22_db is None
    assert got.status == "fail"
    assert "ERL is null" in got.warnings[0]


@pytest.mark.parametrize(
    ("s", "kept", "says"),
    [
        (echo(0.02, 1), np.s_[1:], None),  # the two forms agree
        (echo(0.1, 1), np.s_[:1000], None),  # to within 0.1 dB
        (SWELL / 4, np.s_[1:], "Start the sweep at DC"),
        (echo(0.1, 1), np.s_[:800], "Sweep to 53.13 GHz"),
    ],
)
def test_where_the_two_forms_differ_the_remedy_is_the_missing_data(save, s, kept, says):
    path = save("a.s2p", ends(s, s)[kept], F[kept])
    got = comtl.erl(path, **C2C)
    differ = abs(got.erl_db - got.plain_erl_db) > 0.1
    assert got.status == "pass", got.warnings
    assert differ == bool(says), (got.erl_db, got.plain_erl_db)
    assert len(got.warnings) == bool(says), got.warnings
    if says:
        assert says in got.warnings[0]
        assert f"ERL is {got.erl11_db:.2f} dB" in got.warnings[0]


def test_a_channels_erl_of_two_loose_ends_is_a_doubt(save):
    path = save("a.s2p", two_port(echo(0.1, 1), 0, 0, echo(0.1, 1)), F)
    assert any("For a host, give end=" in w for w in comtl.erl(path, **C2C).warnings)
    assert not any("give end=" in w for w in comtl.erl(path, end=1, **C2C).warnings)
