"""Every stage of COM against runs of the COM script, which live in ../shared."""

import json

import numpy as np
import pytest
from support.folders import SHARED
from support.reference_channels import channel

import comtl

RUNS = sorted(path.stem for path in SHARED.glob("reference/com/*.json"))


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS or ["absent"])
def test_every_stage(shared, name):
    run = json.loads((shared / f"reference/com/{name}.json").read_text())
    result = comtl.com(
        channel(run["thru"]),
        **{kind: list(map(channel, run[kind])) for kind in ("fext", "next")},
        phy=comtl.load_config(shared / "workbooks" / run["workbook"]).phy,
        settings=run["overrides"],
    )
    assert result.com_db == pytest.approx(run["com_db"], abs=1e-6)
    for got, want in zip(result.cases, run["cases"], strict=True):
        solution, merit = got._solution, got._solution.stages["merit"]
        paths = [got._paths.through, *got._paths.aggressors]
        assert [len(path.h) for path in paths] == [path["samples"] for path in want["paths"]]
        assert (got.case, got.g_dc_db, got.g_dc2_db) == (
            want["case"],
            want["g_dc_db"],
            want["g_dc2_db"],
        )
        assert {f"c({k})": tap for k, tap in got.tx_taps.items()} == pytest.approx(want["tx_taps"])
        assert (solution.cursor, list(solution.floating)) == (
            want["cursor_index"],
            want["floating_taps"],
        )
        for phase, path in zip(solution.stages["phases"], want["paths"][1:], strict=True):
            assert phase == path["phases"][0]
        decibels = [got.com_db, got.fom_db, got.il_die_to_die_db, result.il_nyquist_db]
        keys = ("com_db", "fom_db", "il_die_to_die_db", "il_channel_db")
        assert decibels == pytest.approx([want[key] for key in keys], abs=1e-6)
        pulse = want["pulse"]
        np.testing.assert_allclose(
            got._paths.pulse[pulse["indices"]],
            pulse["values_v"],
            rtol=0,
            atol=1e-8 * pulse["peak_v"],
        )
        np.testing.assert_allclose(solution.dfe_taps, want["dfe_taps"], rtol=0, atol=1e-8)
        variances = {
            "isi": merit.isi,
            "j": merit.jitter,
            "xt": merit.crosstalk,
            "n": merit.receiver,
            "tx": merit.transmitter,
        }
        volts = {f"sigma_{key}_v": np.sqrt(value) for key, value in variances.items()}
        volts |= {
            "a_s_v": got.a_s_mv / 1e3,
            "a_ni_v": got.a_ni_mv / 1e3,
            "sigma_g_v": solution.stages["sigma_g_v"],
        }
        assert volts == pytest.approx({key: want[key] for key in volts}, rel=1e-8)
        rms = [got.noise_mv[name] / 1e3 for name in ("isi", *result.aggressors)]
        assert rms == pytest.approx([path["binned_rms_v"] for path in want["paths"]], rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("phy", "name"),
    [
        ("100gbase-kr4", "kr4_ex2"),
        ("100gbase-cr4", "cr4_ex2"),
        ("100gbase-cr1", "cr1_ca19"),
        ("100gbase-kr1", "kr1_ca19"),
        ("100gaui-1-c2c", "c2c_12db"),
    ],
)
def test_presets_give_what_their_workbooks_do(shared, run, phy, name):
    want = json.loads((shared / f"reference/com/{name}.json").read_text())
    files = [shared / "channels" / want["thru"]]
    files += [
        w for k in ("fext", "next") for a in want[k] for w in (f"--{k}", shared / "channels" / a)
    ]
    result = run(f"com --phy {phy} --format json", *files)
    got = [result.rows[0][f"case{case['case']}_com_db"] for case in want["cases"]]
    assert got == pytest.approx([case["com_db"] for case in want["cases"]], abs=1e-6)
    assert f"all {want['settings_searched']:,} settings" in " ".join(
        run(f"com --phy {phy} gone lost").out.split()
    )


def test_a_workbook_printed_as_toml_gives_the_same(shared, run, tmp_path):
    (tmp_path / "a.toml").write_text(run("presets --config", shared / "workbooks/ck_cr.xlsx").out)
    (row,) = run("com --config a.toml --format json", shared / "channels/ck_ca19_thru.s4p").rows
    assert (row["case1_com_db"], row["case2_com_db"]) == pytest.approx((4.77648, 3.63548), abs=5e-6)


def test_a_workbook_for_erl_alone_has_no_com(shared, run):
    result = run("com a.s4p --config", shared / "workbooks/ck_erl_host.xlsx")
    assert result.status == 2, result.err
    assert "ERL_ONLY" in result.err
