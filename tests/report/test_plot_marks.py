"""What a picture marks: the cause of a failure, COM's limit, the judged window, and violations."""

import numpy as np
import pytest
from support.folders import ROOT
from support.networks import lane

import comtl
from comtl.display import picture

pytestmark = pytest.mark.slow


@pytest.fixture
def plot(run, monkeypatch):
    """Runs a command with --plot, and gives the picture's axes by their titles."""

    def plot(line, *more):
        drawn = []
        monkeypatch.setattr(picture, "_save", lambda figure, *_: drawn.append(figure))
        done = run(f"{line} --plot p.png --force", *more)
        assert drawn, done.err
        return {axes.get_title("left"): axes for axes in drawn[0].axes}

    return plot


def crosses(axes):
    return [x for line in axes.lines if line.get_marker() == "x" for x in line.get_xdata()]


def test_the_pulse_reaches_the_echo_that_fails_com_and_the_limit_is_drawn(plot):
    axes = plot("com --spec 100gbase-cr1", ROOT / "examples/lot.zip/cable_c*")
    pulse, noise = axes["Pulse"], axes["Noise CCDF"]
    assert crosses(pulse) == pytest.approx([1.26 * 53.125], abs=0.3)
    assert pulse.lines[0].get_xdata().max() > 1.26 * 53.125
    assert [text.get_text() for text in pulse.texts] == ["4.9% at 1.26 ns"]
    assert pulse.get_title("right") == "COM 0.42 dB, limit 3 dB"
    (limit,) = (line for line in noise.lines if line.get_label() == "COM limit, 3 dB")
    assert limit.get_xdata()[0] == pytest.approx(0.70795, abs=1e-5)


def test_a_lane_that_passes_has_no_cross_on_its_pulse(plot):
    axes = plot("com --phy 100gbase-cr1 --min-com 0.1", ROOT / "examples/lot.zip/cable_c*")
    assert crosses(axes["Pulse"]) == []


def test_tdr_shades_the_judged_window(plot, save):
    axes = plot("tdr --min-z 50 --tmin 0.3ns --tmax 0.9ns", save("a.s4p"))["Impedance from end 1"]
    (shade,) = axes.patches
    assert shade.get_label() == "judged window"
    assert [shade.get_x(), shade.get_width()] == pytest.approx([0.3, 0.6], abs=0.01)


@pytest.mark.parametrize(("limit_db", "broken"), [([30, 30, 1], False), ([5, 5, 1], True)])
def test_no_cross_stands_where_there_is_no_data(plot, save, tmp_path, limit_db, broken):
    f = np.arange(1, 401) * 0.05
    points = [list(point) for point in zip([1, 25, 30], limit_db, strict=True)]
    mask = f'[[masks]]\nname = "loss"\nquantity = "il"\nbound = "max"\npoints = {points}\n'
    (tmp_path / "mask.toml").write_text(mask)
    path = save("a.s4p", lane(f), f)
    marked = crosses(plot("ild --config mask.toml", path)["Insertion loss"])
    assert bool(marked) == broken
    assert max(marked, default=0) <= 20
    assert comtl.ild(path, config=tmp_path / "mask.toml").checks[0].covered == broken
