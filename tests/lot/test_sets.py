"""Channel sets: by name in folders and archives, from manifests, and within one file."""

import os
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest
from networks import F_GHZ, TO_MODES, crosstalk, lane, renumbered, side_by_side

import comtl
from comtl.lot.sets import by_name

REAL = [
    ("CA_19p75dB_thru", ["CA_19p75dB_fext1", "CA_19p75dB_fext7"], ["CA_19p75dB_next8"]),
    ("CA_10dB_thru", ["CA_10dB_fext1"], []),
    ("C2M__Z100_IL14_THRU", ["C2M__Z100_IL14_FEXT1"], ["C2M__Z100_IL14_NEXT4"]),
    ("C2M__Z100_IL1_THRU", [], ["C2M__Z100_IL1_NEXT4"]),
    ("TEC_W27in_THRU_G14G15_07202016", ["TEC_W27in_FEXT_G17G18_to_G14G15_07212016"], []),
    ("TEC_W27in_THRU_G17G18_07212016", ["TEC_W27in_FEXT_G14G15_to_G17G18_07202016"], []),
    ("KR_400mm_thru1", ["KR_400mm_xtalk1_Fext"], ["KR_400mm_xtalk4_Next"]),
    ("pcb_hst_S4_20_t", ["pcb_hst_S4_20_f1"], ["pcb_hst_S4_20_n1"]),
    ("DPO_4in_Meg7_THRU", ["DPO_4in_Meg7_FENG1415"], ["DPO_4in_Meg7_NENF89"]),
    ("nextgen_thru", ["nextgenFext1"], []),
    ("cable9", [], ["cable9 NEXT 2"]),
    ("coupon_n1", [], []),
    ("one/victim_thru", ["one/fext_2"], ["one/next_1"]),
    ("two/SerDes_Demo_02_Thru", ["two/FCI_CC_Long_Link_Pair_2_to_Pair_9_FEXT"], []),
    ("three/lane", ["three/FEXT/a"], ["three/NEXT/a"]),
]


def test_real_names_find_their_sets_in_one_delivery():
    delivery = by_name(sorted(f"{n}.s4p" for t, fext, near in REAL for n in (t, *fext, *near)))
    found = {
        one.through[:-4]: [
            [a.source[:-4] for a in one.aggressors if a.kind == k] for k in ("fext", "next")
        ]
        for one in delivery.sets
    }
    assert (found, delivery.unplaced) == ({t: [fext, near] for t, fext, near in REAL}, {})


@pytest.mark.parametrize(
    ("names", "why", "spoilt"),
    [
        ("a_thru a_fext1 b_fext1", "fits no", 0),
        ("a_thru b_thru fext1", "several", 2),
        ("a_thru1 a_thru2 a_fext1", "several", 2),
        ("a_thru b_thru a_xtalk1", "FEXT or NEXT", 1),
        ("a_thru a_fext_next", "FEXT or NEXT", 1),
        ("a_thru_A1 a_fext_B1_to_A1 a_fext_A1_to_B1", "fits no", 0),
        ("a_thru a_fext1 a_fext1.s4p.gz", "twice", 1),
    ],
)
def test_a_crosstalk_file_without_one_place_is_an_error(names, why, spoilt):
    files = [name if "." in name else f"{name}.s4p" for name in names.split()]
    delivery = by_name(files)
    assert (why in delivery.unplaced[files[-1]], len(delivery.unplaced)) == (True, 1)
    assert len(delivery.spoilt) == spoilt
    assert spoilt or files[-1] in delivery.sets[0].doubts[0]


@pytest.fixture
def lot(save):
    for name, level in (("a", 0.003), ("b", 0.006)):
        save(f"lot/{name}_thru.s4p")
        save(f"lot/{name}_fext1.s4p", crosstalk(level=level))
        save(f"lot/{name}_next1.s4p", crosstalk(level=level / 2))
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
        ("a_fext2.s4p", lane, "a_fext2.s4p: it is named as FEXT, but has a through path"),
    ],
)
def test_a_set_that_may_be_incomplete_gives_no_figure(run, lot, save, name, make, message):
    save(f"lot/{name}", make())
    result = run("icn lot -j1 --max-icn 99 --format json")
    rows = {Path(row["file"]).name: row for row in result.rows}
    assert (result.status, rows["b_thru.s4p"]["status"]) == (2, "pass")
    assert (rows["a_thru.s4p"]["icn_mv"], message in rows["a_thru.s4p"]["error"]) == (None, True)
    statuses = {
        Path(r.file).name: r.status for r in comtl.check("lot", phy="100gbase-kr4", only="icn")
    }
    assert (statuses["a_thru.s4p"], statuses["b_thru.s4p"]) == ("error", "ok")


def test_an_unplaced_file_stays_an_error_until_the_manifest_is_corrected(run, lot, save):
    save("lot/c_fext1.s4p", crosstalk())
    listed = run("icn lot --list")
    assert (listed.status, tomllib.loads(listed.out)["unplaced"]) == (2, ["lot/c_fext1.s4p"])
    Path("sets.toml").write_text(listed.out)
    assert run("icn sets.toml").status == 2
    Path("sets.toml").write_text('[[sets]]\nthrough = "lot/a_thru.s4p"\nfext = "lot/c_fext1.s4p"')
    assert run("icn sets.toml").status == 0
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
