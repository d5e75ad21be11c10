"""The page as a record: its date, what was not judged, its settings, and its print."""

import shutil
import subprocess
from datetime import datetime

import pytest

import comtl

pytestmark = pytest.mark.slow


def test_the_top_has_the_lot_the_date_and_the_version(open_page, report):
    page = open_page("cables", java_script_enabled=False)
    made = datetime.fromisoformat(page.get_attribute("header time", "datetime"))
    assert made.timestamp() == pytest.approx(report("cables").stat().st_mtime, abs=600)
    title, stamp, *_ = filter(None, page.inner_text("header").splitlines())
    assert "lot.zip" in title
    assert stamp.startswith(f"Made {made:%Y-%m-%d %H:%M}")
    assert stamp.endswith(f"comtl {comtl.__version__}")


def test_what_is_not_judged_is_spelt_out_and_each_setting_has_a_line(open_page):
    page = open_page("cables")
    assert "common-mode return loss (rlcc)" in page.inner_text("header")
    der = page.locator("#settings dl > div", has=page.locator("dt:text-is('DER_0')"))
    assert not der.is_visible()
    page.click("#settings summary:text-is('keywords')")
    assert der.locator("dd").inner_text() == "0.0001"
    page.click("#lot a:text('cable_a')")
    assert "conversion loss less IL (cl_il)" in page.inner_text("dialog")


def test_minimum_loss_is_not_judged_until_it_is_given(open_page):
    assert "minimum loss" in open_page("cables").inner_text("header")
    page = open_page("min_il")
    assert "(rlcd)" in page.inner_text("header")
    assert "minimum loss" not in page.inner_text("header")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
@pytest.mark.parametrize("scripts", [True, False])
def test_the_print_has_the_date_the_details_and_the_plots(open_page, tmp_path, scripts):
    page = open_page("cables", java_script_enabled=scripts)
    page.pdf(path=tmp_path / "r.pdf", prefer_css_page_size=True)
    read = subprocess.run(["pdftotext", tmp_path / "r.pdf", "-"], capture_output=True, check=True)
    printed = " ".join(read.stdout.decode().split())
    assert page.inner_text("time") in printed
    assert printed.count("DFE taps in case") == 3
    for words in ("COM against loss", "Reflected pulse at end 2", "Noise CCDF"):
        assert (words in printed) == scripts
    assert page.locator("details[open]").count() == 0
