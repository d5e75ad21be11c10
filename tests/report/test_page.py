"""The HTML report in a browser, by clicking."""

import hashlib
import os
import shutil
from pathlib import Path

import pytest
from support.networks import lane
from support.odd_names import ODD, SHOWN

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
pytestmark = pytest.mark.skipif(
    not CHROMIUM or os.name == "nt", reason="needs Chromium on the PATH, and < in file names"
)
TAGGED = "<img src=x onerror=document.title=1><b>.s4p"


@pytest.fixture
def open_page(run, save):
    for name, ripple in (("good.s4p", 0.01), (ODD, 0.3), (TAGGED, 0.05)):
        save(f"lot/{name}", lane(ripple=ripple))
    run("check lot -j1 --phy 100gbase-kr4 --set g_DC=-6 --max-fom 0.1 --min-com 0 --report r.html")
    with playwright.sync_playwright() as driver:
        browser, faults = driver.chromium.launch(executable_path=CHROMIUM), []

        def open_page(**options):
            page = browser.new_page(**options)
            page.on("pageerror", lambda error: faults.append(error))
            page.on("request", lambda r: r.url.startswith("file:") or faults.append(r.url))
            page.goto(Path("r.html").resolve().as_uri())
            return page

        yield open_page
        assert faults == []


def names(page):
    return page.locator("#lot tbody tr:visible a").all_inner_texts()


@pytest.mark.slow
def test_sort_filter_overlay_zoom_and_open_a_lane(open_page):
    page = open_page()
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
    point = "p => { const {xaxis: x, yaxis: y} = p._fullLayout, t = p.data[0];"
    point += "return [x.l2p(t.x[129]), y.l2p(t.y[129])] }"
    dx, dy = plot.evaluate(point)
    page.mouse.move(box["x"] + dx, box["y"] + dy, steps=3)
    playwright.expect(plot.locator(".hovertext")).to_contain_text("(13, 7.")

    page.click("#lot a:text('good.s4p')")
    titles = " ".join(page.locator("dialog .gtitle, dialog .xtitle").all_text_contents())
    assert all(
        word in titles
        for word in ("Insertion loss", "Return loss", "Impedance", "Pulse", "noise power")
    )
    page.click("#close")
    assert not page.locator("dialog").is_visible()
    assert page.title() != "1"


@pytest.mark.slow
def test_the_reason_is_in_view_and_no_button_uploads_data(open_page):
    page = open_page(viewport={"width": 1280, "height": 800})
    box = page.locator("#lot td.why").first.bounding_box()
    assert box["x"] + box["width"] <= 1280
    buttons = page.locator("#overlay .js-plotly-plot").first.locator(".modebar-btn")
    buttons.first.wait_for(state="attached")
    titles = buttons.evaluate_all("all => all.map(one => one.dataset.title)")
    assert "Zoom" in titles
    assert not any("Share" in title for title in titles)


@pytest.mark.slow
def test_the_table_reads_without_scripts_and_in_print(open_page):
    page = open_page(java_script_enabled=False)
    assert len(names(page)) == 3
    assert not page.locator("#filter").is_visible()
    assert hashlib.sha256(Path("lot/good.s4p").read_bytes()).hexdigest() in page.inner_text("body")
    page = open_page()
    page.fill("#filter", "good")
    page.emulate_media(media="print")
    assert len(names(page)) == 3
    assert "must be at most 0.1" in page.inner_text("body")
