"""cascade, against scikit-rf and against lines that are known at every frequency."""

import io
import sys
from pathlib import Path

import numpy as np
import pytest
import skrf
from support.examining import channel, delayed, made
from support.faulty import CHAIN, four_port
from support.networks import at_reference, made_channel, renumbered

import comtl

F = np.arange(1, 1501) * 0.02
FIXTURE = [("cap", 60), ("line", 92, 40), ("cap", 20)]


def part(chain, skew_ps=1.0, f=F):
    """Passive, with conversion, and with ends that differ. Its paths are 1->2 and 3->4."""
    return 0.95 * four_port(f, made_channel(chain, f=f)[1], skew_ps)


def network(s):
    return skrf.Network(f=F, f_unit="GHz", s=renumbered(s, (1, 3, 2, 4)), z0=50)


def by_legs(lanes):
    """scikit-rf's cascade, as in+, in-, out+, out-."""
    return skrf.network.cascade_list([network(s) for s in lanes]).s


def flipped(s):
    return renumbered(s, (2, 1, 4, 3))


@pytest.mark.slow
def test_files_in_other_orders_and_references_join_as_in_scikit_rf(run, save):
    a, b, c = part(FIXTURE), part(CHAIN, 3), part([("line", 108, 60), ("cap", 40)])
    save("a.s4p", a, F)
    save("b.s4p", renumbered(b, (1, 3, 2, 4)), F)
    save("c.s4p", at_reference(c, 50, 42.5), F, head="# GHz S RI R 42.5")
    done = run(
        "cascade a.s4p b.s4p c.s4p --flip 3 -o out.s4p --plot out.png --strict --format json"
    )
    assert done.status == 0, done.err
    assert done.err == ""
    assert [one["ports"] for one in done.json["settings"]["parts"]] == [
        "1,3,2,4",
        "1,2,3,4",
        "1,3,2,4",
    ]
    written = renumbered(skrf.Network("out.s4p").s, (1, 3, 2, 4))
    np.testing.assert_allclose(written, by_legs([a, b, flipped(c)]), atol=1e-9)
    assert "! Part 3 (flipped): c.s4p (ports 1,3,2,4)" in Path("out.s4p").read_text()


@pytest.mark.parametrize("suffix", ["s4p", "s2p"])
def test_lines_round_a_cable_are_pcb_path(save, suffix):
    cable = save(f"a.{suffix}", part(CHAIN) if suffix == "s4p" else made_channel(CHAIN, f=F)[1], F)
    got, want = comtl.cascade(["pcb@151mm", cable, "pcb@151mm"]), comtl.pcb_path(cable).channel
    np.testing.assert_allclose(got.sdd, want.sdd, atol=1e-12)
    if suffix == "s4p":
        np.testing.assert_allclose(got.single_ended, want.single_ended, atol=1e-12)


def test_fixtures_come_off_exactly(run, save):
    fixture, other, device = part(FIXTURE), part([("line", 105, 20)]), part(CHAIN, 2)
    whole = by_legs([other, fixture, device, flipped(fixture)])
    for name, s in (("f", fixture), ("o", other), ("m", renumbered(whole, (1, 3, 2, 4)))):
        save(f"{name}.s4p", s, F)
    done = run("cascade o.s4p f.s4p m.s4p f.s4p --remove 1 --remove 2 --remove 4 --flip 4 -o d.s4p")
    assert done.status == 0, done.err
    assert done.err == ""
    np.testing.assert_allclose(skrf.Network("d.s4p").s, device, atol=1e-9)


def cable(f, zc=105):
    """25 ns long."""
    line = comtl.LineModel(a1=1.1e-4, a2=1.2e-5, tau=5e-3, zc=zc)
    return comtl.tline(line, 5000, f).channel().sdd


@pytest.mark.slow
@pytest.mark.parametrize("start_ghz", [0, 0.01, 0.0125, 0.05])
@pytest.mark.parametrize("zc", [100, 110])
def test_a_25_ns_cable_is_resampled_from_12_5_mhz(save, start_ghz, zc):
    coarse, fine = np.arange(start_ghz, 20, 0.0125), np.arange(2501) * 0.01
    board = comtl.tline("pcb", 30, fine).channel()
    got = comtl.cascade([board, save("a.s2p", cable(coarse, zc), coarse)])
    assert got.f_ghz[0] >= start_ghz
    assert got.f_ghz[-1] <= coarse[-1]
    assert len(got.f_ghz) > 1990
    want = comtl.cascade([board, save("b.s2p", cable(got.f_ghz, zc), got.f_ghz)])
    np.testing.assert_allclose(got.il_db, want.il_db, atol=0.01)
    np.testing.assert_allclose(got.sdd, want.sdd, atol=5e-3)


