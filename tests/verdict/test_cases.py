"""Each limit of COM is judged by the package case that is worst for it."""

from dataclasses import fields
from types import SimpleNamespace

import pytest
from support.examining import evidence

import comtl
from comtl.metrics.com import per_case
from comtl.phy.limits import COM_LIMITS


def case(number, com_db, eh_mv, vec_db):
    blank = dict.fromkeys(own.name for own in fields(comtl.ComCase))
    figures = {"case": number, "com_db": com_db, "eh_mv": eh_mv, "vec_db": vec_db}
    return comtl.ComCase(**blank | figures)


def judged(cases, **limits):
    worst = SimpleNamespace(**per_case.worst_figures(cases), cases=cases)
    found = per_case.checks(
        worst, worst.com_db, comtl.Limits(**limits), evidence(limits=COM_LIMITS)
    )
    return {check.name: check for check in found}


ALL = {"min_com_db": 3, "min_eh_mv": 10, "max_eh_mv": 50, "max_vec_db": 12}


@pytest.mark.parametrize("order", [1, -1])
def test_each_figure_takes_its_own_worst_case(order):
    cases = [case(1, 2, 20, 9), case(2, 4, 7, 10), case(3, 5, 52, 8), case(4, 6, 30, 16)]
    margins = {name: check.margin for name, check in judged(cases[::order], **ALL).items()}
    assert margins == {"min_com": -1, "min_eh": -3, "max_eh": -2, "max_vec": -4}


@pytest.mark.parametrize("order", [1, -1])
def test_a_case_without_a_setting_fails_the_channel(order):
    checks = judged([case(1, 6, 30, 8), case(2, None, None, None)][::order], **ALL).values()
    assert [check.passed for check in checks] == [False] * 4
    for check in checks:
        assert "no " in check.detail


@pytest.mark.parametrize(
    ("eh_mv", "least_mv", "margin"),
    [(0.5, 0, 0.5), (0, 0, None), (0, -5, None), (-1, -5, None), (-5, -5, None), (-1, 5, -6)],
)
def test_a_shut_eye_passes_no_limit(eh_mv, least_mv, margin):
    check = judged([case(1, 0, eh_mv, None)], min_eh_mv=least_mv)["min_eh"]
    assert check.margin == margin
    assert ("the eye is shut" in check.detail) == (margin is None)
