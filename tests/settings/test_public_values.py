"""The values that describe a link explain themselves in a notebook."""

import dataclasses
import re
import typing

import pytest

import comtl

CLASSES = [comtl.Config, comtl.Host, comtl.LineModel, comtl.PackageModel, comtl.Phy, comtl.TimesFb]


@pytest.mark.parametrize("cls", CLASSES)
def test_every_attribute_has_a_type_and_an_entry_in_the_docstring(cls):
    entries = re.findall(r"^ *(\w+(?:, \w+)*) : ", cls.__doc__, re.M)
    public = {field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")}
    assert {name for entry in entries for name in entry.split(", ")} == public
    assert public <= typing.get_type_hints(cls).keys()


@pytest.mark.parametrize("function", [comtl.load_config, comtl.ft_from_rise_time])
def test_every_parameter_has_a_type_and_an_entry_in_the_docstring(function):
    for name in typing.get_type_hints(function).keys() - {"return"}:
        assert f"{name} : " in function.__doc__


def test_a_repr_fits_on_a_line():
    values = [*comtl.MODELS.values(), *comtl.PACKAGES.values(), *comtl.PHYS.values()]
    values += [comtl.Host(), comtl.PHYS["100gbase-cr1"].host]
    values += [comtl.load_config(spec="100gbase-cr1")]
    assert [text for text in map(repr, values) if len(text) > 100] == []
