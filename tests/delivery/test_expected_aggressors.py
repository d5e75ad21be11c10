"""A lane's aggressors are counted against its cable's lanes, or against what the user expects."""

from pathlib import Path

import pytest
from support.networks import crosstalk, lane, near_crosstalk

import comtl
from comtl.settings import specs
from comtl.settings.preset_files import phy_aliases


@pytest.fixture(autouse=True)
def one_of_each(run, save):
    save("set/a_thru.s4p", lane())
    save("set/a_fext1.s4p", crosstalk(level=0.003))
    save("set/a_next1.s4p", near_crosstalk(level=0.002))


def said(result):
    return [(n.effect, n.finding) for n in result.notices if n.cause == "aggressors"]


@pytest.mark.parametrize(
    "name", [*specs.names(), *(a for a in phy_aliases() if a[:-1].endswith("-cr"))]
)
def test_only_a_cable_has_lanes_and_its_name_gives_them(run, name):
    lanes = int(name[-1]) if "base-cr" in name else 1 if name.startswith("ca-") else None
    Path("saved.toml").write_text(run(f"presets --spec {name}").out, "utf-8")
    assert comtl.load_config(spec=name.upper()).scope.lanes == lanes
    assert comtl.load_config("saved.toml").scope.lanes == lanes


@pytest.mark.parametrize(
    ("arguments", "effect", "says"),
    [
        ({"spec": "800gbase-cr8"}, "doubt", "1 FEXT and 1 NEXT, and should have 7 FEXT and 8 NEXT"),
        ({"spec": "200gbase-cr2", "expect_fext": 0}, "doubt", "should have 0 FEXT and 2 NEXT"),
        ({"expect_next": 2}, "doubt", "it has 1 NEXT, and should have 2 NEXT"),
        ({"expect_fext": 0}, "note", "it has 1 FEXT, and should have 0 FEXT"),
        ({"spec": "800gbase-cr8", "expect_fext": 1, "expect_next": 1}, None, ""),
        ({"spec": "100gbase-cr1"}, None, ""),
        ({"spec": "800gbase-kr8"}, None, ""),
    ],
)
def test_fewer_than_expected_are_a_doubt(arguments, effect, says):
    found = said(comtl.icn("set", limits=comtl.Limits(max_icn_mv=99), **arguments))
    assert [(own, says in text) for own, text in found] == ([(effect, True)] if effect else [])


@pytest.mark.parametrize("given", ["--expect-fext 2", "--config lab.toml"])
def test_a_flag_and_a_key_say_the_same(run, given):
    Path("lab.toml").write_text("expect_fext = 2")
    done = run(f"icn set --max-icn 99 --strict {given}")
    assert done.status == 2, done.err
    assert "should have 2 FEXT" in done.err


def test_nothing_is_counted_for_figures_that_use_no_aggressors():
    assert said(comtl.check("set", spec="800gbase-cr8", only="ild")[0]) == []
    (asked,) = said(comtl.check("set", spec="800gbase-cr8", only="ild", expect_next=8)[0])
    assert asked[0] == "note"


@pytest.mark.parametrize("count", [-1, 1.5, True, "many"])
def test_a_count_is_a_whole_number(count):
    with pytest.raises(comtl.SettingError, match=r"expect_fext=.*not a count"):
        comtl.icn("set", expect_fext=count)


@pytest.mark.parametrize("line", ["", "lanes = 1"])
def test_a_later_file_cannot_lower_the_lanes_of_a_spec(line):
    Path("lab.toml").write_text(f'[spec]\nname = "100gbase-cr1"\n{line}')
    assert comtl.load_config("lab.toml", spec="400gbase-cr4").scope.lanes == 4


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("icn set --a-fext 0", "FEXT amplitude is 0 V"),
        pytest.param(
            "com set --phy 100gbase-kr4 --set A_ne=0",
            "NEXT amplitude is 0 V",
            marks=pytest.mark.slow,
        ),
        ("check set/a_thru.s4p --phy 100gbase-kr4 --only ild --fext set/a_fext1.s4p", "no effect"),
        ("check set/a_thru.s4p --phy 100gbase-kr4 --only ild --aggressor-ports 1,2,3,4", "no eff"),
    ],
)
def test_an_option_that_leaves_aggressors_idle_is_answered(run, command, says):
    assert says in run(command).err


def test_an_amplitude_of_zero_needs_no_word_without_such_aggressors(run):
    done = run("icn set/a_thru.s4p --fext set/a_fext1.s4p --a-next 0")
    assert (done.status, done.err) == (0, "")


@pytest.mark.parametrize(("max_icn_mv", "effect"), [(None, "note"), (99, "doubt")])
def test_too_few_are_a_doubt_only_if_a_figure_that_uses_them_is_judged(max_icn_mv, effect):
    limits = comtl.Limits(max_icn_mv=max_icn_mv)
    (result,) = comtl.check("set", spec="800gbase-cr8", only="ild,icn", limits=limits)
    assert [own for own, _ in said(result)] == [effect]


def test_an_unmeasured_aggressor_is_named_with_its_ports(run, save):
    save("set/a_fext1.s4p", crosstalk(level=0))
    assert "not measured on ports 1,3,2,4" in run("icn set").err
