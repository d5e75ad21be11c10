"""A Channel that a caller makes, or changes in place, is checked as a file is."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from support.networks import two_port

import comtl

F = np.arange(1, 2001) * 0.01
S21 = 0.5 * np.exp(-2j * np.pi * F)
SDD = two_port(0.1 * S21, S21, S21, 0.1 * S21)
LEGS = np.kron(SDD, np.eye(2))


def made(**changes):
    given = {"f_ghz": F.copy(), "sdd": SDD.copy(), "single_ended": None, "r0_ohm": 50}
    return comtl.Channel(name="mine", **given | changes)


def with_value(array, index, value):
    changed = array.copy()
    changed[index] = value
    return changed


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sdd": LEGS}, r"shape \(2000, 4, 4\), not \(2000, 2, 2\).*read_channel"),
        ({"sdd": SDD[1:]}, r"shape \(1999, 2, 2\)"),
        ({"sdd": None}, "sdd is not an array of complex numbers"),
        ({"sdd": [[1, 2], [3]]}, "rows differ in length"),
        ({"sdd": np.ma.masked_greater(SDD.real, 0.4)}, "masked"),
        ({"sdd": with_value(SDD, 99, np.nan)}, "sdd at 1 GHz is not finite"),
        ({"sdd": with_value(SDD, 199, -np.inf)}, "sdd at 2 GHz is not finite"),
        ({"sdd": SDD * 1e5}, "far too large"),
        ({"f_ghz": []}, "one frequency or more"),
        ({"f_ghz": F[:, None]}, "flat list"),
        ({"f_ghz": F + 0j}, "real numbers"),
        ({"f_ghz": F * 1e9}, "in GHz, not in Hz"),
        ({"f_ghz": F - 1}, "outside 0 to"),
        ({"f_ghz": F[::-1]}, "19.99 follows 20 GHz. Sort"),
        ({"f_ghz": with_value(F, 1, 0.01)}, "0.01 GHz twice"),
        ({"f_ghz": with_value(F, 7, np.nan)}, r"f_ghz\[7\] is not finite"),
        ({"r0_ohm": 0}, "must be positive"),
        ({"r0_ohm": np.nan}, "must be positive"),
        ({"r0_ohm": "50"}, "one real number"),
        ({"single_ended": SDD}, r"not \(2000, 4, 4\)"),
        ({"single_ended": with_value(LEGS, 99, np.nan)}, "single_ended at 1 GHz"),
        ({"single_ended": np.kron(np.eye(2), SDD)}, r"in\+, in-, out\+, out-"),
    ],
)
def test_bad_arrays_are_refused(changes, message):
    with pytest.raises(comtl.InputError, match=f"^mine: .*{message}"):
        made(**changes)


def test_lists_become_arrays():
    channel = made(f_ghz=[1, 2], sdd=[[[0, 0.1], [0.1, 0]]] * 2)
    assert (channel.f_ghz.dtype, channel.sdd.dtype) == (float, complex)
    assert channel.il_db == pytest.approx([20, 20])


def test_single_precision_and_strided_arrays_are_accepted():
    channel = made(sdd=SDD.mT, single_ended=LEGS.astype(np.complex64))
    assert channel.il_db == pytest.approx(6.0206, abs=1e-4)


def test_a_copy_of_a_computed_channel_is_checked():
    line = pickle.loads(pickle.dumps(comtl.tline("pcb", 72, F).channel()))
    with pytest.raises(comtl.InputError, match="not the differential part"):
        replace(line, sdd=line.sdd / 2)


@pytest.mark.parametrize(
    "use",
    [
        comtl.read_channel,
        comtl.ild,
        lambda bad: comtl.erl(bad, phy="100GBASE-CR1"),
        comtl.tdr,
        comtl.pcb_path,
        lambda bad: comtl.icn(made(), fext=[bad]),
        lambda bad: comtl.cascade([bad, "pcb@10mm"]),
        lambda bad: comtl.extract(bad, 100),
    ],
)
def test_a_nan_put_in_later_is_refused(use):
    channel = made()
    channel.sdd[99, 1, 0] = np.nan
    with pytest.raises(comtl.InputError, match="sdd at 1 GHz is not finite"):
        use(channel)


def test_a_sound_change_in_place_is_used():
    channel = made()
    channel.sdd[:] /= 5
    assert comtl.read_channel(channel).il_db == pytest.approx(20)


def test_a_cascade_beyond_a_files_limit_is_still_accepted():
    fixture = made(sdd=two_port(0, S21 / 250, S21 / 250, 0))
    result = comtl.cascade([fixture, made()], remove=[1])
    assert np.abs(result.sdd).max() > 1e3
    assert comtl.read_channel(result) is result
