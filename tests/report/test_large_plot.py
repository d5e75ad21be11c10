"""A plot of many lanes stays small, and hides none of them."""

import numpy as np
import pytest
from support.networks import lane

from comtl.cli import lots
from comtl.display import picture
from comtl.display.plots import Panel, Trace


@pytest.mark.slow
def test_every_lane_is_drawn_with_few_lines():
    x = np.arange(3.0)
    limit = Trace(x, x * 0 - 1, "limit", "limit")
    lanes = [
        picture.Drawn([Panel("il", "IL", "dB", [Trace(x, x * 0 + i, "IL"), limit])], str(i))
        for i in range(1000)
    ]
    lines = picture.draw("lot", lanes).axes[0].lines
    drawn = np.concatenate([line.get_ydata() for line in lines])
    assert len(lines) < 50
    assert sorted(drawn[~np.isnan(drawn)]) == sorted([*range(-1, 1000)] * 3)


def test_a_crowd_is_thinned_but_not_the_failure_that_is_named(run, save, monkeypatch):
    drawn = []
    monkeypatch.setattr(lots, "_POINTS_DRAWN", 100)
    monkeypatch.setattr(picture, "save_plot", lambda title, lanes, *_, **__: drawn.extend(lanes))
    files = save("good.s4p", lane(ripple=0.01)), save("bad.s4p", lane(ripple=0.3))
    run("ild -j1 --max-ild 0.1 --plot p.png", *files)
    good, bad = (len(one.panels[0].traces[0].x) for one in drawn)
    assert good <= 82 < bad
