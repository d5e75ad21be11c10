"""Chip to module and the script's other options, against its runs, which live in ../shared."""

import json

import numpy as np
import pytest
from support.folders import SHARED
from support.published_channels import one_pole
from support.reference_channels import channel

import comtl
from comtl.settings.sheets import read_sheet


def runs(kind):
    names = sorted(path.stem for path in SHARED.glob(f"reference/{kind}/*.json"))
    return pytest.mark.parametrize("name", names or ["absent"])


class Run(dict):
    def __init__(self, shared, path):
        super().__init__(json.loads((shared / f"reference/{path}.json").read_text()))
        phy = comtl.load_config(shared / "workbooks" / self["workbook"]).phy
        self.how = {"phy": phy, "settings": self["overrides"], "ports": "1,3,2,4"}

    def com(self):
        files = {kind: list(map(channel, self[kind])) for kind in ("fext", "next")}
        if "noise_path" in self:
            files["noise_path"] = channel(self["noise_path"])
        return comtl.com(channel(self["thru"]), **files, **self.how)

    def erl(self):
        return comtl.erl(channel(self["thru"]), **self.how)


def assert_same(got, want, keys, within=1e-6):
    wanted = {key: want[key] for key in keys.split() if key in want}
    assert {key: getattr(got, key) for key in wanted} == pytest.approx(wanted, abs=within)


def assert_same_setting(got, want):
    assert_same(got, want, "case com_db fom_db g_dc_db g_dc2_db")
    taps = {f"c({k})": tap for k, tap in got.tx_taps.items() if tap}
    assert taps == pytest.approx({name: tap for name, tap in want["tx_taps"].items() if tap})
    assert got._solution.cursor == want["cursor_index"]


@pytest.mark.slow
@runs("options")
def test_options(shared, name):
    run = Run(shared, f"options/{name}")
    if "erl_db" in run:
        assert_same(run.erl(), run, "erl_db erl11_db erl22_db")
    if "cases" in run:
        result = run.com()
        for got, want in zip(result.cases, run["cases"], strict=True):
            assert_same_setting(got, want)
            volts = {
                f"{key[:-2]}_mv": 1e3 * value
                for key, value in want.items()
                if key.endswith("_v") and np.ndim(value) == 0
            }
            assert_same(got, volts, "a_s_mv a_ni_mv v_peak_mv v_f_mv")
    if "noise_path" in run:
        noise = {
            "sigma_bn_mv": 1e3 * run["sigma_bn_v"],
            "sigma_hp_mv": 1e3 * run.get("sigma_hp_v", run["sigma_bn_v"]),
        }
        assert_same(result, noise, "sigma_bn_mv sigma_hp_mv")
        assert result.status == "pass"


@pytest.mark.slow
@runs("c2m")
def test_chip_to_module(shared, name):
    run = Run(shared, f"c2m/{name}")
    result = run.com()
    assert_same(result, run, "eh_mv vec_db com_db")
    if run.get("erl"):
        assert_same(run.erl(), run["erl"], "erl_db erl11_db erl22_db z11_avg_ohm z22_avg_ohm")
    assert (result.status == "pass") == run["passes"]
    solved = [case for case in result.cases if case.eh_mv is not None]
    for got, want in zip(solved, run["cases"], strict=True):
        assert_same(got, want, "eh_mv vec_db com_db")
        assert_same_setting(got, want)
        eye, winner = got._solution.eye, got._solution.stages.get("winner")
        if "level_low_bins" in want:
            assert eye.lows.tolist() == want["level_low_bins"]
        assert eye.contours[:, 1:].T.tolist() == want["contour_bins"]["low"]
        assert eye.widths_ui == pytest.approx(want["ew_ui"])
        if winner:
            found = (winner.search_pass, 1e3 * winner.estimate_v, 1e3 * winner.height_v)
            keys = ("search_pass", "estimate_mv", "search_eh_mv")
            assert found == pytest.approx([want[key] for key in keys], abs=1e-6)


def test_the_receivers_board_from_the_workbook_itself(shared, sheet):
    run = Run(shared, "options/receiver_board")
    cells = {
        cell.keyword: cell.value
        for cell in read_sheet(shared / "workbooks" / run["workbook"])[0]
        if not cell.repeated
    }
    workbook = sheet(*(cells | run["overrides"]).items())
    run.how |= {"phy": comtl.load_config(workbook).phy, "settings": None}
    assert run.com().com_db == pytest.approx(run["com_db"], abs=1e-6)


@pytest.mark.parametrize(
    ("settings", "estimate_mv", "eh_mv"),
    [
        ({"N_tail_start": 2, "B_float_RSS_MAX": 0.008}, 26.194867, 26.40),
        (
            {
                "N_tail_start": 3,
                "B_float_RSS_MAX": 0.015,
                "N_bg": 2,
                "N_bf": 3,
                "N_f": 24,
                "bmaxg": 0.05,
            },
            29.424951,
            28.00,
        ),
    ],
)
def test_the_eye_with_a_tail_limit_and_banks(shared, settings, estimate_mv, eh_mv):
    run = Run(shared, "c2m/il13_fixed")
    run |= {"fext": [], "next": []}
    run.how["settings"] |= settings | {"c(-1)": -0.14, "z_p select": 1}
    result = run.com()
    winner = result._solution.stages["winner"]
    found = (1e3 * winner.estimate_v, 1e3 * winner.height_v, result.eh_mv)
    assert found == pytest.approx((estimate_mv, eh_mv, eh_mv), abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "workbook", ["ck_c2c", "ck_cr", "ck_c2m", "ck_tp0v", "df_cakr", "df_fr55_c2m", "df_txpre_c2m"]
)
def test_matlabs_results_from_the_unmodified_workbooks(shared, workbook):
    want = json.loads((shared / "reference/matlab/results.json").read_text())[f"{workbook}.xlsx"]
    phy = comtl.load_config(shared / "workbooks" / f"{workbook}.xlsx").phy
    through, aggressors = one_pole()
    assert_same(comtl.erl(through, phy=phy), want, "erl_db")
    assert_same(comtl.icn(through, **aggressors, phy=phy, convention="com-baud"), want, "icn_mv")
    result = comtl.com(through, **aggressors, phy=phy)
    for got, case in zip(result.cases, want["cases"], strict=True):
        case["eh_mv"], case["vec_db"] = (
            case["veo_mv"],
            case["vec_db"] if case["veo_mv"] > 0 else None,
        )
        case["a_ni_mv"] /= 2 if "c2m" in workbook else 1
        assert_same(got, case, "com_db fom_db g_dc_db g_dc2_db eh_mv vec_db a_ni_mv")
