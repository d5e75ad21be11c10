"""The options of the COM script that we lack, with the values at which they do nothing."""

from comtl.phy.cells import Cell, Sheet
from comtl.phy.keywords import SKEWS, Harmless, harmless_at, unsupported

_AT_ZERO = """
    N_b_step, SNR_TXwC0, C_v, AC_CM_RMS, Noise_Crest_Factor, Force PDF bin size, Enforce Causality,
    USE_ETA0_PSD, LIMIT_JITTER_CONTRIB_TO_DFE_SPAN, Optimize_loop_speed_up, IDEAL_TX_TERM,
    IDEAL_RX_TERM, WC_PORTZ, TDMODE, ERL_ONLY, T_r_meas_point"""
_AT_ONE = "INCLUDE_CTLE, INCLUDE_TX_RX_FILTER, INC_PACKAGE, kappa1, kappa2, Dynamic TXFFE"
_ALWAYS: Harmless = {
    **harmless_at(_AT_ZERO, 0),
    **harmless_at(_AT_ONE, 1),
    **harmless_at("EXE_MODE, T_r_filter_type", 0, 1),
    **harmless_at("f_HP_Z, f_HP_P", ""),
    **harmless_at("CDR", "MM"),
    **harmless_at("CTLE_type", "CL93", "CL120d"),
    **harmless_at("S-parameter magnitude extrapolation policy", "linear_trend_to_DC"),
    **harmless_at("S-parameter phase extrapolation policy", "extrap_cubic_to_dc_linear_to_inf"),
}
WITH_DFE: Harmless = {
    **_ALWAYS,
    **harmless_at("ffe_pre_tap_len, ffe_post_tap_len", 0),
    **harmless_at("MLSE, MLSD, N_qb, zero_pad, ts_anchor, sample_adjustment", 0),
}
WITH_FFE: Harmless = {
    **_ALWAYS,
    **SKEWS,
    **harmless_at("GDC_MIN, RX_CALIBRATION, Bessel_Thomson, Raised_Cosine, PKG_Tx_FFE_preset", 0),
    **harmless_at("Butterworth, Display frequency domain", 1),
    **harmless_at("Include PCB", 0, 1),
    **harmless_at("G_Qual, G2_Qual", ""),
    **harmless_at("PMD_type, PHY", "C2C"),
    **harmless_at("N_b, ts_anchor", 1),
    **harmless_at("N_tc, trunc", 128),
    **harmless_at("Local Search", 2, 0),
    **harmless_at(
        "Defer_Floating_RxFFE, PSDRXCAL, S_tn_w_AM, Q_budget_adj, crusor_gain, NO_COM", 0
    ),
    **harmless_at("zero_pad_tukey_window_in_fb, Overwrite Minimum Radius, DO_NOT_COMPUTE_COM", 0),
    **harmless_at("FFE_OPT_METHOD", "MMSE"),
    **harmless_at("RXFFE FLOAT CTL", "FOM"),
    **harmless_at("Clip Method", "Slow"),
    **harmless_at("TS_SRCH_MODE", "full-sweep", "middle"),
}


def unsupported_cells(sheet: Sheet, harmless: Harmless) -> list[Cell]:
    """The cells that turn on an option that comtl lacks. FORCE_TR = 1 excuses T_r_meas_point."""
    forced = sheet.find("FORCE_TR") and not unsupported(sheet, harmless_at("FORCE_TR", 1))
    return [
        c for c in unsupported(sheet, harmless) if not (forced and c.keyword == "T_r_meas_point")
    ]
