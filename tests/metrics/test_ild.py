from dataclasses import replace

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from support.networks import F_GHZ, FOM, TO_MODES, expected_fom, lane, loss_db, sdd

import comtl
from comtl.core.ild import fit_loss

CR4 = comtl.PHYS["100gbase-cr4"]
coefficients = st.tuples(st.floats(0.3, 2), st.floats(0, 3), st.floats(0, 1), st.floats(0, 0.02))


@pytest.mark.slow
@given(coefficients)
def test_an_exact_four_term_loss_has_no_deviation(save, loss):
    got = comtl.ild(save("a.s2p", sdd(ripple=0, loss=loss)))
    assert (got.a0, got.a1, got.a2, got.a4) == pytest.approx(loss, abs=1e-9)
    assert np.abs(got.ild_db).max() < 1e-9
    assert got.fitted_il_nyquist_db == pytest.approx(loss_db(12.890625, loss=loss))


def test_the_fit_broadcasts_over_channels():
    losses = np.array([[0.3, 1.1, 0.25, 0.002], [1, 2, 0.5, 0]])
    magnitudes = 10 ** (-np.array([loss_db(F_GHZ, loss=loss) for loss in losses]) / 20)
    np.testing.assert_allclose(fit_loss(F_GHZ, magnitudes, np.ones(len(F_GHZ))), losses, atol=1e-10)


def test_figures_of_a_rippled_channel(save):
    got = comtl.ild(save("a.s4p"))
    assert (got.ports, got.points, got.clipped, got.warnings) == ("1,3,2,4", 257, False, ())
    assert got.fom_ild_db == pytest.approx(FOM, abs=1e-10)
    assert got.il_nyquist_db == pytest.approx(np.interp(12.890625, F_GHZ, loss_db(F_GHZ, 0.2)))
    assert got.ild_db[3] > 0.1  # more loss than the fit is positive, as in 93A-53


@pytest.mark.parametrize(
    ("flags", "values"),
    [
        ("--tt 20ps --fr 10GHz", {"ft": 11.825, "fr": 10}),
        ("--fb 20GBd --ft 4fb", {"fb": 20, "ft": 80, "fr": 15, "band": (0.05, 20)}),
        ("--fmin 1000MHz --fmax 0.5fb", {"band": (1, 12.890625)}),
        ("--phy 100GBASE-KR4", {"ft": 103.125}),
    ],
)
def test_overrides(run, save, flags, values):
    (row,) = run(f"ild {flags} --format json", save("a.s4p")).rows
    assert row["fom_ild_db"] == pytest.approx(expected_fom(F_GHZ, loss_db(F_GHZ, 0.2), **values))


def test_band_edges_have_a_tolerance_of_one_hertz(save):
    f = np.round(np.arange(1, 400) * 0.01, 2)
    got = comtl.ild(save("a.s4p", f=f), phy=replace(CR4, fmin=2.01, fmax=2.09))
    assert got.points == 9


def test_an_uneven_grid_gives_nearly_the_even_grids_figure(save):
    f = np.concatenate([np.arange(1, 200) * 0.005, np.arange(20, 540) * 0.05])
    even = np.arange(1, 2700) * 0.01
    got = comtl.ild(save("a.s4p", f=f))
    assert got.fom_ild_db == pytest.approx(expected_fom(f, loss_db(f, 0.2)), abs=1e-10)
    assert got.fom_ild_db == pytest.approx(expected_fom(even, loss_db(even, 0.2)), rel=0.005)
    assert "uneven" in got.warnings[0]


@pytest.mark.parametrize(("points", "clipped"), [(257, False), (256, True), (100, True)])
def test_a_short_file_is_clipped_and_never_extrapolated(save, points, clipped):
    got = comtl.ild(save("a.s4p", f=F_GHZ[:points]))
    assert (got.clipped, bool(got.warnings), got.points) == (clipped, clipped, points)
    assert (got.il_nyquist_db is None, got.fitted_il_nyquist_db is None) == (points == 100,) * 2


def test_the_fitted_loss_is_null_outside_the_fitted_band(save):
    got = comtl.ild(save("a.s4p"), phy=replace(CR4, fmax=10))
    assert got.fitted_il_nyquist_db is None
    assert got.il_nyquist_db == pytest.approx(7.8, abs=0.2)


