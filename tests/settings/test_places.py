"""A message says where a setting was written, in its reader's words."""

import pytest

import comtl
from comtl.errors import message_of
from comtl.phrases import worded
from comtl.phy.cells import Cell, Place
from comtl.phy.keywords import harmless_at, refuse_unsupported
from comtl.settings.overrides import with_keywords


@pytest.mark.parametrize(("reader", "option"), [("command", "--set"), ("python", "settings")])
def test_an_override_is_named_as_its_reader_gave_it(reader, option):
    with pytest.raises(comtl.SettingError) as caught:
        with_keywords(comtl.load_config(), {"f_b": "fast"})
    assert worded(message_of(caught.value), reader).startswith(f'{option} f_b holds "fast"')


def test_a_flag_is_not_taken_for_a_file_name():
    cell = Cell("C_v", 1.0, place=Place(flag="--set", key="a: b"))
    with pytest.raises(comtl.SettingError, match=r"^the settings ask for"):
        refuse_unsupported([cell], harmless_at("C_v", 0), "COM")


def test_two_keys_for_one_value_name_their_file_once(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text('tt = "9ps"\nft = "20GHz"')
    with pytest.raises(comtl.SettingError) as caught:
        comtl.load_config(path)
    assert str(caught.value) == f"{path}: ft: it sets the same value as tt. Give one of them"
