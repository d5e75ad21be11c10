import cmath

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import comtl

F = np.linspace(0, 70, 141)
UNIFORM = [name for name, model in comtl.MODELS.items() if isinstance(model, comtl.LineModel)]
lengths = st.floats(0, 500)


def network(sdd, f=F):
    return skrf.Network(frequency=skrf.Frequency.from_f(f, "GHz"), s=sdd, z0=100)


@pytest.mark.parametrize(
    ("model", "length_mm", "loss_db"),
    [
        ("pcb", 151, 6.25833),
        ("pcb", 72, 3.00370),
        ("bj-host-sections", 141, 6.25552),
        ("bj-host-sections", 68, 3.01685),
    ],
)
def test_clause_92_losses(model, length_mm, loss_db):
    assert comtl.tline(model, length_mm, 12.89).il_db == pytest.approx([loss_db], abs=5e-6)


@given(st.sampled_from(UNIFORM), lengths)
def test_lines_are_passive_and_reciprocal(model, length_mm):
    s = comtl.tline(model, length_mm, F).sdd
    assert np.linalg.svd(s, compute_uv=False).max() <= 1 + 1e-12
    np.testing.assert_array_equal(s, s.mT)


@given(st.sampled_from(UNIFORM), lengths, lengths)
def test_lengths_add(model, a, b):
    first, second, whole = comtl.tline(model, [a, b, a + b], F).sdd
    np.testing.assert_allclose((network(first) ** network(second)).s, whole, atol=1e-11)


@pytest.mark.parametrize("model", comtl.MODELS)
def test_zero_length_is_an_ideal_through(model):
    np.testing.assert_allclose(
        comtl.tline(model, 0, F).sdd, [[[0, 1], [1, 0]]] * len(F), atol=1e-15
    )


def test_sections_are_the_printed_sum():
    f, count = 7.3, 12
    g1, g2, g4 = -3.551e-4 - 3.357e-3j, -1.027e-3 - 3.818e-2j, -1.179e-5 + 3.36e-5j
    t = cmath.exp(-1.067e-3 + g1 * f**0.5 + g2 * f + g4 * f**2)
    r = 0.001 + 0.1 * (1 - cmath.exp(-2j * cmath.pi * f * 1.22e-2))
    s11 = r * sum(t ** (2 * k) for k in range(count))
    got = comtl.tline("bj-package-sections", count, f).sdd[0]
    np.testing.assert_allclose(got, [[s11, t**count], [t**count, s11]], atol=1e-13)


@pytest.mark.parametrize("length_mm", [10, 20_000])
def test_group_delay_of_a_matched_line(length_mm):
    f, a1, a2, tau = np.array([1.0, 26.56]), 3.8206e-4, 9.5909e-5, 5.79e-3
    slope = a1 / (2 * np.sqrt(f)) - 2 / np.pi * a2 * (np.log(f) + 1) + 2 * np.pi * tau
    got = comtl.tline("ck-host", length_mm, f).group_delay_ps
    np.testing.assert_allclose(got, slope * length_mm / (2 * np.pi) * 1e3, rtol=1e-7)


def test_group_delay_includes_mismatch():
    f = np.linspace(12, 13, 2001)
    got = comtl.package("bj", f)
    phase = np.unwrap(np.angle(got.sdd[:, 1, 0]))
    expected = -np.gradient(phase, f) / (2 * np.pi) * 1e3
    np.testing.assert_allclose(got.group_delay_ps[1:-1], expected[1:-1], rtol=1e-6)


def test_one_loss_may_have_three_lengths(run):
    found = comtl.lengths_for_loss("package", 0.9, 12.89)
    assert len(found) == 3
    assert comtl.tline("package", found, 12.89).il_db == pytest.approx(0.9, abs=1e-12)
    result = run("tline --model package --loss 0.9dB --at 12.89GHz --format json")
    assert result.rows[0]["length_mm"] == min(found)
    assert "3 lengths" in result.err


