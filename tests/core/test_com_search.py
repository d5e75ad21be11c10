"""The fast search against one that tries every setting, written straight from the method."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import bilinear, lfilter

import comtl
from comtl.core.com import bounds
from comtl.core.com.dfe import place_banks
from comtl.core.com.paths import Path, Paths
from comtl.core.com.search import best_setting
from comtl.metrics.com.settings import read_model
from comtl.settings.overrides import with_keywords

M, FB = 8, 53.125
F = np.arange(0, 60.0, 0.5)
TAPS = {-2: [0, 0.05], -1: [-0.2, -0.1, 0], 1: [-0.2, -0.1, 0]}
GAINS, GAINS2 = [-9, -5, -1], [-3, 0]


def plain_cursor(p, start, most):
    def at(i):
        return p[i] if 0 <= i < len(p) else 0.0

    peak = max(range(max(start - 20 * M, 0), min(start + 20 * M + 1, len(p))), key=at)
    side = np.sign(p - 0.01 * p[peak])
    rises = [i for i in range(max(peak - 4 * M, 0), peak) if side[i + 1] > side[i]]
    if not rises:
        return None
    near = range(rises[-1], rises[-1] + 2 * M + 1)
    return min(near, key=lambda i: abs(at(i - M) - max(at(i + M) - most * at(i), 0)))


def plain_taps(y, dfe):
    low, high = (np.pad(np.array(limits), (0, dfe.span - dfe.n_b)) for limits in dfe.limits)
    if dfe.banks:
        gain = y**2 - np.maximum(abs(y) - dfe.bmaxg, 0) ** 2
        width = dfe.bank_taps
        gains = [gain[s : s + width].sum() for s in range(dfe.n_b, dfe.span - width + 1)]
        for start in place_banks(gains, dfe.banks, width):
            bank = slice(dfe.n_b + start, dfe.n_b + start + width)
            low[bank], high[bank] = -dfe.bmaxg, dfe.bmaxg
    b = np.clip(y, low, high)
    tail = slice(dfe.tail_start - 1, None)
    if dfe.tail_start and (rss := np.linalg.norm(b[tail])) > dfe.tail_rss_max:
        limit = abs(b[tail]) * dfe.tail_rss_max / rss
        b[tail] = np.clip(y[tail], -limit, limit)
    return b


def plain_search(paths, dfe):
    """(FOM as a ratio, g, g2, taps, cursor) for every setting, in the grid's order."""
    link, x2 = paths.link, 5 / 9
    start = int(np.convolve(paths.through.h, np.ones(M))[: len(paths.through.h)].argmax())
    hr2 = abs(1 / np.polyval([1, 2.613126, 3.414214, 2.613126, 1], 1j * F / (0.75 * FB))) ** 2
    fext, near = (abs(a.amplitude_v * a.response) ** 2 for a in paths.aggressors)
    for g, g2 in product(GAINS, GAINS2):
        zeros = np.polymul([1 / 21.25, 10 ** (g / 20)], [1 / 0.6640625, 10 ** (g2 / 20)])
        poles = np.polymul(np.polymul([1 / 21.25, 1], [1 / FB, 1]), [1 / 0.6640625, 1])
        hc2 = abs(np.polyval(zeros, 1j * F) / np.polyval(poles, 1j * F)) ** 2
        q = lfilter(
            np.ones(M), 1, lfilter(*bilinear(zeros, poles, M * FB / 2 / np.pi), paths.through.h)
        )
        for values in product(*TAPS.values()):
            c = dict(zip(TAPS, values, strict=True)) | {0: 1 - np.abs(values).sum()}
            p = sum(tap * np.roll(q, k * M) for k, tap in c.items())
            ts = plain_cursor(p, start, dfe.b_max_1 if dfe.n_b else 0)
            if c[0] < 0.6 - 1e-9 or ts is None:
                continue
            p = np.pad(p, (0, max(ts + (dfe.span + 1) * M + 1 - len(p), 0)))
            post = p[ts + M :: M].copy()
            post[: dfe.span] -= p[ts] * plain_taps(post[: dfe.span] / p[ts], dfe)
            isi = (post**2).sum() + (p[ts % M : ts : M] ** 2).sum()
            slopes = [(p[i + 1] - p[i - 1]) * M / 2 for i in range(ts % M, len(p) - 1, M) if i]
            tx = abs(sum(tap * np.exp(-2j * np.pi * k * F / FB) for k, tap in c.items()))
            crosstalk = (np.sinc(F / FB) ** 2 * hc2 * (tx * fext + near))[F <= 53.5].sum() / 40
            noise = (
                x2 * (isi + 0.0005 * np.square(slopes).sum() + crosstalk) + p[ts] ** 2 * 10**-3.3
            )
            noise += link.eta_0 * 0.5 * (hr2 * hc2)[1:].sum()
            yield (0.95 * p[ts] / 3) ** 2 / noise, g, g2, [c[k] for k in sorted(c)], ts


