"""A lot's memory must not grow with its lanes' data."""

import pickle
from dataclasses import replace

import pytest
from support.networks import crosstalk

import comtl
from comtl.channels.sets import ChannelSet, aggressor_sources
from comtl.metrics.check import Checklist
from comtl.run.job import Job, Wanted


@pytest.mark.parametrize("buckets", [0, 300])
def test_an_outcome_holds_no_data_of_its_lane(save, buckets):
    item = ChannelSet(save("a.s4p"), aggressor_sources([save("f.s4p", crosstalk())], [], None))
    figure = Checklist(replace(comtl.load_config(), phy=comtl.PHYS["100gbase-kr4"]))
    (outcome,) = Job(figure, Wanted(plot_buckets=buckets))(item)
    assert outcome.row["com_db"] is not None
    assert len(pickle.dumps(replace(outcome, panels=()))) < 10_000  # one pulse has over 100 kB
    curves = [a for panel in outcome.panels for t in panel.traces for a in (t.x, t.y)]
    assert bool(curves) == bool(buckets)
    assert all(a.base is None and len(a) <= 2 * buckets + 2 for a in curves)
