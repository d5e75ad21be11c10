"""Polarity, grids, order and loads in a cascade, against scikit-rf and known parts."""

import numpy as np
import pytest
import skrf
from support.examining import channel, made
from support.faulty import CHAIN, four_port
from support.networks import made_channel, renumbered

import comtl
from comtl.core.band import indices_in

F = np.arange(1, 401) * 0.05
FIXTURE = [("cap", 60), ("line", 92, 40), ("cap", 20)]
OTHER = [("line", 108, 25), ("cap", 40)]
OPTIONS = "# GHz S RI R 50"


def legs(chain, skew_ps=2.0):
    """As in+, in-, out+, out-."""
    return renumbered(0.95 * four_port(F, made_channel(chain, f=F)[1], skew_ps), (1, 3, 2, 4))


def sdd(chain, f=F):
    return made_channel(chain, f=f)[1]


def by_skrf(*parts, f=F):
    return skrf.network.cascade_list([skrf.Network(f=f, f_unit="GHz", s=s) for s in parts]).s


def named(order):
    names = ("A_P", "A_N", "B_P", "B_N")
    return "".join(f"! Port[{i}] = {names[n - 1]}\n" for i, n in enumerate(order, 1)) + OPTIONS


@pytest.mark.parametrize("order", [(2, 1, 4, 3), (1, 2, 4, 3), (2, 4, 1, 3), (2, 3, 1, 4)])
@pytest.mark.parametrize("crossed", [False, True])
def test_p_meets_p_also_after_writing(save, tmp_path, order, crossed):
    a, b = legs(FIXTURE), renumbered(legs(OTHER), (1, 2, 4, 3) if crossed else (1, 2, 3, 4))
    first = save("a.s4p", a, F, head=named((1, 2, 3, 4)))
    second = save("b.s4p", renumbered(b, order), F, head=named(order))
    comtl.cascade([first, second]).write(tmp_path / "joined.s4p")
    got = comtl.cascade([tmp_path / "joined.s4p", first], strict=True)
    np.testing.assert_allclose(got.single_ended, by_skrf(a, b, a), atol=1e-8)


def test_a_port_order_against_the_names_is_doubted(save):
    path = save("a.s4p", legs(FIXTURE), F, head=named((2, 1, 4, 3)))
    assert "by the ports' names it is 2,1,4,3" in comtl.cascade(path, ports="1,2,3,4").warnings[0]


def test_fixtures_are_listed_as_they_lay():
    parts = [sdd(FIXTURE), sdd(OTHER), sdd(CHAIN), sdd(FIXTURE), sdd(OTHER)]
    given = [channel(F, s) for s in (*parts[:2], by_skrf(*parts), *parts[3:])]
    got = comtl.cascade(given, remove=[1, 2, 4, 5], strict=True)
    np.testing.assert_allclose(got.sdd, parts[2], atol=1e-9)


def floating(s):
    """Each end reflects all of the common mode."""
    return np.kron(s, [[0.5, -0.5], [-0.5, 0.5]]) + np.kron(np.eye(2), np.full((2, 2), 0.5))


def test_pairs_with_no_path_to_ground_are_joined_and_parted(save):
    a, b = save("a.s4p", floating(sdd(FIXTURE)), F), save("b.s4p", floating(sdd(OTHER)), F)
    got = comtl.cascade([a, b], ports="1,2,3,4")
    np.testing.assert_allclose(
        got.single_ended, floating(by_skrf(sdd(FIXTURE), sdd(OTHER))), atol=1e-7
    )
    whole = save("w.s4p", got.single_ended, F)
    left = comtl.cascade([a, whole], remove=1, ports="1,2,3,4")
    np.testing.assert_allclose(left.sdd, sdd(OTHER), atol=1e-7)


@pytest.mark.parametrize("r0_ohm", [50, 45])
@pytest.mark.parametrize("ports", [1, 2])
def test_a_fixture_comes_off_a_load(save, ports, r0_ohm):
    host = sdd(CHAIN)
    seen = (by_skrf(sdd(FIXTURE), host) * [[1, 0], [0, 0]])[:, :ports, :ports]
    load = save(f"h.s{ports}p", seen, F, head="# GHz S RI R 100")
    fixture = channel(F, sdd(FIXTURE))
    got = comtl.cascade([fixture, load], remove=1, r0_ohm=r0_ohm, strict=True)
    want = skrf.Network(f=F, f_unit="GHz", s=host[:, :1, :1], z0=100)
    want.renormalize(2 * r0_ohm)
    np.testing.assert_allclose(got.sdd, want.s * [[1, 0], [0, 0]], atol=1e-7)
    with pytest.raises(comtl.InputError, match="nothing can lie behind it"):
        comtl.cascade([load, fixture], remove=2)


