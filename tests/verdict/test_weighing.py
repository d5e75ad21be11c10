"""What too little data can still show, what no accepted cause waives, and what is only a note."""

from dataclasses import replace

import numpy as np
import pytest
from support.examining import IN_TIME, MODES, F, channel, delayed, made, needs, outcome
from support.networks import sdd

import comtl
from comtl.channels.sets import Victim
from comtl.notices import CAUSES
from comtl.verdict.evidence import Evidence

BAND = {"band_ghz": (0, 20), "step_ghz": 0.02}
PHY = replace(comtl.PHYS["100gbase-kr4"], fmax=10)


def without(where, how):
    """A lane that lacks these points: they are left out of the sweep, or hold zeros."""
    if how == "left out":
        return F[~where], made(F[~where])
    return F, made() * ~where[:, None, None]


@pytest.mark.parametrize("how", ["left out", "zeros"])
@pytest.mark.parametrize("place", [0, 0.5, 1], ids=["start", "middle", "end"])
@pytest.mark.parametrize(("lost_ghz", "want"), [(1.9, "pass"), (2.1, "barred")])
def test_no_accepted_cause_passes_under_nine_tenths_of_the_band(how, place, lost_ghz, want):
    start = place * (20 - lost_ghz)
    lane = without(np.abs(F - start - lost_ghz / 2) <= lost_ghz / 2 + 1e-6, how)
    assert outcome(*lane, **BAND, accept=CAUSES).split()[0] == want


def test_what_is_missing_for_two_causes_adds_up():
    f, lane = without((F > 5) & (F < 6.5), "zeros")
    assert outcome(f[:930], lane[:930], **BAND, accept=CAUSES).startswith("barred")


def test_a_cause_that_cannot_be_waived_is_not_recorded_as_accepted():
    short = channel(F[:200], sdd(F[:200]))
    got = comtl.ild(short, phy=PHY, limits=comtl.Limits(max_fom_db=9), accept="band")
    assert (got.status, got.to_dict()["accepted"]) == ("fail", None)
    assert "covers 39%" in got.warnings[0]


def mask_check(lane, quantity, bound, points, **more):
    mask = comtl.Mask.from_points("m", quantity, bound, points)
    (check,) = comtl.ild(lane, phy=PHY, limits=comtl.Limits(masks=(mask,)), **more).checks
    return check


@pytest.mark.parametrize("accept", [(), "band"])
@pytest.mark.parametrize(("least_db", "margin"), [(24, -4), (19, None)])
def test_a_short_sweep_can_break_a_mask_but_not_meet_it(least_db, margin, accept):
    echo = delayed(F, (0.1, 0.31))
    lane = channel(F, made(s11=echo, s22=echo))
    check = mask_check(lane, "rl", "min", [(1, least_db), (40, least_db)], accept=accept)
    assert (check.margin, check.covered) == (pytest.approx(margin), margin is not None)


def test_only_sound_measured_points_prove_a_failure():
    lane = channel(F, made())  # it loses 3.1 dB
    assert not mask_check(lane, "il", "max", [(1, 4), (20, 4), (40, 1)]).covered
    assert not mask_check(lane, "ild", "min", [(1, 1), (40, 1)]).covered
    assert not mask_check(channel(F, made(through=1.3)), "il", "min", [(1, 1), (40, 1)]).covered
    holed = channel(*without(F > 15, "zeros"))
    assert not mask_check(holed, "il", "max", [(1, 4), (20, 4)]).covered


@pytest.mark.parametrize("convention", ["com-band", "com-baud"])
def test_a_short_sweep_fails_icn_by_no_more_than_the_whole_one(convention):
    def check(f, limit_mv):
        path = channel(f, made(f, through=0.01) * np.exp(-f)[:, None, None], "x")
        limits = comtl.Limits(max_icn_mv=limit_mv)
        asked = {"fext": [path], "phy": comtl.PHYS["100gbase-kr4"], "convention": convention}
        return comtl.icn(channel(f, made(f)), limits=limits, **asked).checks[0]

    whole = check(np.arange(1301) * 0.02, 0.01)
    assert whole.margin - 1e-9 <= check(F[:400], 0.01).margin < 0
    assert not check(F[:400], 1.01 * whole.value).covered


@pytest.mark.parametrize(
    ("in_force", "effects"),
    [
        (["max_fom"], {"band": "bar", "passivity": "bar"}),
        (["max_il"], {"band": "note", "passivity": "note"}),
        ([], {"band": "note", "passivity": "doubt"}),
    ],
)
def test_a_figure_without_a_limit_gets_a_note(in_force, effects):
    lane = Victim(channel(F[:300], made(F[:300], through=1.3)))
    notices = Evidence(lane, [needs(**BAND)], in_force=in_force).notices
    assert {notice.cause: notice.effect for notice in notices} == effects
    assert all(("cannot pass" in str(one)) == (one.effect == "bar") for one in notices)


@pytest.mark.parametrize(
    ("step_ghz", "delay_ns", "want"),
    [(0.025, 2, "pass"), (0.026, 2, "pass step"), (0.02, 12, "pass"), (0.02, 13, "pass step")],
)
def test_a_short_channel_may_have_a_coarser_step(step_ghz, delay_ns, want):
    f = np.arange(800) * step_ghz
    assert outcome(f, made(f, ns=delay_ns), **IN_TIME, wanted_step_ghz=0.01) == want


@pytest.mark.parametrize("level", [0, 1e-5])
@pytest.mark.parametrize("quantity", ["rlcd", "rldc", "cl", "cl_il"])
def test_no_conversion_passes_only_as_a_symmetric_model(quantity, level):
    mixed = np.kron(np.diag([1, 0.8]), made()) + level * np.kron(1 - np.eye(2), np.ones((2, 2)))
    legs = np.round(MODES.T @ mixed @ MODES, 6)
    lane = channel(F, (MODES @ legs @ MODES.T)[:, :2, :2], legs=legs, _as_read=legs)
    asked = (lane, quantity, "min", [(1, 10), (19, 10)])
    assert not mask_check(*asked).covered
    assert mask_check(*asked, accept="unmeasured").passed
    assert not mask_check(*asked[:3], [(1, 10), (30, 10)], accept=CAUSES).covered


@pytest.mark.parametrize("floor", [1e-5 + 0 * F, 0.003 + 0 * F, delayed(F, (1e-4, 2))])
def test_an_aggressor_at_one_floor_is_unmeasured(floor):
    real, dead = (channel(F, made(through=0.01), name) for name in "xy")
    dead.sdd[:, 1, 0] = dead.sdd[:, 0, 1] = floor
    asked = {"others": [real, dead], "aggressors": True, **BAND}
    assert outcome(**asked) == "barred unmeasured"
    assert outcome(**asked, accept=["unmeasured"]).startswith("pass")
