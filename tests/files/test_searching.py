"""~, globs, brackets and backslashes, where no shell has dealt with them."""

import json
import os
from pathlib import Path

import pytest

from comtl.delivery.inputs import find_inputs

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and long paths")


def found(*arguments, exclude=()):
    inputs = find_inputs(arguments, exclude)
    inputs.raise_any_error()
    return [Path(file).as_posix() for file in inputs.files]


@pytest.mark.parametrize(
    "named", ["Lot [A]", "Lot [A]/*.s4p", "Lot [A]/**", "Lot [A]*/[ab].s4p", "**/Lot [A]/a*"]
)
def test_brackets_in_a_folders_name(run, save, named):
    save("Lot [A]/a.s4p")
    save("Lot A/a.s4p")
    assert found(named) == ["Lot [A]/a.s4p"]


def test_home(run, save, tmp_path, monkeypatch):
    save("home/a.s4p")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    assert found("~") == [(tmp_path / "home/a.s4p").as_posix()]
    assert run("cascade ~/a.s4p -o ~/b.s4p").status == 0
    assert (tmp_path / "home/b.s4p").exists()
    assert run("tline --model pcb --length 100 -o ~/line.s4p").status == 0
    assert run("extract ~/l*.s4p --length 100 -o ~/line.toml").status == 0
    for line in ("tline --length 9 --at 9", "pcb-path ~/a.s4p"):
        assert run(line, "--model", "~/line.toml").status == 0


def test_cascade_expands_a_glob_and_guards_its_files(run, save):
    save("p1.s4p")
    save("p2.s4p")
    globbed, listed = (run(f"cascade {p} --format json").out for p in ("p?.s4p", "p1.s4p p2.s4p"))
    assert json.loads(globbed) == json.loads(listed)
    assert run("cascade p?.s4p -o p1.s4p --force").status == 2
    assert "no file matches" in run("cascade p1.s4p q*.s4p").err


@pytest.mark.parametrize("name", ["thru", "next", "fext", "cable", "Users"])
def test_a_backslash_in_a_manifest(run, save, name):
    save(f"lot/{name}.s4p")
    Path("sets.toml").write_text(f'[[sets]]\nthrough = "lot\\{name}.s4p"\n')
    result = run("icn sets.toml")
    assert result.status == 2
    assert "backslash" in result.err


@posix
@pytest.mark.parametrize("named", ["lot", "lot/**", "lot/**/*.s4p"])
def test_links_in_a_loop(run, save, named):
    save("lot/in/a.s4p")
    for link in ("lot/in/up", "lot/in/again"):
        os.symlink("..", link)
    assert found(named) == ["lot/in/a.s4p"]


@posix
@pytest.mark.slow
def test_deeply_nested_folders(run):
    folders = ["/".join("d" * depth) for depth in range(1, 1101)]
    for folder in folders:
        os.mkdir(folder)
    file = Path(folders[-1], "a.s4p")
    file.touch()
    try:
        assert found("d") == found("**/*.s4p") == [str(file)]
    finally:  # pytest's own clean-up would recurse
        file.unlink()
        os.removedirs(folders[-1])
