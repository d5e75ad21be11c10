"""The page's main uses, on lanes whose names look like markup."""

import hashlib

import pytest
from support.odd_names import SHOWN
from support.pages import TAGGED, names, point_at

pytestmark = pytest.mark.slow


def test_sort_filter_overlay_zoom_and_open_a_lane(open_page):
    page = open_page("odd names")
    assert names(page) == [SHOWN, TAGGED, "good.s4p"]
    page.click("#lot th:has-text('FOM_ILD')")
    assert names(page) == ["good.s4p", TAGGED, SHOWN]
    assert page.locator("#distributions .shapelayer path").count() == 2  # the two limits

    page.select_option("#status", "pass")
    page.click("#all")
    plot = page.locator("#overlay .js-plotly-plot").first
    assert page.locator("#legend span").all_text_contents() == [TAGGED, "good.s4p"]
    page.fill("#filter", "GOOD")
    assert names(page) == ["good.s4p"]

    plot.scroll_into_view_if_needed()
    box = plot.locator(".nsewdrag").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x - 40, y)
    page.mouse.down()
    page.mouse.move(x + 40, y, steps=4)
    page.mouse.up()
    low, high = plot.evaluate("plot => plot.layout.xaxis.range")
    assert 5 < low < high < 20
    point_at(page, plot, *plot.evaluate("p => [p.data[0].x[129], p.data[0].y[129]]"))
    plot.locator(".hovertext", has_text="at 13 GHz").wait_for()

    page.click("#lot a:text('good.s4p')")
    titles = " ".join(page.locator("dialog .gtitle, dialog .xtitle").all_text_contents())
    assert all(
        word in titles
        for word in ("Insertion loss", "Return loss", "Impedance", "Pulse", "noise power")
    )
    page.click("#close")
    assert not page.locator("dialog").is_visible()
    assert page.title() != "1"


def test_the_reason_is_in_view_and_no_button_uploads_data(open_page):
    page = open_page("odd names")
    box = page.locator("#lot td.why").first.bounding_box()
    assert box["x"] + box["width"] <= 1280
    buttons = page.locator("#overlay .js-plotly-plot").first.locator(".modebar-btn")
    buttons.first.wait_for(state="attached")
    titles = buttons.evaluate_all("all => all.map(one => one.dataset.title)")
    assert "Zoom" in titles
    assert not any("Share" in title for title in titles)


def test_the_table_reads_without_scripts_and_in_print(open_page, report):
    page = open_page("odd names", java_script_enabled=False)
    assert len(names(page)) == 3
    assert not page.locator("#filter").is_visible()
    good = report("odd names").parent / "lot/good.s4p"
    assert hashlib.sha256(good.read_bytes()).hexdigest() in page.inner_text("body")
    page = open_page("odd names")
    page.fill("#filter", "good")
    page.emulate_media(media="print")
    assert len(names(page)) == 3
    assert "must be at most 0.1" in page.inner_text("body")
