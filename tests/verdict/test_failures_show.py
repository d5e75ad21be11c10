"""For every limit, a failure at either end and in any row reaches every output alike."""

import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support.faulty import LIMITS, SETTINGS, F, four_port, made, sound
from support.networks import made_channel, side_by_side, touchstone

import comtl
from comtl.phy.limits import SCALAR_LIMITS

CASES = [(figure, name, text) for figure, own in LIMITS.items() for name, text in own.items()]
OF_SHORT_LANES = {"min_il": ("ild", 4), "max_eh": ("com", 50)}
CASES += [(one, name, f"[limits]\n{name} = {x}") for name, (one, x) in OF_SHORT_LANES.items()]
# Each is faulty at end 2 alone, so that end 1 would pass.
MORE_LIMITS = {"rl": LIMITS["ild"]["rl"].replace("[1, 9], [30, 9]", "[20, 9], [30, 9]")}


@pytest.fixture(scope="module")
def lots(tmp_path_factory):
    """Sets a, b and c, of which a is faulty at end 2, b is sound, and c is faulty at end 1."""
    folder = tmp_path_factory.mktemp("lots")
    for name, bad in (("faulty", made()), ("short", sound(60))):
        for stem, files in (
            ("a", bad),
            ("b", sound()),
            ("c", replace(bad, through=0.999 * bad.through).turned()),
        ):
            files.write(folder / name, stem)
    (folder / "link.toml").write_text(SETTINGS)
    return folder


def junit_verdict(element):
    if element.tag == "failure":
        return "inconclusive" if element.get("message").startswith("inconclusive: ") else "fail"
    return "error" if element.tag == "error" else "pass"


def outputs(done):
    """The verdicts that JSON, JUnit and the page give, in the order of the rows' names."""
    cases = ElementTree.parse("lot.xml").iter("testcase")
    junit = [junit_verdict(case[0]) for case in cases]
    page = Path("lot.html").read_text("utf-8")
    table = re.findall(r'<b class="(\w+)">[\w*]+</b></td><td class="name"><a [^>]*>([^<]*)', page)
    data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
    drawn = sorted((lane["name"], lane["verdict"]) for lane in data["lanes"])
    return {
        "json": [row["verdict"] for row in done.rows],
        "junit": junit,
        "table": [status for status, _ in sorted(table, key=lambda found: found[1])],
        "plots": [status for _, status in drawn],
    }


def test_every_limit_is_tried():
    names = {name for _, name, _ in CASES}
    assert names >= {*SCALAR_LIMITS, *comtl.Mask.__annotations__["quantity"].__args__}


@pytest.mark.parametrize("in_check", [False, True], ids=["own", "check"])
@pytest.mark.parametrize(("figure", "name", "text"), CASES, ids=[case[1] for case in CASES])
def test_a_failure_reaches_every_output(run, lots, figure, name, text, in_check):
    loose = "\nmin_com = -9" * (figure == "com" and name != "min_com")
    Path("limit.toml").write_text(MORE_LIMITS.get(name, text) + loose)
    folder = lots / ("short" if name in OF_SHORT_LANES else "faulty")
    in_check = in_check or figure == "skew"  # which has no command of its own
    command = f"check --only {figure}" if in_check else figure
    files = folder if in_check or figure in ("icn", "com") else folder / "*thru*"
    flags = "--config limit.toml --junit lot.xml --report lot.html --format json -j 1"
    done = run(f"{command} --config", lots / "link.toml", *flags.split(), files)
    assert done.status == 1, done.err
    assert ["Check its sign" in line for line in done.err.splitlines()] == [True] * bool(loose)
    for output, statuses in outputs(done).items():
        assert statuses == ["fail", "pass", "fail"], output
    (margin,) = (key for key in done.rows[0] if key.startswith(f"{name}_margin"))
    assert [row[margin] >= 0 for row in done.rows] == [False, True, False]
    assert [(row["failed"] or "").partition(":")[0] for row in done.rows] == [name, "", name]
    failures = ElementTree.parse("lot.xml").iter("failure")
    assert [one.get("message").partition(":")[0] for one in failures] == [name, name]


@pytest.mark.parametrize("command", ["ild", "check --only ild"])
@pytest.mark.parametrize("bad_lane", [0, 1])
def test_any_lane_of_a_file_decides_the_exit_status(run, command, bad_lane):
    f = F[::4]
    lanes = [four_port(f, made_channel([("line", 99, mm)], f=f)[1]) for mm in (100, 400)]
    whole = side_by_side(*(lanes if bad_lane else lanes[::-1]))
    Path("a.s8p").write_text(touchstone(f, whole, number="{:.6g}".format))
    flags = "--ports 1,3,2,4 --ports 5,7,6,8 --max-il 8 --junit lot.xml --report lot.html"
    done = run(f"{command} a.s8p --phy 100gbase-kr1 {flags} --format json")
    assert done.status == 1, done.err
    for output, statuses in outputs(done).items():
        assert statuses == ["pass", "fail"][:: 1 if bad_lane else -1], output


@pytest.mark.parametrize(("figure", "name", "text"), CASES, ids=[case[1] for case in CASES])
def test_a_limit_that_is_not_covered_is_inconclusive_in_every_output(run, lots, figure, name, text):
    Path("limit.toml").write_text(text)
    sound().at((F < 10) | (F > 29)).write(Path("lot"))
    flags = "--config limit.toml --junit lot.xml --report lot.html --format json"
    done = run(f"check lot --only {figure} --config", lots / "link.toml", *flags.split())
    assert done.status == 1, done.err
    assert set(map(tuple, outputs(done).values())) == {("inconclusive",)}
    assert done.rows[0]["status"] == "fail"
    message = next(ElementTree.parse("lot.xml").iter("failure")).get("message")
    assert f"{name}: not covered" in message
    assert message == f"inconclusive: {done.rows[0]['failed']}"


def test_a_limit_that_is_left_out_shows_as_unjudged(run, lots):
    line = "check --only ild --max-il 30 --min-com 3 --junit lot.xml --report lot.html --force"
    words = ("--config", lots / "link.toml", lots / "faulty" / "a_*")
    done = run(f"{line} --format json", *words)
    assert done.status == 0, done.err
    assert done.rows[0]["unjudged"] == "min_com"
    skipped = [case.get("name") for case in ElementTree.parse("lot.xml").iterfind(".//skipped/..")]
    assert skipped == ["min_com"]
    assert "Not judged: min_com" in Path("lot.html").read_text("utf-8")
    again = run(f"{line} --strict", *words)
    assert again.status == 2, again.err
    again = run(f"{line} --strict --accept unjudged", *words)
    assert again.status == 0, again.err
