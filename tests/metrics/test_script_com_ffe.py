"""COM with a receiver FFE against figures from a reconstruction of the COM script 4.18.

That is 4.50 with the functions that 4.18 changed, run under Octave 7.3. It is not a release.
"""

from typing import NamedTuple

import pytest
from support.networks import made_channel

import comtl

# The arguments of made_channel: lines as (ohm, mm) and shunt capacitors in fF; and for an
# aggressor, its coupling and the corner in GHz above which that levels off.
SHORT = {
    "through": ([("line", 90, 18), ("cap", 30), ("line", 98, 150), ("cap", 26), ("line", 87, 35)],)
}
LONG = {
    "through": (
        [
            ("line", 95, 22),
            ("cap", 22),
            ("line", 89, 30),
            ("cap", 28),
            ("line", 97, 400),
            ("cap", 25),
            ("line", 88, 41),
            ("cap", 18),
            ("line", 94, 15),
        ],
    )
}
LONG_WITH_CROSSTALK = LONG | {
    "fext": (
        [("line", 95, 25), ("cap", 22), ("line", 97, 440), ("cap", 25), ("line", 90, 48)],
        0.06,
        40,
    ),
    "next": (
        [("line", 92, 70), ("cap", 45), ("line", 100, 55), ("cap", 45), ("line", 90, 30)],
        0.004,
        60,
    ),
}
# The preset, with the boards that Include PCB adds, and its first package case alone.
PHY = """
phy = "200gbase-kr1"
[host]
model = "dj-host"
tx_length = 9
rx_length = 9
aggressor_length = 9
[com]
"z_p select" = 1
"""
ONE_SETTING = {
    "g_DC": -17,
    "g_DC_HP": -2,
    "c(-2)": 0.02,
    "c(-1)": -0.08,
    "c(1)": -0.02,
    "Local Search": 0,
    "sample_adjustment": "[-3 -3]",
}
SMALL_GRID = {
    "g_DC": "[-18, -16]",
    "g_DC_HP": -3,
    "c(-2)": 0,
    "c(-1)": "[-0.04 0]",
    "c(1)": 0,
    "Local Search": 0,
}


class Case(NamedTuple):
    """The script's figures for one package case."""

    decibels: tuple  # COM, COM before MLSD, FOM, and the loss from die to die
    millivolts: tuple  # A_s and A_ni
    setting: tuple  # g_DC, g_DC2, c(-2), c(-1) and c(1)
    dfe_tap: float
    floating_ui: list
    trials: int


