"""Lanes grouped into cables: each one's verdict, and the yield."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support.cables import ILD, RESONANT, SOUND, save_cables
from support.networks import F_GHZ, lane, side_by_side

import comtl


def verdicts(done):
    return {unit["unit"]: (unit["verdict"], unit["lanes"]) for unit in done.json["units"]}


@pytest.mark.parametrize("rule", ["folder", "SN[0-9]+"])
def test_a_unit_takes_its_worst_lanes_verdict(run, save, rule):
    save_cables(
        save, dict.fromkeys(["SN1", "SN3", "SN4"], (SOUND, 0.2)) | {"SN2": [SOUND, RESONANT]}
    )
    save("lot/SN3/lane2.s4p", lane(F_GHZ[:100]), F_GHZ[:100])
    Path("lot/SN4/lane2.s4p").write_text("broken")
    done = run(f"{ILD} --format json --unit {rule}")
    assert list(verdicts(done).items()) == [
        ("SN4", ("error", 2)),
        ("SN2", ("fail", 2)),
        ("SN3", ("inconclusive", 2)),
        ("SN1", ("pass", 2)),
    ]
    assert {Path(unit["worst_lane"]).name for unit in done.json["units"]} == {"lane2.s4p"}
    assert [row["unit"] for row in done.rows] == [
        Path(row["file"]).parent.name for row in done.rows
    ]
    summary = done.json["summary"]
    counts = [summary[key] for key in ("lanes", "passed", "failed", "inconclusive", "errors")]
    assert (counts, summary["yield_pct"]) == ([8, 5, 1, 1, 1], 25)
    assert run(f"{ILD} --format json").json["summary"]["yield_pct"] == 62.5


def test_a_unit_that_lacks_a_lane_is_inconclusive_in_every_output(run, save):
    save_cables(save, {"SN1": [SOUND] * 3, "SN2": [SOUND] * 2, "SN3": [SOUND] * 2})
    assert run(ILD).status == 0
    done = run(f"{ILD} --unit folder --junit lot.xml --report lot.html")
    assert done.status == 1
    assert "3 units: 1 passed, 2 inconclusive. Yield 33.3%." in done.out
    assert done.out.index("it has 2 lanes, and SN1 has 3") < done.out.index("FOM_ILD")
    assert "unit SN2 cannot pass" in done.err
    suite = ElementTree.parse("lot.xml").getroot()
    assert (suite.get("failures"), len(suite.findall(".//failure"))) == ("2", 2)
    assert "2 inconclusive" in Path("lot.html").read_text("utf-8")
    rows = run(f"{ILD} --unit folder --format csv").csv
    assert [row["unit_verdict"] for row in rows] == 3 * ["pass"] + 4 * ["inconclusive"]


@pytest.mark.parametrize(
    ("lanes", "verdict"), [(3, "inconclusive"), (4, "pass"), (7, "inconclusive"), (8, "pass")]
)
def test_a_spec_says_how_many_lanes_a_cable_has(run, save, lanes, verdict):
    Path("spec.toml").write_text('[spec]\nname = "ours"\nlanes = 4')
    save_cables(save, dict.fromkeys(["SN1", "SN2"], [SOUND] * lanes))
    done = run(f"{ILD} --config spec.toml --unit folder --format json")
    assert verdicts(done) == dict.fromkeys(["SN1", "SN2"], (verdict, lanes))
    assert done.status == (verdict != "pass")


def test_a_lane_that_matches_no_unit_is_an_error_and_lowers_the_yield(run, save):
    save_cables(save, {"SN1": [SOUND], "sn2": [SOUND]})
    done = run(f"{ILD} --unit SN[0-9]+ --format json")
    assert (done.status, done.json["summary"]["yield_pct"]) == (2, 50)
    assert [(row["unit"], row["status"]) for row in done.rows] == [("SN1", "pass"), (None, "error")]
    assert "belongs to no unit" in done.err


def test_folders_with_one_name_do_not_add_up_to_a_whole_cable(run, save):
    save_cables(save, {"may/SN1": [SOUND], "june/SN1": [SOUND], "june/SN2": [SOUND] * 2})
    assert verdicts(run(f"{ILD} --unit folder --format json")) == {
        "may/SN1": ("inconclusive", 1),
        "june/SN1": ("inconclusive", 1),
        "june/SN2": ("pass", 2),
    }


def test_an_archive_or_a_multi_lane_file_is_a_unit(run, save):
    both = save("two.s8p", side_by_side(lane(), lane(ripple=RESONANT)))
    Path("lot").mkdir()
    with zipfile.ZipFile("lot/SN1.zip", "w") as archive:
        archive.write(both, both.name)
    assert verdicts(run(f"{ILD} --unit folder --format json")) == {"SN1.zip": ("fail", 2)}
    (unit,) = run(f"{ILD} --unit file --format json").json["units"]
    assert (unit["unit"], unit["worst_lane"][-9:]) == ("two.s8p", "[5,7,6,8]")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ild a.s4p --unit file --unit folder", "Give it once"),
        ("ild a.s4p --baseline a.json --baseline b.json", "Give it once"),
        ("ild a.s4p --unit SN(", "is no regular expression"),
        ("ild a.s4p --unit SN*", "is a file wildcard"),
        ("ild a.s4p --unit SN????", "is a file wildcard"),
        ("check a.s4p --list --unit file", "--list computes nothing for --unit"),
        ("com a.s4p --phy 100gbase-kr4 --sweep N_b=[1,2] --unit file", "at one setting"),
    ],
)
def test_what_cannot_be_grouped_is_refused(run, save, line, message):
    save("a.s4p")
    done = run(line)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_the_library_gives_the_commands_units(run, save):
    save_cables(save, {"SN1": [SOUND, RESONANT], "SN2": [0.15], "other": [0.2]})
    given = {"phy": "100gbase-cr4", "limits": comtl.Limits(max_fom_db=0.3)}
    lots = {
        ILD: comtl.Results(comtl.ild_batch("lot", **given)).by_unit("SN."),
        f"{ILD} --only ild".replace("ild", "check", 1): comtl.check(
            "lot", only="ild", unit="SN.", **given
        ),
    }
    for line, lot in lots.items():
        printed = run(f"{line} --unit SN. --format json").json
        assert (lot.units, lot.summary()) == (printed["units"], printed["summary"])
        assert [one.to_dict() for one in lot] == printed["results"]


def test_lanes_with_other_settings_are_no_lot(run, save):
    file = save("a.s4p")
    alike = comtl.Results([comtl.ild(file), comtl.ild(file)])
    assert alike.summary()["lanes"] == 2
    with pytest.raises(comtl.SettingError, match="different functions or settings"):
        comtl.Results([*alike, comtl.ild(file, convention="com-baud")]).summary()


@pytest.mark.parametrize(
    "again",
    [
        "SN1_lane1_retest",
        "SN1_lane1 - Copy",
        "Retest2/SN1_lane1",
        "SN1_lane1_retest_2",
        "SN1_lane1_retested",
        "SN1_lane01_retest_reseated",
        "SN1_Lane1_RETEST_2026-12-01",
        "SN1_lane1 - Copy (2)",
        "Copy of SN1_lane1",
        "SN1_re-test_lane_1",
    ],
)
def test_a_retest_is_no_further_lane(run, save, again):
    for number, name in enumerate([again, "SN1_lane1", "SN2_lane1", "SN2_lane2"]):
        save(f"lot/{name}.s4p", lane(ripple=0.1 + number / 100))
    line = f"{ILD} --unit SN[0-9]+ --format json"
    assert verdicts(run(line)) == {"SN1": ("inconclusive", 2), "SN2": ("pass", 2)}
    save("lot/SN1_lane2.s4p", lane(ripple=0.2))
    assert verdicts(run(line)) == {"SN1": ("pass", 3), "SN2": ("pass", 2)}


def test_a_copy_that_stands_in_for_a_lane_is_doubted(run, save):
    save_cables(save, {"SN1": [0.1, 0.1], "SN2": [0.15, 0.2]})
    assert "its data is identical" in run(f"{ILD} --unit folder").err
    line = f"{ILD} --unit folder --strict --format json"
    assert verdicts(run(line)) == {"SN1": ("error", 2), "SN2": ("pass", 2)}
    assert run(f"{line} --accept copies").status == 0


def test_an_expression_that_matches_the_lots_folder_hides_no_missing_lane(run, save):
    for number, name in enumerate(["SN1701_a", "SN1701_b", "SN1702_a"]):
        save(f"lot/SN17/{name}.s4p", lane(ripple=0.1 + number / 100))
    done = run(f"{ILD} --unit SN[0-9]+ --format json")
    assert (done.status, verdicts(done)) == (1, {"SN17": ("inconclusive", 3)})
    assert "2 units, such as SN1701 and SN1702" in done.err


@pytest.mark.parametrize("rule", ["SN[0-9]+", "[0-9]+"])
def test_one_cable_in_its_own_folder_passes(run, save, rule):
    save_cables(save, {"SN17": [0.1, 0.15, 0.2]})
    done = run(f"{ILD} --unit {rule}")
    assert (done.status, done.err) == (0, "")


def test_one_ports_are_copies_only_if_their_reflections_are_the_same(run):
    for name, size in {"SN1_a": 0.05, "SN1_b": 0.1, "SN1_c": 0.1}.items():
        points = (f"{step / 20} {size} {-step * 9}" for step in range(1, 801))
        Path(f"{name}.s1p").write_text("\n".join(["# GHz S MA R 100", *points]))
    done = run("tdr SN1_a.s1p SN1_b.s1p SN1_c.s1p -j1 --unit SN. --format json")
    assert ["identical" in str(row["warnings"]) for row in done.rows] == [False, True, True]


@pytest.mark.parametrize("command", ["ild", "check --only ild"])
def test_a_cable_does_not_pass_on_the_one_lane_that_ports_picks(run, save, command):
    save("lot/SN1.s8p", side_by_side(lane(ripple=SOUND), lane(ripple=RESONANT)))
    line = f"{ILD.replace('ild', command)} --ports 1,3,2,4 --format json"
    assert run(line).status == 0
    done = run(f"{line} --unit file")
    assert (done.status, verdicts(done)) == (1, {"SN1.s8p": ("inconclusive", 1)})
    assert done.json["units"][0]["reason"] == "it has 1 lane, and its file has the ports of 2"
    assert verdicts(run(f"{line} --unit file --ports 5,7,6,8")) == {"SN1.s8p": ("fail", 2)}


def test_a_file_for_each_lane_may_hold_its_aggressors(run, save):
    for number, ripple in enumerate([SOUND, 0.2]):
        save(f"lot/SN1/lane{number}.s8p", side_by_side(lane(ripple=ripple), lane()))
    done = run(f"{ILD} --ports 1,3,2,4 --unit folder --format json")
    assert verdicts(done) == {"SN1": ("pass", 2)}


def test_a_command_that_reads_reflections_counts_a_files_lanes_too(run, save):
    save("SN1.s8p", side_by_side(lane(), lane(ripple=SOUND)))
    done = run("tdr SN1.s8p --ports 1,3,2,4 --unit file --format json")
    assert verdicts(done) == {"SN1.s8p": ("inconclusive", 1)}


def test_a_number_after_retest_may_be_the_lanes(run, save):
    for number, name in enumerate(["SN1_retest_1", "SN1_retest_2", "SN2_1", "SN2_2", "SN2_redo_2"]):
        save(f"lot/{name}.s4p", lane(ripple=0.1 + number / 100))
    done = run(f"{ILD} --unit SN[0-9]+ --format json")
    assert verdicts(done) == {"SN1": ("pass", 2), "SN2": ("pass", 3)}


def test_an_archive_beside_its_unpacked_folder_adds_no_lanes(run, save):
    save_cables(save, {"may/SN1": [0.1], "may/SN2": [0.15, 0.2]})
    with zipfile.ZipFile("lot/may.zip", "w") as archive:
        archive.write("lot/may/SN1/lane1.s4p", "SN1/lane1.s4p")
    done = run(f"{ILD} --unit SN[0-9]+ --format json")
    assert verdicts(done) == {"SN1": ("inconclusive", 2), "SN2": ("pass", 2)}


@pytest.mark.parametrize("second", ["cable_retest", "other"])
def test_a_second_file_does_not_make_up_for_the_lanes_that_ports_leaves_out(run, save, second):
    for name, ripple in {"cable": SOUND, second: 0.2}.items():
        save(
            f"lot/SN1/{name}.s12p", side_by_side(lane(ripple=ripple), lane(ripple=RESONANT), lane())
        )
    line = f"{ILD} --ports 1,3,2,4 --unit folder --format json"
    assert verdicts(run(line)) == {"SN1": ("inconclusive", 2)}
    Path("spec.toml").write_text('[spec]\nname = "ours"\nlanes = 2')
    verdict = "pass" if second == "other" else "inconclusive"
    assert verdicts(run(f"{line} --config spec.toml")) == {"SN1": (verdict, 2)}


def test_one_lane_from_both_ends_is_no_two_lanes(run, save):
    save("lot/SN1.s8p", side_by_side(lane(ripple=SOUND), lane(ripple=RESONANT)))
    done = run(f"{ILD} --ports 1,3,2,4 --ports 2,4,1,3 --unit file --format json")
    assert verdicts(done) == {"SN1.s8p": ("inconclusive", 2)}


def test_a_count_that_the_spec_rejects_is_held_against_no_other_cable(run, save):
    Path("spec.toml").write_text('[spec]\nname = "ours"\nlanes = 2')
    save_cables(save, {"SN1": [0.1, 0.11, 0.12], "SN2": [0.13, 0.14]})
    done = run(f"{ILD} --config spec.toml --unit folder --format json")
    assert verdicts(done) == {"SN1": ("inconclusive", 3), "SN2": ("pass", 2)}
