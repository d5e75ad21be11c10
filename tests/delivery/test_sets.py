"""Channel sets: by name in folders and archives, from manifests, and within one file."""

import os
import shutil
import tomllib
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support.networks import (
    F_GHZ,
    TO_MODES,
    crosstalk,
    lane,
    near_crosstalk,
    renumbered,
    side_by_side,
)

import comtl


@pytest.fixture
def lot(save):
    for name, level in (("a", 0.003), ("b", 0.006)):
        save(f"lot/{name}_thru.s4p", lane(ripple=0.2 + level))
        save(f"lot/{name}_fext1.s4p", crosstalk(level=level))
        save(f"lot/{name}_next1.s4p", near_crosstalk(level=level / 2))
    return lambda n: (
        comtl.icn(f"lot/{n}_thru.s4p", fext=f"lot/{n}_fext1.s4p", next=f"lot/{n}_next1.s4p").icn_mv
    )


def figures(result):
    return [row["icn_mv"] for row in result.rows]


def test_folders_archives_globs_and_manifests_give_the_same_sets(run, lot):
    with zipfile.ZipFile("lot.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for file in Path("lot").iterdir():
            archive.write(file)
        archive.writestr("__MACOSX/lot/._a_thru.s4p", "junk")
    Path("saved").mkdir()
    for manifest, source in (("sets.toml", "lot"), ("saved/sets.toml", "lot.zip")):
        Path(manifest).write_text(run(f"check {source} --list").out)
    for source in ("lot", "lot.zip", "lot.zip/lot", "lot/*", "sets.toml", "saved/sets.toml"):
        result = run(f"icn {source} -j1 --format json")
        assert (figures(result), result.err) == (pytest.approx([lot("a"), lot("b")]), ""), source
    assert result.rows[1]["next1_file"] == os.path.join("lot.zip", "lot", "b_next1.s4p")
    assert sorted(os.listdir()) == ["lot", "lot.zip", "saved", "sets.toml"]


def test_a_file_named_alone_pulls_in_nothing(run, lot):
    assert "at least one aggressor" in run("icn lot/a_thru.s4p").err


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("a_xtalk2.s4p", crosstalk, "a_xtalk2.s4p may be one of its aggressors"),
        ("a_extra.s4p", crosstalk, "a_extra.s4p may be one of its aggressors"),
        ("a_extra_thru.s4p", crosstalk, "a_extra_thru.s4p may be one of its aggressors"),
        ("a_fext2.s4p", lane, "a_fext2.s4p: it is named as FEXT, but has a through path"),
    ],
)
def test_a_set_that_may_be_incomplete_gives_no_figure(run, lot, save, name, make, message):
    save(f"lot/{name}", make())
    result = run("icn lot -j1 --max-icn 99 --format json")
    rows = {Path(row["file"]).name: row for row in result.rows}
    assert result.status == 2, result.err
    assert rows["b_thru.s4p"]["status"] == "pass"
    assert rows["a_thru.s4p"]["icn_mv"] is None
    assert message in rows["a_thru.s4p"]["error"]
    assert message in result.err
    statuses = {
        Path(r.file).name: r.status for r in comtl.check("lot", phy="100gbase-kr4", only="icn")
    }
    assert (statuses["a_thru.s4p"], statuses["b_thru.s4p"]) == ("error", "ok")


def test_an_unplaced_file_stays_an_error_until_the_manifest_is_corrected(run, lot, save):
    save("lot/c_fext1.s4p", crosstalk())
    listed = run("icn lot --list")
    assert listed.status == 2, listed.err
    assert tomllib.loads(listed.out)["unplaced"] == ["lot/c_fext1.s4p"]
    Path("sets.toml").write_text(listed.out)
    done = run("icn sets.toml")
    assert done.status == 2, done.err
    Path("sets.toml").write_text('[[sets]]\nthrough = "lot/a_thru.s4p"\nfext = "lot/c_fext1.s4p"')
    done = run("icn sets.toml")
    assert done.status == 0, done.err
    Path("sets.toml").write_text('[[sets]]\nthrough = "lot/a_thru.s4p"\nfxet = []')
    assert 'Did you mean "fext"' in run("icn sets.toml").err
    Path("sets.toml").write_text('[[sets]]\nthrough = ""')
    assert "set 1: it has no through file" in run("icn sets.toml").err
    Path("sets.toml").write_text('[[sets]]\nthrough = "lot/a_thru.s4p"\nfext = [""]')
    assert "is no list of files" in run("icn sets.toml").err


def test_fext_that_arrives_as_next_does_is_doubted(run, lot, save):
    early = crosstalk()
    early[:, 1::2, ::2] *= np.exp(2j * np.pi * F_GHZ * 1.4)[:, None, None]
    early[:, ::2, 1::2] = early[:, 1::2, ::2].mT
    save("lot/a_fext1.s4p", early)
    assert "as NEXT does" in run("icn lot -j1").err


@pytest.fixture
def three_lanes(save):
    """Every end couples into every other lane's ends, each pair of them by its own amount."""
    s = side_by_side(*(lane(loss=(0.3, 0, 0.1, 0.004), ripple=r) for r in (0.02, 0.01, 0)))
    rng, delay = np.random.default_rng(1), np.exp(-2j * np.pi * F_GHZ * 1.5)[:, None, None]
    for i, j in ((0, 4), (0, 8), (4, 8)):
        block = TO_MODES[:2].T @ rng.uniform(0.001, 0.004, (2, 2)) @ TO_MODES[:2] * delay
        s[:, i : i + 4, j : j + 4], s[:, j : j + 4, i : i + 4] = block, block.mT
    save("a.s12p", s)
    return lambda name, *ports: save(name, renumbered(s, ports))


SMALL = {"c(-1)": 0, "c(1)": "[-0.1 0]", "g_DC": "[-6 -3]", "z_p select": 1}


@pytest.mark.parametrize("r0", [50, 46])
def test_splitting_a_multi_lane_file_gives_the_same_figures(run, three_lanes, r0):
    thru, fext = three_lanes("t.s4p", 1, 2, 3, 4), three_lanes("f.s4p", 5, 2, 7, 4)
    far, near = three_lanes("g.s4p", 9, 2, 11, 4), three_lanes("n.s4p", 10, 2, 12, 4)
    command = f"icn --r0 {r0} --format json"
    result = run(f"{command} a.s12p")
    assert figures(result)[0] == pytest.approx(
        figures(run(f"{command} t.s4p --fext f.s4p --fext g.s4p"))[0], rel=1e-12
    )
    assert "all taken as FEXT" in result.err
    turned = run(f"{command} a.s12p --reverse 3").rows
    assert turned[0]["icn_mv"] == pytest.approx(
        figures(run(f"{command} t.s4p --fext f.s4p --next n.s4p"))[0], rel=1e-12
    )
    assert [turned[2][key] for key in ("ports", "next1_ports", "fext_mv")] == [
        "10,12,9,11",
        "1,3,9,11",
        0,
    ]
    how = {"phy": "100gbase-kr4", "settings": SMALL}
    whole = [comtl.check("a.s12p", only="com", reverse=r, **how)[0].com_db for r in ([], [3])]
    assert whole == pytest.approx(
        [
            comtl.com(thru, fext=[fext, far], **how).com_db,
            comtl.com(thru, fext=fext, next=near, **how).com_db,
        ]
    )


def test_picking_a_victim_loses_no_aggressor_and_a_workbook_picks_none(run, three_lanes, sheet):
    every = figures(run("icn a.s12p --format json"))
    assert figures(run("icn a.s12p --ports 5,7,6,8 --format json")) == pytest.approx(every[1:2])
    sheet(("f_b", 25), ("f_min", 0.1), ("A_fe", 0.4), ("Port Order", "[1 3 2 4]"))
    assert len(run("icn a.s12p --config com.xlsx --format json").rows) == 3
    assert "lane 4 of 3" in run("icn a.s12p --reverse 4").err


def rows_of(result):
    return {Path(row["file"]).stem: row for row in result.rows}


def test_the_data_sorts_files_that_are_named_by_their_ends_alone(run, save):
    early = crosstalk() * np.exp(2j * np.pi * F_GHZ * 1.4)[:, None, None]
    for lot, far, near in (("a", "P1TX2_P2RX1", "P2TX1_P2RX1"), ("b", "TX2_RX1", "TX3_RX1")):
        save(f"{lot}/{far.replace('TX2', 'TX1')}.s4p")
        save(f"{lot}/{far}.s4p", crosstalk())
        save(f"{lot}/{near}.s4p", early)
        (row,) = run(f"icn {lot} -j1 --format json").rows
        assert (Path(row["fext1_file"]).stem, Path(row["next1_file"]).stem) == (far, near)


