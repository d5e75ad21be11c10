"""A line from a laminate's data sheet, and ranges of lengths."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
import skrf

import comtl

SHEET = "tline --loss 1.3dB/in --at 26.56GHz --dk 3.3 --df 0.002 --zc 93"


def test_the_parameters_are_those_worked_by_hand():
    line = comtl.line_from_loss(1.3, 26.56, dk=3.3, df=0.002)
    by_hand = (0, 9.4714e-4, 3.8073e-5, 6.0721e-3)
    assert (line.gamma0, line.a1, line.a2, line.tau) == pytest.approx(by_hand, rel=2e-5)


def test_without_copper_loss_the_line_is_scikit_rfs_dielectric():
    medium = skrf.media.Freespace(skrf.Frequency(20, 20, 1, "GHz"), ep_r=3.6, ep_loss_tan=0.004)
    per_mm = medium.gamma[0] / 1e3
    loss = per_mm.real * 8.685889638 * 25.4 * 1.00001
    line = comtl.line_from_loss(loss, 20, dk=3.6, df=0.004, zc_ohm=100)
    through = comtl.tline(line, 50, 20).sdd[0, 1, 0]
    assert through == pytest.approx(np.exp(-per_mm * 50), rel=2e-4)


@pytest.mark.parametrize("model", ["bj-host", "dj-package-a"])
@pytest.mark.parametrize("known", [{}, {"dk": 3.3}, {"df": 0.002}, {"dk": 3.3, "df": 0}])
def test_a_matched_line_has_the_sheets_loss_whatever_is_known(model, known):
    base = comtl.MODELS[model]
    line = comtl.line_from_loss(1.3, 26.56, zc_ohm=2 * base.r0, model=model, **known)
    assert comtl.tline(line, 254, 26.56).il_db == pytest.approx(13)
    assert (line.tau == base.tau) == ("dk" not in known)
    assert (line.a2 / line.a1 == pytest.approx(base.a2 / base.a1)) == ("df" not in known)


@pytest.mark.parametrize("loss", ["1.27dB/inch", ".05db/mm", "0.5dB/cm", "50dB/m", "15.24dB/ft"])
def test_each_unit_of_loss(run, loss):
    (row,) = run(f"tline --loss {loss} --at 10 --zc 100 --length 100 --format json").rows
    assert (row["il_db"], row["loss_db_per_in"]) == pytest.approx((5, 1.27))


def test_the_saved_model_has_its_origin_and_raises_no_doubt_later(run):
    made = run(f"{SHEET} -o board.toml")
    assert made.err.count("optimistic") == 1
    saved = tomllib.loads(Path("board.toml").read_text("utf-8"))
    assert saved["schema"] == 1
    assert "1.3 dB/in at 26.56 GHz, Dk 3.3, Df 0.002" in saved["model"]["origin"]
    later = run("tline --model board.toml --length 4in --at 26.56 --at 60 --format json")
    assert later.err == ""
    (at_once,) = run(f"{SHEET} --length 4in --format json").rows
    assert later.rows[0] == at_once | {"model": "board"}
    comtl.save_model(comtl.line_from_loss(1.3, 26.56, dk=3.3, df=0.002, zc_ohm=93), "own.toml")
    assert Path("own.toml").read_text("utf-8") == Path("board.toml").read_text("utf-8")


def test_a_second_loss_finds_the_length_of_the_sheets_line(run):
    (row,) = run("tline --loss 1.3dB/in --at 26.56 --zc 100 --loss 6.5dB --format json").rows
    assert row["length_mm"] == pytest.approx(127)


def test_the_sheets_frequency_does_not_replace_a_grid(run):
    assert len(run(f"{SHEET} --length 4in --fmax 10 --fstep 1 --format json").rows) == 11
    run(f"{SHEET} --length 4in -o board.s2p")
    assert len(skrf.Network("board.s2p")) == 4001


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--loss 1.3dB/in --at 26.56 --dk 3.3 --df 0.02", "dielectric alone loses 2.231"),
        ("--loss 1.3dB/in --at 26.56 --dk 0.9", "plausible Dk"),
        ("--loss 1.3dB/in --at 26.56 --df 0.2", "give 0.002"),
        ("--loss 1.3dB/in --at 26.56 --df 0.2%", "give 0.002"),
        ("--loss 1.3dB/in --at 26.56 --df -0.002", "plausible Df"),
        ("--loss -1.3dB/in --at 26.56", "more than zero"),
        ("--loss 0dB/in --at 26.56", "more than zero"),
        ("--loss 1.3dB/yd --at 26.56", "dB/ft"),
        ("--loss 1.3dB/in", "with --at"),
        ("--loss 1.3dB/in --at 0", "more than zero"),
        ("--loss 1.3dB/in --at 10 --at 20", "one frequency"),
        ("--loss 1.3dB/in --loss 1dB/in --at 10", "one loss per length"),
        ("--loss 6dB --at 10 --dk 3.3", "loss per length"),
        ("--loss 1.3dB --at 26.56", "without that loss"),
        ("--length 100 --df 0.002", "loss per length"),
        ("--loss 1.3dB/in --at 10 --dk 3.3 --tau 6e-3", "each set the delay"),
        ("--loss 1.3dB/in --at 10 --a1 1e-3", "each set the loss"),
        ("--loss 1.3dB/in --at 10 --model bj-host-sections", "section model"),
        ("--loss 0.1dB/in --at 10 --model dj-package-a", "at DC"),
        ("--model bj-host-sections", "section model"),
        ("--length 2in:8in", "no range"),
        ("--length 2:1:8in", "has no unit"),
        ("--length 8in:1in:2in", "does not rise"),
        ("--length 2in:0:8in", "does not rise"),
        ("--length 2in:8in:3in", "longer than the range"),
        ("--length 0:1um:1m", "over 10,000"),
    ],
)
def test_impossible_values_are_refused(run, flags, cause):
    done = run(f"tline {flags} -o board.toml")
    assert done.status == 2, done.err
    assert cause in " ".join(done.err.split())
    assert not Path("board.toml").exists()


@pytest.mark.parametrize(
    ("text", "lengths_mm"),
    [
        ("2in:1in:5in", [50.8, 76.2, 101.6, 127]),
        ("0.1:0.1:0.3", [0.1, 0.2, 0.3]),
        ("0:500mil:3cm", [0, 12.7, 25.4]),
        ("[60:20:100]", [60, 80, 100]),
        ("5:1:5 --length 7", [5, 7]),
    ],
)
def test_a_range_of_lengths_is_exact(run, text, lengths_mm):
    rows = run(f"tline --length {text} --format json").rows
    assert [row["length_mm"] for row in rows] == lengths_mm


def test_a_mistyped_suffix_is_told_of_toml(run):
    assert ".toml" in run(f"{SHEET} -o board.tml").err


@pytest.mark.parametrize(
    ("flags", "is_told"),
    [
        ("--loss 7dB", 1),
        ("--length 4in", 1),
        ("--loss 7dB --at 26.56", 0),
        ("--length 9 --fmax 1", 0),
    ],
)
def test_a_saved_model_says_when_its_frequency_is_assumed(run, flags, is_told):
    run(f"{SHEET} -o board.toml")
    assert run(f"tline --model board.toml {flags}").err.count("this is at 12.89 GHz") == is_told


@pytest.mark.parametrize(("flags", "is_told"), [("50", 1), ("85", 0), ("50 --r0 25", 0)])
def test_one_trace_s_impedance_gets_a_note(run, flags, is_told):
    assert run(f"tline --length 4in --zc {flags}").err.count("give about 100") == is_told


@pytest.mark.parametrize("more", ["", "--dk 3.3 --df 0.002"])
def test_megahertz_for_gigahertz_is_refused(run, more):
    done = run(f"tline --loss 1.3dB/in --at 26.56MHz {more}")
    assert (done.status, done.out) == (2, "")
    assert "no real line loses 1.3 dB/in at 0.02656 GHz" in done.err
    assert run(f"tline --loss 0.05dB/in --at 100MHz {more}").status == 0
