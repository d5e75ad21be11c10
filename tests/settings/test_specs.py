"""--spec: a clause's limits, and a verdict that says what it covers."""

import tomllib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support.networks import F_GHZ, TO_MODES, lane, loss_db

import comtl
from comtl.settings import specs
from comtl.verdict.margins import segment_db

F = np.arange(1, 2701) * 0.01


@pytest.mark.parametrize(
    ("spec", "file", "margins"),
    [
        ("400gbase-cr4", "ck_ca19_thru", {"max_il": 0.001401}),
        (
            "100gbase-cr4",
            "cable1_tx",
            {"max_il": 6.546191, "rl": -0.587425, "rlcd": 0.400401, "cl_il": 0.537006},
        ),
        ("100gbase-kr4", "whisper43_nelco_thru", {"il_max": -15.143749}),
        ("caui-4-c2c", "whisper43_nelco_thru", {"il_max": -35.965581}),
        (
            "mated-fixture-92",
            "smtio_10in_thru",
            {
                "il_max": -4.854774,
                "rl": -1.539684,
                "cl": 38.899182,
                "rlcc": 0.651228,
                "rldc": 29.178246,
            },
        ),
    ],
)
def test_margins_from_a_separate_calculation(run, shared, spec, file, margins):
    row = run(f"ild --spec {spec} --format json", shared / f"channels/{file}.s4p").rows[0]
    assert {name: row[f"{name}_margin_db"] for name in margins} == pytest.approx(margins, abs=1e-6)


@pytest.mark.parametrize("name", specs.names())
def test_each_spec_grades_its_limits_and_means_the_same_as_a_file(run, save, name):
    Path("mine.toml").write_text(run(f"presets --spec {name}").out)
    content = tomllib.loads(Path("mine.toml").read_text())
    limits = {*content.get("limits", ()), *(mask["name"] for mask in content.get("masks", ()))}
    assert limits - {"il_at"} == set(content["spec"]["grades"])
    assert len(run(f"presets --spec {name} --format csv").csv) >= len(limits) - 1
    save("a.s4p", f=F)
    as_flag, as_file = (
        run(f"ild a.s4p {how} --format json") for how in (f"--spec {name}", "--config mine.toml")
    )
    assert as_flag.rows == as_file.rows
    assert as_flag.status < 2, as_flag.err
    assert as_flag.json["settings"]["spec"] == as_file.json["settings"]["spec"]


@pytest.mark.parametrize("name", specs.names())
def test_the_pieces_of_each_mask_meet(name):
    for mask in comtl.load_config(spec=name).limits.masks:
        for before, after in zip(mask.segments, mask.segments[1:], strict=False):
            join = np.array([after.fmin_ghz])
            assert before.fmax_ghz == after.fmin_ghz
            assert segment_db(before, join) == pytest.approx(segment_db(after, join), abs=0.03)


def test_loss_at_a_stated_frequency(run, save):
    row = run("ild --max-il 30 --il-at 7GHz --format json", save("a.s4p")).rows[0]
    assert row["max_il_margin_db"] == pytest.approx(30 - loss_db(7.0, 0.2))
    assert "IL at 7 GHz is" in run("ild a.s4p --max-il 1 --il-at 7GHz").out


def test_an_advisory_limit_has_a_margin_and_changes_no_status(run, save):
    save("a.s4p", lane(F, loss=(0.3, 5, 1.4, 0)), F)
    done = run("check a.s4p --spec caui-4-c2c --strict --junit a.xml --format json")
    (row,) = done.rows
    assert done.status == 0, done.err
    assert row["status"] == "ok"
    assert row["failed"] is None
    assert row["il_max_margin_db"] < 0
    assert ElementTree.parse("a.xml").find(".//failure") is None
    assert "not met" in run("check a.s4p --spec caui-4-c2c").out
    Path("lab.toml").write_text('[limits]\nmax_il = 1\nmax_fom = 9\nadvisory = ["max_il"]')
    assert run("ild a.s4p --config lab.toml --format json").rows[0]["status"] == "pass"
    again = run("ild a.s4p --config lab.toml --max-fom 0")
    assert again.status == 1, again.err


