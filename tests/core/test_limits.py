import numpy as np
import pytest
from networks import F_GHZ, FOM, LOSS, loss_db, sdd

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
    assert (result.status, result.rows[0]["status"]) == ((0, "pass") if margin > 0 else (1, "fail"))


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