RUNS = [
    pytest.param(
        LONG,
        ONE_SETTING | {"N_bg": 0, "N_qb": 0, "MLSE": 0},
        [
            Case(
                decibels=(2.9017396, 2.9017396, 13.7187497, 30.1528807),
                millivolts=(4.37775530, 3.13447279),
                setting=(-17, -2, 0.02, -0.08, -0.02),
                dfe_tap=0.5456404,
                floating_ui=[],
                trials=1,
            )
        ],
        id="ffe and dfe alone",
    ),
    pytest.param(
        LONG_WITH_CROSSTALK,
        ONE_SETTING | {"N_qb": 0, "MLSE": 0, "b_min(1)": 0.7},
        [
            Case(
                decibels=(3.7417329, 3.7417329, 14.6474085, 30.1528807),
                millivolts=(4.62643025, 3.00717966),
                setting=(-17, -2, 0.02, -0.08, -0.02),
                dfe_tap=0.7000000,
                floating_ui=[10, 11, 12, 13, 18, 19, 20, 21],
                trials=1,
            )
        ],
        id="floating taps",
    ),
    pytest.param(
        LONG_WITH_CROSSTALK,
        ONE_SETTING,
        [
            Case(
                decibels=(5.0994722, 3.7953496, 14.2508935, 30.1528807),
                millivolts=(4.38441605, 2.83233277),
                setting=(-17, -2, 0.02, -0.08, -0.02),
                dfe_tap=0.5504768,
                floating_ui=[10, 11, 12, 13, 17, 18, 19, 20],
                trials=1,
            )
        ],
        id="quantiser and mlsd",
    ),
    pytest.param(
        LONG_WITH_CROSSTALK,
        ONE_SETTING
        | {
            "num_ui_RXFF_noise": 512,
            "zero_pad": 0,
            "flim": None,
            "Impulse response truncation threshold": 0.0001,
        },
        [
            Case(
                decibels=(5.1009740, 3.7819144, 14.2594424, 30.1528807),
                millivolts=(4.42669149, 2.86406939),
                setting=(-17, -2, 0.02, -0.08, -0.02),
                dfe_tap=0.5732942,
                floating_ui=[9, 10, 11, 12, 18, 19, 20, 21],
                trials=1,
            )
        ],
        id="short noise window",
    ),
    pytest.param(
        LONG_WITH_CROSSTALK,
        ONE_SETTING
        | {
            "ffe_pre_tap1_max": 0.2,
            "ffe_post_tap1_max": 0.01,
            "ffe_tapn_max": 0.05,
            "bmaxg": 0.008,
            "b_max(1)": 0.45,
            "N_bg": 3,
            "N_bf": 3,
            "N_f": 50,
            "ffe_pre_tap_len": 5,
            "N_qb": 5,
            "P_qc": None,
            "add_rx_noise": 2,
        },
        [
            Case(
                decibels=(1.4044282, 0.8574360, 9.9683803, 30.1528807),
                millivolts=(4.40674930, 3.99251486),
                setting=(-17, -2, 0.02, -0.08, -0.02),
                dfe_tap=0.4299058,
                floating_ui=[9, 10, 11, 12, 13, 14, 18, 19, 20],
                trials=1,
            )
        ],
        id="taps on their limits",
    ),
    pytest.param(
        LONG_WITH_CROSSTALK,
        ONE_SETTING
        | {
            "PKG_NAME": "PKG_LowR_CLASSA PKG_HiR_CLASSB",
            "z_p select": "[3 1]",
            "Include PCB": 1,
            "z_bp (NEXT)": 14,
            "z_bp (FEXT)": 5,
            "PKG_HiR_CLASSB.A_v": 0.3,
            "PKG_HiR_CLASSB.A_fe": 0.3,
            "PKG_HiR_CLASSB.A_ne": 0.6,
            "PKG_HiR_CLASSB.R_d": "[40 52]",
            "PKG_LowR_CLASSA.R_d": "[48 42]",
            "PKG_HiR_CLASSB.C_p": "[0.2e-4 0.5e-4]",
            "PKG_HiR_CLASSB.z_p (NEXT)": "[10 20 25 40; 2 2 2 2; 1 1 1 1; 3 3 3 3]",
        },
        [
            Case(
                decibels=(2.4411109, 1.2196045, 11.6903789, 39.1694020),
                millivolts=(2.90512916, 2.52455724),
                setting=(-17, -2, 0.02, -0.08, -0.02),
                dfe_tap=0.7233708,
                floating_ui=[10, 11, 12, 13, 41, 42, 43, 44],
                trials=1,
            ),
            Case(
                decibels=(4.6741988, 3.3626045, 13.8148633, 32.2565159),
                millivolts=(4.21015025, 2.85869202),
                setting=(-17, -2, 0.02, -0.08, -0.02),
                dfe_tap=0.5531874,
                floating_ui=[12, 13, 14, 15, 17, 18, 19, 20],
                trials=1,
            ),
        ],
        id="unlike packages and boards",
    ),
    pytest.param(
        LONG_WITH_CROSSTALK,
        SMALL_GRID | {"N_qb": 6},
        [
            Case(
                decibels=(5.7905458, 4.5389061, 14.9624826, 30.1528807),
                millivolts=(5.44866112, 3.23105605),
                setting=(-18, -3, 0, 0, 0),
                dfe_tap=0.5601706,
                floating_ui=[17, 18, 19, 20, 63, 64, 65, 66],
                trials=196,
            )
        ],
        id="small grid",
    ),
    pytest.param(
        LONG_WITH_CROSSTALK,
        SMALL_GRID | {"N_qb": 0},
        [
            Case(
                decibels=(5.9678438, 4.7614432, 15.6243937, 30.1528807),
                millivolts=(5.38191874, 3.11074903),
                setting=(-18, -3, 0, 0, 0),
                dfe_tap=0.5403081,
                floating_ui=[17, 18, 19, 20, 63, 64, 65, 66],
                trials=196,
            )
        ],
        id="small grid without quantiser",
    ),
    pytest.param(
        SHORT,
        SMALL_GRID
        | {
            "PKG_NAME": "PKG_HiR_CLASSB PKG_HiR_CLASSB",
            "z_p select": 4,
            "g_DC": "[-16, -14]",
            "N_qb": 6,
        },
        [
            Case(
                decibels=(7.2249439, 5.8315820, 16.1806671, 28.9821521),
                millivolts=(7.43427661, 3.79891535),
                setting=(-16, -3, 0, 0, 0),
                dfe_tap=0.5337735,
                floating_ui=[20, 21, 22, 23, 62, 63, 64, 65],
                trials=196,
            )
        ],
        id="small grid with class b",
    ),
    pytest.param(
        LONG,
        {
            "Non-zero Local Search Method": 0,
            "c(-2)": 0,
            "c(-1)": "[-0.2:.04:0]",
            "c(1)": "[-0.06:.02:0]",
            "g_DC": "[-18 -16]",
            "g_DC_HP": "[-6:2:0]",
            "N_qb": 0,
            "N_bg": 0,
        },
        [
            Case(
                decibels=(5.3933205, 4.2934033, 15.1255007, 30.1528807),
                millivolts=(6.34068139, 3.86781565),
                setting=(-16, -4, 0, 0, 0),
                dfe_tap=0.5911740,
                floating_ui=[],
                trials=806,
            )
        ],
        id="local search by method 0",
    ),
    pytest.param(
        LONG,
        {"c(-2)": 0, "c(-1)": 0, "c(1)": 0, "N_qb": 0},
        [
            Case(
                decibels=(7.0436504, 5.7470060, 16.6690044, 30.1528807),
                millivolts=(5.47523499, 2.82522126),
                setting=(-17, -4, 0, 0, 0),
                dfe_tap=0.5624502,
                floating_ui=[17, 18, 19, 20, 25, 26, 27, 28],
                trials=168,
            )
        ],
        id="local search of the ctle",
    ),
    pytest.param(
        SHORT,
        {},
        [
            Case(
                decibels=(8.6702247, 7.6639758, 18.0316955, 15.3258592),
                millivolts=(19.13920832, 7.92000000),
                setting=(-12, -2, 0, 0, 0),
                dfe_tap=0.3540620,
                floating_ui=[17, 18, 19, 20, 21, 22, 23, 24],
                trials=1840,
            )
        ],
        id="local search on low loss",
        marks=pytest.mark.slow,
    ),
    pytest.param(
        LONG_WITH_CROSSTALK,
        {"z_p select": "[1 2]"},
        [
            Case(
                decibels=(5.9305899, 4.7015403, 15.0877298, 30.1528807),
                millivolts=(5.52520810, 3.21567111),
                setting=(-17, -4, 0, 0, 0),
                dfe_tap=0.5764801,
                floating_ui=[17, 18, 19, 20, 25, 26, 27, 28],
                trials=1403,
            ),
            Case(
                decibels=(3.9194882, 2.6153656, 13.2133450, 36.5800929),
                millivolts=(3.92796744, 2.90669591),
                setting=(-19, -4, 0, 0, 0),
                dfe_tap=0.7413758,
                floating_ui=[27, 28, 29, 30, 44, 45, 46, 47],
                trials=1123,
            ),
        ],
        id="the preset",
        marks=pytest.mark.slow,
    ),
]


