"""A glob or an --exclude takes the lanes that it seems to name, so that no failure goes unseen."""

import shutil
from pathlib import Path

import pytest

from comtl.delivery.inputs import find_inputs


@pytest.fixture
def found(tmp_path, monkeypatch):
    """Makes empty files in lot/ and lot.zip, and returns the stems of those that are found."""
    monkeypatch.chdir(tmp_path)

    def found(files, argument, *exclude):
        for file in files:
            Path("lot", file).parent.mkdir(parents=True, exist_ok=True)
            Path("lot", file).touch()
        shutil.make_archive("lot", "zip", "lot")
        inputs = find_inputs([argument], exclude)
        inputs.raise_any_error()
        return sorted(Path(file).stem for file in inputs.files)

    return found


@pytest.mark.parametrize("lot", ["lot", "lot.zip"])
class TestFolderAndArchive:
    @pytest.mark.parametrize("glob", ["*.s4p", "*thru*"])
    def test_any_letter_case(self, found, lot, glob):
        assert found(["a_thru.s4p", "b_THRU.S4P"], f"{lot}/{glob}") == ["a_thru", "b_THRU"]

    def test_two_stars_before_a_suffix_reach_any_depth(self, found, lot):
        assert found(["a.s4p", "x/y/b.s4p", "x/c.s2p"], f"{lot}/**.s4p") == ["a", "b"]

    def test_brackets_name_one_folder(self, found, lot):
        assert found(["Lot [A]/a.s4p", "Lot A/b.s4p"], f"{lot}/Lot [A]/*.s4p") == ["a"]

    @pytest.mark.parametrize("exclude", ["Lot [12]/*", "Lot [12]/*.s4p", "Lot [12]"])
    def test_excluding_a_bracketed_folder_keeps_its_neighbours(self, found, lot, exclude):
        files = ["Lot [12]/a.s4p", "Lot 1/b.s4p", "Lot 2/c.s4p"]
        assert found(files, lot, exclude) == ["b", "c"]

    def test_excluding_a_bracketed_tag_keeps_names_with_its_letters(self, found, lot):
        assert found(["a [old].s4p", "cable.s4p", "x.s4p"], lot, "*[old]*") == ["cable", "x"]

    def test_brackets_are_otherwise_a_set(self, found, lot):
        assert found(["c1.s4p", "c2.s4p", "c3.s4p"], lot, "c[12].s4p") == ["c3"]


@pytest.mark.parametrize("lot", ["lot", "lot.zip"])
def test_a_glob_takes_compressed_files_too_but_no_lane_twice(found, lot):
    files = ["a.s4p", "a.s4p.gz", "b.S4P.GZ", "c.s2p.gz"]
    assert found(files, f"{lot}/*.s4p") == ["a", "b.S4P"]
