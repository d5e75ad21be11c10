"""A lot's statistics against numpy, and its drift since a baseline."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from support.cables import ILD, SOUND, save_cables
from support.networks import F_GHZ, crosstalk, lane

import comtl
from comtl.report.baseline import Baseline

RIPPLES = [0.05, 0.1, 0.12, 0.2, 0.31]


def column(rows, key):
    return np.array([row[key] for row in rows])


def test_statistics_are_numpys(run, save):
    for number, ripple in enumerate(RIPPLES):
        save(f"lot/{number}.s4p", lane(ripple=ripple) * (1 - number / 50))
    line = f"{ILD} --min-il 7 --max-il 12 --max-ild 1"
    done = run(f"{line} --format json")
    limits = {
        "fom_ild_db": (-np.inf, 0.3),
        "il_nyquist_db": (7, 12),
        "max_ild_margin_db": (0, np.inf),
    }
    for key, (low, high) in limits.items():
        x = column(done.rows, key)
        cpk = min(x.mean() - low, high - x.mean()) / (3 * x.std(ddof=1))
        wanted = {"n": 5, "min": x.min(), "max": x.max(), "mean": x.mean(), "std": x.std(ddof=1)}
        assert done.json["summary"]["figures"][key] == pytest.approx(wanted | {"cpk": cpk})
    assert "Cpk is rough" in run(line).out


@pytest.mark.parametrize(
    ("ripples", "limit"), [([0.1] * 3, "--max-fom 1"), ([0.1], "--max-fom 1"), (RIPPLES, "")]
)
def test_cpk_needs_a_limit_and_a_spread(run, save, ripples, limit):
    save_cables(save, {"SN1": ripples})
    summary = run(f"ild lot -j1 {limit} --format json").json["summary"]
    assert summary["figures"]["fom_ild_db"]["cpk"] is None
    assert summary["yield_pct"] == (100 if limit else None)


@pytest.mark.slow
def test_thirty_values_are_not_called_rough(run, save):
    save_cables(save, {"SN1": np.linspace(0.05, 0.2, 30)})
    shown = run(ILD).out
    assert ("Cpk" in shown, "rough" in shown) == (True, False)


@pytest.mark.parametrize("ripple", [0.01, 0.9])
def test_a_figure_that_the_data_does_not_cover_is_left_out(run, save, ripple):
    save_cables(save, {"SN1": [0.1, 0.2]})
    save("lot/short.s4p", lane(F_GHZ[:100], ripple=ripple), F_GHZ[:100])
    done = run(f"{ILD} --format json")
    whole = [row for row in done.rows if row["verdict"] == "pass"]
    numbers = done.json["summary"]["figures"]["fom_ild_db"]
    assert (numbers["n"], numbers["min"]) == (2, column(whole, "fom_ild_db").min())


def test_without_a_limit_such_a_figure_is_counted_and_pointed_out(run, save):
    save_cables(save, {"SN1": RIPPLES})
    line = "ild lot --phy 100gbase-cr4 -j1"
    assert "cannot support" not in run(line).out
    save("lot/short.s4p", lane(F_GHZ[:100], ripple=0.01), F_GHZ[:100])
    assert "FOM_ILD include 1 value that the data cannot support" in run(line).out
    assert "cannot support" not in run(f"{line} --max-fom 0.3").out


@pytest.fixture
def baseline(run, save):
    save_cables(save, {"SN1": RIPPLES[:3]}, "old")
    save_cables(save, {"SN2": RIPPLES[2:]})
    run(f"{ILD.replace('lot', 'old')} --save old.json")
    return json.loads(Path("old.json").read_text())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_shift_is_this_mean_less_that(run, baseline, encoding):
    Path("old.json").write_text(json.dumps(baseline), encoding=encoding)
    done = run(f"{ILD} --baseline old.json --format json")
    now, then = (column(rows, "fom_ild_db").mean() for rows in (done.rows, baseline["results"]))
    numbers = done.json["summary"]["figures"]["fom_ild_db"]
    assert (numbers["baseline_mean"], numbers["shift"]) == pytest.approx((then, now - then))
    assert done.err == ""


def test_the_first_releases_json_serves(run, baseline):
    settings = {"phy": "100gbase-cr4", "phy_origin": "any", "fb_gbd": 25.78125, "masks": []}
    rows = [{"file": "golden.s4p", "status": "ok", "fom_ild_db": 0.125}]
    old = {"schema": 1, "version": "0.1.0", "settings": settings, "results": rows}
    Path("old.json").write_text(json.dumps(old))
    done = run(f"{ILD} --baseline old.json --format json")
    figures = done.json["summary"]["figures"]
    assert (figures["fom_ild_db"]["baseline_mean"], figures["il_nyquist_db"]["shift"]) == (
        0.125,
        None,
    )
    assert done.err == ""


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--fb 20", "fb_gbd is 20, and was 25.78125"),
        ("--convention com-baud", "convention is com-baud, and was standard"),
        ("--max-il 30", "max_il_db is 30, and was not set"),
        ("--fixture fixture.s4p", "the fixtures are fixture.s4p (SHA-256 "),
    ],
)
def test_settings_that_differ_are_named(run, save, baseline, flags, named):
    save("fixture.s4p", lane(ripple=0, loss=(0.01, 0.01, 0, 0), delay=0.1))
    assert named in run(f"{ILD} {flags} --baseline old.json").err


def test_check_and_ild_are_compared_by_what_they_share(run, baseline):
    line = f"{ILD.replace('ild', 'check')} --only ild --baseline old.json"
    assert "baseline" not in run(line).err
    assert "convention is com-baud, and was standard" in run(f"{line} --convention com-baud").err


@pytest.mark.parametrize(
    ("made_by", "message"),
    [
        ("tline --length 5 --format json", "no lanes that comtl has judged"),
        ("tdr lot --format json", "none of this run's figures"),
        (f"{ILD} --format csv", "it is not JSON"),
        ('{"schema": 1, "results": [', "damaged or cut short"),
        ("[1, 2]", "no lanes that comtl has judged"),
        ('{"schema": 2, "version": "9"}', "Upgrade comtl"),
    ],
)
def test_a_file_that_is_no_such_result_is_refused(run, save, made_by, message):
    save_cables(save, {"SN1": [SOUND]})
    Path("old.json").write_text(run(made_by).out if made_by[0].isalpha() else made_by)
    done = run(f"{ILD} --baseline old.json")
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith("error: old.json: ")
    assert message in done.err


def test_a_baseline_is_never_replaced(run, baseline):
    done = run(f"{ILD} --baseline old.json --save old.json --force")
    assert "this is an input" in done.err
    assert json.loads(Path("old.json").read_text()) == baseline


@pytest.mark.parametrize(
    ("limits", "worst"),
    [("--min-il 1", "0.s4p"), ("--min-il 1 --max-il 99", "0.s4p"), ("--max-il 99", "3.s4p")],
)
def test_the_worst_value_is_the_one_nearest_to_a_limit(run, save, limits, worst):
    for number in range(4):
        save(f"lot/{number}.s4p", lane() * (1 - number / 50))
    figures = run(f"{ILD} {limits}").out.partition("Figure")[2]
    assert next(line for line in figures.splitlines() if "IL Nyq" in line).endswith(worst)


def test_the_last_digits_of_a_file_are_no_spread(run, save):
    for number in range(3):
        save(f"lot/{number}.s4p", lane() * (1 - number * 1e-7))
    figures = run(f"{ILD} --max-il 20 --format json").json["summary"]["figures"]
    assert figures["il_nyquist_db"]["std"] > 0
    assert figures["il_nyquist_db"]["cpk"] is None


def test_a_file_that_is_given_twice_is_pointed_out(run, save):
    save_cables(save, {"SN1": RIPPLES})
    assert "repeated" not in run(ILD).out
    assert "1 repeated lane" in run(f"{ILD} {Path('lot/SN1/lane1.s4p').as_posix()}").out


def test_other_limits_are_not_blamed_for_a_shift(run, baseline):
    said = run(f"{ILD} --max-il 20 --baseline old.json").err
    assert "other limits" in said
    assert "max_il_db is 20, and was not set" in said
    assert "shift" not in said


def test_a_loss_that_only_one_run_has_is_not_blamed_for_a_shift(run, baseline):
    said = run(f"{ILD} --max-il 20 --il-at 5GHz --baseline old.json").err
    assert "other limits" in said
    assert "il_at_ghz is 5" in said
    assert "shift" not in said


def test_another_mask_is_blamed_for_the_shift_of_its_margin(run, save):
    save_cables(save, {"SN1": [SOUND]})
    mask = '[[masks]]\nname = "loss"\nquantity = "il"\nbound = "max"\npoints = [[1, {0}], [9, {0}]]'
    for name, db in {"old": 30, "new": 40}.items():
        Path(f"{name}.toml").write_text(mask.format(db))
    run(f"{ILD} --config old.toml --save old.json")
    said = run(f"{ILD} --config new.toml --baseline old.json").err
    assert "a shift may come from those and not from the lot: the masks differ" in said


def test_a_baseline_with_fewer_aggressors_is_pointed_out(run, save):
    save("lot/a_thru.s4p")
    save("lot/a_fext1.s4p", crosstalk())
    line = "icn lot --phy 100gbase-cr4 -j1"
    run(f"{line} --save old.json")
    assert "baseline" not in run(f"{line} --baseline old.json").err
    save("lot/a_fext2.s4p", crosstalk() / 2)
    done = run(f"{line} --baseline old.json --format json")
    said = "the number of FEXT aggressors is 2, and was 1"
    assert done.json["summary"]["baseline"]["differences"] == [said]
    assert f"a shift may come from those and not from the lot: {said}" in done.err


def test_a_figure_that_the_baseline_lacks_is_named(run, baseline):
    shown = run(f"{ILD} --max-il 20 --il-at 5GHz --baseline old.json").out
    assert "There is no shift of IL 5GHz" in shown


def test_an_empty_baseline_is_called_empty(run, baseline):
    Path("old.json").write_text("")
    assert "old.json: it is empty" in run(f"{ILD} --baseline old.json").err


def test_a_baseline_that_no_output_would_show_is_refused(run, baseline):
    line = f"{ILD} --baseline old.json --format csv"
    done = run(line)
    assert (done.status, done.out) == (2, "")
    assert run(f"{line} --save new.json").status != 2
    lanes = comtl.Results(comtl.ild_batch("lot"))
    with pytest.raises(comtl.SettingError, match="CSV has only a row"):
        lanes.save("new.csv", baseline="old.json")
    with pytest.raises(comtl.SettingError, match="name of a JSON file"):
        lanes.summary(baseline=lanes)


def test_a_baseline_of_errors_says_so(run, save):
    Path("broken.s4p").write_text("broken")
    Path("old.json").write_text(run("ild broken.s4p --format json").out)
    assert "every lane in it is an error" in run(f"ild {save('a.s4p')} --baseline old.json").err


@pytest.mark.slow
def test_a_sweep_has_no_yield_or_cpk_and_is_not_the_clauses(run, save):
    save("a.s4p")
    line = (
        "com a.s4p --spec 100gbase-cr4 --sweep host_length=50,100 -j1 --save a.json --save a.xlsx"
    )
    assert "min_com of Clause 92" in " ".join(run(line).out.split())
    saved = json.loads(Path("a.json").read_text())
    assert len(saved["results"]) == 2
    assert (saved["summary"]["yield_pct"], saved["summary"]["figures"]) == (None, {})
    assert "min_com of Clause 92" in saved["settings"]["unjudged"]
    summary = openpyxl.load_workbook("a.xlsx")["Summary"]
    assert not [cell for row in summary.values for cell in row if "Cpk" in str(cell)]


@pytest.mark.parametrize(
    ("now", "then", "differences"),
    [
        ({"R_d": "[55 55]"}, {"R_d": 55.0}, []),
        ({"R_d": "[55 50]"}, {"R_d": 55.0}, ["R_d is [55 50], and was 55"]),
        ({"INCLUDE_CTLE": 1.0, "Txnskew": 0.0}, {}, []),
        ({"Txnskew": 0.0}, {"Txnskew": 3.0}, ["Txnskew is not set, and was 3"]),
    ],
)
def test_two_ways_to_write_a_keyword_do_not_differ(now, then, differences):
    baseline = Baseline("old.json", "0.4.0", {"keywords": then}, [], "")
    assert baseline.differences({"keywords": now}) == differences