@st.composite
def receivers(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    return {
        "N_b": pick(0, 1, 4),
        "b_max(1)": pick(0.85, 0.35),
        "b_min(1)": pick(-0.3, 0.3),
        "b_max(2..N_b)": 0.1,
        "b_min(2..N_b)": pick(-0.03, 0.05),
        "N_bg": pick(0, 1, 3),
        "N_bf": pick(1, 2),
        "N_f": 24,
        "bmaxg": pick(0.01, 0.2),
        "N_tail_start": pick(0, 2, 9),
        "B_float_RSS_MAX": pick(0.005, 0.05),
        "eta_0": pick(0, 1e-8, 1e-6),
    }


@pytest.fixture(autouse=True)
def every_bound(monkeypatch):
    """These grids are so small that the bound for the taps' limits would be skipped."""
    monkeypatch.setattr(bounds, "_FEW_SETTINGS", 0)


@pytest.mark.slow
@settings(max_examples=120)
@given(st.integers(0, 9999), receivers(), st.sampled_from([131, 403]), st.sampled_from([9, 70]))
def test_the_fast_search_picks_what_trying_everything_does(seed, receiver, length, delay):
    grid = {f"c({k})": values for k, values in TAPS.items()} | {"c(-3)": "", "c(0)": 0.6}
    grid |= {"g_DC": GAINS, "g_DC_HP": GAINS2, "M": M}
    config = replace(comtl.load_config(), phy=comtl.PHYS["100gbase-kr1"])
    model = read_model(with_keywords(config, grid | receiver).phy)
    rng = np.random.default_rng(seed)
    t = np.maximum(np.arange(length) - delay, 0) / rng.uniform(
        2, 9 if seed % 3 else 25
    )  # some are hopeless
    echoes = rng.normal(size=length) * (rng.random(length) < 0.04) * rng.uniform(0, 0.2)
    h = 0.03 * np.convolve(t * np.exp(-t), np.r_[1, echoes])[:length] + 1e-5 * rng.normal(
        size=length
    )
    aggressors = [
        Path(kind, 0.4, rng.uniform(0, 0.03) * F / 60 + 0j, h) for kind in ("fext", "next")
    ]
    paths = Paths(model.link, F, Path("signal", 0.4, F + 0j, h), aggressors, 33)

    ratio, g, g2, taps, cursor = max(plain_search(paths, model.receiver), key=lambda one: one[0])
    got = best_setting(paths, model.receiver, model.grid)
    assert (got.ctle.g_db, got.ctle.g2_db, got.cursor) == (g, g2, cursor)
    assert (got.ratio, *got.tx_taps) == pytest.approx((ratio, *taps), rel=1e-7)


@pytest.mark.parametrize(
    ("gains", "starts"),
    [
        ([9, 8, 7, 1, 1, 2, 1], [0, 2]),  # the best three are the earliest: end to end
        ([1, 0, 0, 9, 2, 0, 5], [3, 6]),  # the best, then the best that is clear of it
        ([0, 0, 7, 8, 9, 0, 6], [4, 2]),  # the first clear start lies just before, and is reserved
        ([0, 0, 0, 8, 9, 7, 6], [3, 5]),  # an earlier start was passed, so the best is struck
    ],
)
def test_banks_are_placed_by_the_scripts_rules(gains, starts):
    assert place_banks(gains, 2, 2) == starts


def test_banks_that_do_not_fit_are_an_error():
    with pytest.raises(comtl.InputError, match="do not fit"):
        place_banks([0, 1, 9, 2, 3], 2, 3)
