"""The TOML files that ship with comtl: their names, and a mapping that reads them on demand."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TypeVar

from comtl.errors import SettingError
from comtl.phrases import Phrase
from comtl.settings.toml_file import read_toml
from comtl.text import quoted

T = TypeVar("T")

# A link's rate in Gb/s, and its lanes: 200gbase-cr4, 400gaui-8-c2m, or 50gbase-kr for one.
_RATE_AND_LANES = re.compile(r"([0-9]+)g(?:base-[ck]r|aui-)([1-9][0-9]?)?(?:-.*)?")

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
        *("100gaui-1-c2c", "100gbase-cr1-host", "100gaui-1-host", "c2m-module", "100gaui-1-c2m"),
        *("200gbase-kr1", *(f"200gbase-cr1-ca-{cable}" for cable in "abcd")),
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
    if kinds := [known for known in every_phy_name() if known.startswith(f"{name}-")]:
        raise SettingError(
            f"{quoted(given)} needs its class or its kind too. Choose one: {', '.join(kinds)}"
        )
    refuse_50g_lanes(given)
    raise SettingError(  # with no guess: a name that looks alike can have another rate
        f"unknown PHY {quoted(given)}. Choose the one with your lane's rate and medium: "
        f"{', '.join(PHY_FOLDER.names)}. comtl presets lists their other names"
    )


def refuse_50g_lanes(given: str) -> None:
    """Say so if `given` names a link with lanes of 50 Gb/s, for which there is no preset."""
    link = _RATE_AND_LANES.fullmatch(given.strip().lower())
    if link and int(link[1]) == 50 * int(link[2] or 1):
        raise SettingError(
            Phrase(
                "{} has 50G lanes, and comtl has no checked source for their settings. In place "
                "of that name, give the task force's COM workbook with {--config}",
                quoted(given),
            )
        )
