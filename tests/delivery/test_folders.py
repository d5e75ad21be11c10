"""ild, erl, tdr and pcb-path on a delivery that holds crosstalk files."""

import shutil
from pathlib import Path

import pytest

import comtl
from comtl.delivery.probing import Prober
from tests.support.networks import crosstalk, lane, near_crosstalk, renumbered


@pytest.fixture
def lot(save):
    save("lot/a_thru.s4p")
    save("lot/a_fext1.s4p", crosstalk())
    save("lot/a_next1.s4p", near_crosstalk())


def names(done):
    return [Path(row["file"]).name for row in done.csv]


@pytest.mark.parametrize(
    "line", ["ild lot", "ild lot/*.s4p", "ild lot.zip", "tdr lot", "erl lot --phy 100gbase-cr1"]
)
def test_crosstalk_is_left_out_with_one_note(run, lot, line):
    shutil.make_archive("lot", "zip", "lot")
    done = run(f"{line} --format csv")
    assert names(done) == ["a_thru.s4p"]
    assert done.err.count("2 crosstalk files left out") == 1


def test_the_library_leaves_it_out_too(run, lot):
    assert [lane.status for lane in comtl.ild_batch("lot")] == ["ok"]


@pytest.mark.parametrize("others", ["", "lot/a_thru.s4p", "lot"])
def test_a_named_crosstalk_file_is_an_error(run, lot, others):
    assert run(f"ild {others} lot/a_fext1.s4p").status == 2


@pytest.mark.parametrize(
    ("sound", "dead"),
    [
        ("a_thru", "b_thru"),
        ("lane1", "lane2"),
        ("Tx1_Rx1", "Tx2_Rx2"),
        ("next_lot/lane1", "next_lot/lane2"),
        ("one/a_thru", "two/b_fext1"),
    ],
)
def test_a_dead_or_missing_through_never_vanishes(run, save, sound, dead):
    save(f"lot/{sound}.s4p")
    save(f"lot/{dead}.s4p", crosstalk())
    done = run("ild lot --format csv")
    assert [row["status"] for row in done.csv] == ["ok", "error"]


def test_crosstalk_that_is_named_by_its_ends_is_left_out(run, save):
    save("lot/Tx1_Rx1.s4p")
    save("lot/Tx2_Rx1.s4p", crosstalk())
    assert names(run("ild lot --format csv")) == ["Tx1_Rx1.s4p"]


def test_nothing_but_crosstalk_is_an_error(run, lot):
    done = run("ild lot/*ext*")
    assert done.status == 2
    assert "only crosstalk files" in done.err


def test_plain_throughs_are_not_probed(run, save, monkeypatch):
    probed = []
    monkeypatch.setattr(Prober, "is_crosstalk", lambda _, file: probed.append(file))
    for name in ("lane1", "lane2", "Tx1_Rx1", "Tx2_Rx2"):
        save(f"lot/{name}.s4p")
    assert run("ild lot --jobs 1").status == 0
    assert probed == []


def test_a_manifest_gives_its_throughs(run, lot):
    Path("sets.toml").write_text(run("check lot --phy 100gbase-cr1 --list").out)
    assert names(run("ild sets.toml --format csv")) == ["a_thru.s4p"]


@pytest.mark.parametrize("files", ["lot", "lot/a_fext1.s4p lot/a_next1.s4p lot/a_thru.s4p"])
def test_each_aggressor_gets_its_own_board(run, lot, files):
    rows = run(f"pcb-path {files} --format csv").csv
    boards = [(row["path"], float(row["tx_length_mm"])) for row in rows]
    assert boards == [("signal", 151), ("fext", 72), ("next", 72)]


def test_a_lone_aggressor_is_sent_to_its_flag(run, lot):
    done = run("pcb-path lot/a_fext1.s4p")
    assert "--fext or --next" in done.err
    assert "--ports" not in done.err


def test_sets_keep_their_folders_and_port_orders(run, save):
    for folder, order in (("one", [1, 2, 3, 4]), ("two", [1, 3, 2, 4])):
        save(f"lot/{folder}/thru.s4p", renumbered(lane(), order))
        save(f"lot/{folder}/fext1.s4p", renumbered(crosstalk(), order))
    done = run("pcb-path lot --out-dir out --format csv")
    assert done.status == 0, done.err
    assert [row["ports"] for row in done.csv] == ["1,3,2,4", "1,2,3,4"] * 2
    listed = run("check out --phy 100gbase-cr1 --list --format csv").csv
    assert [row["role"] for row in listed] == ["through", "fext"] * 2


@pytest.mark.parametrize("command", ["ild --max-il 30", "tdr"])
def test_a_lane_with_only_its_crosstalk_is_one_error(run, save, lot, command):
    save("lot/b_fext1.s4p", crosstalk())
    save("lot/b_next1.s4p", near_crosstalk())
    done = run(f"{command} lot --format csv")
    assert done.status == 2, done.err
    assert names(done) == ["a_thru.s4p", "b_fext1.s4p"]
    assert "has no through file" in done.csv[1]["error"]
    save("lot/b_thru.s4p")
    assert run(f"{command} lot").status == 0
    assert run(f"{command} lot --exclude b_thru.s4p").status == 0


@pytest.mark.parametrize("pattern", ["old", "b_next1.s4p"])
def test_excluding_other_files_hides_no_lane_that_lacks_its_through(run, save, lot, pattern):
    save("lot/b_fext1.s4p", crosstalk())
    save("lot/b_next1.s4p", near_crosstalk())
    save("lot/old/b_thru.s4p")
    done = run(f"ild lot --exclude {pattern} --format csv")
    assert (done.status, names(done)[-1]) == (2, "b_fext1.s4p")


def test_a_through_in_a_folder_of_its_own_may_be_excluded(run, save):
    for folder in ("SN1", "SN2"):
        save(f"lot/{folder}/thru.s4p")
        save(f"lot/{folder}/fext1.s4p", crosstalk())
    assert run("ild lot --exclude SN2/thru.s4p").status == 0
    Path("lot/SN2/thru.s4p").unlink()
    assert run("ild lot --exclude SN1/fext1.s4p").status == 2