def channel(name, recipe):
    f, sdd = made_channel(*recipe)
    return comtl.Channel(name=name, f_ghz=f, sdd=sdd, single_ended=None, r0_ohm=50)


@pytest.mark.slow
@pytest.mark.parametrize(("recipes", "settings", "cases"), RUNS)
def test_com_agrees_with_the_script(tmp_path, recipes, settings, cases):
    (tmp_path / "phy.toml").write_text(PHY)
    paths = {name: [channel(name, recipe)] for name, recipe in recipes.items()}
    (through,) = paths.pop("through")
    phy = comtl.load_config(tmp_path / "phy.toml").phy
    result = comtl.com(through, **paths, phy=phy, settings=settings)
    assert result.com_db == pytest.approx(min(case.decibels[0] for case in cases), abs=1e-6)
    for got, want in zip(result.cases, cases, strict=True):
        setting = (got.g_dc_db, got.g_dc2_db, *(got.tx_taps.get(k, 0) for k in (-2, -1, 1)))
        assert setting == pytest.approx(want.setting)
        assert got.trials == want.trials
        assert [ui for ui in got.ffe_taps if ui > 8] == want.floating_ui  # the fixed taps end at 8
        assert got.dfe_taps[1] == pytest.approx(want.dfe_tap, abs=1e-6)
        assert (got.a_s_mv, got.a_ni_mv) == pytest.approx(want.millivolts, rel=1e-6)
        decibels = (got.com_db, got.com_dfe_db, got.fom_db, got.il_die_to_die_db)
        assert decibels == pytest.approx(want.decibels, abs=1e-6)
