"""A line of known impedance reads that impedance, whatever happens at DC or at time zero."""

import numpy as np
import pytest
from support.examining import channel
from support.networks import from_chain_matrix, stepped_lines, two_port

import comtl

F = np.arange(2001) * 0.02


def series(ohm):
    one = np.ones_like(ohm)
    return two_port(one, ohm / 100, 0, one)


def line(f, ohm, ns):
    cos, sin, z = np.cos(2 * np.pi * f * ns), np.sin(2 * np.pi * f * ns), ohm / 100
    return two_port(cos, 1j * z * sin, 1j * sin / z, cos)


def levels(f, sdd, **how):
    got = comtl.tdr(channel(f, sdd), **how)
    inside = (got.t_ns > 0.5) & (got.t_ns < 5.5)
    return np.array([got.z11_ohm[inside], got.z22_ohm[inside]])


@pytest.mark.parametrize("start_ghz", [[0], [1e-5], [0, 1e-6, 1e-5], []], ids=str)
@pytest.mark.parametrize(("ohm", "nf"), [(100, 110), (90, 50), (108, 50)])
def test_a_coupling_capacitor_does_not_tilt_the_profile(start_ghz, ohm, nf):
    f = np.r_[start_ghz, F[1:]]
    capacitor = series(1 / (2j * np.pi * np.maximum(f, 1e-15) * nf))
    sdd = from_chain_matrix(line(f, ohm, 1) @ capacitor @ line(f, ohm, 2))
    assert levels(f, sdd) == pytest.approx(ohm, abs=0.5)


def test_a_resistance_at_dc_is_kept():
    resistor = series(np.full(len(F), 20 + 0j))
    sdd = from_chain_matrix(resistor @ line(F, 100, 6) @ resistor)
    assert levels(F, sdd) == pytest.approx(120, abs=0.1)


@pytest.mark.parametrize("top_ghz", [10, 20, 40])
@pytest.mark.parametrize("early_ps", [0, 15, 30, 50, 80])
def test_a_step_at_or_just_before_time_zero_counts_in_full(top_ghz, early_ps):
    f = F[: 50 * top_ghz + 1]
    sdd = stepped_lines(f, (86, 3)) * np.exp(2j * np.pi * f * early_ps / 1e3)[:, None, None]
    assert levels(f, sdd) == pytest.approx(86, abs=0.15)
