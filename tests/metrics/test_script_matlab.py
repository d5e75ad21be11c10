"""A one-pole channel against figures from the COM script 4.80, run under MATLAB R2024b.

Others published these; docs/checked.md gives the source. test_published.py has the runs of COM
whose settings are presets.
"""

import pytest
from support.published_channels import one_pole

import comtl

# The 802.3ck workbook for test point TP0v, where it departs from 100GBASE-KR1: no equaliser, no
# noise, and a Bessel-Thomson filter.
TP0V = {
    **dict.fromkeys(["c(-3)", "c(-2)", "c(-1)", "c(1)", "g_DC", "g_DC_HP", "N_b", "N_bg"], 0),
    "f_z": 21250,
    "f_p1": 21250,
    "f_p2": 53125,
    "f_HP_PZ": 6.640625e-4,
    "b_max(1)": 1,
    "b_max(2..N_b)": 1,
    "b_min(1)": None,
    "b_min(2..N_b)": None,
    "sigma_RJ": 0,
    "A_DD": 0,
    "eta_0": 1e-99,
    "SNR_TX": 1000,
    "R_LM": 1,
    "Bessel_Thomson": 1,
    "Butterworth": 0,
    "N": 600,
    "TDR_W_TXPKG": 1,
    "fixture delay time": [0, 1.387e-9],
}


@pytest.fixture(scope="module")
def through():
    return one_pole()[0]


@pytest.fixture(scope="module")
def aggressors():
    return one_pole()[1]


@pytest.mark.parametrize("phy", ["100gaui-1-c2c", "100gaui-1-c2m", "100gbase-cr1"])
def test_icn_at_53_gbd(through, aggressors, phy):
    got = comtl.icn(through, **aggressors, phy=phy, convention="com-baud")
    assert got.icn_mv == pytest.approx(4.60155421, abs=1e-6)


@pytest.mark.parametrize(("fr_over_fb", "icn_mv"), [(0.75, 3.36892830), (0.55, 3.30799909)])
def test_icn_at_106_gbd(through, aggressors, fr_over_fb, icn_mv):
    """With the settings of the 802.3df workbooks, whose band ends at fr."""
    fr, ft = fr_over_fb * 106.25, 236.5 / 8
    phy = comtl.Phy(
        fb_gbd=106.25,
        fmin=0.05,
        fmax=fr,
        fr=fr,
        ft_fext=ft,
        ft_next=ft,
        a_fext_v=0.45,
        a_next_v=0.45,
    )
    got = comtl.icn(through, **aggressors, phy=phy, convention="com-baud")
    assert got.icn_mv == pytest.approx(icn_mv, abs=1e-6)


def test_erl_at_tp0v(through):
    got = comtl.erl(through, phy="100gbase-kr1", settings=TP0V)
    assert got.erl_db == pytest.approx(17.31008288, abs=1e-6)


def test_com_of_the_shut_eye_at_tp0v(through, aggressors):
    want = [  # COM and FOM in dB, A_ni and the eye's height in mV
        (-12.16589945, -4.16632781, 229.75, -346.26242950),
        (-13.89235926, -5.45973169, 234.33, -373.98399469),
    ]
    got = comtl.com(through, **aggressors, phy="100gbase-kr1", settings=TP0V)
    for case, (com_db, fom_db, a_ni_mv, eh_mv) in zip(got.cases, want, strict=True):
        assert case.com_db == pytest.approx(com_db, abs=1e-6)
        assert case.fom_db == pytest.approx(fom_db, abs=1e-6)
        assert case.a_ni_mv == pytest.approx(a_ni_mv, abs=1e-6)
        assert case.eh_mv == pytest.approx(eh_mv, abs=1e-6)
        assert case.vec_db is None
