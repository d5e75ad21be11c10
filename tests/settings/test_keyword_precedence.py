"""Where several sources set one COM keyword, a later file outranks an earlier, and --set both."""

import numpy as np
import pytest
from support.networks import sdd

import comtl

F = np.arange(801) / 20
# One equaliser setting and one package, so that there is nothing to search.
FIXED = {"c(-1)": -0.1, "c(1)": -0.1, "z_p select": 1}
COM = "com lane.s2p --phy 100gbase-kr4 --format json"


@pytest.fixture(autouse=True)
def files(tmp_path, save):
    """The CTLE has one gain to choose from, so the result shows which file was obeyed."""
    fixed = "".join(f'"{keyword}" = {value}\n' for keyword, value in FIXED.items())
    head = 'schema = 1\nphy = "100gbase-kr4"\n[com]\n'
    (tmp_path / "lab.toml").write_text(f"{head}{fixed}g_DC = -3\nA_v = 0.2\n")
    (tmp_path / "project.toml").write_text(f"schema = 1\n[com]\n{fixed}g_DC = -7\n")
    save("lane.s2p", sdd(F), F)


@pytest.mark.parametrize(
    ("flags", "g_dc_db"),
    [
        ("--config lab.toml --config project.toml", -7),
        ("--config project.toml --config lab.toml", -3),
        ("--set g_DC=-5 --config lab.toml --config project.toml", -5),
    ],
)
def test_the_last_word_on_a_keyword_holds(run, flags, g_dc_db):
    result = run(f"{COM} {flags}")
    assert result.rows[0]["g_dc_db"] == g_dc_db, result.err


def test_the_library_keeps_what_only_the_earlier_file_sets(tmp_path):
    phy = comtl.load_config(tmp_path / "lab.toml", tmp_path / "project.toml").phy
    both = comtl.com(tmp_path / "lane.s2p", phy=phy)
    preset = comtl.com(tmp_path / "lane.s2p", phy="100gbase-kr4", settings=FIXED | {"g_DC": -7})
    assert both.g_dc_db == -7
    assert both.v_peak_mv == pytest.approx(preset.v_peak_mv / 2)  # A_v is 0.2 V, for 0.4 V
