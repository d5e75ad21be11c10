"""A margin's value, sign and place, and the curve that each mask bounds."""

from dataclasses import replace

import numpy as np
import pytest
from support.examining import LIMITS, MODES, F, channel, evidence, made

import comtl
from comtl.phy.limits import status
from comtl.verdict.margins import of_mask
from comtl.verdict.quantities import Curve, whole_curve

RISING = Curve(np.array([1.0, 2, 3, 4]), np.array([10.0, 20, 30, 40]))


def mask(*parts, **more):
    """At most `db` over each (fmin, fmax, db)."""
    segments = tuple(comtl.MaskSegment(low, high, a0=db) for low, high, db in parts)
    return comtl.Mask("m", "il", "max", segments, **more)


@pytest.mark.parametrize(
    ("parts", "edges", "margin", "at_ghz"),
    [
        ([(1, 2.5, 25.5), (2.5, 4, 50)], False, 5.5, 2),  # a corner counts only where it fails
        ([(1, 2.5, 25.5), (2.5, 4, 50)], True, 0.5, 2.5),
        ([(1, 2.5, 25), (2.5, 4, 50)], False, 5, 2),
        ([(1, 2.5, 24), (2.5, 4, 50)], False, -1, 2.5),
        ([(1, 2.5, 24), (2.5, 4, 40)], False, -1, 2.5),  # though a point is on the limit
        ([(1, 2.5, 24)], False, 4, 2),  # no point outside the mask judges it
        ([(1, 2.5, 24)], True, -1, 2.5),
        ([(1, 2.2, 50), (2.2, 2.6, 25), (2.6, 4, 50)], False, -1, 2.6),  # it has no point
        ([(0.5, 1.5, 11)], False, 1, 1),
    ],
)
def test_where_a_mask_is_judged(parts, edges, margin, at_ghz):
    check = of_mask(mask(*parts, edges=edges), RISING)
    assert (check.margin, check.worst_ghz) == pytest.approx((margin, at_ghz))


def test_a_part_of_a_mask_is_left_out_only_on_request():
    longer = mask((1, 4, 50), (5, 6, 50))
    assert of_mask(longer, RISING).margin is None
    assert of_mask(longer, RISING, partly=True).margin == 10
    assert of_mask(mask((5, 6, 50)), RISING, partly=True).margin is None
    assert of_mask(mask((2.2, 2.6, 50)), RISING).margin is None


@pytest.mark.parametrize(
    ("quantity", "entries"),
    [
        ("rl", [(0, 0), (1, 1)]),
        ("rlcd", [(2, 0), (3, 1)]),
        ("rldc", [(0, 2), (1, 3)]),
        ("rlcc", [(2, 2), (3, 3)]),
        ("cl", [(3, 0)]),
        ("cl_il", [(3, 0)]),
    ],
)
def test_each_quantity_is_the_worse_of_its_own_entries(quantity, entries):
    mixed = np.full((16, 4, 4), 0.01 + 0j)
    mixed[np.arange(16), *np.divmod(np.arange(16), 4)] = 0.1  # each entry in turn
    lane = channel(F[1:17], mixed[:, :2, :2], legs=MODES.T @ mixed @ MODES)
    want = np.array([20 if divmod(i, 4) in entries else 40 for i in range(16)])
    db, missing = whole_curve(lane, quantity)
    np.testing.assert_allclose(db, want - lane.il_db * (quantity == "cl_il"), atol=1e-9)
    assert not missing.any()


@pytest.mark.parametrize("entry", [(0, 0), (1, 1), (1, 0), (0, 1)])
def test_a_curve_has_no_point_where_what_it_rests_on_was_not_measured(entry):
    mixed = np.kron(np.array([[1, 0.1], [0.1, 0.8]]), made())
    mixed[5:8, *entry] = 0
    lane = channel(F, mixed[:, :2, :2], legs=MODES.T @ mixed @ MODES)
    lacking = {name for name in ("il", "cl", "rl", "rlcc") if whole_curve(lane, name)[1].any()}
    assert lacking == {(1, 0): {"il", "cl"}, (0, 1): set()}.get(entry, {"rl", "rlcc"})


def test_a_figure_with_no_value_fails_and_says_why():
    def detail(value, why_none="", **lane):
        (check,) = evidence(**lane).judge(LIMITS, "max_fom", value, why_none=why_none)
        assert check.passed == (value is not None and not lane)
        return check.detail

    assert "not covered: the data gives no FOM_ILD" in detail(None)
    assert detail(None, "the eye is shut") == "max_fom: the eye is shut"
    assert "not covered: the data ends" in detail(None, "the eye is shut", band_ghz=(1, 30))
    assert "is 1 dB" in detail(1, "the eye is shut").replace(".00", "")


def test_only_what_is_named_advisory_changes_no_status():
    limits = comtl.Limits(
        max_fom_db=1,
        max_il_db=1,
        advisory=("max_il",),
        masks=(mask((1, 2, 3), advisory=True), replace(mask((1, 2, 3)), name="firm")),
    )
    names = ("max_fom", "max_il", "m", "firm")
    assert [limits.is_advisory(name) for name in names] == [False, True, True, False]
    good, bad = (comtl.Check(name="x", unit="dB", margin=db, detail="") for db in (0, -1e-9))
    advice = replace(bad, advisory=True)
    lists = ([], [advice], [good, advice], [good, bad], [replace(good, margin=None)])
    assert list(map(status, lists)) == ["ok", "ok", "pass", "fail", "fail"]
