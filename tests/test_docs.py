"""The README, the docs and the examples do what they say."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import click
import numpy as np
import pytest
from support.folders import ROOT

import comtl
from comtl.cli.main import cli
from comtl.delivery.manifest import read_manifest
from comtl.files.content import read_bytes
from comtl.settings import keys
from comtl.settings.keys import metric_keywords
from comtl.settings.model_file import read_model
from comtl.touchstone.read import read_touchstone

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
needs_shell = pytest.mark.skipif(os.name != "posix", reason="the examples need a POSIX shell")
# The examples that break a limit on purpose, and so have the exit status 1.
FAILING = re.compile(r'check examples/lot.zip (?!--list)|ild examples/channels |cable_c\*"|lot18')
# A word that cmd.exe, PowerShell 5.1, bash and zsh all pass on as it stands: plain, or in double
# quotes and without what one of them expands there. A pipe and > are common to all four.
WORD = r'(?:[\w./-][\w./=@:+-]*|"[^"$`%!\\]+")'
PORTABLE = re.compile(rf"(?:comtl|python|pip)(?: {WORD}| \| comtl)*(?: > {WORD})?")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """Runs a line beside a copy of the examples, with this environment's programs."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    return lambda line: subprocess.run(line, shell=True, capture_output=True, text=True)


@pytest.mark.slow
@needs_shell
@pages_with("sh")
def test_shell_examples(shell, page):
    for line in "".join(blocks(page, "sh")).splitlines():
        if line and "pip install" not in line:  # .ci/run runs those
            done = shell(line)
            assert done.returncode == bool(FAILING.search(line)), (line, done.stderr)
            assert done.stdout or " > " in line


def documented_commands():
    """Every command in a page or a help text, but for the README's set-up on POSIX."""
    lines = [line for page in PAGES for line in "".join(blocks(page, "sh")).splitlines()]
    context = click.Context(cli)
    helps = [cli.help, *(cli.get_command(context, n).help for n in cli.list_commands(context))]
    lines += re.findall(r"^ +(comtl .*)", "\n".join(helps), re.M)
    for page in PAGES:
        lines += re.findall(r"^comtl .*", "".join(blocks(page, "text")), re.M)
    return [line for line in lines if line and not line.startswith("python3 -m venv")]


def test_every_documented_command_can_be_pasted_into_any_shell():
    commands = documented_commands()
    assert len(commands) > 80
    assert [line for line in commands if not PORTABLE.fullmatch(line)] == []


@pytest.mark.parametrize(
    "rest", ["a  # exit 1", "*.s4p", "'a b'", "a && comtl", "--cd 1,2", '"$HOME"', "@a", "a \\"]
)
def test_what_some_shell_would_change_is_not_portable(rest):
    assert not PORTABLE.fullmatch(f"comtl ild {rest}")


