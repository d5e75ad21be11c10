"""COM with a receiver FFE against the reconstruction of COM 4.18, whose runs live in ../shared."""

import json

import numpy as np
import pytest
import skrf
from support.folders import SHARED
from support.networks import made_channel

import comtl

RUNS = sorted(path.stem for path in SHARED.glob("reference/dj/*.json") if path.stem != "about")


def source(shared, name):
    if not name.startswith("made:"):
        return shared / "channels" / name
    recipe = json.loads((shared / "reference/dj/about.json").read_text())["made"][name[5:]]
    f, s = made_channel(recipe["chain"], recipe.get("coupling"), recipe.get("corner_ghz"))
    assert s[5000, 1, 0] == pytest.approx(complex(*recipe["s21_at_50ghz"]), abs=1e-9)
    return skrf.Network(frequency=skrf.Frequency.from_f(f, "GHz"), s=s, z0=100, name=name)


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS or ["absent"])
def test_every_stage(shared, name):
    run = json.loads((shared / f"reference/dj/{name}.json").read_text())
    phy, settings = comtl.load_config(shared / "workbooks" / run["workbook"]).phy, run["overrides"]
    if name == "preset_long":
        phy, settings = "200gbase-kr1", {}
    aggressors = {kind: [source(shared, one) for one in run[kind]] for kind in ("fext", "next")}
    jobs = 2 if name == "whole_long" else 1
    result = comtl.com(
        source(shared, run["thru"]), **aggressors, phy=phy, settings=settings, jobs=jobs
    )
    assert (result.com_db, result.method) == (
        pytest.approx(run["com_db"], abs=1e-6),
        "provisional, as COM 4.18",
    )
    for got, want in zip(result.cases, run["cases"], strict=True):
        solution, want = got._solution, {"trials": 9_421_524} | want  # the full search gives none
        exact = [
            got.case,
            got.g_dc_db,
            got.g_dc2_db,
            got.trials,
            solution.cursor,
            solution.stages["offset"],
        ]
        assert exact == [
            want[key] for key in ("case", "g_dc_db", "g_dc2_db", "trials", "cursor_index", "offset")
        ]
        assert list(got.tx_taps.values()) == pytest.approx(
            [want["tx_taps"].get(f"c({k})", 0) for k in got.tx_taps]
        )
        assert list(solution.floating) == want["floating_positions"]
        assert solution.stages["phases"] == [path["phase"] for path in want["paths"][1:]]
        decibels = {
            key: getattr(got, key) for key in ("com_db", "com_dfe_db", "fom_db", "il_die_to_die_db")
        }
        assert decibels == pytest.approx({key: want[key] for key in decibels}, abs=1e-6)
        taps = [*want["fixed_taps"], *want["floating_taps"], want["dfe_tap"]]
        np.testing.assert_allclose(
            [*got.ffe_taps.values(), got.dfe_taps[1]], taps, rtol=0, atol=1e-6
        )
        total_v = np.sqrt(solution.total.variance) * solution.bin_v
        volts = [got.a_s_mv / 1e3, got.a_ni_mv / 1e3, solution.stages["sigma_g_v"], total_v]
        assert volts == pytest.approx(
            [want[key] for key in ("a_s_v", "a_ni_v", "sigma_g_v", "total_rms_v")], rel=1e-6
        )
