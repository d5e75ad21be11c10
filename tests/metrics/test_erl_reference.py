"""Every stage of ERL against runs of the COM script, which live in ../shared."""

import json

import numpy as np
import pytest
import skrf
from support.folders import SHARED
from support.networks import stepped_lines

import comtl

CASES = {
    c["name"]: c
    for p in sorted(SHARED.glob("reference/erl/*.json"))
    for c in json.loads(p.read_text())["cases"]
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES or ["absent"])
def test_every_stage(shared, save, name):
    case = CASES[name]
    how = {"ports": case.get("ports"), "legs": "two legs" in case.get("input", "")}
    if "file" not in case:
        f = np.arange(6001) / 100
        source = save("a.s2p", stepped_lines(f, (85, 1), (110, 1)), f)
    elif how["legs"]:
        source = skrf.Network(shared / case["file"]).subnetwork([0, 2])
    else:
        source = shared / case["file"]
    got = comtl.erl(source, phy="100gbase-kp4", settings=case["settings"], **how)
    assert got.erl_db == pytest.approx(case["erl_db"], abs=1e-6)
    assert len(got._echoes) == len(case["ends"])
    for echo, want in zip(got._echoes.values(), case["ends"], strict=True):
        n0 = echo.record.first
        indices = [n0, n0 + len(echo.pulse) - 1, n0 + echo.opens, n0 + echo.widens, echo.phase]
        assert indices == [want[key] for key in ("n0", "n1", "na", "nb", "phase")]
        assert (echo.erl_db, echo.z_average_ohm) == pytest.approx(
            (want["erl_db"], want["z_avg_ohm"]), abs=1e-6
        )
        at = np.array(want["gated"]["n"]) - n0
        np.testing.assert_allclose(
            [echo.pulse[at], echo.gated[at]], [want["gated"][k] for k in "pR"], rtol=0, atol=1e-8
        )
        z = echo.record.impedance_ohm()[np.array(want["impedance"]["n"]) - n0]
        np.testing.assert_allclose(z, want["impedance"]["z_ohm"], rtol=0, atol=1e-6)
    assert got.plain_erl_db == pytest.approx(
        min(e.get("plain", e)["erl_db"] for e in case["ends"]), abs=1e-6
    )
    phys = [case["preset"]] if "preset" in case else []
    phys += [comtl.load_config(shared / case["workbook"]).phy] if "workbook" in case else []
    for phy in phys:
        assert comtl.erl(source, phy=phy, **how).erl_db == pytest.approx(case["erl_db"], abs=1e-6)


@pytest.mark.parametrize("name", ["c2c_cr", "ex2_cr_short"])
def test_tdr_is_the_plain_form(shared, name):
    case = CASES[name]
    got = comtl.tdr(shared / case["file"], span_ns=90)
    for z, want in zip((got.z11_ohm, got.z22_ohm), case["ends"], strict=True):
        at = np.array(want["impedance"]["n"]) - want["n0"]
        np.testing.assert_allclose(z[at], want["plain"]["z_ohm"], rtol=0, atol=1e-6)
