"""A lane's direction, its modes and its aggressors' kinds: applied, or answered."""

import numpy as np
import pytest
from support.networks import F_GHZ, TO_MODES, lane, renumbered, sdd, two_port

import comtl


def doubts(result):
    return [str(notice) for notice in result.notices if notice.is_doubt]


def channel(s, f=F_GHZ, name="made"):
    return comtl.Channel(name=name, f_ghz=f, sdd=s, single_ended=None, r0_ohm=50)


def delayed(level, ns, f=F_GHZ):
    return level * np.exp(-2j * np.pi * f * ns)


def coupling(ns, f=F_GHZ):
    path, echo = delayed(2e-4 * f, ns, f), delayed(0.02, 0.1, f)
    return channel(two_port(echo, path, path, echo), f, "coupling")


def cables(gain=1.0, skew_ns=0.0):
    """Two separate coaxial legs, with the through paths 1->2 and 3->4."""
    s = np.zeros((len(F_GHZ), 4, 4), complex)
    s[:, :2, :2] = s[:, 2:, 2:] = sdd()
    s[:, [2, 3], [3, 2]] *= delayed(gain, skew_ns)[:, None]
    return s


@pytest.mark.parametrize("f", [F_GHZ, np.arange(1, 561) * 0.05], ids=["same", "finer"])
@pytest.mark.parametrize("kind", ["fext", "next"])
@pytest.mark.parametrize(("truly", "ns"), [("fext", 1.5), ("next", 0.2), ("next", 0.85)])
def test_an_aggressor_is_doubted_if_it_arrives_as_the_other_kind(f, kind, truly, ns):
    result = comtl.icn(channel(sdd(delay=1.5)), **{kind: [coupling(ns, f)]})
    assert any("is taken as" in text for text in doubts(result)) == (kind != truly)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ex2", "c2m_il13"])
def test_real_aggressors_are_doubted_only_as_the_other_kind(shared, name):
    folder = shared / "channels"
    through = comtl.read_channel(folder / f"{name}_thru.s4p")
    for file in folder.glob(f"{name}_*ext?.s4p"):
        path = comtl.read_channel(file, ports=through.ports)
        for kind in ("fext", "next"):
            notices = comtl.icn(through, **{kind: [path]}).notices
            assert sum(n.cause == "reading" for n in notices) == (kind not in file.name), file


@pytest.mark.parametrize("skew_ns", [0, 0.005])
def test_cables_that_differ_by_3_percent_are_not_mixed_mode(save, skew_ns):
    assert not doubts(comtl.ild(save("pair.s4p", cables(0.97, skew_ns)), ports="1,3,2,4"))


@pytest.mark.parametrize(
    "s", [lane(), renumbered(lane(), (1, 3, 2, 4)), cables(skew_ns=0.01)], ids=range(3)
)
def test_modes_are_refused_for_single_ended_data(save, s):
    with pytest.raises(comtl.ComtlError, match="looks single-ended"):
        comtl.ild(save("legs.s4p", s), modes="D1,D2,C1,C2")


@pytest.mark.parametrize("s", [lane(), cables(skew_ns=0.01)], ids=["coupled", "skewed"])
def test_modes_serve_mixed_mode_data(save, s):
    mixed = comtl.ild(save("mixed.s4p", TO_MODES @ s @ TO_MODES.T), modes="D1,D2,C1,C2")
    assert mixed.il_nyquist_db == pytest.approx(comtl.ild(save("legs.s4p", s)).il_nyquist_db)


def test_a_solvers_50_ohm_two_port_is_doubted_until_its_modes_are_given(save):
    file = save("trace.s2p", sdd(), head="! Port Impedance 50 0 50 0\n# GHz S RI R 50")
    assert "one leg" in doubts(comtl.ild(file))[0]
    assert not doubts(comtl.ild(file, modes="D1,D2"))


@pytest.mark.parametrize(
    ("setting", "count"),
    [({"ports": "1,3,2,4"}, 0), ({"ports": "2,4,1,3"}, 1), ({"modes": "D1,D2,C1,C2"}, 1)],
)
@pytest.mark.parametrize("function", [comtl.ild, comtl.tdr])
def test_a_channel_answers_settings_that_it_cannot_follow(save, function, setting, count):
    result = function(comtl.read_channel(save("lane.s4p", lane())), **setting)
    assert sum("is not used" in text for text in doubts(result)) == count


F_HOST = np.arange(1, 1101) * 0.05


def host(echo_1, echo_2):
    through = delayed(0.5, 1.0, F_HOST)
    return two_port(delayed(echo_1, 1.0, F_HOST), through, through, delayed(echo_2, 1.0, F_HOST))


def test_reverse_equals_a_file_that_was_saved_the_other_way(run, save):
    head = "# GHz S RI R 100"
    backward = save("backward.s2p", host(0.3, 0.05), f=F_HOST, head=head)
    forward = comtl.tdr(save("forward.s2p", host(0.05, 0.3), f=F_HOST, head=head))
    for source in (backward, comtl.read_channel(backward)):
        turned = comtl.tdr(source, reverse=1)
        assert turned.ports == "2,1"
        assert turned.z11_max_ohm == pytest.approx(forward.z11_max_ohm)
    assert "2,1" in run("tdr", backward, "--reverse", "1").out


def test_reverse_leaves_aggressor_files_as_they_are(save):
    one_way = two_port(*(delayed(level, 1.5) for level in (0.02, 0.001, 0.004, 0.02)))
    head = "# GHz S RI R 100"
    through, fext = save("t.s2p", sdd(), head=head), save("f.s2p", one_way, head=head)
    turned = comtl.icn(through, fext=[fext], reverse=1)
    assert turned.ports == "2,1"
    assert turned.icn_mv == pytest.approx(comtl.icn(through, fext=[fext]).icn_mv)


def test_a_lane_number_that_a_file_lacks_is_answered(save):
    assert "names lane 2" in " ".join(doubts(comtl.tdr(save("lane.s4p", lane()), reverse=2)))


@pytest.mark.slow
@pytest.mark.parametrize(("short_by_db", "doubted"), [(0.9, False), (1.1, True)])
def test_an_unjudged_end_that_fails_by_over_1_db_is_a_doubt(short_by_db, doubted):
    made = channel(host(0.02, 0.3), F_HOST)
    limit_db = comtl.erl(made, phy="100gbase-kr1").erl22_db + short_by_db
    result = comtl.erl(made, phy="100gbase-kr1", end=1, limits=comtl.Limits(min_erl_db=limit_db))
    assert any(notice.cause == "direction" for notice in result.notices) == doubted