@pytest.mark.parametrize(
    ("change", "flags", "cause", "says"),
    [
        (lambda save: Path("lot/a_next1.s4p").unlink(), "", "aggressors", "0 NEXT and"),
        (lambda save: None, "--exclude a_next*", "aggressors", "--exclude leaves out 1"),
        (lambda save: save("lot/a_thru.s4p", lane(ripple=0.2 + 0.006)), "", "copies", "identical"),
        (lambda save: save("lot/a_fext2.s4p", crosstalk(level=0.003)), "", "copies", "identical"),
    ],
)
def test_doubts_about_a_set(run, lot, save, change, flags, cause, says):
    change(save)
    line = f"icn lot -j1 --max-icn 99 --format json {flags}"
    row = run(line).rows[0]
    assert row["status"] == "pass"
    assert [says in warning for warning in row["warnings"]] == [True], row["warnings"]
    strict = run(f"{line} --strict")
    assert strict.status == 2, strict.err
    assert strict.rows[0]["status"] == "error"
    assert says in strict.err
    assert run(f"{line} --strict --accept {cause}").rows[0]["accepted"] == cause
    if not flags:
        limits = comtl.Limits(max_icn_mv=99)
        first = comtl.check("lot", phy="100gbase-kr4", only="icn", limits=limits, strict=True)[0]
        assert says in first.error


def test_an_excluded_throughs_aggressors_join_no_other(run, save):
    save("lot/cable_thru.s4p")
    save("lot/cable_long_thru.s4p")
    save("lot/cable_long_fext1.s4p", crosstalk())
    result = run("check lot --phy 100gbase-kr4 --only icn --exclude *long_thru* --format json")
    assert rows_of(result)["cable_thru"]["fext_count"] == 0
    assert "which --exclude leaves out" in rows_of(result)["cable_long_fext1"]["error"]


def test_the_table_counts_each_lanes_aggressors(run, lot):
    lines = run("icn lot -j1").out.splitlines()
    assert next(line for line in lines if line.startswith("a_thru")).split()[-3:-1] == ["1", "1"]


def test_a_multi_lane_file_keeps_its_own_aggressors_beside_others(run, three_lanes, save):
    save("n.s4p", crosstalk())
    three_lanes("f.s4p", 5, 2, 7, 4)
    line = "icn a.s12p --ports 1,3,2,4 --format json"
    alone, joined = run(line).rows[0], run(f"{line} --next n.s4p --fext f.s4p").rows[0]
    assert (joined["fext_count"], joined["next_count"]) == (2, 1)  # f.s4p is one of its own
    assert joined["fext_mv"] == pytest.approx(alone["fext_mv"])


def test_an_aggressor_with_further_ports_needs_its_paths_named(run, save):
    save("t.s4p")
    save("n.s8p", side_by_side(crosstalk(), crosstalk(level=0.003)))
    assert "its other paths would be lost" in run("icn t.s4p --next n.s8p").err
    paths = (f"--next n.s8p --aggressor-ports {order}" for order in ("1,3,2,4", "5,7,6,8"))
    both = run(f"icn t.s4p {' '.join(paths)} --format json").rows[0]
    assert both["icn_mv"] == pytest.approx(both["next1_mv"] * 5 / 4)


def test_an_assumed_direction_is_a_doubt_where_the_other_is_worse(run, three_lanes):
    line = "icn a.s12p --ports 1,3,2,4 --format json"
    assert sum("would be worse as NEXT" in w for w in run(line).rows[0]["warnings"]) == 1
    assert "--reverse" in run(f"{line} --strict").err
    assert run(f"{line} --accept direction").rows[0]["accepted"] == "direction"
    assert "would be worse" not in run(f"{line} --reverse 2").err


def test_one_through_in_two_sets_has_two_names_in_junit(run, lot):
    one = '[[sets]]\nthrough = "lot/a_thru.s4p"\nfext = "lot/{}_fext1.s4p"\n'
    Path("sets.toml").write_text(one.format("a") + one.format("b"))
    run("icn sets.toml -j1 --junit lot.xml")
    assert len({case.get("name") for case in ElementTree.parse("lot.xml").iter("testcase")}) == 2


