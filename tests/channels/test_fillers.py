"""Which entries count as not measured."""

import numpy as np
import pytest
from support.examining import F, channel, made
from support.networks import lane

import comtl
from comtl.channels import fillers


@pytest.mark.parametrize(("to_port", "from_port"), [(0, 0), (2, 0), (3, 1), (1, 3), (3, 3)])
def test_an_entry_of_sdd_needs_both_legs(to_port, from_port):
    legs = np.kron(made(), np.eye(2))
    legs[:, to_port, from_port] = 0
    places = np.argwhere(fillers.unmeasured_lane(legs).all(axis=0)).tolist()
    assert places == [[to_port // 2, from_port // 2]]
    assert fillers.unmeasured_lane(0 * legs).all()


def test_a_lone_point_is_a_null_even_at_an_end():
    missing = np.array([1, 0, 1, 1, 0, 1, 0, 1], dtype=bool)
    assert np.flatnonzero(fillers.in_runs(missing)).tolist() == [2, 3]


def test_a_change_of_reference_does_not_hide_them(save):
    s = lane(F[1:])
    s[100:200] = 0
    s[:, [0, 0, 2, 2], [0, 2, 0, 2]] = 0
    read = comtl.read_channel(save("a.s4p", s, F[1:]), ports="1,3,2,4", r0_ohm=40)
    assert np.abs(read.sdd[:, 0, 0]).min() > 0.01
    assert fillers.unmeasured(read).sum(axis=0).tolist() == [[1000, 100], [100, 100]]
    as_read = fillers.sdd_as_read(read)
    assert (as_read.shape, np.abs(as_read[:, 0, 0]).max()) == (read.sdd.shape, 0)


def test_an_aggressor_needs_a_point_above_dc():
    sdd = made(through=0.01)
    sdd[10:, 1, 0] = 0
    fillers.require_crosstalk(channel(F, sdd))
    sdd[1:, 1, 0] = 0
    with pytest.raises(comtl.InputError, match="not measured"):
        fillers.require_crosstalk(channel(F, sdd))
