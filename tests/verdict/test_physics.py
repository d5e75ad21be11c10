"""Each threshold of docs/methods/data.md, from just inside and from just outside."""

import numpy as np
import pytest
from support.examining import IN_TIME, SOUND, F, delayed, evidence, made, noise, outcome, said
from support.networks import two_port

import comtl


@pytest.mark.parametrize(
    ("gain", "points", "want"),
    [
        (1.019, 500, SOUND),
        (1.021, 1, "pass passivity"),
        (1.049, 500, "pass passivity"),
        (1.051, 2, "pass passivity"),
        (1.051, 3, "barred passivity"),
    ],
)
def test_gain(gain, points, want):
    sdd = made(s11=0, s22=0)
    sdd[100 : 100 + points] *= gain / 0.7
    assert outcome(F, sdd) == want
    assert outcome(F, sdd, used_ghz=(0, 1.9)) == outcome(F, sdd, used_ghz=(30, 40)) == SOUND


@pytest.mark.parametrize(("change", "want"), [(0.049, SOUND), (0.051, "pass reciprocity")])
def test_reciprocity(change, want):
    sdd = made()
    sdd[7, 0, 1] += change
    assert outcome(F, sdd) == want


RIPPLED = delayed(F, (0.9, 0.3), (0.1, 1.3))  # its size runs from 0.8 to 1


@pytest.mark.parametrize("end", [1, 2])
@pytest.mark.parametrize(
    ("s", "kind"),
    [
        (0, "zero"),
        (0.05, "one constant"),
        (0.00099 * RIPPLED, "a floor of -60 dB"),
        (0.00101 * RIPPLED, None),
        (delayed(F, (0.0049, 0.3)), "a floor of -46 dB"),
        (delayed(F, (0.0051, 0.3)), None),
        (delayed(F, (0.004, 0.3), (0.000016, 1.3)), "a floor of -48 dB"),  # it varies by 0.8%
        (delayed(F, (0.004, 0.3), (0.000024, 1.3)), None),
        (noise(len(F), 0.04), "noise"),
        (noise(len(F), 0.02) + delayed(F, (0.02, 0.3)), None),
    ],
)
def test_what_stands_in_for_a_reflection(s, kind, end):
    sdd = made(**{f"s{end}{end}": s})
    assert outcome(F, sdd, ends=(3 - end,)) == SOUND
    assert outcome(F, sdd, ends=(1, 2)) == ("barred reflections" if kind else SOUND)
    if kind:
        assert f"at end {end} was not measured: it is {kind} through" in said(F, sdd, ends=(1, 2))


@pytest.mark.parametrize(
    ("points", "level", "is_noise"),
    [
        (49, 0.01, False),
        (50, 0.01, True),
        (199, 0.025, True),
        (199, 0.035, False),
        (200, 0.05, True),
    ],
)
def test_a_short_sweep_is_called_noise_only_if_it_is_faint(points, level, is_noise):
    sdd = made(F[:points], s11=noise(points, level))
    assert (outcome(F[:points], sdd, ends=(1,)) != SOUND) == is_noise


@pytest.mark.parametrize("leg", range(4))
def test_one_legs_reflection_is_not_enough(leg):
    legs = np.kron(made(), np.eye(2))
    legs[:, leg, leg] = 0
    warning = said(legs=legs, ends=(1, 2))
    assert f"end {1 + leg // 2} was not measured: it is zero on one leg" in warning


@pytest.mark.parametrize("end", [1, 2])
@pytest.mark.parametrize(
    ("size", "want"),
    [
        (0.34, SOUND),
        (0.36, "barred termination"),
        (np.where(F < 0.5, 0.9, 0.2), SOUND),  # coupling capacitors
        (np.where(F < 0.6, 0.9, 0.2), "barred termination"),  # an open behind a lossy fixture
    ],
)
def test_an_open_or_a_short(size, want, end):
    sdd = made(through=0, **{f"s{end}{end}": size * delayed(F, (1, 0.3))})
    asked = {**IN_TIME, "quantity": None, "accept": ["causality"]}
    assert outcome(F, sdd, **asked, terminated=True).replace(" causality", "") == want
    assert "termination" not in outcome(F, sdd, **asked)


def test_a_lane_with_a_through_path_may_reflect_much():
    sdd = made(through=0.5, s11=delayed(F, (0.45, 0.3)))
    assert outcome(F, sdd, **IN_TIME, terminated=True) == SOUND
    assert outcome(F, sdd, **IN_TIME, terminated=True, one_end="legs") == "barred termination"


@pytest.mark.parametrize("end", [1, 2])
@pytest.mark.parametrize(
    ("echoes", "want"),
    [
        ([(0.014, -1)], SOUND),
        ([(0.016, -1)], "barred causality"),
        ([(0.1, 0)], SOUND),  # at the port itself
        ([(0.1, -0.035)], SOUND),  # a sweep to 20 GHz can hardly tell this from zero
        ([(0.1, -0.05)], "barred causality"),
        ([(0.5, 0), (-0.5, 0.002)], SOUND),  # a capacitor at the port
        ([(0.1, -0.1)], "barred causality"),
        ([(0.016, -2.9)], "barred causality"),
        ([(0.016, -3.2)], "barred step"),  # more likely a late one that has folded back
        ([(0.1, 4.8)], SOUND),  # the round trip is 4 ns; a tenth and 0.5 ns more are allowed
        ([(0.016, 5.0)], "barred step"),
        ([(0.014, 9)], SOUND),
        ([(0.2, 4), (0.075, 8)], SOUND),  # an echo of an echo: up to twice the square
        ([(0.2, 4), (0.085, 8)], "barred step"),
        ([(0.03, -1), (0.02, 9)], "barred causality"),
        ([(0.02, -1), (0.03, 9)], "barred step"),
    ],
)
def test_echoes_where_the_channel_can_have_none(echoes, want, end):
    sdd = made(**{f"s{end}{end}": delayed(F, (0.05, 0.31), *echoes)})
    assert outcome(F, sdd, **IN_TIME) == want
    assert outcome(F, sdd, ends=(1, 2)) == SOUND


