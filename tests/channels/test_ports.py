import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from support.networks import (
    F_GHZ,
    FOM,
    TO_MODES,
    at_reference,
    crosstalk,
    lane,
    renumbered,
    sdd,
    side_by_side,
)

import comtl

OTHER = {"loss": (0.5, 2.0, 0.3, 0.0), "ripple": 0.0}


@pytest.mark.slow
@given(st.permutations([2, 3, 4]), st.floats(0.3, 9))
def test_no_renumbering_that_keeps_port_1_changes_the_result(save, others, delay):
    old = [1, *others]
    channel = comtl.read_channel(save("a.s4p", renumbered(lane(delay=delay), old)))
    assert channel.ports == ",".join(str(old.index(port) + 1) for port in (1, 3, 2, 4))
    np.testing.assert_allclose(channel.sdd, sdd(delay=delay), atol=1e-12)


def test_timing_works_on_a_logarithmic_sweep(save):
    f = np.geomspace(0.01, 27, 400)
    path = save("a.s4p", renumbered(lane(f, delay=8), (1, 2, 4, 3)), f)
    assert comtl.read_channel(path).ports == "1,4,2,3"


@pytest.mark.parametrize(
    ("old", "ports"),
    [((1, 2, 3, 4), "1,3,2,4"), ((1, 3, 2, 4), "1,2,3,4"), ((1, 3, 4, 2), "1,2,4,3")],
)
def test_two_separate_cables_take_the_usual_order(save, old, ports):
    noise = np.random.default_rng(2).normal(size=(len(F_GHZ), 4, 4, 2)) @ [1e-4, 1e-4j]
    channel = comtl.read_channel(save("a.s4p", renumbered(lane(coupled=False), old) + noise))
    assert (channel.ports, channel.warnings) == (ports, ())


def test_ends_that_timing_cannot_settle_warn_if_they_matter(save):
    assert "timing does not show" in comtl.read_channel(save("a.s4p", lane(delay=10))).warnings[0]


def test_an_ac_coupled_lane_is_found(save):
    f = np.arange(0, 270) * 0.1
    s = lane(f)
    s[0] = np.eye(4)
    assert comtl.ild(save("a.s4p", s, f)).fom_ild_db == pytest.approx(FOM)


@pytest.mark.parametrize("ports", ["1,2,3,4", "1,4,2,3"])
def test_a_wrong_order_is_obeyed_with_a_warning(save, ports):
    got = comtl.ild(save("a.s4p"), ports=ports)
    assert got.ports == ports
    assert "the data looks like 1,3,2,4" in got.warnings[0]


def test_the_other_direction_can_be_asked_for(save):
    channel = comtl.read_channel(save("a.s4p"), ports=[2, 4, 1, 3])
    np.testing.assert_allclose(channel.sdd, sdd()[:, ::-1, ::-1], atol=1e-12)
    assert channel.warnings == ()


def test_crosstalk_is_never_guessed(save):
    path = save("x.s4p", crosstalk())
    with pytest.raises(comtl.InputError, match="no through path found"):
        comtl.ild(path)
    assert "looks like crosstalk" in comtl.ild(path, ports="1,3,2,4").warnings[0]


@pytest.mark.slow
@given(st.permutations(range(1, 13)))
def test_every_lane_of_a_large_file_is_found(save, old):
    lanes = [lane(), lane(**OTHER), lane(ripple=0.1)]
    path = save("a.s12p", renumbered(side_by_side(*lanes) + 1e-4, old))
    found = [[old[int(p) - 1] for p in got.ports.split(",")] for got in comtl.ild_batch([path])]
    assert sorted(map(sorted, found)) == [[1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12]]
    for in_p, in_n, out_p, _ in found:
        assert (abs(in_p - in_n), abs(in_p - out_p)) == (2, 1)


def test_ports_pick_lanes_in_the_order_given(run, save):
    path = save("a.s8p", side_by_side(lane(), lane(**OTHER)))
    rows = run("ild --ports 5,7,6,8 --ports 1,3,2,4 --ports 1,3,2,9 --format json", path).rows
    assert [row["fom_ild_db"] for row in rows] == pytest.approx([0, FOM, None], abs=1e-9)
    assert "does not fit 8-port" in rows[2]["error"]
    with pytest.raises(comtl.InputError, match=r"2 lanes .*1,3,2,4.* or .*5,7,6,8"):
        comtl.ild(path)


def test_uncoupled_paths_cannot_be_paired(save):
    path = save("a.s8p", side_by_side(lane(coupled=False), lane(coupled=False)))
    with pytest.raises(comtl.InputError, match=r"pairing is ambiguous.*ports="):
        comtl.ild(path)


