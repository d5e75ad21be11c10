"""A preset is a TOML file in the format that users write."""

import subprocess
import sys
from dataclasses import replace

import pytest

import comtl
from comtl.settings.model_file import read_model
from comtl.settings.preset_files import DATA, PHY_FOLDER, every_phy_name
from comtl.settings.toml_file import toml_lines
from comtl.settings.toml_layer import tables_of, toml_layer


@pytest.mark.parametrize("name", comtl.PHYS)
def test_a_preset_written_out_means_the_same_as_a_configuration(name, tmp_path):
    path = tmp_path / f"{name}.toml"
    tables = tables_of(toml_layer(PHY_FOLDER.file(name), is_preset=True))
    path.write_text("".join(toml_lines("", tables)))
    preset, read = comtl.PHYS[name], comtl.load_config(path).phy
    host = replace(read.host, name=preset.host.name, origin=preset.host.origin)
    assert set(read.keywords) == set(preset.keywords)
    named = replace(read, name=name, origin=preset.origin, host=host, keywords=preset.keywords)
    assert named == preset


@pytest.mark.parametrize("name", [name for name in comtl.MODELS if "sections" not in name])
def test_a_preset_lines_file_is_a_model_file(name):
    assert read_model(DATA / "lines" / f"{name}.toml") == comtl.MODELS[name]


def test_the_default_phy_reads_only_its_own_file_and_its_lines():
    script = """
import os, sys
def report(event, args):
    if event == "open" and str(args[0]).endswith(".toml"):
        print(os.path.basename(args[0]))
sys.addaudithook(report)
import comtl
comtl.load_config()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert set(done.stdout.split()) == {"100gbase-cr4.toml", "bj-host.toml"}, done.stderr


def test_no_two_presets_share_a_name():
    assert len(set(every_phy_name())) == len(every_phy_name())


def test_a_setting_cannot_hide_among_the_notes(tmp_path):
    (tmp_path / "a.toml").write_text('[about]\norigin = "our lab"\nmax_il = 3')
    with pytest.raises(comtl.SettingError, match="holds only these notes"):
        comtl.load_config(tmp_path / "a.toml")