@pytest.mark.parametrize(("edges", "limit_db", "at_ghz"), [(True, 20, 5.05), (False, 20, 5)])
def test_a_mask_is_judged_at_its_own_edge(save, edges, limit_db, at_ghz):
    path = save("a.s4p", lane(ripple=0, loss=(0, 0, 1, 0)))  # 1 dB for each GHz, in steps of 0.1
    mask = comtl.Mask("m", "il", "max", (comtl.MaskSegment(1, 5.05, a0=limit_db),), edges=edges)
    (check,) = comtl.ild(path, limits=comtl.Limits(masks=(mask,))).checks
    assert (check.margin, check.worst_ghz) == pytest.approx((limit_db - at_ghz, at_ghz))


def test_a_sweep_from_50_mhz_does_not_cover_a_mask_from_10(run, save):
    f = np.arange(1, 541) * 0.05
    failed = run("ild --spec 100gbase-cr4 --format json", save("a.s4p", f=f)).rows[0]["failed"]
    for name in ("rlcd", "cl_il"):
        assert (
            f"{name}: not covered: the data starts at 50 MHz. Start the sweep at 10 MHz" in failed
        )


def test_rldc_is_common_in_and_differential_out(save):
    mixed = TO_MODES @ lane() @ TO_MODES.T
    shape = np.exp(-2j * np.pi * F_GHZ * 0.1) / (1 + np.abs(F_GHZ - 5))  # 1 at 5 GHz
    mixed[:, 1, 3], mixed[:, 3, 1], mixed[:, 0, 2] = 0.1 * shape, 0.01 * shape, 0.001 * shape
    mixed[:, 2, 0] = 0.005 * shape
    masks = tuple(comtl.Mask.from_points(q, q, "min", [(1, 0), (9, 0)]) for q in ("rldc", "rlcd"))
    path = save("a.s4p", TO_MODES.T @ mixed @ TO_MODES, F_GHZ)
    checks = comtl.ild(path, limits=comtl.Limits(masks=masks)).checks
    assert [check.margin for check in checks] == pytest.approx([20, 40])


def test_every_output_says_what_the_clause_requires_beyond_it(run, save):
    save("a.s4p", f=F)
    line = "check a.s4p --spec ca-25g-l --strict"
    done = run(f"{line} --junit a.xml --report a.html --format json")
    settings, beyond = done.json["settings"], ["COM", "the minimum-loss mask"]
    assert (done.rows[0]["error"], done.rows[0]["unjudged"]) == (None, ", ".join(beyond))
    assert (settings["unjudged"], settings["judged"][:2]) == (beyond, ["max_il", "min_il"])
    assert "second hand" in settings["spec"]["source"]
    assert [
        case.get("name") for case in ElementTree.parse("a.xml").iterfind(".//skipped/..")
    ] == beyond
    for text in (run(line).out, Path("a.html").read_text("utf-8")):
        assert "Not judged: COM, the minimum-loss mask." in text
        assert "second hand" in text


def test_phy_points_to_spec_and_the_two_exclude_each_other(run, save):
    save("a.s4p", f=F)
    assert "--spec 100gbase-kr4 would judge" in run("check a.s4p --phy 100gbase-kr4 --only ild").out
    assert "Leave out --phy" in run("ild a.s4p --phy 100gbase-kr4 --spec 100gbase-kr4").err
    assert "ca-25g-l" in run("ild a.s4p --spec clause92").err


def test_the_heading_spells_out_what_is_not_judged_and_scripts_keep_the_short_names(run, save):
    line = f"ild {save('a.s4p', f=F).name} --spec 100gbase-cr1"
    heading = " ".join(run(line).out.split())
    assert "minimum loss, differential-to-common return loss (rlcd), conversion" in heading
    assert "loss less IL (cl_il), common-mode return loss (rlcc)." in heading
    assert run(f"{line} --format json").rows[0]["unjudged"].endswith("loss, rlcd, cl_il, rlcc")


def test_minimum_loss_is_judged_once_it_has_a_limit(run, save):
    line = f"ild {save('a.s4p', f=F).name} --spec 100gbase-cr1 --min-il 5"
    assert "minimum loss" not in run(line).out
    unjudged = run(f"{line} --format json").json["settings"]["unjudged"]
    assert unjudged == ["min_com", "min_erl", "rlcd", "cl_il", "rlcc"]
