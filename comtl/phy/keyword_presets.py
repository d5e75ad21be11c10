"""The presets' COM and ERL settings, by workbook keyword and in a workbook's units."""

from collections.abc import Mapping

from comtl.phy.cells import Cell

Keywords = Mapping[str, float | str]


def cells(*parts: Keywords, **blocks: Keywords) -> tuple[Cell, ...]:
    main = {name: value for part in parts for name, value in part.items()}
    return tuple(
        Cell(name, value if isinstance(value, str) else float(value), block)
        for block, values in {"": main, **blocks}.items()
        for name, value in values.items()
    )


def _lengths(tx: str, rx: str, near: str) -> Keywords:
    return {"z_p (TX)": tx, "z_p (FEXT)": tx, "z_p (RX)": rx, "z_p (NEXT)": near}


# fmt: off
BOARDS: Keywords = {"Include PCB": 1}
_ALL: Keywords = {
    "M": 32, "f_min": 0.05, "Delta_f": 0.01, "sigma_RJ": 0.01, "z_p select": "[1 2]",
    "COM Pass threshold": 3, "Include PCB": 0,
}
BJ: Keywords = {
    **_ALL, "L": 2, "R_LM": 1, "DER_0": 1e-5, "A_v": 0.4, "A_fe": 0.4, "A_ne": 0.6,
    "C_d": 2.5e-4, "C_p": 1.8e-4, "R_d": 55, **_lengths("[12 30]", "[12 30]", "[12 12]"),
    "package_tl_gamma0_a1_a2": "[0 1.734e-3 1.455e-4]", "package_tl_tau": 6.141e-3,
    "package_Z_c": 78.2,
    "c(0)": 0.62, "c(-1)": "[-0.18:0.02:0]", "c(1)": "[-0.38:0.02:0]",
    "g_DC": "[-12:1:0]", "f_z": 6.4453125, "f_p1": 6.4453125, "f_p2": 25.78125,
    "N_b": 14, "b_max(1)": 1, "b_max(2..N_b)": 1,
    "A_DD": 0.05, "SNR_TX": 27, "eta_0": 5.2e-8,
}
_CK: Keywords = {
    **_ALL, "L": 4, "R_LM": 0.95, "f_2": 40, "A_v": 0.413, "A_fe": 0.413, "A_ne": 0.608,
    "C_d": 1.2e-4, "L_s": 0.12, "C_b": 0.3e-4, "C_p": 0.87e-4, "R_d": 50,
    "package_tl_gamma0_a1_a2": "[0 9.909e-4 2.772e-4]", "package_tl_tau": 6.141e-3,
    "package_Z_c": "[87.5 87.5; 92.5 92.5]", "T_r": 0.0075, "FORCE_TR": 1,
    "c(0)": 0.54, "g_DC": "[-20:1:0]", "f_z": 21.25, "f_p1": 21.25, "f_p2": 53.125,
    "f_HP_PZ": 0.6640625, "b_min(1)": 0.3, "A_DD": 0.02, "SNR_TX": 33,
}
CK_KR: Keywords = {
    **_CK, "DER_0": 1e-4, **_lengths("[12 31; 1.8 1.8]", *["[12 29; 1.8 1.8]"] * 2),
    "c(-3)": "[-0.06:0.02:0]", "c(-2)": "[0:0.02:0.12]", "c(-1)": "[-0.34:0.02:0]",
    "c(1)": "[-0.2:0.02:0]", "g_DC_HP": "[-6:1:0]",
    "N_b": 12, "b_max(1)": 0.85, "b_max(2..N_b)": "[0.3 0.2*ones(1,5) 0.1*ones(1,5)]",
    "b_min(2..N_b)": "[0.05 -0.03*ones(1,10)]",
    "N_bg": 3, "N_bf": 3, "N_f": 40, "bmaxg": 0.05, "N_tail_start": 25, "B_float_RSS_MAX": 0.02,
    "eta_0": 8.2e-9,
}
CK_CR: Keywords = {**CK_KR, **BOARDS, "bmaxg": 0.03, "SNR_TX": 32.5, "eta_0": 9e-9}
CK_C2C: Keywords = {
    **_CK, "DER_0": 1e-5, **_lengths("[13 31; 1.8 1.8]", *["[11 29; 1.8 1.8]"] * 2),
    "c(-3)": "[-0.04:0.02:0]", "c(-2)": "[0:0.02:0.1]", "c(-1)": "[-0.28:0.02:0]",
    "c(1)": "[-0.1:0.02:0]", "g_DC_HP": "[-4:1:0]",
    "N_b": 6, "b_max(1)": 0.65, "b_max(2..N_b)": "[0.15 0.1*ones(1,4)]",
    "b_min(2..N_b)": "[0.05 -0.04*ones(1,4)]", "eta_0": 2e-8,
}
DJ: Keywords = {
    **_ALL, "L": 4, "R_LM": 0.95, "DER_0": 2e-4, "T_r": 0.004, "FORCE_TR": 1, "flim": 67e9,
    "zero_pad": 1, "PKG_NAME": "PKG_LowR_CLASSA",
    "C_d": "[0.4e-4 0.9e-4 1.1e-4; 0.4e-4 0.9e-4 1.1e-4]",
    "L_s": "[0.13 0.15 0.14; 0.13 0.15 0.14]", "C_b": 0.3e-4,
    "c(0)": 0.54, "c(-4)": 0, "c(-3)": 0, "c(-2)": "[0:0.02:0.14]", "c(-1)": "[-0.34:0.02:0]",
    "c(1)": "[-0.2:0.02:0]", "g_DC": "[-20:1:0]", "g_DC_HP": "[-6:1:0]",
    "f_z": 42.5, "f_p1": 42.5, "f_p2": 106.25, "f_HP_PZ": 1.328125,
    "ffe_pre_tap_len": 6, "ffe_post_tap_len": 8, "ffe_pre_tap1_max": 0.7, "ffe_post_tap1_max": 0.7,
    "ffe_tapn_max": 0.7, "N_bg": 2, "N_bf": 4, "N_f": 80, "bmaxg": 0.05,
    "N_b": 1, "b_max(1)": 0.85, "b_min(1)": 0, "ts_anchor": 1, "sample_adjustment": "[-24 24]",
    "num_ui_RXFF_noise": 4096, "Local Search": 2, "Non-zero Local Search Method": 1,
    "A_DD": 0.02, "SNR_TX": 33.5, "eta_0": 7.5e-9, "N_qb": 6, "P_qc": 1e-7, "MLSE": 1,
    "TR_TDR": 0.005, "N": 7000, "N_bx": 16, "fixture delay time": 0, "Tukey_Window": 1,
    "Z_t": 46.25, "ERL Pass threshold": 11,
}
_DJ_BLOCK: Keywords = {
    "package_tl_tau": 6.141e-3, "R_d": 46.25, "C_p": 0.4e-4, "A_v": 0.385, "A_fe": 0.385,
    "A_ne": 0.481,
}
_LATER_B = "2 2 2 2; 1.3 1.3 1.3 1.3; 1.5 1.5 1.5 1.5"
DJ_BLOCKS: Mapping[str, Keywords] = {
    "PKG_LowR_CLASSA": {
        **_DJ_BLOCK, "package_tl_gamma0_a1_a2": "[5e-4 8.9e-4 2e-4]",
        "package_Z_c": "[87.5; 95; 100; 100]",
        **_lengths(*["[12 33 33 33; 1.8 1.8 1.8 1.8; 0 0 0 0; 0 0 0 0]"] * 3),
    },
    "PKG_HiR_CLASSB": {
        **_DJ_BLOCK, "package_tl_gamma0_a1_a2": "[5e-4 6.5e-4 2.93e-4]",
        "package_Z_c": "[87.5; 95; 100; 78]",
        **_lengths(f"[8 24 30 45; {_LATER_B}]", *[f"[8 24 29 44; {_LATER_B}]"] * 2),
    },
}
# fmt: on


def erl(length_ui: int, reach_ui: int, fixture_s: float, der: float, limit_db: float) -> Keywords:
    """With the values that the 802.3ck workbooks share."""
    shared = {"L": 4, "M": 32, "TR_TDR": 0.01, "rho_x": 0.618, "beta_x": 0, "Tukey_Window": 1}
    own = {"N": length_ui, "N_bx": reach_ui, "fixture delay time": fixture_s, "DER_0": der}
    return {**shared, **own, "ERL Pass threshold": limit_db}
