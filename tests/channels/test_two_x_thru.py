"""Splitting a 2x-thru, on measurements that scikit-rf joins from known parts."""

import pickle
import warnings

import numpy as np
import pytest
import skrf

from comtl import Channel
from comtl.channels.two_x_thru import split
from comtl.errors import InputError

EVEN = np.arange(1, 1001) * 0.04  # GHz


def network(f_ghz, s, z0=50):
    frequency = skrf.Frequency.from_f(f_ghz, unit="GHz")
    return skrf.Network(frequency=frequency, s=s, z0=z0, name="2x.s2p")


def line(f, ohms, mm, ps_per_mm=6.2):
    """One leg with skin and dielectric loss, from the textbook's equations."""
    dielectric = 2e-4 * f * (1 - 2j / np.pi * np.log(np.maximum(f, 1e-12)))
    gamma = 6e-4 * (1 + 1j) * np.sqrt(f) + dielectric + 2e-3j * np.pi * f * ps_per_mm
    rho, x = (ohms - 50) / (ohms + 50), np.exp(-gamma * mm)
    s11, s21 = rho * (1 - x**2), (1 - rho**2) * x
    return network(f, (np.array([[s11, s21], [s21, s11]]) / (1 - (rho * x) ** 2)).T)


def fixture(f, ohms, launch_ff=30, mm=40, ps_per_mm=6.2):
    y = 2j * np.pi * f * launch_ff * 1e-6 * 50
    launch = network(f, (np.array([[-y, 2 + 0 * y], [2 + 0 * y, -y]]) / (2 + y)).T)
    return launch ** line(f, ohms, mm, ps_per_mm)


def two_x(f=EVEN, ohms=47, **rest):
    return fixture(f, ohms, **rest) ** fixture(f, ohms, **rest).flipped()


def measured(f, left_ohms, right_ohms, device_ohms=46):
    return fixture(f, left_ohms) ** line(f, device_ohms, 300) ** fixture(f, right_ohms).flipped()


def as_lane(leg):
    return Channel(name="lane", f_ghz=leg.f / 1e9, sdd=leg.s, single_ended=None, r0_ohm=50)


def pair(odd, even):
    """Coupled legs, as in+, in-, out+, out-, from the two-port of each mode."""
    return np.kron(odd.s, [[0.5, -0.5], [-0.5, 0.5]]) + np.kron(even.s, [[0.5, 0.5], [0.5, 0.5]])


def error_db(left, right, whole, device):
    """The largest error in the device's loss, once these two-ports are taken off `whole`."""
    f = whole.f[: len(left)] / 1e9
    found = network(f, left).inv ** network(f, whole.s[: len(f)]) ** network(f, right).flipped().inv
    return np.abs(20 * np.log10(np.abs(found.s[:, 1, 0] / device.s[: len(f), 1, 0]))).max()


SWEEPS = {
    "even": EVEN,
    "with DC": np.arange(1001) * 0.04,
    "from 300 kHz": np.linspace(0.0003, 40, 801),
    "from 10 MHz": np.linspace(0.01, 40, 801),
    "from five steps": np.arange(5, 1001) * 0.04,
    "segmented": np.concatenate([np.arange(1, 100) * 0.01, np.arange(20, 801) * 0.05]),
    "rounded": np.round(np.arange(1, 901) * 40 / 900, 4),
    "coarse": np.arange(1, 201) * 0.2,
}


@pytest.mark.slow
@pytest.mark.parametrize("ohms", [50, 47])
@pytest.mark.parametrize("sweep", SWEEPS)
def test_the_same_fixture_comes_off_within_six_hundredths_of_a_db(sweep, ohms):
    f = SWEEPS[sweep]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        halves = split(two_x(f, ohms), None, None, 50)
    assert not caught
    whole = measured(f, ohms, ohms)
    assert error_db(halves.left.sdd, halves.right.sdd, whole, line(f, 46, 300)) <= 0.06
    assert halves.impedance_doubts(as_lane(whole)) == []


def test_the_halves_end_at_four_fifths_of_the_sweep_and_say_so():
    halves = pickle.loads(pickle.dumps(split(two_x(), None, None, 50)))
    for half in (halves.left, halves.right):
        np.testing.assert_allclose(half.f_ghz, EVEN[:800])
        assert [notice.effect for notice in half.notices] == ["note"]
        assert "32 GHz, the lower 80%" in half.warnings[0]


