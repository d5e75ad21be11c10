"""One browser, and a few pages that are each made once."""

import contextlib
import io
import os
import shlex
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from support.folders import ROOT
from support.networks import F_GHZ, crosstalk, lane, touchstone
from support.odd_names import ODD
from support.pages import LONG, LOSSES_DB, TAGGED

from comtl.cli.main import main

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_LIMITS = """phy = "100gbase-cr4"
[limits]
min_il = 6
max_il = 10
max_fom = 0.1
advisory = ["max_fom"]
[[masks]]
name = "match"
quantity = "rl"
bound = "min"
points = [[1, 3], [18, 3], [19, 47]]  # met at 19 GHz, but not by the value at 15 GHz
"""


def _write(name, s, f=F_GHZ):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(touchstone(f, s))


def _with_loss(db, ripple=0.0):
    """A matched two-port that loses `db` at Nyquist, in proportion to frequency."""
    loss_db = db * F_GHZ / 12.890625 + ripple * np.sin(2 * np.pi * F_GHZ / 1.2890625)
    s = np.zeros((len(F_GHZ), 2, 2), complex)
    s[:, 0, 1] = s[:, 1, 0] = 10 ** (-loss_db / 20) * np.exp(-2j * np.pi * F_GHZ)
    s[:, 0, 0] = s[:, 1, 1] = 0.02 * np.exp(-2j * np.pi * F_GHZ * 0.3) * 5 / (5 + F_GHZ)
    return s


def _odd_names():
    for name, ripple in (("good.s4p", 0.01), (ODD, 0.3), (TAGGED, 0.05)):
        _write(f"lot/{name}", lane(ripple=ripple))
    return shlex.split("check lot --phy 100gbase-kr4 --set g_DC=-6 --max-fom 0.1 --min-com 0")


def _cables():
    return ["check", str(ROOT / "examples/lot.zip"), "--spec", "100gbase-cr1"]


def _one_cable_with_min_il():
    cable = str(ROOT / "examples/lot.zip/cable_a_thru.s4p")
    return ["ild", cable, "--spec", "100gbase-cr1", "--min-il", "8dB"]


def _mixed():
    """A long name, an error, a warning with a mask that is not covered, and advice not taken."""
    Path("limits.toml").write_text(_LIMITS)
    _write(f"mixed/{LONG}", _with_loss(28.37))
    _write("mixed/rippled.s2p", _with_loss(8, ripple=0.4))
    _write("mixed/short.s2p", _with_loss(9)[F_GHZ < 15], F_GHZ[F_GHZ < 15])
    _write("mixed/stray.s4p", crosstalk())
    return ["ild", *sorted(map(str, Path("mixed").iterdir())), "--config", "limits.toml"]


def _units():
    """Three cables against an earlier lot, which lost 7 dB and was judged over another band."""
    Path("limits.toml").write_text(_LIMITS)
    for name, db in LOSSES_DB.items():
        _write(f"new/{name}.s2p", _with_loss(db))
    for n in range(2):
        _write(f"old/{n}.s2p", _with_loss(7))
    main(["ild", "old", "--config", "limits.toml", "--fmax", "19", "-j1", "--save", "old.json"])
    return ["ild", "new", "--config", "limits.toml", "--unit", "SN[0-9]+", "--baseline", "old.json"]


_LOTS = {
    "odd names": _odd_names,
    "cables": _cables,
    "mixed": _mixed,
    "units": _units,
    "min_il": _one_cable_with_min_il,
}


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    """Gives the path of the page of one of `_LOTS`."""

    @cache
    def report(lot):
        folder = tmp_path_factory.mktemp("page")
        with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
            main([*_LOTS[lot](), "-j1", "--report", "r.html"])
        return folder / "r.html"

    return report


@pytest.fixture(scope="package")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    if not CHROMIUM or os.name == "nt":
        pytest.skip("needs Chromium on the PATH, and < in file names")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def open_page(browser, report):
    """Opens a lot's page. A script's error, or a request to any server, fails the test."""
    faults, pages = [], []

    def open_page(lot, width=1280, **options):
        page = browser.new_page(viewport={"width": width, "height": 800}, **options)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda r: r.url.startswith(("file:", "blob:")) or faults.append(r.url))
        page.goto(report(lot).as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []
