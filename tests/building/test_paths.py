from dataclasses import replace

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from support.networks import F_GHZ, TO_MODES, crosstalk, lane, renumbered, sdd, side_by_side

import comtl

FREQUENCY = skrf.Frequency.from_f(F_GHZ, "GHz")


def chain(*parts):
    return skrf.network.cascade_list([skrf.Network(frequency=FREQUENCY, s=s) for s in parts]).s


def board(model, length_mm):
    return comtl.tline(model, length_mm, F_GHZ).sdd


def shunt(c_ff):
    return skrf.media.DefinedGammaZ0(FREQUENCY, z0=50).shunt_capacitor(c_ff * 1e-15).s


@pytest.mark.parametrize(("path", "tx_mm"), [("signal", 151), ("fext", 72), ("next", 72)])
def test_clause_92_paths(save, path, tx_mm):
    got = comtl.pcb_path(save("a.s4p"), path=path, ports="1,3,2,4")
    expected = chain(board("pcb", tx_mm), sdd(), board("pcb", 151))
    np.testing.assert_allclose(got.channel.sdd, expected, atol=1e-12)


def test_the_ck_host_and_packages_are_mirrored_at_the_receiver(save):
    got = comtl.pcb_path(save("a.s4p"), phy="100gbase-cr1", package="ck")
    tx = chain(comtl.package("ck", F_GHZ).sdd, shunt(29), board("ck-host", 110.3), shunt(19))
    np.testing.assert_allclose(got.channel.sdd, chain(tx, sdd(), tx[:, ::-1, ::-1]), atol=1e-12)


def test_every_part_is_built_at_the_runs_r0(run, save):
    save("a.s4p")
    run("pcb-path a.s4p --r0 46.25 --package bj --package-length 12 -o at46.s4p")
    run("pcb-path a.s4p --package bj --package-length 12 -o at50.s4p")
    at46, at50 = comtl.read_channel("at46.s4p", r0_ohm=46.25), comtl.read_channel("at50.s4p")
    assert np.abs(at46.sdd - at50.sdd).max() > 0.01
    # The differential circuit is the same; only the added common mode is matched differently.
    np.testing.assert_allclose(comtl.read_channel("at46.s4p").sdd, at50.sdd, atol=1e-4)


@pytest.mark.slow
@given(st.integers(0, 999), st.sampled_from(["100gbase-cr4", "100gbase-cr1"]))
def test_the_four_ports_sdd_equals_the_two_port_whatever_the_conversion(save, tmp_path, seed, phy):
    noise = np.random.default_rng(seed).normal(size=(20, 4, 4, 2)) @ [0.1, 0.1j]
    cable = save("a.s4p", lane(F_GHZ[:20]) / 2 + noise, F_GHZ[:20])
    channel = comtl.pcb_path(cable, phy=phy, ports="1,3,2,4").channel
    for name in ("b.s2p", "b.s4p"):
        channel.write(tmp_path / name, force=True)
    two, four = (skrf.io.Touchstone(tmp_path / name).s for name in ("b.s2p", "b.s4p"))
    np.testing.assert_allclose((TO_MODES @ four @ TO_MODES.T)[:, :2, :2], two, atol=1e-13)


def test_the_four_port_is_the_cascade_of_four_ports(save):
    def ends_together(s):
        return renumbered(s, (1, 3, 2, 4))

    matched = replace(comtl.MODELS["bj-host"], zc=100)
    mixed = side_by_side(board("pcb", 151), board(matched, 151))
    host = ends_together(TO_MODES.T @ mixed @ TO_MODES)
    got = comtl.pcb_path(save("a.s4p")).channel.single_ended
    np.testing.assert_allclose(got, chain(host, ends_together(lane()), host), atol=1e-12)


def test_aggressors_take_the_through_files_order(run, save):
    save("thru.s4p", renumbered(lane(), (1, 3, 2, 4)))
    for name in ("f.s4p", "n.s4p"):
        save(name, renumbered(crosstalk(level=0.01), (1, 3, 2, 4)))
    result = run("pcb-path thru.s4p --fext f.s4p --next n.s4p --out-dir out --as s2p --format json")
    got = [(r["path"], r["ports"], r["tx_length_mm"], r["output"][4:]) for r in result.rows]
    assert got == [
        ("signal", "1,2,3,4", 151, "thru.s2p"),
        ("fext", "1,2,3,4", 72, "f.s2p"),
        ("next", "1,2,3,4", 72, "n.s2p"),
    ]
    assert result.rows[1]["il_in_db"] == pytest.approx(40)
    assert result.rows[1]["il_out_db"] == pytest.approx(40 + 6.26 + 3.0, abs=0.02)
    assert comtl.ild("out/thru.s2p").il_nyquist_db == pytest.approx(result.rows[0]["il_out_db"])


def test_an_aggressors_order_is_never_guessed(run, save):
    save("f.s4p", crosstalk())
    save("a.s4p")
    save("b.s4p", renumbered(lane(), (1, 3, 2, 4)))
    for throughs in ("", "a.s4p b.s4p"):
        result = run(f"pcb-path {throughs} --fext f.s4p -j1")
        assert result.status == 2, result.err
        assert "cannot be detected" in result.err
    assert "too strong for crosstalk" in run("pcb-path b.s4p --fext f.s4p").err
    assert run("pcb-path b.s4p --fext f.s4p --aggressor-ports 1,3,2,4").err == ""


def test_a_model_replaces_the_line_alone(run, save):
    result = run(
        "pcb-path --phy 100gbase-cr1 --model pcb --rx-length 2in --format json", save("a.s4p")
    )
    settings = result.json["settings"]
    got = [settings[key] for key in ("zc", "tx_length_mm", "rx_length_mm", "c0_ff")]
    assert got == [109.8, 110.3, 50.8, [29, 29]]


def test_each_lane_gets_its_own_file(run, save, tmp_path):
    save("a.s8p", side_by_side(lane(), lane()))
    assert "Give --ports once" in run("pcb-path a.s8p -o b.s4p").err
    done = run("pcb-path a.s8p --out-dir out")
    assert done.status == 0, done.err
    names = sorted(path.name for path in (tmp_path / "out").iterdir())
    assert names == ["a_ports_1-3-2-4.s4p", "a_ports_5-7-6-8.s4p"]
    assert "Give --force" in run("pcb-path a.s8p --out-dir out").err


def test_a_two_port_is_not_passed_off_as_a_four_port(run, save, tmp_path):
    save("a.s2p", sdd())
    assert "has no common mode" in run("pcb-path a.s2p -o b.s4p").err
    assert not (tmp_path / "b.s4p").exists()
    assert run("pcb-path a.s2p --out-dir out --format json").rows[0]["output"].endswith("a.s2p")


def test_one_bad_order_spoils_no_other_path_of_an_aggressor(run, save):
    save("x.s8p", side_by_side(crosstalk(), crosstalk()))
    result = run("pcb-path --fext x.s8p --ports 1,3,2,9 --ports 5,7,6,8 --format json")
    assert [row["status"] for row in result.rows] == ["error", "ok"]