def test_fewer_than_eight_points_are_an_error(save):
    assert comtl.ild(save("a.s4p", f=F_GHZ[:8])).points == 8
    with pytest.raises(comtl.InputError, match=r"a\.s4p: the band .* holds 7 points"):
        comtl.ild(save("a.s4p", f=F_GHZ[:7]))


def test_a_dead_point_is_an_error_only_inside_the_band(save):
    s = sdd()
    s[260] = 0
    assert comtl.ild(save("a.s2p", s), convention="com-band").fitted_il_nyquist_db > 7
    s[50] = 0
    with pytest.raises(comtl.InputError, match=r"no transmission: Sdd21 is zero at 5\.1 GHz"):
        comtl.ild(save("a.s2p", s))


@pytest.mark.parametrize("points", [270, 200])
def test_conventions_differ_by_their_divisors(save, points):
    path, phy = save("a.s4p", f=F_GHZ[:points]), replace(CR4, fmin=0.1, fmax=24)
    top = min(24, points / 10)  # a clipped edge is replaced by the data's
    standard = expected_fom(F_GHZ, loss_db(F_GHZ, 0.2), band=(0.1, top))
    for convention, divisor in (("com-band", top - 0.1), ("com-baud", 25.78125)):
        got = comtl.ild(path, phy=phy, convention=convention)
        assert got.fom_ild_db == pytest.approx(standard * np.sqrt(top / divisor))


def test_com_conventions_widen_the_band(save):
    got = comtl.ild(save("a.s4p"), phy=replace(CR4, fmin=0.25), convention="com-band")
    assert (got.fmin_ghz, got.fmax_ghz) == pytest.approx((0.2, 25.8))


def test_curves_and_the_superseded_figure(run, save):
    (row,) = run("ild --superseded --curves out --format json", save("a.s4p")).rows
    f, il, fitted, ild, w = np.loadtxt("out/a.csv", delimiter=",", skiprows=1).T
    np.testing.assert_allclose(il, loss_db(f, 0.2))
    np.testing.assert_allclose(ild, il - fitted)
    assert np.sqrt(np.mean(w * ild**2)) == pytest.approx(FOM)
    assert row["ild_rms"] == pytest.approx(np.sqrt(np.sum(w * 10 ** (ild / 10))))
    assert "ild_rms" not in run("ild a.s4p --format json").rows[0]


@pytest.mark.parametrize("mixed", [False, True])
def test_a_network_serves_as_a_path_does_and_is_left_alone(mixed):
    network = skrf.Network(frequency=skrf.Frequency.from_f(F_GHZ, "GHz"), s=lane(), z0=50)
    network.renormalize(42)
    if mixed:
        network.renumber([0, 1, 2, 3], [0, 2, 1, 3])
        network.se2gmm(2)
    before = network.s.copy()
    assert comtl.ild(network).fom_ild_db == pytest.approx(FOM, abs=1e-9)
    np.testing.assert_array_equal(network.s, before)


@pytest.mark.parametrize("waves", ["power", "pseudo", "traveling"])
def test_complex_references_follow_their_wave_definition(waves):
    frequency = skrf.Frequency.from_f(F_GHZ, "GHz")
    network = skrf.Network(frequency=frequency, s=lane(), z0=50, s_def=waves)
    network.renormalize([45 - 4j, 52 + 3j, 48 - 1j, 60 + 0j])
    np.testing.assert_allclose(comtl.read_channel(network).sdd, sdd(), atol=1e-9)


def test_another_r0_renormalises_the_common_mode_too(save):
    network = skrf.Network(frequency=skrf.Frequency.from_f(F_GHZ, "GHz"), s=lane(), z0=50)
    network.renormalize(46.25)
    expected = (TO_MODES @ network.s @ TO_MODES.T)[:, :2, :2]
    path = save("a.s4p")
    for source in (path, comtl.read_channel(path)):
        np.testing.assert_allclose(
            comtl.read_channel(source, r0_ohm=46.25).sdd, expected, atol=1e-9
        )