@given(st.sampled_from(UNIFORM), st.floats(0.5, 400), st.floats(1, 50))
def test_a_lengths_loss_finds_that_length(model, length_mm, f):
    loss = comtl.tline(model, length_mm, f).il_db.item()
    assert min(abs(mm - length_mm) for mm in comtl.lengths_for_loss(model, loss, f)) < 1e-6


def test_sections_give_the_nearest_whole_length():
    assert comtl.lengths_for_loss("bj-host-sections", 6.26, 12.89) == (141,)


def test_bj_models_warn_above_40_ghz():
    assert "40 GHz" in comtl.tline("pcb", 10, 41).warnings[0]
    assert comtl.tline("pcb", 10, 40).warnings == comtl.tline("ck-host", 10, 60).warnings == ()


def test_package_is_the_chain_of_its_parts():
    f = F[1:]
    media = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(f, "GHz"), z0=100)
    first, second = (
        network(
            comtl.tline(comtl.LineModel(a1=9.909e-4, a2=2.772e-4, tau=6.141e-3, zc=zc), mm, f).sdd,
            f,
        )
        for mm, zc in ((31, 87.5), (1.8, 92.5))
    )
    # Across a pair, a capacitor from each leg counts half and an inductor in each leg double.
    cd, cb, cp = (media.shunt_capacitor(ff * 1e-15 / 2) for ff in (120, 30, 87))
    expected = skrf.network.cascade_list([cd, media.inductor(2 * 0.12e-9), cb, first, second, cp])
    np.testing.assert_allclose(comtl.package("ck", f).sdd, expected.s, atol=1e-10)
    np.testing.assert_allclose(
        comtl.package("ck", f, direction="rx").sdd, expected.flipped().s, atol=1e-10
    )


def test_package_overrides(run):
    bare = "--cd 0 --ls 0 --cb 0 --cp 0fF --segment 0mm,90ohm --length 151 --at 12.89"
    line = "--a1 4.114e-4 --a2 2.547e-4 --tau 6.191ps/mm --zc 109.8"
    (row,) = run(f"package --model ck {bare} {line} --format json").rows
    assert (row["model"], row["il_db"]) == ("custom", pytest.approx(6.25833, abs=5e-6))


def test_written_lines_load_in_scikit_rf(run):
    for suffix in ("s2p", "s4p", "csv"):
        done = run(f"tline --length 151mm --fmax 20GHz --fstep 10MHz -o line.{suffix}")
        assert done.status == 0, done.err
    two, four = (skrf.io.Touchstone(f"line.{suffix}") for suffix in ("s2p", "s4p"))
    assert (len(two.f), two.f[1289], two.z0[0, 0], four.z0[0, 0]) == (2001, 12.89e9, 100, 50)
    assert "bj-host" in two.comments
    assert "151 mm" in two.comments
    np.testing.assert_array_equal(two.s, comtl.tline("pcb", 151, np.arange(2001) / 100).sdd)
    s = four.s
    sdd21 = (s[:, 1, 0] - s[:, 1, 2] - s[:, 3, 0] + s[:, 3, 2]) / 2
    np.testing.assert_allclose(sdd21, two.s[:, 1, 0], atol=1e-15)
    table = np.genfromtxt("line.csv", delimiter=",", names=True)
    np.testing.assert_array_equal(table["sdd21_im"], two.s[:, 1, 0].imag)
    assert table["il_db"][1289] == pytest.approx(6.25833, abs=5e-6)


def test_our_two_port_at_a_low_reference_is_not_doubled(run):
    run("tline --length 50 --r0 25 -o low.s2p")
    channel = comtl.read_channel("low.s2p", r0_ohm=25)
    np.testing.assert_array_equal(channel.sdd, skrf.io.Touchstone("low.s2p").s)
    assert channel.warnings == ()


def test_like_takes_a_files_grid(run, save):
    save("cable.s4p", f=np.array([0.0, 0.3, 2.01, 7.0]))
    rows = run("tline --length 5.9in --like cable.s4p --format json").rows
    assert [row["f_ghz"] for row in rows] == pytest.approx([0, 0.3, 2.01, 7])
    assert (rows[0]["length_mm"], rows[0]["rl_db"], rows[0]["group_delay_ps"]) == (
        149.86,
        None,
        None,
    )
