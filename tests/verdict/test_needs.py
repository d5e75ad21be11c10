"""What each figure asks of the data is what the table in docs/methods/data.md says."""

from dataclasses import replace
from math import inf

import pytest
from support.examining import F, channel, made

import comtl
from comtl.channels.sets import Victim
from comtl.metrics.com import Com
from comtl.metrics.erl import Erl
from comtl.metrics.icn import Icn
from comtl.metrics.ild import Ild
from comtl.metrics.skew import Skew
from comtl.metrics.tdr import Tdr
from comtl.settings.overrides import with_keywords

FB, FR = 53.125, 0.75 * 53.125  # of 100gbase-cr1, whose band is 0.05 to 40 GHz
ERL_NS = 4500 / FB + 0.3
LANE = Victim(channel(F, made(ns=2)))


def needs_of(figure, phy="100gbase-cr1", settings=None, **limits):
    config = replace(comtl.load_config(), phy=comtl.PHYS[phy], limits=comtl.Limits(**limits))
    return figure(with_keywords(config, settings or {})).needs(LANE)


def assert_asks(needs, **wanted):
    for name, value in wanted.items():
        assert getattr(needs, name) == pytest.approx(value), name
    switches = {name for name, value in vars(needs).items() if value is True}
    assert switches == {name for name, value in wanted.items() if value is True}


def test_ild_and_icn():
    band = {"used_ghz": (0.05, 40), "band_ghz": (0.05, 40), "step_ghz": 0.799, "clips": True}
    fit, loss = needs_of(Ild, max_il_db=20)
    assert_asks(fit, **band, above_noise=True)
    assert_asks(loss, band_ghz=(FB / 2, FB / 2), step_ghz=0.799, quiet=True)
    assert_asks(*needs_of(Icn), **band, aggressors=True)


def test_a_mask():
    mask = comtl.Mask.from_points("m", "rl", "min", [(1, 9), (51, 9)])
    asked = needs_of(Ild, masks=(mask,))[-1]
    assert_asks(asked, used_ghz=(0.05, 51), band_ghz=(1, 51), step_ghz=1, ends=(1, 2), quiet=True)


def test_skew():
    assert_asks(*needs_of(Skew), band_ghz=(0.05, FB / 2), step_ghz=0.02 * FB)
    late = replace(comtl.load_config(), phy=replace(comtl.PHYS["100gbase-cr1"], fmin=10))
    assert_asks(*Skew(late).needs(LANE), band_ghz=(FB / 20, FB / 2))


def test_com():
    always = {"ends": (1, 2), "round_trip_ns": inf, "aggressors": True, "wanted_step_ghz": 0.01}
    step = 0.02 * (FB - 0.05)
    band = {"used_ghz": (0, FB), "band_ghz": (0.05 + step, FB / 2), "step_ghz": step}
    assert_asks(*needs_of(Com), **always, **band, wanted_ghz=(0.05, 0.9 * FB))
    assert_asks(*needs_of(Com, max_step_pct=50), **always, band_ghz=(FB / 4, FB / 2))
    ffe = needs_of(Com, "200gbase-kr1")
    assert_asks(*ffe, **always, used_ghz=(0, 67), wanted_ghz=(0.05, 0.63 * 106.25))


def test_erl():
    band = {"band_ghz": (0.2, FB / 2), "step_ghz": 0.02 * FB, "wanted_ghz": (0.1, FR)}
    always = {**band, "ends": (1, 2), "terminated": True}
    in_time = {"round_trip_ns": ERL_NS, "wanted_step_ghz": 1 / (ERL_NS + 0.5)}
    assert_asks(*needs_of(Erl), **always, **in_time, used_ghz=(0, FB))
    assert_asks(*needs_of(Erl, settings={"Tukey_Window": 0}), **always, used_ghz=(0, inf))
    assert_asks(*needs_of(Erl, settings={"AUTO_TFX": 1}), **always, round_trip_ns=ERL_NS + 4)


def test_impedance():
    band = {"band_ghz": (0.1, 0.1), "step_ghz": 0.02 * FR, "wanted_ghz": (0.01, FR)}
    assert_asks(*needs_of(Tdr), **band, used_ghz=(0, FR), ends=(1, 2), round_trip_ns=inf)
