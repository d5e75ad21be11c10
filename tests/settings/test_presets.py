"""A preset is a TOML file in the format that users write."""

from dataclasses import replace

import pytest

import comtl
from comtl.settings.preset_files import PHY_FOLDER, every_phy_name


@pytest.mark.parametrize("path", sorted(PHY_FOLDER.path.iterdir()), ids=lambda path: path.stem)
def test_a_presets_file_means_the_same_as_a_configuration(path):
    preset, read = comtl.PHYS[path.stem], comtl.load_config(path).phy
    host = replace(read.host, name=preset.host.name, origin=preset.host.origin)
    assert replace(read, name=path.stem, origin=preset.origin, host=host) == preset


def test_no_two_presets_share_a_name():
    assert len(set(every_phy_name())) == len(every_phy_name())


def test_a_setting_cannot_hide_among_the_notes(tmp_path):
    (tmp_path / "a.toml").write_text('[about]\norigin = "our lab"\nmax_il = 3')
    with pytest.raises(comtl.SettingError, match="holds only these notes"):
        comtl.load_config(tmp_path / "a.toml")