def test_a_lane_with_an_open_leg_is_not_passed_over(run, save):
    broken = lane()
    broken[:, 2, 3] = broken[:, 3, 2] = 0
    result = run("ild --format json", save("a.s8p", side_by_side(lane(), broken)))
    assert result.status == 2, result.err
    assert [row["status"] for row in result.rows] == ["ok", "error"]
    assert "ports 5,6,7,8, only 5->6" in result.err


MIXED = TO_MODES @ lane() @ TO_MODES.T
PNA = "!S4P File: Measurements: <Sdd11,Sdc11,Sdd12,Sdc12>,\n!<Scd11,Scc11,Scd12,Scc12>,\n"
PNA += "!<Sdd21,Sdc21,Sdd22,Sdc22>,\n!<Scd21,Scc21,Scd22,Scc22>:\n"
HFSS = "! Port[1] = Comm1\n! Port[2] = Diff1\n! Port[3] = Comm2\n! Port[4] = Diff2\n"
VERSION_2 = "[Version] 2.0\n[Number of Ports] 4\n[Mixed-Mode Order] C2,4 D2,4\n D1,3 C1,3\n"


@pytest.mark.parametrize(
    ("comments", "order", "modes"),
    [
        ("!MixedMode\n!UserPortDefinitions,D2,D1,C1,C2\n", (2, 1, 3, 4), None),
        (PNA, (1, 3, 2, 4), None),
        (HFSS, (3, 1, 4, 2), None),
        (VERSION_2, (4, 2, 1, 3), None),
        ("", (1, 2, 3, 4), "d1, d2, c1, c2"),
        (PNA, (1, 3, 2, 4), "D1,D2,C1,C2"),
    ],
)
def test_mixed_mode_is_never_converted_twice(save, comments, order, modes):
    path = save("a.s4p", renumbered(MIXED, order), head=f"{comments}# GHz S RI R 50")
    for ports in (None, "1,3,2,4", "D1,D2"):
        channel = comtl.read_channel(path, modes=modes, ports=ports)
        assert channel.ports == "D1,D2"
        np.testing.assert_allclose(channel.sdd, sdd(), atol=1e-12)
        np.testing.assert_allclose(
            channel.single_ended, renumbered(lane(), (1, 3, 2, 4)), atol=1e-12
        )


def test_single_ended_ports_named_after_a_pair_stay_single_ended(save):
    names = "".join(
        f"! Port[{i}] = Diff{n}\n" for i, n in enumerate(["1_P", "2_P", "1_N", "2_N"], 1)
    )
    assert comtl.ild(save("a.s4p", head=f"{names}# GHz S RI R 50")).ports == "1,3,2,4"


def test_mixed_mode_in_no_stated_order_asks_for_modes(save):
    with pytest.raises(comtl.InputError, match="Give modes="):
        comtl.ild(save("a.s4p", MIXED, head="!MixedMode\n# GHz S RI R 50"))


def test_lanes_of_a_mixed_mode_file(save):
    path = save("a.s8p", side_by_side(MIXED, TO_MODES @ lane(**OTHER) @ TO_MODES.T))
    found = {r.ports: r.fom_ild_db for r in comtl.ild_batch(path, modes="D1,D2,C1,C2,D3,D4,C3,C4")}
    assert found == pytest.approx({"D1,D2": FOM, "D3,D4": 0}, abs=1e-9)


@pytest.mark.parametrize(("r", "warns"), [(100, False), (50, True)])
def test_a_two_ports_low_reference_is_per_leg(save, r, warns):
    channel = comtl.read_channel(save("a.s2p", sdd(), head=f"# GHz S RI R {r}"))
    np.testing.assert_array_equal(channel.sdd, sdd())
    assert any("per leg" in warning for warning in channel.warnings) == warns, channel.warnings


PORTS = ["d1", "c1", "d2", "c2"]
HEADINGS = "".join(
    "! "
    + " ".join(f"{part}:S{a[0]}{b[0]}{a[1]}{b[1]}" for b in PORTS for part in ("re", "im"))
    + "\n"
    for a in PORTS
)
ASSIGNMENTS = "! Port Assignments:\n! 1 -> D1,3\n! 2 -> C1,3\n! 3 -> D2,4\n! 4 -> C2,4\n"
CST = "".join(
    f"! Touchstone port {i + 1} = CST MWS port {i // 2 + 1} mode {i % 2 + 1}\n" for i in range(4)
)


def named(*names):
    return "".join(f"! Port[{i}] = {name}\n" for i, name in enumerate(names, 1))


@pytest.mark.parametrize("comments", [HEADINGS, ASSIGNMENTS])
def test_rohde_and_schwarz_files_settle_their_modes(save, comments):
    path = save("a.s4p", renumbered(MIXED, (1, 3, 2, 4)), head=f"# GHz S RI R 50\n{comments}")
    np.testing.assert_allclose(comtl.read_channel(path).sdd, sdd(), atol=1e-12)


