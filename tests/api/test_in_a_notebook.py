"""What a notebook's user meets: help, type hints, reprs, tables, pictures and the pulse."""

import dataclasses
import doctest
import inspect
import pickle
import re
import typing

import numpy as np
import pytest
from support import faulty, paper_com
from support.folders import ROOT
from support.networks import lane

import comtl

PUBLIC = {name: getattr(comtl, name) for name in comtl.__all__ if not name.isupper()}
DESCRIBED = [name for name, thing in PUBLIC.items() if not name.endswith("Error")]


def documented(thing):
    """The names that head an entry of its numpydoc."""
    heads = re.findall(r"(?m)^(\*?\w+(?:, \w+)*) : ", inspect.getdoc(thing))
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("name", DESCRIBED)
def test_help_names_each_parameter(name):
    parameters = {one for one in inspect.signature(PUBLIC[name]).parameters if one[0] != "_"}
    assert parameters <= documented(PUBLIC[name])
    if inspect.isfunction(PUBLIC[name]):
        assert re.search(r"(Returns|Yields)\n---", inspect.getdoc(PUBLIC[name]))


@pytest.mark.parametrize("name", PUBLIC)
def test_type_hints_resolve(name):
    thing = PUBLIC[name]
    hints = typing.get_type_hints(thing)
    if inspect.isfunction(thing):
        assert set(hints) == {*inspect.signature(thing).parameters, "return"}
    elif dataclasses.is_dataclass(thing):
        assert {field.name for field in dataclasses.fields(thing)} <= set(hints)
    for own, method in inspect.getmembers(thing, inspect.isfunction):
        if own[0] != "_":
            assert "return" in typing.get_type_hints(method), own


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>>" in (PUBLIC[name].__doc__ or "")])
def test_the_examples_in_help_run(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    example = doctest.DocTestParser().get_doctest(
        PUBLIC[name].__doc__, {"comtl": comtl}, name, "", 0
    )
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.fixture
def cable(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    faulty.made().write(tmp_path / "lot")
    (tmp_path / "quick.toml").write_text(faulty.SETTINGS)
    return "lot/a_thru.s4p"


@pytest.mark.parametrize(
    ("name", "more", "plot"),
    [
        ("ild", {}, "ILD"),
        ("icn", {"fext": "lot/*fext*"}, "Through and crosstalk loss"),
        ("com", {}, "Pulse"),
        ("erl", {}, "Reflected pulse at end 2"),
        ("tdr", {}, "Impedance from end 1"),
        ("pcb_path", {"phy": "100gbase-cr1"}, "Insertion loss"),
    ],
)
def test_a_result_has_a_short_repr_and_a_picture_even_after_pickling(cable, name, more, plot):
    result = pickle.loads(pickle.dumps(getattr(comtl, name)(cable, config="quick.toml", **more)))
    assert re.fullmatch(
        rf"<\w+Result {cable} \[1,3,2,4\], {result.status}, .{{10,100}}>", repr(result)
    )
    assert plot in [axes.get_title("left") for axes in result.plot().axes]


def test_a_lot_is_a_table_and_each_lane_can_be_drawn(cable):
    lot = comtl.check(["lot", "gone.s4p"], config="quick.toml", only="ild")
    assert repr(lot) == "<Results 1 ok, 1 error>"
    table = lot.to_dataframe()
    assert list(table["file"].str.replace("\\", "/")) == [cable, "gone.s4p"]
    assert table["fom_ild_db"][0] == lot[0].fom_ild_db
    assert np.isnan(table["fom_ild_db"][1])
    assert lot[0].plot()._repr_png_().startswith(b"\x89PNG")


def test_a_lane_whose_file_has_changed_is_not_drawn_as_if_it_had_not(save):
    (result,) = comtl.ild_batch(save("a.s4p"))
    save("a.s4p", lane(ripple=1.0))
    with pytest.raises(comtl.InputError, match="has changed since it was judged"):
        result.plot()


def test_a_lot_tells_which_files_it_left_out(cable, tmp_path):
    (tmp_path / "lot/notes.txt").touch()
    lot = comtl.check("lot", config="quick.toml", only="ild")
    assert [notice.finding for notice in lot.notices] == [
        "1 file left out for having no Touchstone suffix"
    ]


def test_the_pulse_response_shows_each_echo_where_it_was_put(save):
    through = save("a.s2p", paper_com.echoes(0.5, 0, 0, 0.125), paper_com.F)
    result = comtl.com(through, phy="100gbase-kr4", settings=paper_com.BARE)
    pulse = result.pulse
    cursor, echo = np.interp([0, 3], pulse.t_ui, pulse.equalised_mv)
    assert echo / cursor == pytest.approx(0.25, abs=0.01)
    assert pulse.t_ns == pytest.approx(pulse.t_ui / paper_com.FB)
    assert pulse.unequalised_mv.max() == pytest.approx(result.v_peak_mv)


@pytest.mark.parametrize("given", [[12.89, 26.56], np.array([12.89, 26.56]), "12.89"])
def test_anything_but_a_number_where_one_is_needed_is_a_setting_error(given):
    with pytest.raises(comtl.SettingError, match="is one number, in GHz"):
        comtl.lengths_for_loss("pcb", 6, given)