def test_a_load_is_resampled():
    coarse = np.arange(300) * 0.07
    load = channel(coarse, sdd(CHAIN, coarse) * [[1, 0], [0, 0]])
    got = comtl.cascade([channel(F, sdd(FIXTURE)), load])
    want = by_skrf(sdd(FIXTURE), sdd(CHAIN)) * [[1, 0], [0, 0]]
    np.testing.assert_allclose(got.sdd, want, atol=5e-3)


def notched(f, at_ghz):
    s = made(f, 0.2, 0.9, None, None)
    notch = 1 - 0.7 / (1 + 1j * (f - at_ghz) / 0.03)
    s[:, 0, 1] *= notch
    s[:, 1, 0] *= notch
    return channel(f, s)


def test_each_part_keeps_its_resonance():
    low = np.concatenate([np.arange(1, 501) * 0.002, np.arange(5, 81) * 0.25])
    got = comtl.cascade([notched(low, 0.524), notched(F, 10.1)])
    for ghz in (0.524, 10.1):
        assert np.interp(ghz, got.f_ghz, got.il_db) > 10


@pytest.mark.parametrize(("at_ghz", "points"), [(10.1, 396), (100, 80)])
def test_a_sparse_part_keeps_its_points_unless_detail_would_be_lost(at_ghz, points):
    assert len(comtl.cascade([notched(F[4::5], 100), notched(F, at_ghz)]).f_ghz) == points


def test_a_measurement_is_not_resampled_for_its_fixture():
    whole = by_skrf(sdd(FIXTURE), sdd(CHAIN))
    got = comtl.cascade([channel(F, sdd(FIXTURE)), channel(F[::9], whole[::9])], remove=1)
    np.testing.assert_allclose(got.sdd, sdd(CHAIN)[::9], atol=1e-9)


@pytest.mark.parametrize("digits", [".6f", ".4f", ".6g"])
def test_rounding_makes_no_other_grid(digits):
    f = np.linspace(0.0100004, 26.5625, 1602)
    rounded = np.array([float(format(ghz, digits)) for ghz in f])
    assert indices_in(rounded, f).tolist() == indices_in(f, rounded).tolist() == list(range(1602))
    assert indices_in(f + 2e-4, f) is None
    through = channel(f, sdd(CHAIN, f))
    assert len(comtl.cascade([through, channel(rounded, sdd(OTHER, f))]).f_ghz) == 1602
    same, other = (
        comtl.icn(through, fext=[channel(x, 0.01 * through.sdd)], phy="100gbase-kr4")
        for x in (f, rounded)
    )
    assert other.warnings == same.warnings


@pytest.mark.slow
def test_nor_for_the_aggressors_of_com():
    f = np.linspace(0.01, 26.5625, 2802)
    through = channel(f, sdd(CHAIN, f))
    same, other = (
        comtl.com(through, fext=[channel(x, 0.01 * through.sdd)], phy="100gbase-kr4")
        for x in (f, f.round(6))
    )
    assert other.com_db == same.com_db


@pytest.mark.slow
@pytest.mark.parametrize(("ohm", "doubts"), [(97, 0), (90, 2)])
def test_a_2x_thru_comes_off_both_ends(run, save, ohm, doubts):
    f = np.arange(1, 2001) * 0.02
    half, used = (sdd([("cap", 20), ("line", z, 50)], f) for z in (97, ohm))
    save("2x.s2p", by_skrf(half, half[:, ::-1, ::-1], f=f), f)
    save("m.s2p", by_skrf(used, sdd(CHAIN, f), used[:, ::-1, ::-1], f=f), f)
    done = run("cascade m.s2p --2xthru 2x.s2p -o out.s2p")
    assert done.status == 0, done.err
    assert done.err.count("lower 80%") == 1, done.err
    assert done.err.count("2.5% is allowed") == doubts, done.err
    if not doubts:
        got = comtl.cascade("m.s2p", two_x_thru="2x.s2p", strict=True)
        error_db = got.il_db + 20 * np.log10(np.abs(sdd(CHAIN, f)[:1600, 1, 0]))
        assert np.abs(error_db).max() < 0.06
