"""The preset PHYs: a TOML file for each, read on demand as a user's own would be."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from comtl.errors import SettingError
from comtl.phy.models import Phy
from comtl.settings.toml_file import read_toml
from comtl.text import quoted

DEFAULT_PHY = "100gbase-cr4"
FOLDER = Path(__file__).parents[1] / "phy" / "presets"
# Listings start with these, and go on by name.
_FIRST = (
    *("100gbase-cr4", "100gbase-kr4", "100gbase-kp4", "100gbase-cr1", "100gbase-kr1"),
    *("100gaui-1-c2c", "100gbase-cr1-host", "100gaui-1-host", "c2m-module", "200gbase-kr1"),
)


@cache
def _names() -> tuple[str, ...]:
    return tuple(dict.fromkeys([*_FIRST, *sorted(path.stem for path in FOLDER.glob("*.toml"))]))


@cache
def _read(name: str) -> Phy:
    from comtl.settings.config import combine  # whose settings name the presets in turn
    from comtl.settings.toml_layer import toml_layer

    layer = toml_layer(FOLDER / f"{name}.toml", is_preset=True)
    phy, about = combine([layer], None).phy, layer.about
    if phy.host.line:
        phy = replace(phy, host=replace(phy.host, name=about["host"], origin=about["host_origin"]))
    return replace(phy, name=name, origin=about["origin"])


class _Presets(Mapping[str, Phy]):
    def __getitem__(self, name: str) -> Phy:
        if name not in _names():
            raise KeyError(name)
        return _read(name)

    def __iter__(self) -> Iterator[str]:
        return iter(_names())

    def __len__(self) -> int:
        return len(_names())

    def __repr__(self) -> str:
        return repr(dict(self))


PHYS: Mapping[str, Phy] = _Presets()


@cache
def aliases() -> dict[str, str]:
    """The preset of each other name: a PHY with more lanes has the same channel."""
    found: dict[str, str] = {}
    for name in PHYS:
        about = read_toml(FOLDER / f"{name}.toml")["about"]
        found |= dict.fromkeys(about.get("aliases", ()), name)
    return found


def every_name() -> list[str]:
    return [*PHYS, *aliases()]


def find_phy(phy: str | Phy) -> Phy:
    if not isinstance(phy, str):
        return phy
    name = phy.strip().lower()
    if found := PHYS.get(name) or PHYS.get(aliases().get(name, name)):
        return found
    raise SettingError(  # with no guess: a name that looks alike can have another rate
        f"unknown PHY {quoted(phy)}. Choose the one with your lane's rate and medium: "
        f"{', '.join(PHYS)}. comtl presets lists their other names"
    )
