"""A notice is a value, and its text is made last, for one reader."""

import ast
import dataclasses
import inspect
import pickle
import re
from pathlib import Path

import click
import pytest
from support.networks import F_GHZ, crosstalk, lane

import comtl
from comtl.cli.main import cli
from comtl.notices import apply_accept, doubt
from comtl.phrases import Phrase, worded

PACKAGE = Path(comtl.__file__).parent
# These write only what the command prints: help, tables and pages.
FOR_THE_COMMAND = ("cli", "report", "keys.py", "registry.py", "destination.py", "phrases.py")
FLAG = r"--[a-z][a-z0-9-]*"


def strings(node):
    """The literals under `node` that can reach a Python caller."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    is_for_each_reader = isinstance(node, ast.Call) and ast.unparse(node.func) == "Either"
    is_table = isinstance(node, ast.FunctionDef) and node.name in ("heading", "blocks", "rows")
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (is_docstring or is_for_each_reader or is_table):
        for child in ast.iter_child_nodes(node):
            yield from strings(child)


def literals():
    """Each such string in the library's source, with its file."""
    for path in sorted(PACKAGE.rglob("*.py")):
        if set(path.relative_to(PACKAGE).parts).isdisjoint(FOR_THE_COMMAND):
            yield from ((path.name, text) for text in strings(ast.parse(path.read_text("utf-8"))))


def named_options():
    return sorted({flag for _, text in literals() for flag in re.findall(rf"\{{({FLAG})", text)})


def test_a_short_sweep_gives_a_notice_with_its_cause_effect_figures_and_remedy(save):
    result = comtl.ild(save("a.s4p", f=F_GHZ[:200]), limits=comtl.Limits(max_fom_db=9))
    (notice,) = result.notices
    assert (notice.cause, notice.effect, notice.figures) == ("band", "bar", ("FOM_ILD",))
    assert notice.remedy == "Sweep to 25.79 GHz or higher"
    assert result.warnings == (str(notice),)
    assert type(result.warnings[0]) is str
    assert pickle.loads(pickle.dumps(notice)) == notice
    with pytest.raises(dataclasses.FrozenInstanceError):
        notice.cause = "noise"


def test_an_accepted_notice_keeps_its_cause(save):
    short, limits = save("a.s4p", f=F_GHZ[F_GHZ < 24.5]), comtl.Limits(max_fom_db=9)
    result = comtl.ild(short, limits=limits, accept="band", strict=True)
    assert [(one.cause, one.effect) for one in result.notices] == [("band", "accepted")]
    assert result.accepted == ("band",)


def test_a_remedy_names_a_flag_to_the_command_and_an_argument_to_python(run, save):
    save("x.s4p", crosstalk())
    save("slow.s4p", lane(delay=10))
    assert "give --ports" in run("ild x.s4p").err
    with pytest.raises(comtl.InputError, match=r"give ports=$"):
        comtl.ild("x.s4p")
    assert "Give --ports to settle it" in run("ild slow.s4p").err
    assert "Give ports= to settle it" in comtl.ild("slow.s4p").warnings[0]
    assert "refused by --strict" in run("ild slow.s4p --strict").err
    with pytest.raises(comtl.InputError, match=r'refused by strict=True.*\(accept="reading"\)'):
        comtl.ild("slow.s4p", strict=True)


def test_a_file_named_like_a_template_stays_text(save):
    path = save("{--ports} --strict {}.s4p", lane(delay=10))
    with pytest.raises(comtl.InputError, match=re.escape(path.name)):
        comtl.ild(path, strict=True)


def test_warnings_that_a_caller_edits_on_a_channel_are_the_ones_that_count(save):
    doubted = comtl.read_channel(save("slow.s4p", lane(delay=10)))
    cleared = dataclasses.replace(doubted, warnings=())
    assert comtl.ild(cleared, strict=True).warnings == ()
    with pytest.raises(comtl.InputError, match="my own doubt"):
        comtl.ild(dataclasses.replace(cleared, warnings=("my own doubt",)), strict=True)


@pytest.mark.parametrize("flag", named_options())
def test_each_option_that_a_message_names_exists_for_both_readers(flag):
    commands = [cli.get_command(click.Context(cli), name) for name in cli.list_commands(None)]
    assert flag in {name for one in commands for option in one.params for name in option.opts}
    public = [getattr(comtl, name) for name in comtl.__all__]
    callables = [one for one in public if inspect.isfunction(one) or dataclasses.is_dataclass(one)]
    callables.append(comtl.Channel.write)
    arguments = {name for one in callables for name in inspect.signature(one).parameters}
    named = re.findall(r"(\w+)=", worded(Phrase(f"{{{flag}}}"), "python"))
    assert set(named) <= arguments | {"sweep"}  # only the command can sweep


def test_no_message_of_the_library_names_a_bare_flag():
    bare = [(file, text) for file, text in literals() if re.search(rf"(?<![{{\w-]){FLAG}", text)]
    assert bare == []


def test_a_refusal_names_what_to_accept_once():
    notice = doubt("spec", "it is looser", Phrase("If it is meant, give {--accept:spec}"))
    with pytest.raises(comtl.InputError) as refusal:
        apply_accept("a.s4p", [notice], (), strict=True)
    assert str(refusal.value).count('accept="spec"') == 1