@pytest.mark.parametrize("step_ghz", [0.02, 0.03, 0.04, 0.05, 0.1, 0.2])
def test_it_is_refused_from_a_coarser_step_even_where_its_delay_folds_back(save, step_ghz):
    coarse = np.arange(0.01, 20, step_ghz)
    board = comtl.tline("pcb", 30, np.arange(2501) * 0.009).channel()
    with pytest.raises(comtl.InputError, match="too coarse for its delay"):
        comtl.cascade([board, save("a.s2p", cable(coarse), coarse)])


def test_a_fold_that_cannot_be_seen_is_spoken_of(run, save):
    coarse = np.arange(400) * 0.05
    save("a.s2p", cable(coarse), coarse)
    save("b.s2p", made_channel(FIXTURE, f=F)[1], F)
    said = " ".join(run("cascade b.s2p a.s2p").out.split())
    assert "Part 2 was resampled" in said
    assert "20 ns longer looks the same" in said
    assert "Part 1 was" not in said


def test_echoes_between_the_ends_survive_resampling(save):
    coarse = np.arange(0, 30.1, 0.07)
    got = comtl.cascade(
        [save("a.s4p", part(CHAIN, f=coarse), coarse), save("b.s4p", part(FIXTURE), F)]
    )
    error = np.abs(got.single_ended - by_legs([part(CHAIN), part(FIXTURE)]))
    assert error[coarse[1] < F].max() < 1e-3
    assert error.max() < 5e-3  # next to DC the skin effect bends the curve sharply


def test_one_part_is_renormalised(run, save):
    save("a.s4p", part(CHAIN), F)
    done = run("cascade a.s4p --r0 46.25 -o b.s4p")
    assert done.status == 0, done.err
    written = skrf.Network("b.s4p")
    assert written.z0[0, 0] == 46.25
    np.testing.assert_allclose(written.s, at_reference(part(CHAIN), 50, 46.25), atol=1e-9)


def test_it_pipes_into_another_command(run, save, monkeypatch):
    save("a.s4p", part(CHAIN), F)
    save("b.s2p", made_channel(FIXTURE, f=F)[1], F)
    done = run("cascade a.s4p b.s2p ck-host@2in --at 12.890625 -o -")
    assert "common mode is left out" in done.err
    assert "R 100" in done.out
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(done.out.encode())))
    piped = run("ild - --format json").rows[0]["il_nyquist_db"]
    assert f"{piped:.4f}" in done.err


def test_lines_alone_add_their_lengths(run):
    row = run("cascade pcb@100mm pcb@51mm --at 12.89GHz --format json").rows[0]
    assert row["il_db"] == pytest.approx(6.26, abs=0.005)  # Clause 92's board


@pytest.mark.parametrize(
    ("line", "status", "says"),
    [
        ("a.s4p coarse.s4p", 2, "coarse.s4p: its step of 400 MHz is too coarse for its delay"),
        ("a.s4p high.s4p", 2, "share under 8 frequencies"),
        ("a.s4p pcb@900mm --remove 2", 2, "too much to undo"),
        ("a.s4p pcb@400mm --remove 2", 0, "magnifies the noise"),
        ("a.s4p pcb@200mm --remove 2", 0, "the result: not passive"),
        ("a.s4p fast.toml@300mm --remove 2", 0, "the result is not causal"),
        ("a.s4p fast.toml@20mm --remove 2", 0, "before time zero"),
        ("a.s4p fast.toml@9m", 0, "beyond 1/step"),
        ("a.s4p ideal.s4p", 0, "was not measured"),
        ("a.s4p --remove 1", 2, "no part is left"),
        ("a.s4p --flip 2", 2, "from 1 to 1"),
        ("a.s4p pbc@1mm", 2, 'Did you mean "pcb"'),
        ("a.s4p pcb@1GHz", 2, "not a length"),
        ("a.s4p --fstep 1MHz", 2, "the files set the frequencies"),
        ("a.s4p a.s4p a.s4p --ports 1,3,2,4 --ports 1,3,2,4", 2, "once for each"),
        ("a.s4p me@lab.s4p", 2, "no such file"),
        ("a.s4p pcb:7.2mm", 2, "as in pcb@72mm"),
        ("", 2, "no parts"),
    ],
)
def test_what_is_refused_or_doubted(run, save, line, status, says):
    save("a.s4p", part(CHAIN), F)
    save("coarse.s4p", part(CHAIN)[::20], F[::20])
    save("high.s4p", part(CHAIN), F + 40)
    save("ideal.s4p", part(CHAIN) * np.tile([[0, 1], [1, 0]], (2, 2)), F)
    Path("fast.toml").write_text("[model]\na1 = 0\na2 = 0\ntau = 6e-3\nzc = 100")
    done = run(f"cascade {line} -o out.s4p")
    assert done.status == status, done.err
    assert says in done.err, done.err
    assert Path("out.s4p").exists() == (not status), done.err
    again = run(f"cascade {line} --strict")
    assert again.status == 2, again.err


