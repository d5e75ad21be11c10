"""Channels, responses and fits as networks, tables, plots and text."""

import json
import subprocess
import sys

import numpy as np
import pandas
import pytest
import skrf
from support.networks import two_port

import comtl

F = np.arange(1, 1001) * 0.02


def lopsided(r0_ohm=50.0, *, four_port=True):
    """A lane whose ends, directions and legs all differ, so that any mix-up shows."""
    s21 = np.exp(-2j * np.pi * F - 0.05 * F - 0.2)
    sdd = two_port(0.1 * s21, s21, 0.99 * s21, 0.05j * s21)
    legs = np.kron(sdd, [[1.01, 0.02], [0.02, 1.03]]) if four_port else None
    return comtl.Channel(name="lane", f_ghz=F, sdd=sdd, single_ended=legs, r0_ohm=r0_ohm)


@pytest.fixture
def coupon(tmp_path):
    comtl.tline("pcb", 100, F).write(path := tmp_path / "coupon.s4p")
    return path


@pytest.mark.parametrize(
    ("source", "file"),
    [
        (lopsided(46.25), "a.s4p"),
        (lopsided(25, four_port=False), "a.s2p"),
        (comtl.tline("pcb", 72, F), "a.s4p"),
    ],
)
def test_a_network_is_what_scikit_rf_reads_from_the_file(source, file, tmp_path):
    source.write(tmp_path / file)
    ours, theirs = source.to_network(), skrf.Network(tmp_path / file)
    np.testing.assert_allclose(ours.f, theirs.f, rtol=1e-14)
    np.testing.assert_array_equal(ours.s, theirs.s)
    np.testing.assert_array_equal(ours.z0, theirs.z0)


@pytest.mark.parametrize("four_port", [True, False])
@pytest.mark.parametrize("r0_ohm", [25, 50])
def test_a_network_is_read_back_unchanged(r0_ohm, four_port):
    lane = lopsided(r0_ohm, four_port=four_port)
    ports = "1,3,2,4" if four_port else None
    back = comtl.read_channel(lane.to_network(), ports=ports, r0_ohm=r0_ohm)
    np.testing.assert_allclose(back.sdd, lane.sdd, atol=1e-14)
    assert (back.name, back.warnings) == ("lane", ())


def test_a_network_does_not_share_the_channels_array():
    lane = lopsided(four_port=False)
    lane.to_network().s[:] = 0
    assert lane.sdd.all()


def test_a_network_still_says_that_its_reflections_were_not_measured():
    lane = lopsided(four_port=False)
    lane.sdd[:, 0, 0] = lane.sdd[:, 1, 1] = 0
    network = comtl.cascade(["pcb@20mm", lane, "pcb@20mm"]).to_network()
    assert any(notice.cause == "reflections" for notice in comtl.cascade([network]).notices)


def test_a_network_has_one_length():
    with pytest.raises(comtl.SettingError, match="one length, not 2"):
        comtl.tline("pcb", [10, 20], F).to_network()


@pytest.mark.parametrize(
    "source",
    [lopsided(), comtl.tline("pcb", 72, 5), comtl.tline("pcb", [[10, 20], [30, 40]], [1, 2, 5])],
)
def test_a_dataframe_is_what_pandas_reads_from_the_csv_file(source, tmp_path):
    source.write(tmp_path / "a.csv")
    written = pandas.read_csv(tmp_path / "a.csv")
    pandas.testing.assert_frame_equal(source.to_dataframe(), written, check_dtype=False)


@pytest.mark.slow
def test_an_extractions_dict_is_its_json_row(coupon):
    command = ["extract", str(coupon), "--length", "100mm", "--format", "json"]
    printed = subprocess.check_output([sys.executable, "-m", "comtl", *command])
    assert [comtl.extract(coupon, 100).to_dict()] == json.loads(printed)["results"]


def test_a_channels_plot_shows_its_losses():
    insertion, reflection = lopsided().plot().axes
    nepers = 0.05 * F + 0.2
    assert insertion.lines[0].get_ydata() == pytest.approx(8.6859 * nepers, abs=0.1)
    assert reflection.get_legend_handles_labels()[1] == ["end 1", "end 2"]


def test_the_other_plots(coupon):
    lengths = comtl.tline("pcb", [10, 20], F).plot().axes[0].get_legend_handles_labels()[1]
    assert lengths == ["10 mm", "20 mm"]
    assert len(comtl.cascade(["pcb@10mm"]).plot().axes) == 2
    units = [axes.get_ylabel() for axes in comtl.extract(coupon, 100).plot().axes]
    assert units == ["dB", "dB", "degrees"]


def test_reprs_are_one_short_line(coupon):
    grid = "1000 points from 0.02 to 20 GHz"
    assert repr(lopsided()) == f"<Channel 'lane': {grid}, four-port, R0 50 ohm>"
    assert repr(comtl.cascade([coupon])) == f"<Cascade 'cascade': {grid}, four-port, R0 50 ohm>"
    assert repr(comtl.tline("pcb", [10, 20], 5)).endswith(": 2 lengths from 10 to 20 mm, 5 GHz>")
    fit = repr(comtl.extract(coupon, 100))
    assert fit.startswith("<Extraction 'coupon.s4p': a1 ")
    assert len(fit) < 120


def test_type_hints_import_no_heavy_library():
    script = """
import inspect, sys, typing, comtl
for kind in (comtl.Channel, comtl.Cascade, comtl.Response, comtl.Extraction):
    typing.get_type_hints(kind)
    for _, method in inspect.getmembers(kind, inspect.isfunction):
        typing.get_type_hints(method)
for name in ("read_channel", "tline", "lengths_for_loss", "package", "cascade", "extract"):
    typing.get_type_hints(getattr(comtl, name))
print(*sorted({"matplotlib", "pandas", "skrf"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
