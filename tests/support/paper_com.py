"""Channels and settings whose COM can be worked out on paper. Made without comtl."""

from statistics import NormalDist

import numpy as np

from support.networks import two_port

FB = 25.78125
F = np.arange(0, 2001) * FB / 500  # to four times the rate
Q = -NormalDist().inv_cdf(1e-5)
# No packages, no equalisers, and no noise but the transmitter's, 20 dB below the signal.
BARE = {
    **dict.fromkeys(["z_p (TX)", "z_p (RX)", "z_p (FEXT)", "z_p (NEXT)", "C_d", "C_p"], 0),
    **dict.fromkeys(["c(-1)", "c(1)", "g_DC", "sigma_RJ", "A_DD", "eta_0", "N_b"], 0),
    "f_z": 9000,
    "f_p1": 9000,
    "f_p2": 9000,
    "f_r": 50,
    "R_d": 50,
    "z_p select": 1,
    "SNR_TX": 20,
    "Delta_f": 0.1,
    "T_r": 0.011,
    "FORCE_TR": 1,
    "PDF bin size": 1e-4,
    "b_max(1)": 0,  # which puts the cursor in the middle of the pulse
    "Impulse response truncation threshold": 0,
}


def echoes(*levels, f=F):
    """A channel whose pulse has these values at one UI after another."""
    through = sum(level * np.exp(-2j * np.pi * f * (1 + n / FB)) for n, level in enumerate(levels))
    echo = 0.01 * np.exp(-2j * np.pi * f * 0.1)  # between matched ends it changes nothing
    return two_port(echo, through, through, echo)


def margin_db(signal, *interference, noise=0.1):
    """Where the mixture of Gaussians about each sum of +/- the interference has a tail of 1e-5."""
    centres = np.zeros(1)
    for size in interference:
        centres = np.r_[centres - size, centres + size]
    low, high = 0, 9
    for _ in range(50):
        level = (low + high) / 2
        tail = np.mean([NormalDist(centre, noise).cdf(-level) for centre in centres])
        low, high = (level, high) if tail > 1e-5 else (low, level)
    return 20 * np.log10(signal / level)
