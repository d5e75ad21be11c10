"""The TOML files that ship with comtl: their names, and a mapping that reads them on demand."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TypeVar

from comtl.errors import SettingError
from comtl.settings.toml_file import read_toml
from comtl.text import quoted

T = TypeVar("T")

DATA = Path(__file__).parents[1] / "phy"


@dataclass(frozen=True)
class PresetFolder:
    """A folder that holds NAME.toml for each preset."""

    path: Path
    listed_first: tuple[str, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The presets' names: those of `listed_first`, then the rest in alphabetical order."""
        found = sorted(file.stem for file in self.path.iterdir() if file.suffix == ".toml")
        return tuple(dict.fromkeys([*self.listed_first, *found]))

    def file(self, name: str) -> Path:
        return self.path / f"{name}.toml"


class Presets(Mapping[str, T]):
    """A folder's presets by name. Each file is read once, when its preset is first asked for."""

    def __init__(self, folder: PresetFolder, read: Callable[[Path], T]) -> None:
        self._folder = folder
        self._read = cache(read)

    def __getitem__(self, name: str) -> T:
        if name not in self._folder.names:
            raise KeyError(name)
        return self._read(self._folder.file(name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._folder.names)

    def __len__(self) -> int:
        return len(self._folder.names)

    def __repr__(self) -> str:
        return repr(dict(self))


PHY_FOLDER = PresetFolder(
    DATA / "presets",
    (
        *("100gbase-cr4", "100gbase-kr4", "100gbase-kp4", "100gbase-cr1", "100gbase-kr1"),
        *("100gaui-1-c2c", "100gbase-cr1-host", "100gaui-1-host", "c2m-module", "200gbase-kr1"),
    ),
)


@cache
def phy_aliases() -> dict[str, str]:
    """The preset PHY that each alias stands for. PHYs that differ only in lane count share one."""
    found: dict[str, str] = {}
    for name in PHY_FOLDER.names:
        about = read_toml(PHY_FOLDER.file(name))["about"]
        found |= dict.fromkeys(about.get("aliases", ()), name)
    return found


def every_phy_name() -> list[str]:
    """The names of the preset PHYs, then their aliases."""
    return [*PHY_FOLDER.names, *phy_aliases()]


def preset_phy_name(given: str) -> str:
    """The name of the preset PHY that `given`, a name or an alias in any letter case, means."""
    name = given.strip().lower()
    if name in PHY_FOLDER.names:
        return name
    if name in phy_aliases():
        return phy_aliases()[name]
    raise SettingError(  # with no guess: a name that looks alike can have another rate
        f"unknown PHY {quoted(given)}. Choose the one with your lane's rate and medium: "
        f"{', '.join(PHY_FOLDER.names)}. comtl presets lists their other names"
    )
