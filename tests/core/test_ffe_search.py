"""The FFE receiver's quick ways against plain ones."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import toeplitz

import comtl
from comtl.core.com.ffe.least_errors import least_errors
from comtl.core.com.ffe.mmse import Solver
from comtl.core.com.ffe.quantiser import clip_level_v, clip_levels_v
from comtl.core.com.ffe.screen import _Forms, search_all
from comtl.core.com.ffe.trials import CtleStage, SearchSpace, Setting
from comtl.core.com.paths import Path, Paths
from comtl.metrics.com.settings import read_model
from comtl.settings.overrides import with_keywords

SMALL = {"ffe_pre_tap_len": 2, "ffe_post_tap_len": 3, "N_f": 16, "N_bf": 2, "M": 8}
SMALL |= {"c(-2)": 0, "c(-1)": "[-0.2 -0.1 0]", "c(1)": "[-0.1 0]", "g_DC": "[-12 -4]"}
SMALL |= {"g_DC_HP": "[-2 0]", "sample_adjustment": "[-3 3]", "Local Search": 0}


def model_with(**changes):
    config = replace(comtl.load_config(), phy=comtl.PHYS["200gbase-kr1"])
    return read_model(with_keywords(config, SMALL | changes).phy)


@given(
    st.integers(0, 9999),
    st.sampled_from([2, 3, 4]),
    st.sampled_from([1e-3, 1e-7, 1e-12]),
    st.sampled_from([1, 30]),
)
def test_the_clip_level_is_that_of_the_plain_convolution(seed, levels, chance, sigma):
    model = model_with(L=levels, P_qc=chance)
    y = np.random.default_rng(seed).laplace(0, 3e-4, 40)
    masses = np.ones(1)
    for sample in y[abs(y) > 1e-5]:
        bins = np.round(abs(sample) * np.linspace(-1, 1, levels) / 1e-5).astype(int)
        masses = np.convolve(masses, np.bincount(bins - bins[0]) / levels)
    k = np.arange(len(masses)) - len(masses) // 2
    total = np.convolve(masses, np.exp(-0.5 * (k / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi)))
    expected = len(total) // 2 - np.argmax(np.cumsum(total) >= chance)
    assert clip_level_v(y, (sigma * 1e-5) ** 2, model.link, model.receiver) == pytest.approx(
        expected * 1e-5
    )


def plain_filter(r, a, e, used, limits, b_limits):
    r, a, e = r[np.ix_(used, used)], a[used], e[used]
    inverse = np.linalg.inv(r)
    big_a, big_b, big_c = a @ inverse @ a, a @ inverse @ e, e @ inverse @ e
    b = np.clip(big_b / (big_a * (1 - big_c) + big_b**2), *b_limits)
    w = inverse @ (b * e + a * (1 - b * big_b) / big_a)
    clipped = np.clip(w, -limits[used] * abs(w[2]), limits[used] * abs(w[2]))
    if (clipped != w).any():
        w = clipped / (a @ clipped)
        b = np.clip(e @ w, *b_limits)
    return w @ r @ w - 1 + b**2 - 2 * b * e @ w, used, b


@given(
    st.integers(0, 9999),
    st.sampled_from([0.7, 0.05]),
    st.sampled_from([0.2, 0.01]),
    st.sampled_from([0, 0.6]),
)
def test_the_banks_are_those_of_solving_every_start(seed, most, floating_most, least_b):
    ffe = model_with(ffe_tapn_max=most, bmaxg=floating_most, **{"b_min(1)": least_b}).receiver
    y = np.random.default_rng(seed).normal(0, 0.05, 60)
    y[19:22] = 0.3, 1, 0.5
    correlation = np.correlate(np.r_[y, np.zeros(18)], y) + 0.01 * (np.arange(19) == 0)
    a, e = y[22:3:-1], y[23:4:-1]
    limits = np.r_[most, 0.7, 1, 0.7, most, most, [floating_most] * 13]
    used = list(range(6))
    for _ in range(2):
        free = [[*used, s, s + 1] for s in range(6, 18) if not {s, s + 1} & set(used)]
        error, used, b = min(
            plain_filter(toeplitz(correlation), a, e, u, limits, (least_b, 0.85)) for u in free
        )
    got = Solver(ffe).solve(correlation, np.stack([a, e], axis=1))
    assert (got.used.tolist(), [got.error, got.feedback]) == (used, pytest.approx([error, b]))


@given(
    st.integers(0, 9999),
    st.sampled_from([0.7, 0.05]),
    st.sampled_from([9, 0.01]),
    st.integers(0, 3),
)
def test_the_bound_on_several_trials_never_exceeds_an_error(seed, most, floating_most, banks):
    solver = Solver(model_with(ffe_tapn_max=most, bmaxg=floating_most, N_bg=banks).receiver)
    places = 19 if banks else 6
    pulses = np.random.default_rng(seed).normal(0, 0.05, (4, 60))
    pulses[:, 19:22] = 0.3, 1, 0.5
    correlations = np.array([np.correlate(np.r_[y, np.zeros(places - 1)], y) for y in pulses])
    correlations[:, 0] += 0.01
    targets = np.stack([pulses[:, 22::-1], pulses[:, 23:0:-1]], axis=2)[:, :places]
    errors = np.array([solver.solve(*one).error for one in zip(correlations, targets, strict=True)])
    bounds = least_errors(solver, correlations, targets)
    assert np.all(bounds <= errors * (1 + 1e-9))
    if (most, floating_most) == (0.7, 9):  # no limit binds, so it is tight
        assert np.isclose(bounds, errors).sum() >= 3


@given(st.integers(0, 9999))
def test_several_clip_levels_at_once_are_those_of_each_alone(seed):
    model, rng = model_with(), np.random.default_rng(seed)
    y, variances = rng.laplace(0, 5e-4, (5, 60)), rng.uniform(1e-8, 1e-7, 5)
    alone = [
        clip_level_v(*one, model.link, model.receiver) for one in zip(y, variances, strict=True)
    ]
    assert clip_levels_v(y, variances, model.link, model.receiver).tolist() == alone


@pytest.mark.slow
@settings(max_examples=20)
@given(
    st.integers(0, 9999),
    st.sampled_from([0, 3, 6]),
    st.sampled_from([0, 2]),
    st.sampled_from([44, 512]),
)
def test_screening_loses_no_trial(seed, bits, banks, window):
    model, rng = (
        model_with(N_qb=bits, N_bg=banks, num_ui_RXFF_noise=window),
        np.random.default_rng(seed),
    )
    t = np.maximum(np.arange(403) - 70, 0) / rng.uniform(2, 6)
    h = (
        0.02
        * np.convolve(t * np.exp(-t), np.r_[1, rng.normal(0, 0.1, 300) * (rng.random(300) < 0.04)])[
            :403
        ]
    )
    f = np.arange(70.0)
    aggressors = [Path(kind, 1, f + 0j, rng.normal(0, 1e-4, 333)) for kind in ("fext", "next")]
    space = SearchSpace(
        Paths(model.link, f, Path("signal", 1, f + 0j, h), aggressors, 33),
        model.receiver,
        model.grid,
    )
    trials = []
    for stage in (CtleStage(space, ctle) for ctle in model.grid.ctles):
        own = [Setting(stage, i).trial(u) for i, u in product(range(6), range(-3, 4))]
        assert np.all(
            _Forms(stage).bounds(space.tx[1]).ravel() <= [t.filter.error * (1 + 1e-9) for t in own]
        )
        trials += own
    best, count = search_all(space, map)
    assert (best.rank, count) == (min(trial.rank for trial in trials), len(trials))
