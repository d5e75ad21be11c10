from dataclasses import replace

import numpy as np
import pytest
from support.networks import F_GHZ, FOM, LOSS, crosstalk, lane, loss_db, sdd

import comtl
from comtl import Limits, Mask, MaskSegment

IL = np.interp(12.890625, F_GHZ, loss_db(F_GHZ, 0.2))


@pytest.mark.parametrize(
    ("flag", "column", "margin"),
    [
        ("--max-fom 0.3dB", "max_fom_margin_db", 0.3 - FOM),
        ("--max-fom 0", "max_fom_margin_db", -FOM),
        ("--max-il 9", "max_il_margin_db", 9 - IL),
        ("--max-il 7", "max_il_margin_db", 7 - IL),
        ("--min-il 7", "min_il_margin_db", IL - 7),
        ("--min-il 9", "min_il_margin_db", IL - 9),
    ],
)
def test_margins_and_exit_status(run, save, flag, column, margin):
    result = run(f"ild {flag} --format json", save("a.s4p"))
    assert result.rows[0][column] == pytest.approx(margin)
    assert result.status == (0 if margin > 0 else 1), result.err
    assert result.rows[0]["status"] == ("pass" if margin > 0 else "fail")


@pytest.mark.parametrize("db", [3, -3])
def test_max_ild_bounds_both_signs(save, db):
    s = sdd(ripple=0)
    s[149] *= 10 ** (-db / 20)
    (check,) = comtl.ild(save("a.s2p", s), limits=Limits(max_ild_db=1)).checks
    assert (check.margin, check.worst_ghz) == pytest.approx((-2, 15), abs=0.1)


def outcome(path, mask):
    (check,) = comtl.ild(path, limits=Limits(masks=(mask,))).checks
    return check


def test_masks_report_their_worst_frequency(save):
    s = sdd(ripple=0)
    s[49, 1, 0] *= 10 ** (-2 / 20)
    s[79, 1, 1] = 0.1
    path = save("a.s2p", s)
    curve = (MaskSegment(0.1, 3, 99), MaskSegment(3, 27, LOSS[0] + 0.5, *LOSS[1:]))
    for mask, expected in [
        (Mask("m", "il", "max", curve), (-1.5, 5)),
        (Mask.from_points("m", "il", "min", [(4, 1), (5, 1), (5, 3), (6, 4)]), (loss_db(6) - 4, 6)),
        (Mask.from_points("m", "rl", "min", [(0.1, 17.9), (20.1, 7.9)]), (20 - 13.95, 8)),
    ]:
        check = outcome(path, mask)
        assert (check.margin, check.worst_ghz) == pytest.approx(expected)
    band = [(0.05, 1), (25.78125, 1)]
    assert outcome(path, Mask.from_points("m", "ild", "abs", band)).worst_ghz == 5


GENEROUS = [
    Limits(max_fom_db=99),
    Limits(max_ild_db=99),
    Limits(max_il_db=99),
    Limits(min_il_db=0),
    Limits(masks=(Mask("m", "il", "max", (MaskSegment(1, 20, 99),)),)),
    Limits(masks=(Mask("m", "ild", "abs", (MaskSegment(1, 20, 99),)),)),
    Limits(masks=(Mask("m", "rl", "min", (MaskSegment(1, 5, 0), MaskSegment(11, 14, 0))),)),
]


@pytest.mark.parametrize("limits", GENEROUS)
@pytest.mark.parametrize("f", [F_GHZ[:100], np.r_[F_GHZ[:100], F_GHZ[150:]]], ids=["short", "hole"])
def test_a_file_that_does_not_cover_a_limit_never_passes_it(save, limits, f):
    assert comtl.ild(save("a.s4p"), limits=limits).status == "pass"
    got = comtl.ild(save("a.s4p", f=f), limits=limits)
    assert (got.status, got.checks[0].margin) == ("fail", None)
    assert "not covered" in got.checks[0].detail


def test_a_mask_between_two_points_is_not_covered(save):
    assert not outcome(save("a.s4p"), Mask("m", "il", "max", (MaskSegment(1.02, 1.08, 99),))).passed


def only(limits, path, **more):
    (check,) = comtl.ild(path, limits=limits, **more).checks
    return check


@pytest.mark.parametrize("limits", GENEROUS)
@pytest.mark.parametrize(
    "f",
    [np.r_[F_GHZ[:50], 12.5, F_GHZ[200:]], np.arange(1, 11) * 2.7, np.r_[F_GHZ[:125], F_GHZ[131:]]],
    ids=["one point in a hole", "ten points", "a hole of 2.7%"],
)
def test_a_step_is_judged_by_its_share_of_the_band(save, limits, f):
    path = save("a.s2p", sdd(f), f)
    assert only(limits, path).margin is None
    assert "max_step_pct=" in comtl.ild(path).warnings[0]
    assert only(replace(limits, max_step_pct=40), path).passed


