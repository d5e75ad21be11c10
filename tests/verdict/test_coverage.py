"""Each rule on a sweep's points, from just inside and from just outside."""

import numpy as np
import pytest
from support.examining import (
    IN_TIME,
    MODES,
    SOUND,
    F,
    channel,
    delayed,
    evidence,
    made,
    noise,
    outcome,
    said,
)
from support.networks import two_port

HZ = 1e-9
BAND = {"band_ghz": (1, 10), "step_ghz": 0.5}


def sweep(low, high, step=0.1):
    return np.linspace(low, high, round((high - low) / step) + 1)


def without(f, low, high):
    return f[(f < low + 1e-6) | (f > high - 1e-6)]


def zeroed(low, high, entry=(1, 0), value=0):
    sdd = made(through=0.04)  # so faint that a hole is no breach of reciprocity
    sdd[(low - 1e-6 < F) & (high + 1e-6 > F), *entry] = value
    return sdd


@pytest.mark.parametrize(
    ("f", "want"),
    [
        (sweep(1.1, 9.9), SOUND),  # one step short at each end
        (sweep(1.1, 9.9) + 10 * HZ, "barred band"),
        (sweep(1.1, 9.9) - 10 * HZ, "barred band"),
        (np.r_[1.15, 1.35, sweep(1.45, 10.05)], "barred band"),  # the finer of two steps counts
        (np.r_[sweep(0.95, 9.55), 9.65, 9.85], "barred band"),
        (np.r_[1.15, 1.35, 1.55, sweep(1.65, 10.05)], SOUND),
        (np.r_[sweep(0.95, 9.35), 9.45, 9.65, 9.85], SOUND),
        (without(sweep(1, 10), 4, 4.5), SOUND),
        (without(sweep(1, 10), 4, 4.6), "barred step"),
        (without(sweep(0, 11), 0.5, 1.6), "barred step"),  # from the band's edge
        (without(sweep(0, 11), 0.5, 1.5), SOUND),
        (without(sweep(0, 11), 9.4, 10.5), "barred step"),
        (without(sweep(0, 20), 12, 18), SOUND),
        (sweep(11, 20), "barred band"),
        (np.array([5.0]), "barred band"),
    ],
)
def test_edges_and_gaps(f, want):
    assert outcome(f, **BAND) == want


@pytest.mark.parametrize(("low", "high"), [(1 + 10 * HZ, 10), (1, 10 - 10 * HZ)])
def test_exact_edges_and_wanted_ones(low, high):
    assert outcome(sweep(1, 10), **BAND, to_the_edges=True, wanted_ghz=(1, 10)) == SOUND
    assert outcome(sweep(low, high), **BAND, to_the_edges=True) == "barred band"
    assert outcome(sweep(low, high), **BAND, wanted_ghz=(1, 10)) == "pass band"


@pytest.mark.parametrize(
    ("f", "want"),
    [
        (sweep(4.95, 9.95), SOUND),
        (sweep(0.05, 5.05), SOUND),
        (np.array([4.9, 5.1]), SOUND),
        (sweep(5.05, 9.95), "barred band"),  # nothing is extrapolated, even by half a step
        (sweep(0.05, 4.95), "barred band"),
        (without(sweep(1, 10), 4.7, 5.2), SOUND),
        (without(sweep(1, 10), 4.7, 5.3), "barred step"),
    ],
)
def test_one_frequency_needs_a_point_on_each_side(f, want):
    assert outcome(f, band_ghz=(5, 5), step_ghz=0.5) == want


@pytest.mark.parametrize("gap", [(0.3, 0.9), (12, 18), (19.3, 19.98)])
def test_a_figure_in_time_needs_all_that_it_uses(gap):
    f = without(F[:-1], *gap)
    assert outcome(f, **BAND) == SOUND
    assert outcome(f, **BAND, **IN_TIME).startswith("barred step")
    assert outcome(f, **BAND, **IN_TIME, used_ghz=(1, 10)) == SOUND


def test_a_figure_in_time_needs_no_point_beyond_its_band():
    assert outcome(F[45:505], **BAND, **IN_TIME) == SOUND


@pytest.mark.parametrize(
    ("span", "in_time", "want"),
    [
        ((4, 4.44), False, SOUND),  # no wider than a gap may be
        ((4, 4.5), False, "barred unmeasured"),
        ((0.02, 1.6), False, "barred unmeasured"),
        ((0, 20), False, "barred unmeasured"),
        ((12, 18), False, SOUND),
        ((12, 18), True, "barred unmeasured"),
        ((0.1, 0.9), True, "barred unmeasured"),
        ((0, 0.02), True, SOUND),  # DC may be zero, and one point is let off
        ((4, 4.02), True, "pass unmeasured"),
    ],
)
def test_zeros_in_the_through_are_no_points(span, in_time, want):
    asked = {"round_trip_ns": 1} if in_time else {}
    assert outcome(F, zeroed(*span), **BAND, **asked) == want