def doubtful(kind):
    s, f = sdd(), F_GHZ
    if kind == "not passive":
        return 1.2 * s, f
    if kind == "not reciprocal":
        return s * [[1, 0.5], [1, 1]], f
    if kind == "looks like crosstalk":
        return 0.01 * s, f
    f = np.arange(1, 2700) * 0.01
    noise = np.random.default_rng(1).normal(size=(len(f), 2, 2, 2)) @ [3e-4, 3e-4j]
    return sdd(f, loss=(0.3, 3, 3, 0)) + noise, f


@pytest.mark.parametrize(
    "kind", ["not passive", "not reciprocal", "looks like crosstalk", "noise floor"]
)
def test_doubtful_data_warns_in_its_row_and_on_stderr(run, save, kind):
    result = run("ild --format json", save("a.s2p", *doubtful(kind)))
    (warning,) = result.rows[0]["warnings"]
    assert kind in warning
    assert warning in result.err


def test_deep_smooth_loss_is_no_noise_floor(save):
    assert comtl.ild(save("a.s2p", sdd(loss=(0.3, 3, 4, 0)))).warnings == ()


@pytest.mark.parametrize(
    "kind", ["not passive", "not reciprocal", "looks like crosstalk", "noise floor"]
)
def test_strict_makes_a_doubt_an_error(run, save, kind):
    result = run("ild --strict --max-fom 99 --format json", save("a.s2p", *doubtful(kind)))
    assert result.status == 2, result.err
    assert result.rows[0]["fom_ild_db"] is None
    assert kind in result.rows[0]["error"]


def test_strict_lets_a_remark_on_the_method_pass(save):
    f = np.r_[F_GHZ[:10] / 2, F_GHZ[5:]]
    assert "uneven" in comtl.ild(save("a.s4p", f=f), strict=True).warnings[0]


def test_only_the_band_in_use_raises_a_doubt(save):
    s = sdd()
    s[265, 1, 0] = 1.5
    path = save("a.s2p", s)
    far = comtl.Limits(masks=(comtl.Mask.from_points("m", "il", "max", [(1, 99), (27, 99)]),))
    assert comtl.ild(path).warnings == comtl.ild(comtl.read_channel(path)).warnings == ()
    assert comtl.pcb_path(path).warnings == ()
    warnings = comtl.ild(path, limits=far).warnings
    assert ["26.6 GHz" in warning for warning in warnings] == [True] * 2, warnings


@pytest.mark.parametrize("dc", [0, 1e-5])
def test_com_conventions_do_not_widen_onto_a_blocked_dc(save, dc):
    f = np.r_[0, F_GHZ]
    s = sdd(f)
    assert comtl.ild(save("a.s2p", s, f), convention="com-band").fmin_ghz == 0
    s[0] = [[1, dc], [dc, 1]]
    got = comtl.ild(save("a.s2p", s, f), convention="com-band")
    assert (got.fmin_ghz, got.fom_ild_db) == pytest.approx((0.1, FOM), rel=0.01)


def test_a_phy_is_never_suggested_by_its_spelling(run, save):
    settings = run("ild --phy 400GBASE-CR4 --format json", save("a.s4p")).json["settings"]
    assert (settings["phy"], settings["fb_gbd"]) == ("100gbase-cr1", 53.125)
    assert "Did you mean" not in run("ild a.s4p --phy 100gbase-cr2").err


def test_points_are_counted_within_the_band(save):
    with pytest.raises(comtl.InputError, match="holds 6 points"):
        comtl.ild(save("a.s4p"), phy=replace(CR4, fmin=5, fmax=5.5))


@pytest.mark.parametrize(("first", "divisor"), [(0, 19.95), (50, 14.9)])
def test_only_a_clipped_lower_edge_moves_coms_divisor(save, first, divisor):
    f = F_GHZ[first:200]
    got = comtl.ild(save("a.s4p", f=f), phy=replace(CR4, fmax=20), convention="com-band")
    assert got.fom_ild_db == pytest.approx(
        expected_fom(f, loss_db(f, 0.2)) * np.sqrt(len(f) / 10 / divisor)
    )


def test_the_function_takes_strict(save):
    with pytest.raises(comtl.InputError, match="strict=True: not passive"):
        comtl.ild(save("a.s2p", 1.2 * sdd()), strict=True)
