"""The search for the best eye against one that tries every setting, written from the method."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import comtl
from comtl.core import distribution
from comtl.core.com.basis import Basis
from comtl.core.com.bounds import CtleBounds
from comtl.core.com.eye.search import best_eye
from comtl.core.com.merit import spectra
from comtl.core.com.paths import Path, Paths
from comtl.metrics.com.settings import read_model
from comtl.settings.overrides import with_keywords

M, S = 8, 20
F = np.arange(0, 60.0, 0.5)
GRID = {"c(-3)": "", "c(-2)": "", "c(-1)": "[-0.15:0.03:0]", "c(1)": "[-0.1:0.05:0]", "M": M}
GRID |= {"g_DC": [-5, -3], "g_DC_HP": -1, "T_O": 130, "samples_for_C2M": S, "sigma_r": 0.06}
GRID |= {"PDF bin size": 1e-4, "b_min(1)": -0.1}


def plain_height(p, merit, link, window, fed_back):
    ts, dy = merit.cursor, min(merit.signal_v / 1000, link.bin_v)
    i0 = ts * S // M
    n = i0 + (len(p) - 1 - ts) * S // M + 1
    u, count = np.interp(ts + (np.arange(n) - i0) * M / S, np.arange(len(p)), p), int(n / S + 0.5)
    histograms, half = np.zeros((link.levels, 40001)), 20000
    for t, weight in window.weights.items():
        left = u.copy()
        left[i0 + t] = 0
        for k, tap in enumerate(fed_back, 1):
            left[i0 + t + k * S : i0 + t + k * S + 1] -= tap * p[ts]
        at = np.arange(1, count - 1) * S + (i0 + t) % S
        inner = at[(at > S) & (at < S * (count - 1) - 1)]
        slopes = (u[inner + 1] - u[inner - 1]) * S / 2
        jitter = link.random_jitter_ui**2 * link.symbol_variance * slopes @ slopes
        sigma = math.sqrt(merit.transmitter + merit.receiver + jitter) / dy
        noise = distribution.gaussian(sigma, -2 * NormalDist().inv_cdf(link.der))
        samples = np.r_[left[at], link.dual_dirac_ui * slopes]
        noise = noise.plus(distribution.of_samples(samples, link.levels, dy))
        for histogram, x in zip(histograms, np.linspace(-1, 1, link.levels), strict=True):
            move = round(link.r_lm * u[i0 + t] * x / dy)
            histogram[half + move + noise.bins] += weight * noise.masses
    lows = (histograms.cumsum(axis=1) > link.der).argmax(axis=1) - half
    highs = half - (histograms[:, ::-1].cumsum(axis=1) > link.der).argmax(axis=1)
    return dy * (lows[1:] - highs[:-1]).min()


def plain_search(paths, model, test_v):
    """(opening, g, Tx taps, EH) of each setting that passes both tests, in the grid's order."""
    link, dfe, grid = model.link, model.receiver, model.grid
    for ctle in grid.ctles:
        basis = Basis(paths, dfe, grid, ctle.corners)
        stage = CtleBounds(paths, dfe, grid, spectra(paths, dfe, grid.tx_places), basis, ctle)
        for taps, ts in zip(grid.tx_taps, stage.cursors(grid.tx_taps), strict=True):
            merit, p = stage.merit(taps, ts), taps @ stage.delayed
            after = p[ts - 1 + M :: M].copy()  # T_O is one sample of M
            after[: dfe.span] -= merit.feedback.taps * p[ts]
            isi = link.symbol_variance * (after @ after + (p[ts % M : ts : M] ** 2).sum())
            sigma = math.sqrt(merit.variance - merit.isi + isi)
            if 2 * (merit.signal_v + NormalDist().inv_cdf(link.der) * sigma) > test_v - 1e-3:
                ratios = p[ts + M :: M][: dfe.span] / p[ts]
                fed_back = np.clip(ratios, merit.feedback.b_min, merit.feedback.b_max)
                height = plain_height(p, merit, link, model.window, fed_back)
                if height > test_v:
                    yield round(height / (2 * merit.signal_v), 12), ctle.g_db, [*taps], height


@pytest.mark.slow
@settings(max_examples=16)
@given(
    st.integers(0, 999),
    st.sampled_from(
        [{}, {"N_bg": 1, "N_bf": 2, "N_f": 9}, {"N_tail_start": 2, "B_float_RSS_MAX": 0.01}]
    ),
    st.sampled_from(
        [{}, {"L": 2}, {"L": 6, "SNR_TX": 45}, {"DER_0": 1e-3}, {"DER_0": 1e-13, "L": 2}]
    ),
    st.sampled_from(["gaussian", "rectangle", "triangle", "dual_rayleigh"]),
    st.sampled_from([1, 15, 500]),
)
def test_the_bounds_lose_no_winner(seed, receiver, signal, weighting, test_mv):
    window = {"Histogram_Window_Weight": weighting, "Min_VEO_Test": test_mv}
    config = replace(comtl.load_config(), phy=comtl.PHYS["100gaui-1-c2m"])
    model = read_model(with_keywords(config, GRID | receiver | signal | window).phy)
    rng = np.random.default_rng(seed)
    t = np.maximum(np.arange(260) - 50, 0) / rng.uniform(1, 2.2)
    echoes = rng.normal(size=260) * (rng.random(260) < 0.05) * 0.01
    h = 0.2 * np.convolve(t * np.exp(-t), np.r_[1, echoes])[:260]
    fext = Path("fext", 0.4, 0.01 * F / 60 + 0j, h)
    paths = Paths(model.link, F, Path("signal", 0.4, F + 0j, h), [fext], 33)

    passing = list(plain_search(paths, model, test_mv / 1e3)) or list(plain_search(paths, model, 0))
    got = best_eye(paths, model.receiver, model.grid, model.window)
    assert bool(got) == bool(passing)
    if got:
        _, g_db, taps, height = max(passing, key=lambda one: one[0])
        assert (got.merit.ctle.g_db, [*got.merit.tx_taps], got.height_v) == (
            g_db,
            taps,
            pytest.approx(height),
        )
