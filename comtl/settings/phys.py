"""The preset PHYs: a TOML file for each, read on demand as a user's own would be."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from comtl.phy.models import Phy
from comtl.settings.merging import build_phy, merge
from comtl.settings.preset_files import PHY_FOLDER, Presets, preset_phy_name
from comtl.settings.toml_layer import toml_layer

DEFAULT_PHY = "100gbase-cr4"


def _read_preset(path: Path) -> Phy:
    layer = toml_layer(path, is_preset=True)
    phy, _ = build_phy(None, merge([layer]))
    about = layer.about
    if phy.host.line:
        phy = replace(phy, host=replace(phy.host, name=about["host"], origin=about["host_origin"]))
    return replace(phy, name=path.stem, origin=about["origin"])


PHYS: Mapping[str, Phy] = Presets(PHY_FOLDER, _read_preset)


def find_phy(phy: str | Phy) -> Phy:
    """The preset PHY with this name or alias. A Phy is returned as it is."""
    return PHYS[preset_phy_name(phy)] if isinstance(phy, str) else phy
