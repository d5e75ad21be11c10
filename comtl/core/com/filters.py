"""The transmitter's and the receiver's filters, which act on the through and every aggressor."""

from math import factorial

import numpy as np

from comtl.core import timedomain
from comtl.core.arrays import Complexes, Floats
from comtl.phy.com import Link, Numbers

_BESSEL_CORNER = 0.473037  # the script's, for every order; it puts the fourth's 3 dB at fr


def bessel_thomson(f_ghz: Floats, corner_ghz: float, order: int) -> Complexes:
    """The response at `f_ghz` of the COM script's Bessel-Thomson low-pass filter."""
    n = order
    terms = [
        factorial(2 * n - k) / (2 ** (n - k) * factorial(k) * factorial(n - k))
        for k in range(n + 1)
    ]
    return np.asarray(
        terms[0] / np.polyval(terms[::-1], 1j * f_ghz / (_BESSEL_CORNER * corner_ghz))
    )


def receiver_filter(f_ghz: Floats, link: Link) -> Complexes:
    """Hr at `f_ghz`: the product of the enabled Butterworth (93A-20), Tukey and Bessel filters."""
    h = np.ones(len(f_ghz), dtype=complex)
    if link.butterworth:
        h *= timedomain.butterworth(f_ghz, link.fr_ghz)
    if link.raised_cosine:
        h *= timedomain.raised_cosine(f_ghz, *link.cosine_ghz)
    if link.bessel:
        h *= bessel_thomson(f_ghz, link.fr_ghz, link.bessel_order)
    return h


def path_filters(f_ghz: Floats, link: Link, fixed_taps: Numbers) -> Complexes:
    """The product at `f_ghz` of Hr, any Tx rise-time filter, and the package case's fixed FFE."""
    h = receiver_filter(f_ghz, link)
    if link.has_rise_time:
        h *= timedomain.gaussian_filter(f_ghz, link.rise_ns)
    if fixed_taps:
        places = np.arange(len(fixed_taps)) - np.argmax(fixed_taps)
        h *= np.exp(-2j * np.pi * np.outer(f_ghz, places) / link.fb_gbd) @ fixed_taps
    return h
