"""--curves, and a verdict that fits a terminal."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest
from support.faulty import SETTINGS, F, made, sound
from support.networks import lane


@pytest.fixture
def lot(run):
    Path("link.toml").write_text(SETTINGS)
    made().write(Path("lot/one"))
    sound().write(Path("lot/two"))


def column(path, name):
    with open(path) as stream:
        return np.array([float(row[name]) for row in csv.DictReader(stream) if row[name]])


@pytest.mark.parametrize(
    ("command", "plot"),
    [
        ("check", "return_loss"),
        ("com", "cost_of_each_cause"),
        ("icn", "through_and_crosstalk_loss"),
        ("erl", "reflected_pulse_at_end_2"),
        ("tdr", "impedance_from_end_1"),
        ("check", "conversion_loss"),
        ("pcb-path --model pcb --tx-length 9 --rx-length 9", "insertion_loss"),
    ],
)
def test_every_figure_writes_its_curves(run, lot, command, plot):
    files = "lot/one" if command in ("check", "com", "icn") else "lot/one/a_thru.s4p"
    line = f"{command} {files} --config link.toml --curves out"
    done = run(line)
    assert done.status < 2, done.err
    assert f"a_thru.{plot}.csv" in os.listdir("out")
    assert "Give --force" in run(line).err
    done = run(f"{line} --force")
    assert done.status < 2, done.err


def test_the_whole_pulse_is_saved_for_each_set_and_each_value_of_a_sweep(run, lot):
    rows = run("com lot --config link.toml --sweep N_b=[2,4] --curves out -j1 --format json").rows
    names = [f"out/{one}_a_thru.N_b={n}.pulse.csv" for one in ("one", "two") for n in (2, 4)]
    for row, name in zip(rows, names, strict=True):
        ui, equalised = column(name, "time_from_the_cursor_ui"), column(name, "equalised_mv")
        assert set(np.diff(ui)) == {1 / 32}
        assert ui[0] < -40
        assert equalised[ui == 0] * 0.95 / 3 == pytest.approx(row["a_s_mv"])
        assert column(name, "unequalised_mv").max() == pytest.approx(row["v_peak_mv"])


def test_a_curve_has_every_point_of_the_file(run, lot):
    run("check lot/one --only ild --config link.toml --curves out")
    inside = (F >= 0.05) & (F <= 40 + 1e-9)
    s = made().through[inside]
    sdd22 = (s[:, 1, 1] - s[:, 1, 3] - s[:, 3, 1] + s[:, 3, 3]) / 2
    assert column("out/a_thru.return_loss.csv", "end_2_db") == pytest.approx(
        -20 * np.log10(abs(sdd22)), abs=1e-4
    )


@pytest.mark.parametrize(("source", "most_lines"), [("lot/one", 28), ("lot", 32)])
def test_the_verdict_fits_a_screen(run, lot, monkeypatch, source, most_lines):
    monkeypatch.setenv("COLUMNS", "80")
    lines = run(f"check {source} --config link.toml -j1").out.splitlines()
    assert len(lines) <= most_lines
    assert max(map(len, lines)) <= 80


def test_a_terminal_says_once_what_long_names_share(run, save, monkeypatch):
    for n in range(9):
        save(f"lot/C2M_PCB_85ohms_{n}p5in_20230620_v3_thru1.s4p", lane(ripple=n / 20))
    monkeypatch.setenv("COLUMNS", "80")
    shown = run("ild lot --max-il 1 -j1").out
    assert shown.count("85ohms") == 1
    assert "C2M_PCB_85ohms_*_20230620_v3_thru1.s4p" in shown
    assert "\n8p5in " in shown
    assert "4 more fail" in shown


def test_the_help_of_check_is_in_groups(run):
    shown = run("check --help").out
    assert shown.index("Settings:") < shown.index("--spec NAME") < shown.index("Limits:")
    assert shown.index("Limits:") < shown.index("--min-com") < shown.index("Outputs:")
