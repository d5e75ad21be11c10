"""The lot as a whole: units, statistics, histograms, a baseline, and COM against loss."""

import numpy as np
import pytest
from support.pages import BLUE, LOSSES_DB, RED, names, plot_of, point_at, table_rows

pytestmark = pytest.mark.slow


def bars(plot):
    """Each group's bars by its name, as their left edge, right edge and height."""
    groups = plot.evaluate("p => p.data.map(one => [one.name, one.x, one.y, one.width])")
    return {
        name: sorted((x - width / 2, x + width / 2, y) for x, y in zip(xs, ys, strict=True))
        for name, xs, ys, width in groups
    }


def test_no_bin_straddles_a_limit(open_page):
    groups = bars(plot_of(open_page("units"), "#distributions", "IL Nyq"))
    below, above = groups["outside its limit"]
    assert (below[1], above[0]) == pytest.approx((6, 10))
    within = groups["within its limit"]
    assert (within[0][0], within[-1][1]) == pytest.approx((6, 10))
    assert [height for *_, height in (below, *within, above)] == [20] * 5


@pytest.mark.parametrize(("low", "high"), [(0.1, 0.7), (0.3, None), (None, 0.3)])
def test_a_value_on_a_limit_is_binned_inside_it(open_page, low, high):
    page = open_page("units")
    middle = """([low, high, value]) => {
      const { binOf, edge } = binning({ low, high }, [0, 1]);
      return edge(binOf(value) + 0.5) }"""
    for limit, inward in ((low, 1), (high, -1)):
        if limit is not None:
            assert inward * (page.evaluate(middle, [low, high, limit]) - limit) > 0
            assert inward * (page.evaluate(middle, [low, high, limit - inward * 1e-15]) - limit) < 0


def test_a_bar_is_coloured_by_its_own_figures_limit(open_page):
    page = open_page("cables")  # cable C fails COM alone
    read = "p => p.data.map(one => one.marker.color)"
    assert plot_of(page, "#distributions", "COM").evaluate(read) == [BLUE, RED]
    assert plot_of(page, "#distributions", "ERL").evaluate(read) == [BLUE]
    key = page.locator("#key span").all_inner_texts()
    assert key == ["within its limit", "outside its limit", "no limit"]
    advised = bars(plot_of(open_page("mixed"), "#distributions", "FOM_ILD"))
    assert list(advised) == ["within its limit", "outside an advisory limit"]


def test_com_against_loss_has_a_point_for_each_lane_which_opens_it(open_page):
    page = open_page("cables")
    plot = plot_of(page, "#scatters", "COM against loss")
    points = plot.evaluate("p => p.data.flatMap(one => one.x.map((x, i) => [x, one.y[i]]))")
    in_readme = [[10.93, 6.52], [14.07, 5.75], [14.37, 0.42]]
    assert np.array(sorted(points)) == pytest.approx(np.array(in_readme), abs=0.02)
    assert plot.evaluate("p => p.layout.shapes.map(one => one.y0)") == [3]
    place = point_at(page, plot, 14.37, 0.42)
    plot.locator(".hovertext", has_text="cable_c_thru.s4p").wait_for()
    page.mouse.click(*place)
    page.locator("dialog h3", has_text="cable_c_thru.s4p").wait_for()


def test_the_page_leads_with_units_and_the_filter_finds_them(open_page):
    page = open_page("units")
    assert "3 units: 1 passed, 1 failed, 1 inconclusive. Yield 33.3%." in page.inner_text("header")
    assert page.locator("h2").first.inner_text() == "Units"
    units = [(row["Unit"], row["Status"]) for row in table_rows(page.locator("#units table"))]
    assert units == [("SN2", "fail"), ("SN3", "inconclusive"), ("SN1", "pass")]
    lanes = table_rows(page.locator("#lot"))
    assert {row["Channel"]: row["Unit"] for row in lanes} == {f"{n}.s2p": n[:3] for n in LOSSES_DB}
    page.fill("#filter", "sn2")
    assert sorted(names(page)) == ["SN2_a.s2p", "SN2_b.s2p"]


def test_the_lot_in_numbers_and_against_its_baseline(open_page):
    page = open_page("units")
    loss = next(r for r in table_rows(page.locator("#numbers table")) if r["Figure"] == "IL Nyq")
    std = np.std(list(LOSSES_DB.values()), ddof=1)
    shown = [float(loss[key]) for key in ("n", "Mean", "Std", "Cpk", "Baseline", "Shift")]
    assert shown == pytest.approx([5, 8, std, 2 / (3 * std), 7, 1], abs=0.006)
    assert "Cpk is rough" in page.inner_text("#numbers")
    assert "fmax_ghz is 25.78125, and was 19" in page.inner_text(".warning")
    ((left, right, share),) = bars(plot_of(page, "#distributions", "IL Nyq"))["baseline"]
    assert left - 0.01 <= 7 <= right + 0.01
    assert share == 100
    assert "baseline" in page.locator("#key span").all_inner_texts()
