"""The presets against results that others published. docs/checked.md gives the sources."""

import numpy as np
import pytest
from support.networks import two_port
from support.published_channels import one_pole, uncoupled

import comtl

# From the COM script 4.80 under MATLAB. For each case: COM, FOM, g_DC, g_DC2, EH and VEC.
MATLAB = {
    "100gaui-1-c2c": [
        (5.59394173, 18.07395680, -5, -1, 26.58148529, 6.46930345),
        (5.80404632, 18.26306755, -8, -1, 17.87415914, 6.24269090),
    ],
    "100gbase-cr1": [
        (6.92372285, 18.13144988, -8, -1, 13.41062100, 5.20259878),
        (6.41144207, 17.61312267, -12, -1, 8.44435081, 5.64658994),
    ],
    "100gaui-1-c2m": [
        (5.19019160, 6.02992324, -3, -0.5, 46.76, 6.93887305),
        (4.87764778, 5.85837450, -3, -0.5, 37.54, 7.33707092),
    ],
}


@pytest.mark.parametrize(
    "phy", [pytest.param(phy, marks=[pytest.mark.slow] * phy.endswith("c2m")) for phy in MATLAB]
)
def test_com_agrees_with_matlab(phy):
    through, aggressors = one_pole()
    result = comtl.com(through, **aggressors, phy=phy)
    for c, want in zip(result.cases, MATLAB[phy], strict=True):
        got = (c.com_db, c.fom_db, c.g_dc_db, c.g_dc2_db, c.eh_mv, c.vec_db)
        assert got == pytest.approx(want, abs=1e-6)
    assert result.status == "fail"  # the channel has no reflections


def test_erl_with_the_hosts_package_agrees_with_matlab():
    result = comtl.erl(one_pole()[0], phy="400gaui-4-c2m", accept="reflections")
    assert (result.erl_db, result.status) == (pytest.approx(16.74274013, abs=1e-6), "pass")


def test_com_at_200g_agrees_with_a_port_of_the_script():
    f = np.arange(1, 6701) / 100
    gamma = (
        5.95e-4 * (1 + 1j) * f**0.5
        + (2.6e-5 * (1 - 2j / np.pi * np.log(f)) + 2j * np.pi * 5.79e-3) * f
    )
    rho, e = (46.25 - 50) / (46.25 + 50), np.exp(-400 * gamma)
    s11, s21 = (one / (1 - rho**2 * e**2) for one in (rho * (1 - e**2), (1 - rho**2) * e))
    settings = {"z_p select": 1, "N_bg": 0, "sample_adjustment": [-4, 4], "num_ui_RXFF_noise": 1024}
    settings |= {"c(-2)": [0, 0.04], "c(-1)": "[-0.12:0.06:0]", "c(1)": "[-0.05:0.05:0]"}
    settings |= {"g_DC": "[-12:4:0]", "g_DC_HP": [-3, 0]}
    result = comtl.com(
        uncoupled(f, two_port(s11, s21, s21, s11)), phy="200gbase-kr1", settings=settings
    )
    assert result.com_db == pytest.approx(7.1408, abs=5e-5)
