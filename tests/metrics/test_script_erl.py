"""ERL against figures from the COM script 4.50, run under Octave 7.3."""

import numpy as np
import pytest
from support.networks import stepped_lines

import comtl


def test_an_85_ohm_line_and_then_a_110_ohm_line():
    f = np.arange(6001) / 100
    sdd = stepped_lines(f, (85, 1), (110, 1))
    channel = comtl.Channel(name="steps", f_ghz=f, sdd=sdd, single_ended=None, r0_ohm=50)
    got = comtl.erl(channel, phy="100gaui-1-c2c")
    assert got.erl11_db == pytest.approx(13.440567528, abs=1e-6)
    assert got.erl22_db == pytest.approx(12.731521342, abs=1e-6)
    assert got.erl_db == got.erl22_db
    assert got.z11_avg_ohm == pytest.approx(86.973594651, abs=1e-6)
    assert got.z22_avg_ohm == pytest.approx(108.01819115, abs=1e-6)
