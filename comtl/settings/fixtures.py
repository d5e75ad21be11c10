"""The fixtures that a run names, before they are read."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from comtl.errors import SettingError
from comtl.text import quoted


@dataclass(frozen=True)
class NamedFixtures:
    """One fixture for both ends, one for each end, or the 2x-thru that holds both."""

    sources: tuple[Any, ...] = ()  # each a path, a network or a Channel
    is_two_x_thru: bool = False

    @property
    def files(self) -> list[str]:
        return [os.fspath(one) for one in self.sources if isinstance(one, str | os.PathLike)]


def parse_fixtures(value: object) -> NamedFixtures:
    """One fixture, or a list of up to two. An empty list takes none off."""
    sources = _sources(value)
    if len(sources) > 2:
        raise SettingError(
            f"there are {len(sources)} fixtures. Give one for both ends, or the transmitter's and "
            "then the receiver's"
        )
    return NamedFixtures(sources)


def parse_two_x_thru(value: object) -> NamedFixtures:
    sources = _sources(value)
    if len(sources) > 1:
        raise SettingError("a 2x-thru holds the fixtures of both ends. Give only one")
    return NamedFixtures(sources, is_two_x_thru=True)


def relative_to(folder: Path, value: object) -> object:
    """A path, or a list of paths, from a settings file in `folder`, as seen from here."""
    if isinstance(value, list):
        return [relative_to(folder, one) for one in value]
    return str(folder / value) if isinstance(value, str) and value else value


def _sources(value: object) -> tuple[Any, ...]:
    sources = tuple(value) if isinstance(value, list | tuple) else (value,)
    for one in sources:
        is_path = isinstance(one, str | os.PathLike) and os.fspath(one)
        if not (is_path or hasattr(one, "z0") or hasattr(one, "sdd")):
            raise SettingError(f"{quoted(one)} is no fixture. Give a Touchstone file's path")
    return sources