def test_a_manifest_keeps_the_doubt_of_its_folder(run, lot):
    Path("lot/a_next1.s4p").unlink()
    Path("sets.toml").write_text(run("check lot --list").out)
    rows = run("icn sets.toml -j1 --max-icn 99 --strict --format json").rows
    assert [row["status"] for row in rows] == ["error", "pass"]
    assert "0 NEXT and" in rows[0]["error"]


@pytest.mark.parametrize("pattern", ["*next*", "SET/near", "set/NEAR/a_next1.S4P", "*/N[a-z]AR/*"])
def test_a_pattern_in_an_archive_ignores_letter_case(run, lot, pattern):
    with zipfile.ZipFile("lot.zip", "w") as archive:
        archive.write("lot/a_next1.s4p", "Set/Near/A_NEXT1.s4p")
    result = comtl.icn("lot/a_thru.s4p", fext="lot/a_fext1.s4p", next=f"lot.zip/{pattern}")
    assert result.icn_mv == pytest.approx(lot("a"))


@pytest.mark.parametrize("source", ["lot", "lot.zip"])
@pytest.mark.parametrize(
    ("name", "encoding"), [("a_next1.s4p.txt", "utf-8"), ("a_next1.dat", "utf-16")]
)
def test_touchstone_data_under_another_suffix_spoils_its_set(run, lot, source, name, encoding):
    original = Path("lot/a_next1.s4p")
    Path("lot", name).write_text(original.read_text(), encoding)
    original.unlink()
    shutil.make_archive("lot", "zip", "lot")
    done = run(f"icn {source} -j1 --max-icn 99 --format json")
    statuses = {Path(row["file"]).name: row["status"] for row in done.rows}
    assert statuses == {"a_thru.s4p": "error", "b_thru.s4p": "pass", name: "error"}
    assert "holds Touchstone data" in done.err
    assert run(f"icn {source} -j1 --exclude {name}").status == 0


def test_notes_tables_and_exact_backups_are_only_counted(run, lot):
    Path("lot/readme.txt").write_text("The files start with\n# GHz S RI R 50\n1 0 0\n")
    Path("lot/log.md").write_text("# GHz\nSwept to 40.\n")
    Path("lot/loss.dat").write_text("1 2 3\n4 5 6\n")
    Path("lot/photo.jpg").write_bytes(bytes(range(255, 0, -1)))
    shutil.copy("lot/a_next1.s4p", "lot/a_next1.s4p.bak")
    done = run("icn lot -j1 --strict")
    assert done.status == 0, done.err
    assert "5 files left out" in done.err


def test_the_other_lanes_of_a_file_count_as_expected_aggressors(run, three_lanes):
    line = "icn a.s12p --max-icn 999 --reverse 3 --expect-fext 1 --expect-next 1 --format json"
    short = [any("should have" in text for text in row["warnings"]) for row in run(line).rows]
    assert short == [False, False, True]  # the third has 2 NEXT and no FEXT


class TestExcludeWithAManifest:
    @pytest.fixture(autouse=True)
    def manifest(self, run, save):
        for name, ripple in (("a", 0.1), ("b", 0.2)):
            save(f"lot/{name}_thru.s4p", lane(ripple=ripple))
            save(f"lot/{name}_fext1.s4p", crosstalk(level=0.004))
            save(f"lot/{name}_fext2.s4p", crosstalk(level=0.003))
        Path("sets.toml").write_text(run("icn lot --list").out)

    @pytest.mark.parametrize("command", ["icn", "ild"])
    def test_a_set_goes_with_its_through(self, run, command):
        done = run(f"{command} sets.toml -j1 --exclude b_thru* --format json")
        assert [Path(row["file"]).name for row in done.rows] == ["a_thru.s4p"]
        assert "matches no file" not in done.err

    def test_a_lost_aggressor_is_a_doubt(self, run):
        rows = run("icn sets.toml -j1 --exclude b_fext2* --max-icn 50 --format json").rows
        assert [row["fext_count"] for row in rows] == [2, 1]
        assert "--exclude leaves out 1 aggressor of it" in " ".join(rows[1]["warnings"])

    @pytest.mark.parametrize("command", ["icn", "ild", "icn --list"])
    def test_nothing_left_is_refused(self, run, command):
        done = run(f"{command} sets.toml --exclude *.s4p")
        assert done.status == 2
        assert "--exclude leaves out all 6" in done.err
