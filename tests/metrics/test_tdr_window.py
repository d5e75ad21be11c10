"""Which part of the impedance profile is judged, where no window is given."""

import numpy as np
import pytest
from support.examining import channel, delayed
from support.networks import stepped_lines, two_port

import comtl

F = np.arange(3001) * 0.02
EDGE_NS = 0.4 / 39.84375  # the filter is a little slower than the edge of 10 ps


def profile(sdd, f=F, **how):
    return comtl.tdr(channel(f, sdd), **how)


@pytest.mark.parametrize(
    ("delay_ns", "inset_ns"), [(1, 2 * EDGE_NS), (0.043, 2 * EDGE_NS), (0.038, 0)]
)
def test_a_lane_is_judged_from_two_edges_in_unless_it_is_very_short(delay_ns, inset_ns):
    got = profile(stepped_lines(F, (90, delay_ns)))
    window = (inset_ns, 2 * delay_ns - inset_ns)
    assert (got.tmin_ns, got.tmax_ns) == pytest.approx(window, abs=0.002)


@pytest.mark.parametrize(("late", "last_ns"), [(0.011, 7), (0.009, 2)])
@pytest.mark.parametrize("end", [1, 2])
def test_without_a_through_path_it_ends_at_the_last_large_echo(late, last_ns, end):
    echoes = delayed(F, (0.1, 0.5), (-0.05, 2), (late, 7), (0.1, 26))  # the record has 50 ns
    ends = [echoes, delayed(F, (0.1, 0.5))][:: 1 if end == 1 else -1]
    got = profile(two_port(ends[0], 0, 0, ends[1]))
    assert (got.delay_ns, got.tmax_ns) == (None, pytest.approx(last_ns, abs=0.03))


def coupon(ns, far_end):
    """Of 90 ohm, with a short dip to 80 ohm just before its far end."""
    s = stepped_lines(F, (90, ns - 0.1), (80, 0.05), (90, 0.05))
    return s[:, 0, 0] + s[:, 0, 1] * s[:, 1, 0] * far_end / (1 - s[:, 1, 1] * far_end)


@pytest.mark.parametrize("ns", [1, 10])
@pytest.mark.parametrize("far_end", [0.99, -0.99])
def test_a_coupon_is_judged_up_to_its_open_or_shorted_end(ns, far_end):
    got = profile(two_port(coupon(ns, far_end), 0, 0 * F, 0), end=1)
    assert 2 * ns - 0.1 < got.tmax_ns < 2 * ns - 4 * EDGE_NS
    assert (got.z11_min_ohm, got.z11_max_ohm) == pytest.approx((80, 90), abs=1.5)
    assert got.z11_ohm is not None
    assert got.z22_ohm is None


@pytest.mark.parametrize("end", [None, 1, 2])
def test_an_open_that_is_seen_from_both_ends_is_a_break(end):
    s = coupon(1, 0.99)
    got = profile(two_port(s, 0, 0, s), end=end, limits=comtl.Limits(max_z_ohm=110))
    assert got.status == "fail"
    assert "(from end" in got.checks[0].detail


def test_a_matched_end_is_no_open():
    got = profile(two_port(coupon(1, 0), 0, 0 * F, 0), end=1)
    assert got.z11_min_ohm == pytest.approx(80, abs=1.5)
    assert got.tmax_ns > 1.95


def test_a_sweep_that_stops_short_does_not_ring():
    got = profile(stepped_lines(F[:501], (80, 1)), F[:501])
    assert (got.z11_min_ohm, got.z11_max_ohm) == pytest.approx((80, 80), abs=1)
    assert len(got.z22_ohm) == len(got.t_ns)
    assert got.tmin_ns == pytest.approx(2 * 0.4 / 7.5)


def test_a_window_beyond_the_record_asks_for_a_step_that_holds_it():
    got = profile(stepped_lines(F, (90, 1)), limits=comtl.Limits(min_z_ohm=1, tmax_ns=99))
    assert got.status == "fail"
    assert got.warnings[-1].endswith("10 MHz or less")


@pytest.mark.parametrize(("top_ghz", "fb_ghz"), [(60, 53.125), (20, 20)])
def test_the_filters_move_down_only_for_a_short_sweep(top_ghz, fb_ghz):
    """One echo's step, against the sum of the filtered spectrum."""
    f = F[: top_ghz * 50 + 1]
    got = profile(two_port(delayed(f, (0.1, 1)), 0, 0, delayed(f, (0.1, 1))), f)
    fr = 0.75 * fb_ghz
    x = 1j * f / fr
    butterworth = 1 / (1 + 2.613126 * x + 3.414214 * x**2 + 2.613126 * x**3 + x**4)
    tukey = np.cos(np.pi / 2 * np.clip((f - fr) / (fb_ghz - fr), 0, 1)) ** 2
    edge = np.exp(-2 * (np.pi * f * 0.01 / 1.6832) ** 2)
    t_ns = np.arange(-2000, 300) / 1000
    impulse = (
        np.exp(2j * np.pi * np.outer(t_ns, f)) @ (butterworth * tukey * edge * (1 - (f == 0) / 2))
    ).real
    peak = 0.1 * np.cumsum(impulse).max() * 2 * 0.02 / 1000
    assert got.z11_ohm.max() == pytest.approx(100 * (1 + peak) / (1 - peak), abs=0.05)


def test_a_window_beyond_the_far_end_is_not_judged():
    line = stepped_lines(F, (80, 1))  # its round trip is 2 ns, and its terminations have 100 ohm
    straddling = comtl.Limits(min_z_ohm=95, tmin_ns=1.8, tmax_ns=9)
    assert profile(line, limits=straddling).status == "fail"
    with pytest.raises(comtl.InputError, match="holds none of the lane"):
        profile(line, limits=comtl.Limits(min_z_ohm=95, tmin_ns=5, tmax_ns=9))
    only_shown = profile(line, limits=comtl.Limits(tmin_ns=5, tmax_ns=9))
    assert only_shown.z11_mean_ohm == pytest.approx(100, abs=1)
