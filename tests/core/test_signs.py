"""The measures of damage, on data whose answer is known."""

import numpy as np
import pytest
from support.examining import F, delayed, noise

from comtl.core import signs

SEGMENTED = np.r_[F[:600], F[600::2]]


def test_gain_is_the_largest_singular_value():
    sdd = noise(400, 0.5).reshape(-1, 2, 2)
    sdd[0] = np.eye(2)
    np.testing.assert_allclose(signs.gain(sdd), np.linalg.norm(sdd, 2, axis=(1, 2)))


@pytest.mark.parametrize(
    ("steps", "usual"), [([3], 3), ([5, 1, 3], 3), ([4, 1, 3, 2], 2), ([1, 2, 3, 4, 5], 3)]
)
def test_the_usual_step(steps, usual):
    assert signs.usual_step_ghz(np.cumsum([0.0, *steps])) == usual


@pytest.mark.parametrize(("length", "marked"), [(7, []), (8, range(4, 10))])
def test_a_run_of_one_value(length, marked):
    s = np.r_[1, 2, 3, [9] * length, 4, 5]
    assert np.flatnonzero(signs.in_constant_run(s)).tolist() == list(marked)


def test_no_phase_needs_real_values_that_vary():
    ramp = np.linspace(0, 1, 50)
    assert signs.has_no_phase(0.01 * (1 - 0.011 * ramp) + 9e-9j)
    assert not signs.has_no_phase(0.01 * (1 - 0.011 * ramp) + 11e-9j)
    assert not signs.has_no_phase(0.01 * (1 - 0.009 * ramp) + 0j)  # a resistor


@pytest.mark.parametrize("f", [F, SEGMENTED])
def test_concentration(f):
    echo = delayed(f, (0.01, 30))
    assert signs.concentration(f, noise(len(f), 0.01)) == pytest.approx(0.33, abs=0.02)
    assert signs.concentration(f, echo) == pytest.approx(1, abs=0.01)
    echo[300] = 5  # a glitch
    assert signs.concentration(f, echo) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("f", [F, SEGMENTED])
@pytest.mark.parametrize(("ns", "seen"), [(0.1, 0.1), (37, 37), (48.9, 48.9), (57, 7), (-0.9, 0)])
def test_the_mean_delay(f, ns, seen):
    assert signs.mean_delay_ns(f, delayed(f, (0.5, ns))) == pytest.approx(seen, abs=1e-9)


@pytest.mark.parametrize("f", [F, F[1:], F + 0.005, SEGMENTED], ids=["DC", "none", "off", "parts"])
@pytest.mark.parametrize("ns", [-2.013, 0.517, 9.26])
def test_a_lone_echo_peaks_at_its_size_and_time(f, ns):
    t_ns, size = signs.echoes(f, delayed(f, (-0.2, ns)), 3)
    assert (t_ns[0], t_ns[-1]) == pytest.approx((-3, 47), abs=0.02)
    assert (t_ns[size.argmax()], size.max()) == (
        pytest.approx(ns, abs=0.007),
        pytest.approx(0.2, rel=0.05),
    )
    assert size[np.abs(t_ns - ns) > 0.1].max() < 0.004


@pytest.mark.parametrize(
    ("db", "fillers"),
    [
        ([-20, -171, -169], [1]),
        ([-20, -135, -150, -200], [3]),
        ([-20, -131, -150, -165, -200], []),  # it sinks there
        ([-20, -129, -150, -165, -200], [4]),
        ([-20, -135, -150, -165, -np.inf], [4]),
    ],
)
def test_fillers(db, fillers):
    assert np.flatnonzero(signs.is_filler(10 ** (np.array(db) / 20) + 0j)).tolist() == fillers
