"""A run that Ctrl-C stops, or whose output fails, still gives what it has."""

import csv
import json
import signal
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support.networks import lane

from comtl.cli.main import main
from comtl.display import picture
from comtl.report import html, junit
from comtl.run.job import Job


@pytest.fixture
def stopped(run, save, monkeypatch, capsys):
    """Runs a command on four sound lanes, and presses Ctrl-C as it reaches the one named `at`."""
    for i, name in enumerate("abcd"):
        save(f"lot/{name}_thru.s4p", lane(ripple=0.01 * (i + 1)))
    work = Job.__call__

    def stopped(line, at="c"):
        def interrupted(job, item):
            if f"{at}_thru" in str(item.through):
                raise KeyboardInterrupt
            return work(job, item)

        monkeypatch.setattr(Job, "__call__", interrupted)
        with pytest.raises(KeyboardInterrupt):
            main([*line.split(), "lot", "-j1", "--max-fom", "9"])
        monkeypatch.setattr(Job, "__call__", work)
        return capsys.readouterr()

    return stopped


@pytest.mark.parametrize("command", ["ild", "check --only ild --phy 100gbase-cr4"])
def test_rows_and_counts_alone_show_that_the_lot_is_incomplete(stopped, command):
    rows = json.loads(stopped(f"{command} --format json --junit j.xml").out)["results"]
    assert [row["status"] for row in rows] == ["pass", "pass", "error", "error"]
    assert [Path(row["file"]).name[0] for row in rows] == list("abcd")
    assert all(row["incomplete"] for row in rows)
    root = ElementTree.parse("j.xml").getroot()
    assert (root.get("tests"), root.get("errors")) == ("4", "2")
    rows = csv.DictReader(stopped(f"{command} --format csv --sort").out.splitlines())
    assert [row["verdict"] for row in rows] == ["pass", "pass", "error", "error"]


@pytest.mark.slow
def test_what_people_read_is_marked(stopped):
    mark = "INCOMPLETE: the run was interrupted, with 2 channels not judged."
    assert stopped("ild --report r.html --plot p.svg").out.startswith(mark)
    assert mark in Path("r.html").read_text("utf-8")
    assert mark in Path("p.svg").read_text("utf-8")


def test_the_finished_lanes_are_compared(stopped):
    Path("lot/b_thru.s4p").write_bytes(Path("lot/a_thru.s4p").read_bytes())
    rows = json.loads(stopped("check --only ild --phy 100gbase-cr4 --strict --format json").out)[
        "results"
    ]
    assert ["identical" in row["error"] for row in rows] == [True, True, False, False]


def test_an_older_report_stays_if_nothing_was_finished(stopped):
    Path("j.xml").write_text("older")
    assert stopped("ild --junit j.xml --force", at="a").out == ""
    assert Path("j.xml").read_text() == "older"


@pytest.fixture
def ctrl_c_in_the_page(monkeypatch):
    def page(lot):
        yield "begun"
        signal.raise_signal(signal.SIGINT)
        yield " and ended"

    monkeypatch.setattr(html, "html_text", page)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_second_ctrl_c_ends_at_once(stopped, ctrl_c_in_the_page):
    assert stopped("ild --report r.html").out == ""
    assert [path.name for path in Path().iterdir()] == ["lot"]


def test_a_first_ctrl_c_lets_the_writing_finish(stopped, ctrl_c_in_the_page):
    assert "4 passed" in stopped("ild --report r.html", at="none").out
    assert Path("r.html").read_text() == "begun and ended"


def test_one_outputs_failure_does_not_cost_the_others(run, save, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(junit, "junit_text", fail)
    monkeypatch.setattr(picture, "save_plot", fail)
    Path("j.xml").write_text("older")
    done = run("ild --junit j.xml --report r.html --plot p.png --force", save("a.s4p"))
    assert done.status == 2, done.err
    assert done.err.count("out of memory") == 2
    assert [line for line in done.out.splitlines() if "Wrote" in line] == ["Wrote r.html"]