@needs_shell
@pytest.mark.skipif(not shutil.which("zsh"), reason="needs zsh")
def test_zsh_passes_on_each_word_as_written(tmp_path):
    commands = [c for line in documented_commands() for c in line.split(" > ")[0].split(" | ")]
    script = "".join(f"print -rl -- {command}\n" for command in commands)
    done = subprocess.run(["zsh", "-fc", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.splitlines() == [word for c in commands for word in shlex.split(c)]


@pytest.mark.parametrize("language", ["bat", "powershell"])
def test_the_windows_set_up_ends_in_the_same_first_job(language):
    (steps,) = blocks(PAGES[0], language)
    assert steps.splitlines()[-2:] == blocks(PAGES[0], "sh")[0].strip().split(" && ")[-2:]


@pytest.mark.slow
@needs_shell
def test_the_tour(shell):
    done = shell("sh examples/tour.sh")
    assert done.returncode == 0, done.stderr
    assert Path("tour/joined.s4p").exists()


@pytest.mark.slow
@needs_shell
def test_the_readme_shows_real_output(shell):
    pairs = re.findall(
        r"```sh\n(.*)\n(?:comtl.*\n)*```\n\n```text\n([^`]*)```", PAGES[0].read_text("utf-8")
    )
    assert len(pairs) == 3
    for command, shown in pairs:
        printed = shell(command).stdout
        assert [part for part in shown.split("...\n") if part not in printed] == []


@pytest.mark.slow
@needs_shell
def test_the_ci_job_fails_the_bad_cable(shell):
    (line,) = re.findall(r"run: (comtl .*)", (ROOT / "examples/ci-job.yml").read_text())
    done = shell(line)
    assert done.returncode == 1, done.stderr
    assert "3 lanes: 2 passed, 1 failed" in done.stdout
    assert Path("lot.xml").exists()


@pytest.mark.slow
@pages_with("python")
def test_python_examples(shell, page, capsys):
    for block in blocks(page, "python"):
        exec(block, {})
        assert capsys.readouterr().out


@pages_with("toml")
def test_toml_examples(tmp_path, page):
    for block in blocks(page, "toml"):
        (tmp_path / "a.toml").write_text(block, "utf-8")
        if "[model]" in block:
            assert read_model(tmp_path / "a.toml").zc == 94
        elif "[[sets]]" in block:
            assert len(read_manifest(tmp_path / "a.toml").sets[0].aggressors) == 3
        else:
            assert replace(comtl.load_config(tmp_path / "a.toml"), files=()) != comtl.load_config()


@pytest.mark.slow
def test_the_example_channels_are_what_their_script_makes(tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "examples/make_channels.py", tmp_path / "channels"], check=True
    )
    stored = sorted(ROOT.glob("examples/*/*.s[24]p"))
    for archive in ROOT.glob("examples/*.zip"):
        stored += [archive / name for name in zipfile.ZipFile(archive).namelist()]
    assert len(stored) == 58
    for path in stored:
        assert read_bytes(path).startswith(b"! SYNTHETIC")
        fresh = tmp_path / path.relative_to(ROOT / "examples")
        last_digit = 1e-5 if path.parent.suffix == ".zip" and "thru" in path.name else 1e-7
        last_digit = 1e-4 if path.name.startswith("SN") else last_digit
        np.testing.assert_allclose(
            read_touchstone(path).s, read_touchstone(fresh).s, atol=2 * last_digit
        )


def test_the_docs_and_the_help_have_the_same_flags():
    context = click.Context(cli)
    commands = [cli.get_command(context, name) for name in cli.list_commands(context)]
    flags = {flag for c in commands for p in c.params for flag in p.opts if flag.startswith("--")}
    page = (ROOT / "docs/reference/commands.md").read_text("utf-8")
    assert set(re.findall(r"--[a-z0-9][-a-z0-9]*", page)) == flags | {"--help"}


def test_every_key_and_public_name_is_documented():
    configuration, api = (
        (ROOT / f"docs/reference/{n}.md").read_text("utf-8") for n in ("configuration", "python")
    )
    assert {s.key.rpartition(".")[2] for s in keys.ALL} <= set(re.findall(r"\w+", configuration))
    methods = " ".join("".join(page.read_text("utf-8") for page in PAGES).split())
    assert [word for word in metric_keywords().values() if f"`{word}`" not in methods] == []
    assert set(comtl.__all__) <= set(re.findall(r"\w+", api))


def test_every_path_that_a_page_names_exists():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    paths = re.findall(r"`((?:comtl|tests|docs|examples|benchmarks|\.ci)/[\w./-]*)`", text)
    assert len(paths) > 15
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_page_that_the_source_names_exists():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("comtl/**/*.py"))
    pages = set(re.findall(r"docs/[\w/-]+\.md", source))
    assert len(pages) > 4
    assert [page for page in pages if not (ROOT / page).exists()] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^:)#]*)#?([^:)]*)\)", page.read_text("utf-8")):
            text = (page.parent / target if target else page).read_text("utf-8", "replace")
            headings = re.findall(r"^#+ (.*)", text, re.M)
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
            ]
