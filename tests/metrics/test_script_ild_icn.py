"""FOM_ILD and ICN against figures from the COM script 4.50, run under Octave 7.3."""

import numpy as np
import pytest
from support.networks import loss_db, two_port

import comtl

GRIDS = {
    "to 70 GHz": np.linspace(0, 70, 7001),
    "to 30 GHz": np.linspace(0, 30, 3001),
    "offset": np.linspace(0.013, 69.988, 2800),  # no point lies on an edge of the band
}
# fb in GBd, the band in GHz, the victim's and the aggressors' rise times in ps, and fr over fb.
RATES = {
    "bj": (25.78125, (0.05, 25.78125), 9.6, 9.6, 0.75),
    "ck": (53.125, (0.05, 40), 7.5, 7.5, 0.75),
    "dj": (106.25, (0.01, 67), 6, 4.25, 0.55),
}
# FOM_ILD from the script's own fit and weights, as a mean over the points inside the band.
STANDARD = {
    ("bj", "to 70 GHz"): 0.1369799609,
    ("ck", "to 70 GHz"): 0.1520509460,
    ("dj", "to 70 GHz"): 0.1485415814,
    ("bj", "offset"): 0.1370052039,
    ("ck", "offset"): 0.1520701383,
    ("dj", "offset"): 0.1485310446,
    ("bj", "to 30 GHz"): 0.1369799609,
    ("ck", "to 30 GHz"): 0.1728101522,
}
# FOM_ILD, IL and fitted IL at Nyquist, all in dB; and ICN in mV.
SCRIPT = {
    # Not ck to 30 GHz: the script divides by the whole band, though the sweep ends inside it.
    "com-band": {
        ("bj", "to 70 GHz"): (0.13700484, 7.55538693, 7.68391393, 1.29056875),
        ("ck", "to 70 GHz"): (0.15206997, 13.70892336, 13.93201227, 1.66740769),
        ("dj", "to 70 GHz"): (0.14855267, 27.44328892, 27.07407664, 2.35752750),
        ("bj", "offset"): (0.13705834, 7.55544309, 7.68373649, 1.29140386),
        ("ck", "offset"): (0.15207156, 13.70891324, 13.93258472, 1.66785743),
        ("dj", "offset"): (0.14854227, 27.44302077, 27.07239811, 2.35763795),
        ("bj", "to 30 GHz"): (0.13700484, 7.55538693, 7.70013115, 1.29056875),
    },
    # With the divisors of version 4.18 put into 4.50.
    "com-baud": {
        ("bj", "to 70 GHz"): (0.13687192, 7.55538693, 7.68391393, 1.29056875),
        ("ck", "to 70 GHz"): (0.13187194, 13.70892336, 13.93201227, 1.44684605),
        ("dj", "to 70 GHz"): (0.11795625, 27.44328892, 27.07407664, 1.87210283),
        ("bj", "offset"): (0.13692537, 7.55544309, 7.68373649, 1.29140386),
        ("ck", "offset"): (0.13187331, 13.70891324, 13.93258472, 1.44723630),
        ("dj", "offset"): (0.11794800, 27.44302077, 27.07239811, 1.87219053),
        ("bj", "to 30 GHz"): (0.13687192, 7.55538693, 7.70013115, 1.29056875),
        ("ck", "to 30 GHz"): (0.12977489, 13.70892336, 13.89993512, 1.39207086),
    },
}


def phy_at(rate):
    fb, (fmin, fmax), victim_ps, aggressor_ps, fr = RATES[rate]
    return comtl.Phy(
        fb_gbd=fb,
        fmin=fmin,
        fmax=fmax,
        ft=236.5 / victim_ps,
        fr=fr * fb,
        ft_fext=236.5 / aggressor_ps,
        ft_next=236.5 / aggressor_ps,
        a_fext_v=0.6,
        a_next_v=0.6,
    )


def channels(grid):
    """A through with 0.3 dB of ripple, one FEXT path, and one NEXT path of half its size."""
    f = GRIDS[grid]

    def channel(name, s21):
        sdd = two_port(0, s21 + 0j, s21 + 0j, 0)
        return comtl.Channel(name=name, f_ghz=f, sdd=sdd, single_ended=None, r0_ohm=50)

    through = 10 ** (-loss_db(f, 0.3, (0.2, 1.1, 0.25, 0.002)) / 20)
    fext = 10 ** (-(55 - 0.2 * f) / 20)
    return channel("through", through), channel("fext", fext), channel("next", fext / 2)


@pytest.mark.parametrize(("rate", "grid"), STANDARD)
def test_the_standards_fom_ild(rate, grid):
    got = comtl.ild(channels(grid)[0], phy=phy_at(rate))
    assert got.fom_ild_db == pytest.approx(STANDARD[rate, grid], abs=1e-9)


@pytest.mark.parametrize(
    ("convention", "rate", "grid"), [(name, *case) for name in SCRIPT for case in SCRIPT[name]]
)
def test_the_scripts_conventions(convention, rate, grid):
    fom_db, il_db, fitted_db, icn_mv = SCRIPT[convention][rate, grid]
    through, far, near = channels(grid)
    loss = comtl.ild(through, phy=phy_at(rate), convention=convention)
    assert loss.fom_ild_db == pytest.approx(fom_db, abs=1e-8)
    assert loss.il_nyquist_db == pytest.approx(il_db, abs=1e-8)
    assert loss.fitted_il_nyquist_db == pytest.approx(fitted_db, abs=1e-8)
    noise = comtl.icn(through, fext=[far], next=[near], phy=phy_at(rate), convention=convention)
    assert noise.icn_mv == pytest.approx(icn_mv, abs=1e-8)
    assert noise.fext_mv == pytest.approx(icn_mv * np.sqrt(4 / 5), abs=1e-8)
    assert noise.next_mv == pytest.approx(icn_mv * np.sqrt(1 / 5), abs=1e-8)
