"""The table of lanes: its filter, its marks, the keyboard, the history and a narrow screen."""

import pytest
from support.pages import LONG, names, row_of

pytestmark = pytest.mark.slow


def test_the_filter_finds_errors_and_warnings(open_page):
    page = open_page("mixed")
    assert "no through path" in row_of(page, "stray").locator(".why").inner_text()
    page.fill("#filter", "No through")
    assert names(page) == ["stray.s4p"]
    page.fill("#filter", "warning: ")
    assert names(page) == ["short.s2p"]


def test_a_negative_margin_is_marked_and_an_advisory_one_is_told_apart(open_page):
    page = open_page("mixed")
    assert page.locator("#lot td.outside").all_inner_texts() == ["-18.37"]
    advice = row_of(page, "rippled").locator("td.advice")
    assert float(advice.inner_text()) < 0
    assert "advisory" in page.inner_text("#lot th:has-text('max_fom')")
    assert page.locator("h2:text-is('Limits') + div td.outside").all_inner_texts() == ["-18.37"]
    colour = "cell => getComputedStyle(cell).backgroundColor"
    cells = (advice, page.locator("#lot td.outside"), page.locator("#lot td.name").first)
    assert len({cell.evaluate(colour) for cell in cells}) == 3


def test_the_keyboard_sorts_and_each_tick_box_has_its_lanes_name(open_page):
    page = open_page("mixed")
    page.locator("#lot").get_by_role("button", name="Status").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert names(page) == [LONG, "rippled.s2p", "short.s2p", "stray.s4p"]
    page.keyboard.press("Space")
    assert names(page) == ["stray.s4p", "short.s2p", "rippled.s2p", LONG]
    assert page.inner_text("#lot th[aria-sort=descending]") == "Channel"
    for name in names(page):
        assert page.get_by_role("checkbox", name=f"Overlay {name}").count() == 1


def test_controls_and_content_agree_after_back_and_forward(open_page):
    page = open_page("mixed")
    page.click("#lot th:has-text('Channel')")
    page.click("#none")
    page.get_by_label("Overlay rippled").check()
    page.fill("#filter", "r")
    page.select_option("#status", "pass")
    page.go_back()
    page.go_forward()
    assert (page.input_value("#filter"), page.input_value("#status")) == ("r", "pass")
    assert names(page) == ["rippled.s2p"]
    assert page.locator("#lot input:checked").count() == 1
    assert page.get_by_label("Overlay rippled").is_checked()
    assert page.locator("#legend span").all_inner_texts() == ["rippled.s2p"]


def test_back_closes_a_lane_and_forward_opens_it(open_page):
    page = open_page("mixed")
    page.click("#lot a:text('rippled')")
    page.go_back()
    page.locator("dialog").wait_for(state="hidden")
    page.go_forward()
    page.locator("dialog h3", has_text="rippled.s2p").wait_for()
    page.keyboard.press("Escape")
    page.wait_for_function("() => history.state.lane === null")
    page.click("#lot a:text('short')")
    page.locator("dialog h3", has_text="short.s2p").wait_for()


@pytest.mark.parametrize("lot", ["cables", "mixed", "units"])
def test_the_page_and_a_lane_fit_a_phone(open_page, lot):
    page = open_page(lot, width=400, is_mobile=True)
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 400
    page.locator("#lot a").last.click()
    for part in ("dialog", "#close"):
        box = page.locator(part).bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= 400
        assert 0 <= box["y"] < box["y"] + box["height"] <= 800
    assert page.locator("dialog").evaluate("one => one.scrollWidth <= one.clientWidth")
