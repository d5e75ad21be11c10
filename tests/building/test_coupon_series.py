"""`extract` in a data sheet's terms, and on more than two coupons. scikit-rf makes the coupons."""

import numpy as np
import pytest
import skrf

import comtl

F = np.arange(1, 401) * 0.05
# Worked by hand for 1.3 dB/in, Dk 3.3 and Df 0.002 at 26.56 GHz.
A1, A2, TAU = 9.4714e-4, 3.8073e-5, 6.0721e-3


def coupon(length_mm, loss=1.0, noise=1e-4, seed=0, launch_ff=60):
    dielectric = A2 * F * (1 - 2j / np.pi * np.log(F))
    per_mm = loss * (A1 * (1 + 1j) * np.sqrt(F) + dielectric) + 2j * np.pi * TAU * F
    medium = skrf.media.DefinedGammaZ0(
        skrf.Frequency.from_f(F, unit="GHz"), z0_port=100, z0=93, gamma=per_mm * 1e3
    )
    launch = medium.shunt_capacitor(launch_ff * 5e-16)
    network = launch ** medium.line(length_mm, "mm") ** launch
    random = np.random.default_rng([seed, int(length_mm)])
    network.s += random.normal(size=(len(F), 2, 2, 2)) @ [noise, 1j * noise]
    network.name = f"c{length_mm}"
    return network


def doubts(result):
    return [str(notice) for notice in result.notices if notice.effect == "doubt"]


@pytest.mark.parametrize("lengths", [(50, 150), (150, 50, 100), (50, 50, 100, 200, 200)])
def test_coupons_give_back_the_data_sheet(lengths):
    coupons = [coupon(mm, seed=i) for i, mm in enumerate(lengths)]
    got = comtl.extract(coupons, lengths, at_ghz=26.56)
    assert (got.loss_db_per_in, got.dk, got.df) == pytest.approx((1.3, 3.3, 0.002), rel=3e-3)
    assert doubts(got) == []
    assert sum("extrapolated" in text for text in got.warnings) == 1


def test_every_coupon_counts_as_least_squares_says():
    lengths, losses = np.array([50, 80, 150, 200]), np.array([1, 1.015, 0.99, 1.005])
    got = comtl.extract(
        [coupon(*one, noise=0) for one in zip(lengths, losses, strict=True)], lengths
    )
    assert got.model.a1 == pytest.approx(A1 * np.polyfit(lengths, lengths * losses, 1)[0], rel=2e-4)
    assert doubts(got) == []


@pytest.mark.parametrize("wrong", range(4))
def test_a_wrong_length_is_named_with_the_right_one(wrong):
    true = [50, 100, 150, 200]
    given = [mm + 5 * (i == wrong) for i, mm in enumerate(true)]
    (doubt,) = doubts(comtl.extract([coupon(mm) for mm in true], given))
    assert f"c{true[wrong]} disagrees" in doubt
    assert f"the delay of {true[wrong]}.0 mm" in doubt


def test_a_lossy_coupon_is_named():
    coupons = [coupon(50), coupon(100, loss=1.15), coupon(150), coupon(200)]
    got = comtl.extract(coupons, [50, 100, 150, 200])
    assert any("c100 disagrees" in doubt for doubt in doubts(got))
    assert np.argmax(got.loss_errors_db) == 1


def test_three_coupons_that_disagree_blame_none_and_are_an_error_if_strict():
    with pytest.raises(comtl.InputError, match="no single one"):
        comtl.extract([coupon(mm) for mm in (50, 100, 150)], [50, 100, 155], strict=True)


def test_each_coupon_needs_its_length():
    with pytest.raises(comtl.SettingError, match="needs its length"):
        comtl.extract([coupon(50), coupon(100)], 50)


def test_the_command_gives_the_librarys_row(run):
    for mm in (50, 100, 150):
        coupon(mm).write_touchstone(f"c{mm}")
    line = "extract c50.s2p c100.s2p c150.s2p --length 50 --length 100 --length 150 --at 10"
    own = comtl.extract(["c50.s2p", "c100.s2p", "c150.s2p"], [50, 100, 150], at_ghz=10)
    assert run(f"{line} --format json").rows == [own.to_dict()]
    assert "Extra delay" in run(line).out
    assert "--at once" in run(f"{line} --at 20").err
