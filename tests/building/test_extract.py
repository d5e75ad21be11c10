from dataclasses import replace

import numpy as np
import pytest
import skrf

import comtl

F = np.arange(1, 4001) * 0.01
UNIFORM = [name for name, model in comtl.MODELS.items() if isinstance(model, comtl.LineModel)]


def coupon(model, length_mm, f=F, noise=0.0, launch_ff=0, seed=0):
    r0 = comtl.tline(model, 0, 1).r0_ohm
    frequency = skrf.Frequency.from_f(f, "GHz")
    network = skrf.Network(frequency=frequency, s=comtl.tline(model, length_mm, f).sdd, z0=2 * r0)
    if launch_ff:
        launch = skrf.media.DefinedGammaZ0(frequency, z0=2 * r0).shunt_capacitor(launch_ff * 5e-16)
        network = launch**network**launch
    network.s += np.random.default_rng(seed).normal(size=(len(f), 2, 2, 2)) @ [noise, 1j * noise]
    return network


def values(model, names=("gamma0", "a1", "a2", "tau", "zc")):
    return {name: getattr(model, name) for name in names}


@pytest.mark.parametrize("name", UNIFORM)
@pytest.mark.parametrize(("noise", "tolerance"), [(0, 1e-3), (1e-3, 0.02)])
def test_every_model_is_recovered(name, noise, tolerance):
    model = comtl.MODELS[name]
    got = comtl.extract(coupon(name, 100, noise=noise), 100, fit_gamma0=model.gamma0 > 0)
    assert values(got.model) == pytest.approx(values(model), rel=tolerance)
    assert got.warnings == ()


@pytest.mark.parametrize("name", ["bj-host", "bj-package", "dj-host"])
@pytest.mark.parametrize(("noise", "tolerance"), [(0, 1e-6), (1e-3, 0.02)])
def test_two_coupons_cancel_their_launches(name, noise, tolerance):
    long, short = (coupon(name, mm, noise=noise, launch_ff=120, seed=mm) for mm in (100, 30))
    got = comtl.extract(long, 100, second=short, second_length_mm=30)
    model, names = comtl.MODELS[name], ("a1", "a2", "tau")
    assert values(got.model, names) == pytest.approx(values(model, names), rel=tolerance)
    assert got.model.zc == pytest.approx(model.zc, rel=0.03)
    assert got.uncertainty["zc"] is None
    assert got.warnings == ()


def test_the_uncertainty_is_the_scatter_of_repeated_measurements():
    fits = [comtl.extract(coupon("pcb", 100, F[::10], 1e-3, seed=i), 100) for i in range(40)]
    for name in ("a1", "a2", "tau", "zc"):
        scatter = np.std([getattr(fit.model, name) for fit in fits])
        assert fits[0].uncertainty[name] == pytest.approx(scatter, rel=0.35)


@pytest.mark.parametrize(
    ("source", "length_mm", "warning"),
    [
        (coupon("pcb", 100, launch_ff=100), 100, "does not describe the data"),
        (coupon("dj-package-a", 100), 100, "fit_gamma0=True"),
        (coupon("pcb", 300, F[::50]), 300, "too coarse to unwrap"),
        (coupon("pcb", 100), 10, "Check length_mm="),
    ],
    ids=["launches", "gamma0", "coarse", "length"],
)
def test_doubtful_fits_warn(source, length_mm, warning):
    assert any(warning in text for text in comtl.extract(source, length_mm).warnings)


@pytest.mark.parametrize(
    ("model", "length_mm", "f", "noise"),
    [
        (comtl.MODELS["bj-host"], 200, F[500:], 0),
        (comtl.MODELS["bj-package"], 600, F, 1e-3),
        (replace(comtl.MODELS["ck-host"], tau=4.2e-3, zc=60), 1000, F, 0),
    ],
    ids=["starts at 5 GHz", "sinks into noise", "far from typical"],
)
def test_the_search_starts_from_the_data(model, length_mm, f, noise):
    got = comtl.extract(coupon(model, length_mm, f, noise), length_mm)
    assert values(got.model) == pytest.approx(values(model), rel=0.01)


def test_the_written_model_serves_tline_and_pcb_path(run, save):
    run("tline --model pcb --length 100mm --fmin 10MHz -o coupon.s4p")
    (row,) = run("extract coupon.s4p --length 100mm -o board.toml --format json").rows
    assert (row["zc"], row["rms_error_db"]) == pytest.approx((109.8, 0), abs=1e-6)
    (line,) = run("tline --model board.toml --length 151 --at 12.89 --format json").rows
    assert line["il_db"] == pytest.approx(6.25833, abs=5e-6)
    (path,) = run("pcb-path --model board.toml --format json", save("a.s4p")).rows
    assert path["il_out_db"] == pytest.approx(comtl.pcb_path("a.s4p").il_out_db)


def test_coupons_on_different_grids_are_refused():
    with pytest.raises(comtl.InputError, match="one grid"):
        comtl.extract(
            coupon("pcb", 50), 50, second=coupon("pcb", 90, F + 0.003), second_length_mm=90
        )


@pytest.mark.parametrize("depth", [0, 1e-5])
@pytest.mark.parametrize("stop_band", [np.s_[3000:], np.s_[1500:1900]])
@pytest.mark.parametrize("lengths", [(100,), (100, 300)])
def test_a_stop_band_is_left_out(lengths, stop_band, depth):
    coupons = [coupon("pcb", mm, seed=mm) for mm in lengths]
    for i, one in enumerate(coupons):
        junk = depth * np.exp(7j * np.random.default_rng(i).random(len(F))[stop_band])
        one.s[stop_band, 1, 0] = one.s[stop_band, 0, 1] = junk
    second = {"second": coupons[1], "second_length_mm": 300} if len(lengths) > 1 else {}
    got = comtl.extract(coupons[0], 100, **second)
    assert values(got.model) == pytest.approx(values(comtl.MODELS["bj-host"]), rel=1e-4)
    assert f"{F[stop_band][0]:.5g} to {F[stop_band][-1]:.5g} GHz" in got.warnings[0]


def test_data_that_no_line_fits_is_an_error():
    scrambled = coupon("pcb", 100, F[::10])
    scrambled.s *= np.exp(7j * np.random.default_rng(0).random((400, 1, 1)))
    with pytest.raises(comtl.InputError, match="no line fits"):
        comtl.extract(scrambled, 100)


def test_a_close_fit_raises_no_alarm():
    got = comtl.extract(coupon("pcb", 100, F[:2000], launch_ff=2), 100)
    assert got.rms_error_db < 0.01
    assert got.warnings == ()


def test_a_failed_fit_shows_which_length_each_coupon_got(run):
    for mm in (50, 150):
        comtl.tline("bj-host", mm, F[::5]).write(f"{mm}mm.s2p")
    done = run("extract *mm.s2p --length 50 --length 150")
    assert done.status == 2, done.err
    assert "150mm.s2p as 50 mm, 50mm.s2p as 150 mm" in done.err
    assert "2 coupons and 1 length were given" in run("extract *mm.s2p --length 50").err


@pytest.mark.parametrize(("stated_mm", "causes"), [(150, []), (100, ["reading"])])
def test_a_length_that_gives_no_laminates_dk_is_a_doubt(stated_mm, causes):
    coupons = [comtl.tline("bj-host", mm, F[9::10]).channel() for mm in (50, 150)]
    fit = comtl.extract(coupons, [50, stated_mm])
    assert [notice.cause for notice in fit.notices] == causes