@pytest.mark.parametrize("line", ["cascade pcb@50mm a.s2p pcb@50mm", "pcb-path a.s2p"])
@pytest.mark.parametrize("reflects", [0, 1])
def test_unmeasured_reflections_do_not_become_evidence(run, save, line, reflects):
    save("a.s2p", made_channel(CHAIN, f=F)[1] * [[reflects, 1], [1, reflects]], F)
    run(f"{line} -o once.s2p --accept reflections")
    twice = comtl.cascade(["pcb@10mm", "once.s2p"], r0_ohm=48)
    twice.write("twice.s2p")
    mask = comtl.Mask.from_points("rl", "rl", "min", [(1, 1), (10, 1)])
    for source in ("once.s2p", skrf.Network("once.s2p"), twice, "twice.s2p"):
        status = comtl.ild(source, limits=comtl.Limits(masks=(mask,))).status
        assert status == ("pass" if reflects else "fail")
    assert (
        comtl.ild(twice, limits=comtl.Limits(masks=(mask,)), accept="reflections").checks[0].passed
    )


def test_nor_do_they_for_com(save):
    ideal = save("a.s2p", made_channel(CHAIN, f=F)[1] * [[0, 1], [1, 0]], F)
    joined = comtl.cascade(["pcb@50mm", ideal, "pcb@50mm"])
    assert comtl.com(joined, phy="100gbase-kr4").checks[0].margin is None


def test_a_two_port_among_the_parts_costs_the_common_mode(save):
    four = save("a.s4p", part(CHAIN), F)
    (remark,) = comtl.cascade([four, flat(3)], strict=True).warnings
    assert remark.startswith(f"{four}: its common mode is left out")


def test_an_input_is_never_replaced(run, save):
    save("a.s4p", part(CHAIN), F)
    assert "this is an input" in run("cascade a.s4p pcb@1mm -o a.s4p --force").err


def flat(db=0.0, ns=1.0, s11=None, s22=None):
    return channel(F, made(F, ns, 10 ** (-db / 20), s11, s22))


@pytest.mark.parametrize(("db", "doubts"), [(19.9, 0), (20.1, 1), (59.9, 1), (60.1, None)])
def test_how_little_a_fixture_may_pass(db, doubts):
    parts = [flat(db), flat(db, 2)]
    if doubts is None:
        with pytest.raises(comtl.InputError, match="too much to undo"):
            comtl.cascade(parts, remove=1)
    else:
        assert sum("magnifies" in w for w in comtl.cascade(parts, remove=1).warnings) == doubts


@pytest.mark.parametrize(("ns", "doubted"), [(1.004, False), (1.006, True), (25.9, True)])
def test_removing_more_delay_than_there_is(ns, doubted):
    warnings = comtl.cascade([flat(3, 1), flat(1, ns)], remove=2).warnings
    assert any("more delay was removed" in warning for warning in warnings) == doubted, warnings


@pytest.mark.parametrize("point", [0, 700, -1])
def test_gain_anywhere_in_a_part_or_in_what_is_left(point):
    gaining, lossy = flat(3), flat(3)
    gaining.sdd[point] *= 1.6
    assert "a: not passive" in comtl.cascade([gaining, "pcb@1mm"]).warnings[0]
    lossy.sdd[point] /= 1.6
    warnings = comtl.cascade([flat(4, 2), lossy], remove=2).warnings
    assert any("the result: not passive" in warning for warning in warnings), warnings


@pytest.mark.parametrize("end", [1, 2])
def test_either_end_is_examined(end):
    assert "not measured" in comtl.cascade([flat(3, **{f"s{end}{end}": 0})]).warnings[0]
    early = flat(3, **{f"s{end}{end}": delayed(F, (0.05, -1))})
    warnings = comtl.cascade([early, "pcb@0mm"], remove=2).warnings
    assert any(f"the result: the data is not causal: end {end}" in w for w in warnings), warnings