@pytest.mark.parametrize("value", [0, 1e-10, 0.01])
@pytest.mark.parametrize("end", [1, 2])
def test_nor_is_a_filler_in_a_reflection(end, value):
    sdd = zeroed(4, 6, (end - 1, end - 1), value)
    assert outcome(F, sdd, **BAND, ends=(1, 2)) == "barred reflections"
    assert f"Sdd{end}{end} was not measured" in said(F, sdd, **BAND, ends=(1, 2))
    assert outcome(F, sdd, **BAND, ends=(3 - end,)) == SOUND
    assert outcome(F, sdd, ends=(end,)) == "barred reflections"  # with no band, anywhere counts


def test_a_reflection_may_have_a_null():
    assert outcome(F, zeroed(4, 4, (0, 0)), ends=(1, 2)) == SOUND
    assert outcome(F, zeroed(0, 0.02, (0, 0)), ends=(1, 2)) == "barred reflections"
    assert outcome(F, zeroed(4, 6)) == SOUND  # the through is looked at only over a band


@pytest.mark.parametrize(
    ("quantity", "entry", "cause"),
    [
        ("rlcd", (2, 0), "unmeasured"),
        ("rlcd", (3, 1), "unmeasured"),
        ("rldc", (0, 2), "unmeasured"),
        ("rldc", (1, 3), "unmeasured"),
        ("rlcc", (2, 2), "reflections"),
        ("rlcc", (3, 3), "reflections"),
        ("cl", (3, 0), "unmeasured"),
        ("cl_il", (3, 0), "unmeasured"),
    ],
)
def test_a_mask_on_another_mode_needs_its_own_entries(quantity, entry, cause):
    mixed = np.kron(np.array([[1, 0.1], [0.1, 0.8]]), made())

    def judged():
        return outcome(legs=MODES.T @ mixed @ MODES, **BAND, quantity=quantity)

    assert judged() == SOUND
    mixed[200:300, *entry] = 0
    assert judged() == f"barred {cause}"
    assert outcome(**BAND, quantity=quantity) == "barred unmeasured"  # a two-port has none


def test_each_aggressor_is_held_to_the_same():
    def path(f, name, level=0.01):
        return channel(f, made(f, through=level), name)

    asked, good = {**BAND, "aggressors": True}, path(F, "x")
    assert outcome(others=[good], **asked) == SOUND
    assert outcome(**asked) == "pass aggressors"
    assert outcome(others=[good, path(F[:300], "y")], **asked) == "barred band"
    assert outcome(others=[good, path(F[:300], "y")], **BAND) == SOUND
    assert said(others=[good, path(F, "y", 1.2)], **asked).startswith("y: not passive")
    holed = channel(F, zeroed(4, 6), "y")
    assert outcome(others=[good, holed], **asked) == "barred unmeasured"
    doubted = channel(F, good.sdd, "y", warnings=("it was repaired",))
    assert said(others=[good, doubted], **asked) == "y: it was repaired"
    assert outcome(F[:300], others=[path(F[:300], "y")], **asked) == "barred band"  # said once


def test_aggressors_are_doubted_only_if_all_are_noise():
    hiss = channel(F, two_port(0 * F, 0, noise(len(F), 1e-4), 0), "x")
    real = channel(F, two_port(0 * F, 0, delayed(F, (0.01, 2)), 0), "y")
    assert outcome(others=[hiss, hiss], **BAND, aggressors=True) == "pass noise"
    assert outcome(others=[hiss, real], **BAND, aggressors=True) == SOUND


@pytest.mark.parametrize(
    ("f", "asked", "remedy"),
    [
        (F[:300], {"band_ghz": (1, 12.3412)}, "Sweep to 12.35 GHz or higher"),
        (F[:300], {"band_ghz": (1, 10), "wanted_ghz": (1, 15)}, "Sweep to 15 GHz or higher"),
        (F[100:], {"band_ghz": (1, 10), "wanted_ghz": (0.05, 15)}, "at 50 MHz or lower"),
        (F[::50], {"band_ghz": (1, 10), "step_ghz": 0.34567}, "step of 345 MHz or less"),
        (F[::50], {"band_ghz": (1, 10), "step_ghz": 0.0123}, "step of 12.3 MHz or less"),
        (F[::50], {**BAND, **IN_TIME, "wanted_step_ghz": 0.01}, "step of 25 MHz or less"),
    ],
)
def test_the_remedy_is_enough_for_every_need(f, asked, remedy):
    assert said(f, made(f, ns=0.1), **asked).endswith(remedy)


@pytest.mark.parametrize("f", [F[60:], F[:490]])
def test_a_figure_in_time_needs_its_whole_band_too(f):
    assert outcome(f, **BAND, **IN_TIME) == "barred band"


@pytest.mark.parametrize(
    ("asked", "method"), [({}, "weighted by its share"), (IN_TIME, "interpolated onto an even")]
)
def test_an_uneven_grid_is_a_remark(asked, method):
    f = without(F, 5, 5.04)
    (remark,) = map(str, evidence(f, **BAND, **asked).notices)
    assert outcome(f, **BAND, **asked) == SOUND
    assert "20 to 40 MHz" in remark
    assert method in remark
    assert evidence(f, **BAND, **asked, quiet=True).notices == []