def test_portz_gives_the_references(save):
    head = "# GHz S RI R 50\n! PortZ Port1:42.5+j0 Port2:45+j0 Port3:50+j0 Port4:60-j0"
    path = save("a.s4p", at_reference(lane(), 50, [42.5, 45, 50, 60]), head=head)
    np.testing.assert_allclose(comtl.read_channel(path).sdd, sdd(), atol=1e-12)


@pytest.mark.parametrize(
    ("name", "head"),
    [
        ("a.s4p", f"{CST}# GHz S RI R 50"),
        ("a.M4P", "# GHz S RI R 50"),
        ("a.s4p", "# GHz S RI R 100 100 25 25"),
        ("a.s4p", "# GHz S RI R 50\n! Port Impedance 100 0 100 0 25 0 25 0"),
        ("a.s4p", named("In", "Out", "Comm1", "Comm2") + "# GHz S RI R 50"),
    ],
)
def test_a_hint_of_mixed_mode_asks_for_modes(run, save, name, head):
    path = save(f"lot/{name}", MIXED, head=head)
    result = run("ild lot")
    assert result.status == 2, result.err
    assert "Give --modes" in result.err
    np.testing.assert_allclose(comtl.read_channel(path, modes="D1,D2,C1,C2").sdd, sdd(), atol=1e-12)


def test_modes_can_say_single_ended(save):
    path = save(
        "a.s4p", at_reference(lane(), 50, [100, 25, 100, 25]), head="# GHz S RI R 100 25 100 25"
    )
    np.testing.assert_allclose(comtl.read_channel(path, modes="S1,S2,S3,S4").sdd, sdd(), atol=1e-12)


def test_differential_ports_alone(save):
    both = side_by_side(sdd(), sdd(**OTHER))
    path = save("a.s4p", both, head=named("Diff1", "Diff2", "Diff3", "Diff4") + "# GHz S RI R 100")
    assert [r.fom_ild_db for r in comtl.ild_batch(path)] == pytest.approx([FOM, 0], abs=1e-9)
    path = save("a.s4p", both, head="# GHz S RI R 100")
    assert "suggests differential ports" in comtl.ild(path).warnings[0]
    assert comtl.ild(path, modes="D1,D2,D3,D4", ports="D1,D2").fom_ild_db == pytest.approx(FOM)


@pytest.mark.parametrize(
    ("change", "modes"),
    [
        (lambda network: network[:269], "D1,D2,C1,C2"),
        (lambda network: network.flipped(), "C1,C2,D1,D2"),
        (lambda network: network.renumbered([0, 1, 2, 3], [0, 2, 1, 3]), "D1,C1,D2,C2"),
    ],
)
def test_a_network_that_lost_its_modes_asks_for_them(change, modes):
    s = renumbered(lane(), (1, 3, 2, 4))
    network = skrf.Network(frequency=skrf.Frequency.from_f(F_GHZ, "GHz"), s=s, z0=50)
    network.se2gmm(2)
    with pytest.raises(comtl.InputError, match="Give modes="):
        comtl.ild(change(network))
    assert comtl.ild(change(network), modes=modes).fom_ild_db == pytest.approx(FOM)


@pytest.mark.parametrize("order", [(1, 2, 3, 4), (1, 3, 2, 4), (3, 4, 1, 2)])
def test_undeclared_mixed_mode_shows_in_the_data(save, order):
    assert "give modes=" in comtl.ild(save("a.s4p", renumbered(MIXED, order))).warnings[0]


def test_separate_cables_with_skew_stay_quiet(save):
    late = 1.001 * sdd(delay=1.51) * [[-1, 1], [1, 2]]
    assert comtl.ild(save("a.s4p", side_by_side(sdd(), late))).warnings == ()


@pytest.mark.parametrize("coupled", [True, False])
@pytest.mark.parametrize(
    "spelling", ["{end}_L{lane}_{leg}", "U{end}::LANE{lane}{sign}", "D{leg}<{lane}>"]
)
def test_port_names_outrank_coupling(save, spelling, coupled):
    ports = [(end, pair, leg) for leg in (0, 1) for pair in (0, 1) for end in ("A", "B")]
    names = [spelling.format(end=e, lane=n, leg="PN"[leg], sign="+-"[leg]) for e, n, leg in ports]
    both = side_by_side(lane(coupled=coupled), lane(coupled=coupled))
    path = save("a.s8p", both, head=named(*names) + "# GHz S RI R 50")
    assert [result.ports for result in comtl.ild_batch(path)] == ["1,5,2,6", "3,7,4,8"]