def test_the_widest_step_is_two_percent_unless_the_lab_says_otherwise(run, save):
    for step, flag, status in ((0.51, "", 0), (0.52, "", 1), (0.52, "--max-step 2.1%", 0)):
        f = np.arange(0, 60) * step + 0.05
        done = run(f"ild --max-fom 9 {flag}", save("a.s2p", sdd(f), f))
        assert done.status == status, done.err


@pytest.mark.parametrize(("first", "covered"), [(0.15, True), (0.16, False)])
def test_the_lower_edge_may_be_one_step_short(save, first, covered):
    f = first + F_GHZ - 0.1
    got = comtl.ild(save("a.s4p", f=f), limits=Limits(max_fom_db=9), convention="com-band")
    assert (got.status == "pass") == covered
    assert got.clipped == (not covered)


def test_an_edge_is_no_excuse_for_a_wide_step(save):
    f = np.r_[0.69, 1.33, 1.97, F_GHZ[20:]]
    assert only(Limits(max_fom_db=9, max_step_pct=2.4), save("a.s4p", f=f)).margin is None
    assert only(Limits(max_fom_db=9, max_step_pct=2.6), save("a.s4p", f=f)).passed


def test_a_hole_beside_a_limit_does_not_fail_it(save):
    f = np.r_[F_GHZ[:130], F_GHZ[200:]]
    mask = Mask.from_points("m", "il", "max", [(1, 99), (13.2, 99)])
    limits = Limits(max_il_db=99, masks=(mask,))
    assert comtl.ild(save("a.s4p", f=f), limits=limits).status == "pass"


@pytest.mark.parametrize(("margin", "status"), [(-1e-9, "fail"), (0, "pass")])
def test_zero_is_the_least_margin_that_passes(save, margin, status):
    path = save("a.s4p")
    assert (
        comtl.ild(path, limits=Limits(max_fom_db=comtl.ild(path).fom_ild_db + margin)).status
        == status
    )


@pytest.mark.parametrize("db", [3, -3])
def test_an_ild_mask_bounds_both_signs(save, db):
    s = sdd(ripple=0)
    s[149] *= 10 ** (-db / 20)
    check = outcome(save("a.s2p", s), Mask.from_points("m", "ild", "abs", [(1, 1), (20, 1)]))
    assert (check.margin, check.worst_ghz) == pytest.approx((-2, 15), abs=0.1)
    assert check.detail.startswith("m: |ILD| is 2.9")
    assert check.detail.endswith("at most 1")


RETURN_LOSS = Mask.from_points("m", "rl", "min", [(1, 15), (20, 15)])


@pytest.mark.parametrize("end", [0, 1])
def test_return_loss_is_that_of_the_worse_end(save, end):
    s = sdd()
    s[79, end, end] = 10 ** (-12 / 20)
    assert outcome(save("a.s2p", s), RETURN_LOSS).margin == pytest.approx(-3)


@pytest.mark.parametrize("filler", [0, 1e-10])
@pytest.mark.parametrize("ohms", [100, 85])
@pytest.mark.parametrize("where", [np.s_[:, 0, 0], np.s_[:, 1, 1], np.s_[100:, 1, 1]])
def test_a_reflection_that_was_not_measured_covers_no_mask(save, filler, ohms, where):
    s = sdd()
    s[where] = filler
    check = outcome(save("a.s2p", s, head=f"# GHz S RI R {ohms}"), RETURN_LOSS)
    assert check.margin is None
    assert "not measured" in check.detail


def test_one_leg_is_half_a_measurement(save):
    s = lane()
    s[:, 2, 2] = 0
    assert outcome(save("a.s4p", s), RETURN_LOSS).margin is None


def test_filler_is_no_loss(save):
    s = sdd()
    s[110:, 1, 0] = 1e-10
    path, narrow = save("a.s2p", s), replace(comtl.PHYS["100gbase-cr4"], fmax=10)
    with pytest.raises(comtl.InputError, match=r"11\.1 GHz, or was not measured"):
        comtl.ild(path)
    at_least = Mask.from_points("m", "il", "min", [(1, 0), (20, 0)])
    for limits in (Limits(min_il_db=5), Limits(masks=(at_least,))):
        assert only(limits, path, phy=narrow).margin is None