@pytest.mark.parametrize(
    ("step", "ns", "want"),
    [
        (0.02, -1, "barred causality"),
        (0.02, 20, SOUND),
        (0.1, -1.1, "barred causality"),
        (0.1, -1.4, SOUND),
    ],
)
def test_with_no_through_path_the_last_eighth_of_the_record_is_before_zero(step, ns, want):
    f = np.arange(0, 20.001, step)
    sdd = made(f, through=0, s11=delayed(f, (0.05, 0.31), (0.02, ns)))
    assert outcome(f, sdd, **IN_TIME, quantity=None) == want


@pytest.mark.parametrize(("ns", "want"), [(3.3, "barred causality"), (2.9, "barred step")])
def test_in_a_short_record_the_spare_time_is_shared(ns, want):
    f = np.arange(0, 20.001, 0.25)  # 4 ns, of which the channel may have 2.26
    sdd = made(f, 0.8, s11=delayed(f, (0.05, 0.31), (0.03, ns)))
    assert outcome(f, sdd, **IN_TIME) == want


@pytest.mark.parametrize("entry", [(0, 0), (1, 1), (1, 0)])
def test_magnitudes_without_phase(entry):
    sdd = made(ns=0.001) * np.exp(-F / 50)[:, None, None]
    sdd[:, *entry] = np.abs(sdd[:, *entry])
    name = f"no phase in Sdd{entry[0] + 1}{entry[1] + 1},"
    assert outcome(F, sdd, **IN_TIME).startswith("barred causality")
    assert any(name in str(notice) for notice in evidence(F, sdd, **IN_TIME).notices)


@pytest.mark.parametrize(
    ("ns", "longest_ns", "want"),
    [(24.7, np.inf, SOUND), (24.8, np.inf, "barred step"), (24.8, 49.4, SOUND)],
)
def test_the_record_must_hold_the_round_trip_and_half_a_nanosecond(ns, longest_ns, want):
    assert outcome(F, made(ns=ns), ends=(1, 2), round_trip_ns=longest_ns) == want


def test_the_step_that_is_asked_for_is_enough():
    assert "step of 16.5 MHz or less" in said(F, made(ns=30), **IN_TIME)  # 1/60.5 ns
    f = np.r_[F[:500], F[500::5]]
    assert "step of 76.9 MHz or less" in said(f, made(f, ns=3), **IN_TIME)  # half of 1/6.5 ns


@pytest.mark.parametrize(
    ("f", "ns", "want"),
    [
        (np.r_[F[:500], F[500::5]], 2.2, SOUND),  # half of 1/step is 5 ns
        (np.r_[F[:500], F[500::5]], 2.3, "barred step"),
        (np.r_[F[:500], F[500:515:5], F[515:]], 3, SOUND),  # 1.5% of the sweep is coarse
        (np.r_[F[:500], F[500:525:5], F[525:]], 3, "barred step"),
        (np.r_[F[:700], 14 + np.arange(200) * 0.0218], 20, SOUND),  # within a tenth is one step
        (np.r_[F[:700], 14 + np.arange(200) * 0.0222], 20, "barred step"),
    ],
)
def test_a_coarse_part_needs_half_the_step(f, ns, want):
    assert outcome(f, made(f, ns), **IN_TIME) == want


@pytest.mark.parametrize(("ns", "want"), [(2.2, SOUND), (2.3, "barred step")])
def test_and_so_it_does_with_no_through_path(ns, want):
    f = np.r_[F[:500], F[500::5]]
    sdd = made(f, through=0, s22=delayed(f, (0.05, ns)))
    assert outcome(f, sdd, **IN_TIME, quantity=None) == want


@pytest.mark.parametrize(("wanted", "want"), [(0.02, SOUND), (0.0199, "pass step")])
def test_a_step_above_the_wanted_one(wanted, want):
    assert outcome(sdd=made(ns=13), **IN_TIME, wanted_step_ghz=wanted) == want


@pytest.mark.parametrize(
    ("loss_db", "jitter_db", "points", "want"),
    [
        (31, 1.6, 45, "pass noise"),
        (29, 1.6, 45, SOUND),
        (31, 1.4, 45, SOUND),
        (31, 1.6, 8, SOUND),
    ],
)
def test_a_band_that_sinks_into_noise(loss_db, jitter_db, points, want):
    db = np.full(len(F), float(loss_db))
    db[-points:] += jitter_db / 4 * (-1) ** np.arange(points)
    s21 = 10 ** (-db / 20) + 0j
    sdd = two_port(0, s21, s21, 0)
    assert outcome(F, sdd, band_ghz=(1, 20), above_noise=True) == want
    assert outcome(F, sdd, band_ghz=(1, 20)) == SOUND
    assert outcome(F, sdd, band_ghz=(1, 18), above_noise=True) == SOUND


def test_a_late_echo_is_no_excuse_for_itself():
    sdd = made(through=0.45, s11=delayed(F, (0.05, 1), (0.52, 9)))
    assert outcome(F, sdd, **IN_TIME) == "barred step"


def test_a_file_that_is_only_read_is_examined_too(save):
    sdd = made()
    sdd[5] *= 2
    lane = comtl.read_channel(save("a.s2p", sdd, F))
    assert lane.r0_ohm == 50
    assert "not passive" in lane.warnings[0]
    assert comtl.read_channel(lane).warnings == lane.warnings