def test_each_half_has_its_own_launch_at_its_first_port():
    left, right = fixture(EVEN, 48, launch_ff=10), fixture(EVEN, 48, launch_ff=50)
    halves = split(left ** right.flipped(), None, None, 50)
    np.testing.assert_allclose(halves.left.sdd[:, 0, 0], left.s[:800, 0, 0], atol=0.03)
    np.testing.assert_allclose(halves.right.sdd[:, 0, 0], right.s[:800, 0, 0], atol=0.03)


def test_one_leg_gives_two_uncoupled_legs_and_sdd_gives_no_legs():
    leg = split(two_x(), None, None, 50).left
    sdd = split(network(EVEN, two_x().s, 100), None, None, 50).left
    assert sdd.single_ended is None
    np.testing.assert_allclose(leg.single_ended, np.kron(sdd.sdd, np.eye(2)), atol=1e-6)


def test_a_coupled_four_port_is_split_in_both_modes():
    even = fixture(EVEN, 54, ps_per_mm=6.5)
    s = pair(two_x(), even ** even.flipped())
    in_file_order = s[:, [0, 2, 1, 3]][:, :, [0, 2, 1, 3]]
    halves = split(network(EVEN, in_file_order), None, None, 50)
    device = line(EVEN, 46, 300)
    assert error_db(halves.left.sdd, halves.right.sdd, measured(EVEN, 47, 47), device) <= 0.06
    left, right = (
        half.single_ended.reshape(-1, 2, 2, 2, 2).sum(axis=(2, 4)) / 2
        for half in (halves.left, halves.right)
    )
    assert error_db(left, right, even**device ** even.flipped(), device) <= 0.06


def test_the_halves_have_the_reference_that_is_asked_for():
    known = fixture(EVEN, 47)
    known.renormalize(45)
    np.testing.assert_allclose(split(two_x(), None, None, 45).left.sdd, known.s[:800], atol=0.03)


@pytest.mark.parametrize("f", [EVEN, np.linspace(0.05, 26.5, 1201)], ids=["same", "other sweep"])
@pytest.mark.parametrize(
    ("in_2x", "left", "right", "ends"),
    [
        (50, 50, 50, []),
        (47, 47, 47, []),
        (47, 49, 49, [1, 2]),
        (45, 52, 52, [1, 2]),
        (50, 51, 49, []),
        (50, 51.5, 50, [1]),
        (50, 50, 48.5, [2]),
    ],
)
def test_a_fixture_of_another_impedance_is_doubted_at_its_end(f, in_2x, left, right, ends):
    doubts = split(two_x(ohms=in_2x), None, None, 50).impedance_doubts(
        as_lane(measured(f, left, right))
    )
    assert [(one.cause, one.effect) for one in doubts] == [("fixture", "doubt")] * len(ends)
    for end, one in zip(ends, doubts, strict=True):
        assert f"end {end}" in one.finding
        assert "2x.s2p" in one.finding


@pytest.mark.parametrize("device_ohms", [25, 100])
def test_the_device_is_not_taken_for_its_fixture(device_ohms):
    lane = as_lane(measured(EVEN, 47, 47, device_ohms))
    assert split(two_x(), None, None, 50).impedance_doubts(lane) == []


@pytest.mark.parametrize("f", [EVEN[:50], EVEN[100:], EVEN[::100]], ids=["low", "late", "sparse"])
def test_a_measurement_that_cannot_show_its_fixtures_is_doubted(f):
    (only,) = split(two_x(), None, None, 50).impedance_doubts(as_lane(measured(f, 47, 47)))
    assert "cannot be compared" in only.finding


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: two_x(EVEN[:20]), "50 frequencies or more"),
        (lambda: two_x(EVEN[24:]), "starts at 1000 MHz"),
        (lambda: two_x(np.geomspace(0.01, 40, 201)), "has a step of"),
        (lambda: two_x(np.delete(EVEN, slice(300, 400))), "has a step of"),
        (lambda: two_x(mm=600), "too long"),
        (lambda: two_x(mm=3), "too short"),
        (lambda: network(EVEN, two_x().s * [[0, 1], [1, 0]]), "zero or below"),
        (lambda: network(EVEN, two_x().s * [[1, 0], [1, 1]], 100), "zero or below"),
        (lambda: network(EVEN, two_x().s * 0.01), "no 2x-thru"),
        (lambda: network(EVEN, two_x().s * [[1, -1], [-1, 1]], 100), "crossed"),
    ],
)
def test_what_cannot_be_split_is_refused_by_name(make, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        split(make(), None, None, 50)
    assert "2x.s2p" in str(refusal.value)
