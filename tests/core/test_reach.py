"""The search for the longest boards, on margins that are given by a formula."""

import math

from hypothesis import given
from hypothesis import strategies as st

from comtl.core.com.reach import LONGEST_MM, longest_passing, step_for


@given(st.floats(1, 990), st.floats(0.5, 4), st.integers(5, 50))
def test_a_falling_margin_gives_the_last_whole_millimetre(limit_mm, power, step_mm):
    reach = longest_passing(lambda mm: 1 - (mm / limit_mm) ** power, step_mm)
    assert reach.longest_mm == math.floor(limit_mm)


@given(st.floats(20, 400), st.floats(0, 0.3), st.floats(2, 9))
def test_with_ripple_the_answer_passes_and_one_more_fails(limit_mm, ripple_db, period_mm):
    def margin_db(mm):
        return 0.04 * (limit_mm - mm) + ripple_db * math.sin(mm / period_mm)

    reach = longest_passing(margin_db, 40)
    assert margin_db(reach.longest_mm) >= 0 > margin_db(reach.longest_mm + 1)
    assert all(margin_db(mm) >= 0 for mm in reach.margins_db if mm < reach.longest_mm)


def test_short_boards_may_fail_before_longer_ones_pass():
    reach = longest_passing(lambda mm: -(mm - 90.5) * (mm - 210.5), 40)
    assert (reach.longest_mm, reach.passing_mm[0]) == (210, 120)


def test_no_length_and_every_length():
    none = longest_passing(lambda mm: -1 - abs(mm - 80), 40)
    assert (none.longest_mm, none.shown_mm, max(none.margins_db)) == (None, 80, 160)
    every = longest_passing(lambda mm: 1.0, 45)
    assert (every.longest_mm, every.shown_mm) == (None, LONGEST_MM)


def test_the_step_follows_the_loss():
    assert [step_for(db_per_mm) for db_per_mm in (0, 0.01, 0.1, 9)] == [50, 50, 25, 5]
