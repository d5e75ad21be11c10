import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support.networks import F_GHZ, crosstalk, lane
from support.odd_names import ODD, SHOWN

from comtl.display import picture
from comtl.display.plots import Trace


@pytest.fixture
def ild(run, save):
    save("good.s4p", lane(ripple=0.01))
    save(ODD, lane(ripple=0.3))
    return lambda flags: run(f"ild -j1 --max-ild 0.1 {flags} good.s4p gone.s4p", ODD)


def test_names_stay_text_in_tables_and_csv(ild):
    out = ild("").out
    assert SHOWN in out
    assert "\x1b" not in out
    assert re.search(r"max_ild: \|ILD\| is 0\.3\d+ dB at", out)
    assert ild("--format csv").csv[2]["file"] == f"'{SHOWN}"
    assert ild("--format json").rows[2]["file"] == ODD


def test_junit_has_a_case_for_each_channel(ild):
    ild("--junit j.xml")
    suite = ElementTree.parse("j.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    good, gone, odd = suite.iter("testcase")
    assert (good.find("failure"), good.find("error")) == (None, None)
    assert "no such file" in gone.find("error").get("message")
    assert odd.get("name") == f"{SHOWN} [1,3,2,4]"
    assert "max_ild" in odd.find("failure").get("message")
    assert all(float(case.get("time")) >= 0 for case in (suite, good, gone, odd))
    assert suite.find(".//property[@name='convention']").get("value") == "standard"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses, self.texts = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_page_is_self_contained_and_worst_first(ild):
    ild("--report r.html")
    page = Page(Path("r.html").read_text("utf-8"))
    assert page.tags.count("script") == 5  # the data, the plotting library and three of ours
    assert all(address.startswith("#") for address in page.addresses)
    names = ["gone.s4p", SHOWN, "good.s4p"]
    assert [text for text in page.texts if text in names][:3] == names


@pytest.mark.slow
def test_the_plot_marks_failures(ild):
    ild("--plot p.svg")
    picture = Path("p.svg").read_text("utf-8")
    assert all(
        label in picture for label in ("(fails)", "outside a limit", "max_ild", "fitted loss")
    )


@pytest.mark.parametrize(
    ("line", "name", "start"),
    [
        ("tline --length 10 --length 20", "p.png", b"\x89PNG"),
        ("package --at 10", "p.pdf", b"%PDF"),
        ("pcb-path a.s4p --fext x.s4p", "p.svg", b"<?xml"),
        ("icn a.s4p --fext x.s4p", "p.png", b"\x89PNG"),
        ("extract a.s4p --length 250", "p.PNG", b"\x89PNG"),
        ("ild -j1" + " a.s4p" * 9, "p.png", b"\x89PNG"),
    ],
)
def test_plots_are_written(run, save, line, name, start):
    save("a.s4p")
    save("x.s4p", crosstalk())
    done = run(f"{line} --plot {name}")
    assert done.status == 0, done.err
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("flag", "library"), [("--plot p.png", "matplotlib"), ("--report r.html", "plotly")]
)
def test_without_a_library_the_error_says_how_to_install_it(ild, monkeypatch, flag, library):
    monkeypatch.setattr(picture, "find_spec", lambda _: None)
    result = ild(flag)
    assert result.status == 2, result.err
    assert result.out == ""
    assert f"pip install {library}" in result.err


def test_thinning_keeps_a_one_point_notch():
    f, db = np.arange(100_001.0), np.zeros(100_001)
    db[54_321] = 30
    thinned = Trace(f, db).thinned(400)
    kept_f, kept_db = thinned.x, thinned.y
    assert len(kept_f) < 1000
    assert (kept_f[kept_db.argmax()], kept_f[0], kept_f[-1]) == (54_321, 0, 100_000)


@pytest.mark.slow
@pytest.mark.parametrize("count", [12, 30])
def test_a_plot_names_the_channels_that_fail(run, save, count):
    for i in range(count):
        save(f"lot/cable{i}.s4p", lane(ripple=0.3 if i == 7 else 0.01))
    run("ild lot -j1 --max-fom 0.05 --plot p.svg")
    picture = Path("p.svg").read_text("utf-8")
    assert "cable7.s4p (fails)" in picture
    assert ("cable3.s4p" in picture) == (count == 12)


@pytest.mark.slow
def test_a_plot_tells_an_inconclusive_lane_from_one_that_fails(run, save):
    save("lot/bad.s4p", lane(ripple=0.3))
    save("lot/short.s4p", f=F_GHZ[:100])
    run("ild lot -j1 --max-fom 0.05 --plot p.svg")
    picture = Path("p.svg").read_text("utf-8")
    assert "bad.s4p (fails)" in picture
    assert "short.s4p (inconclusive)" in picture
