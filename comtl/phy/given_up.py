"""What a user gives up by turning off each option of the COM script that comtl lacks."""

from comtl.phy.cells import normalised

_BY_KEYWORDS = {
    "N_b_step": "the rounding of the DFE's taps to steps",
    "SNR_TXwC0": "scaling the transmitter's noise by its main tap",
    "C_v": "the capacitance of a via in the package",
    "AC_CM_RMS": "the transmitter's common-mode noise",
    "Noise_Crest_Factor": "a fixed crest factor for the noise",
    "Force PDF bin size": "a fixed bin size for the distributions",
    "Enforce Causality": "the repair of data that is not causal",
    "USE_ETA0_PSD": "a shaped spectrum for the receiver's noise",
    "LIMIT_JITTER_CONTRIB_TO_DFE_SPAN": "counting jitter only within the DFE's span",
    "Optimize_loop_speed_up, EXE_MODE, Dynamic TXFFE": "the script's shortcut in its search",
    "IDEAL_TX_TERM, IDEAL_RX_TERM": "an ideal termination in place of the package's",
    "WC_PORTZ": "choosing the package's impedance by the port's",
    "TDMODE": "reading pulse responses in place of S-parameters",
    "ERL_ONLY": "skipping COM",
    "T_r_meas_point, T_r_filter_type": "the requested definition of the transmitter's edge",
    "INCLUDE_CTLE": "a receiver without its CTLE",
    "INCLUDE_TX_RX_FILTER, Butterworth": "a path without its usual filters",
    "INC_PACKAGE": "a path without its packages",
    "kappa1, kappa2": "scaling the channel's reflections",
    "f_HP_Z, f_HP_P, CTLE_type": "the requested form of the CTLE",
    "CDR, ts_anchor, sample_adjustment, TS_SRCH_MODE": "the requested choice of the sampling time",
    "S-parameter magnitude extrapolation policy, S-parameter phase extrapolation policy": (
        "the requested way to extend the data to DC and above its end"
    ),
    "MLSE, MLSD": "the gain of sequence detection",
    "N_qb": "the quantiser's noise",
    "zero_pad, zero_pad_tukey_window_in_fb": "the requested way to end the response above the data",
    "ffe_pre_tap_len, ffe_post_tap_len": "the receiver's FFE",
    "Txnskew, Txpskew, Rxnskew, Rxpskew": "the added skew",
    "GDC_MIN, G_Qual, G2_Qual": "the limits on how the CTLE's two gains combine",
    "RX_CALIBRATION": "the noise for a tolerance test",
    "Bessel_Thomson, Raised_Cosine": "the requested receive filter",
    "PKG_Tx_FFE_preset": "the transmitter's fixed taps",
    "Display frequency domain": "the script's fault of dropping the receiver's filter",
    "Include PCB": "the receiver's host board",
    "PMD_type, PHY": "the eye height and VEC of a chip-to-module channel",
    "N_b": "the requested number of DFE taps",
    "N_tc, trunc": "the requested length of MLSD's error events",
    "Local Search, Overwrite Minimum Radius": "the requested reach of the local search",
    "Defer_Floating_RxFFE, RXFFE FLOAT CTL": "the requested way to place the floating taps",
    "FFE_OPT_METHOD, crusor_gain": "the requested way to solve the receiver's FFE",
    "PSDRXCAL": "the tolerance test with a receiver FFE",
    "S_tn_w_AM": "the requested model of the transmitter's noise",
    "Q_budget_adj": "an adjustment of the MLSD gain",
    "Clip Method": "the requested estimate of the quantiser's clip level",
    "NO_COM, DO_NOT_COMPUTE_COM": "skipping COM",
    "SHOW_BRD": "ERL through the host boards",
    "ERL_FOM": "the script's search of every phase",
    "Grr, Grr_limit": "an early draft's form of the gate",
}
_GIVEN_UP = {
    normalised(keyword): text
    for names, text in _BY_KEYWORDS.items()
    for keyword in names.split(",")
}


def given_up(keyword: str) -> str:
    """What the option behind this keyword does, as a phrase that can follow "gives up"."""
    return _GIVEN_UP[normalised(keyword)]