@pytest.mark.parametrize(
    ("points", "at"),
    [
        ([(1, 30), (12.82, 30), (12.82, 5), (12.88, 5), (12.88, 30), (19, 30)], 12.88),
        ([(1, 30), (19, 30), (19, 5)], 19),
        ([(10, 5), (10, 30), (19, 30)], 10),
        ([(1, 30), (12.85, 30), (12.85, 5), (12.85, 30), (19, 30)], 12.85),
        ([(1, 30), (12.7, 30), (12.85, 5), (13, 30), (19, 30)], 12.85),
    ],
    ids=["between two points", "last step", "first step", "spike", "tip"],
)
def test_every_part_of_a_mask_is_judged(save, points, at):
    check = outcome(save("a.s2p", sdd(ripple=0)), Mask.from_points("m", "il", "max", points))
    assert (check.margin, check.worst_ghz) == pytest.approx((5 - loss_db(at), at), abs=1e-4)


@pytest.mark.parametrize(
    "points", [[(0.05, -1), (0.05, 99), (9, 99)], [(9, 99), (27.05, 99), (27.05, 1)]]
)
def test_a_step_beyond_the_data_is_not_covered(save, points):
    assert outcome(save("a.s4p"), Mask.from_points("m", "il", "max", points)).margin is None


def test_a_masks_own_edge_is_not_judged_by_a_point_outside_it(save):
    s = sdd(ripple=0)
    s[[9, 100]] *= 1e-3
    mask = Mask.from_points("m", "il", "max", [(1.05, 9), (10.05, 9)])
    assert outcome(save("a.s2p", s), mask).margin == pytest.approx(9 - loss_db(10))


def test_a_bound_on_ild_that_is_not_abs_keeps_the_sign(save):
    s = sdd(ripple=0)
    s[149] *= 10 ** (3 / 20)
    path, points = save("a.s2p", s), [(1, -1), (20, -1)]
    assert outcome(path, Mask.from_points("m", "ild", "min", points)).margin == pytest.approx(
        -2, abs=0.1
    )


@pytest.mark.parametrize("spare", [0.01, -0.01])
def test_a_corner_between_points_decides_a_close_call(save, spare):
    path, limit = save("a.s2p", sdd(ripple=0)), loss_db(12.85) + spare
    spike = [(1, 30), (12.85, 30), (12.85, limit), (12.85, 30), (19, 30)]
    tip = [(1, 30), (12.8, limit + 0.5), (12.85, limit), (12.9, limit + 0.5), (19, 30)]
    assert outcome(path, Mask.from_points("m", "il", "max", spike)).margin == pytest.approx(
        spare, abs=1e-4
    )
    assert outcome(path, Mask.from_points("m", "il", "max", tip)).passed == (spare > 0)


def test_the_step_is_a_share_of_the_bands_width(save):
    narrow = replace(comtl.PHYS["100gbase-cr4"], fmin=20, fmax=24)
    assert only(Limits(max_fom_db=9), save("a.s4p"), phy=narrow).margin is None


def test_nyquist_just_beyond_the_measured_points_is_not_covered(save):
    s = sdd()
    s[128:, 1, 0] = 1e-10
    narrow = replace(comtl.PHYS["100gbase-cr4"], fmax=10)
    assert only(Limits(min_il_db=5), save("a.s2p", s), phy=narrow).margin is None


def test_a_mask_that_falls_from_zero_is_refused_as_an_analyser_shows_it():
    with pytest.raises(comtl.SettingError, match="at least -12 dB"):
        Mask.from_points("loss", "il", "min", [(0.05, 0), (26, -12)])


@pytest.mark.parametrize(("first_db", "warned"), [(-50, True), (30, False)])
def test_a_ratio_that_is_negative_throughout_gets_a_warning(run, save, first_db, warned):
    mask = Mask.from_points("ratio", "icr", "min", [(1, first_db), (10, -3)])
    fext = [save("x.s4p", crosstalk(level=0.003))]
    result = comtl.icn(save("a.s4p"), fext=fext, limits=Limits(masks=(mask,)))
    assert any("Check its sign" in warning for warning in result.warnings) == warned


@pytest.mark.slow
@pytest.mark.parametrize(("limit", "warned"), [("-3", True), ("0", False)])
def test_a_negative_com_threshold_gets_a_warning(run, save, limit, warned):
    done = run(f"com --phy 100gbase-kr4 --min-com {limit}", save("a.s4p"))
    assert ("Check its sign" in done.err) == warned


def test_accept_cannot_stand_in_for_a_loss_beyond_the_sweep(run, save):
    done = run("ild --max-il 9 --accept band", save("a.s4p", f=F_GHZ[:100]))
    assert done.status == 1
    assert "--accept band cannot stand in for data that is missing" in done.err
