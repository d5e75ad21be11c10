"""The overlay and a lane's plots: the readout, the keys, the colours, and the marks."""

import re

import pytest
from support.pages import LONG, key_of, plot_of, point_at

pytestmark = pytest.mark.slow
SHAPES = "p => p.layout.shapes.map(one => [one.name ?? one.label.text, one.x0, one.x1])"


def test_the_readout_is_whole_and_has_units(open_page):
    page = open_page("mixed")
    plot = plot_of(page, "#overlay", "Insertion loss")
    for f_ghz in (10.5, 13.5, 16.5):  # around the middle, where neither side has much room
        point_at(page, plot, f_ghz, 28.37 * f_ghz / 12.890625)
        label = plot.locator(".hovertext", has_text=f"dBat {int(f_ghz)}.")
        label.wait_for()
        inner, outer = label.bounding_box(), plot.bounding_box()
        assert outer["x"] <= inner["x"] < inner["x"] + inner["width"] <= outer["x"] + outer["width"]
        db, ghz, name = re.fullmatch(r"(\S+) dBat (\S+) GHz(.*)", label.text_content()).groups()
        assert float(db) == pytest.approx(28.37 * float(ghz) / 12.890625, abs=0.001)
        assert name == f"{LONG} (fails)"


def test_the_overlay_has_a_key_for_masks_and_dotted_curves(open_page):
    page = open_page("mixed")
    assert key_of(plot_of(page, "#overlay", "Return loss")) == ["mask match", "end 1", "end 2"]


def test_a_lane_keeps_its_colour_while_others_are_ticked(open_page):
    page = open_page("mixed")

    def colours():
        read = "p => p.data.map(one => [one.hovertemplate, one.line?.color])"
        curves = plot_of(page, "#overlay", "Insertion loss").evaluate(read)
        return {name: colour for name, colour in curves if re.search("rippled|short", name)}

    before = colours()
    assert len(set(before.values())) == 2
    page.get_by_label(f"Overlay {LONG}").uncheck()
    assert colours() == before
    page.get_by_label(f"Overlay {LONG}").check()
    assert colours() == before


def test_a_saved_picture_names_its_lanes(open_page):
    page = open_page("cables")
    page.evaluate(  # the same figure as SVG, whose text can be read
        """() => { const save = Plotly.downloadImage;
        Plotly.downloadImage = (figure, options) => {
          window.saved = Plotly.toImage(figure, { ...options, format: "svg", imageDataOnly: true });
          return save(figure, options);
        } }"""
    )
    plot = plot_of(page, "#overlay", "Return loss")
    plot.hover()
    with page.expect_download() as download:
        plot.locator("[data-title='Save as PNG']").click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
    saved = page.evaluate("window.saved")
    for name in ("cable_a_thru.s4p", "cable_b_thru.s4p", "cable_c_thru.s4p (fails)", "end 2"):
        assert f">{name}</text>" in saved


def test_the_echo_that_fails_a_lane_is_in_its_plots_with_com_and_its_limit(open_page):
    page = open_page("cables")
    page.click("#lot a:text('cable_c')")
    for within in ("#overlay", "dialog"):
        pulse = plot_of(page, within, "Time from the cursor")
        assert pulse.evaluate("p => p.layout.xaxis.range[1]") > 1.26 * 53.125
        assert pulse.locator(".annotation-text").text_content() == "4.9% at 1.26 ns"
    assert pulse.locator(".gtitle").text_content() == "Pulse: COM 0.42 dB, limit 3 dB"
    level = pytest.approx(0.70795, abs=1e-5)
    assert ["COM limit, 3 dB", level, level] in plot_of(page, "dialog", "CCDF").evaluate(SHAPES)


def test_the_impedance_plot_shades_its_window(open_page):
    page = open_page("cables")
    page.click("#lot a:text('cable_a')")
    plot = plot_of(page, "dialog", "Impedance from end 1")
    ((name, start, end),) = plot.evaluate(SHAPES)
    assert key_of(plot) == [name] == ["window"]
    assert 0 <= start < end < plot.evaluate("p => p.layout.xaxis.range[1]")


def test_only_a_measured_violation_has_a_cross(open_page):
    page = open_page("mixed")
    crossed = page.locator("dialog .legendtext", has_text="outside a limit")
    page.click("#lot a:text('short')")
    assert "mask match" in key_of(plot_of(page, "dialog", "Return loss"))
    assert crossed.count() == 0
    page.go_back()
    page.click(f"#lot a:text('{LONG}')")
    assert crossed.count() == 1
