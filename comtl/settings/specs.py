"""A clause's requirements: a configuration file whose table [spec] says what it covers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from comtl.errors import SettingError, unknown
from comtl.phrases import Phrase
from comtl.phy.limits import Limits
from comtl.phy.models import Phy
from comtl.settings.preset_files import DATA, every_phy_name, phy_aliases, refuse_50g_lanes
from comtl.settings.setting import parse_count
from comtl.settings.toml_file import read_toml
from comtl.text import quoted

FOLDER = DATA / "specs"
_KEYS = ("name", "clause", "source", "not_judged", "grades", "lanes", "alias_lanes")


@dataclass(frozen=True, kw_only=True)
class Scope:
    """What a spec's limits cover: its clause, their source, and the requirements left unjudged."""

    name: str
    clause: str = ""
    source: str = ""  # how far its values can be trusted
    not_judged: tuple[str, ...] = ()  # what the clause requires beyond them
    grades: Mapping[str, str] = field(default_factory=dict)  # the evidence for each limit
    lanes: int | None = None  # of a cable, in each direction


@dataclass(frozen=True)
class Clause:
    """What a spec itself asks for, before any later file, flag or argument changes it."""

    title: str  # such as "Clause 162"
    limits: Limits
    phy: Phy | None  # None if the spec leaves it to the other settings
    convention: str


def parse_scope(value: object) -> Scope:
    if not isinstance(value, dict) or "name" not in value:
        raise SettingError(
            Phrase(
                "it must be a table with the key name. Give {--spec:NAME}, or start from "
                "the file that comtl presets prints for a spec"
            )
        )
    for key in value.keys() - _KEYS:
        raise unknown("key", key, _KEYS)
    not_judged, grades = value.get("not_judged", []), value.get("grades", {})
    if not (isinstance(not_judged, list) and isinstance(grades, dict)):
        raise SettingError("not_judged must be a list, and grades a table. Write them so")
    return Scope(
        **{key: str(value.get(key, "")) for key in ("name", "clause", "source")},
        not_judged=tuple(map(str, not_judged)),
        grades={name: str(grade) for name, grade in grades.items()},
        lanes=parse_count(value["lanes"], least=1) if "lanes" in value else None,
    )


def for_name(table: Any, name: str) -> dict[str, object]:
    """A shipped table [spec], with the lanes of the cable that `name`, perhaps an alias, means."""
    lanes = table.get("alias_lanes", {}).get(name.strip().lower())
    return dict(table) if lanes is None else {**table, "lanes": lanes}


@cache
def names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def spec_file(name: str) -> Path:
    """The TOML file of the spec with this name, or with this alias of its PHY."""
    key = name.strip().lower()
    if key not in names() and (key := phy_aliases().get(key, key)) not in names():
        refuse_50g_lanes(name)
        if any(phy == key or phy.startswith(f"{key}-") for phy in every_phy_name()):
            raise SettingError(
                Phrase("comtl has no list of limits for {}. Give it with {--phy}", quoted(name))
            )
        raise SettingError(f"unknown spec {quoted(name)}. Choose from: {', '.join(names())}")
    return FOLDER / f"{key}.toml"


def spec_text(name: str) -> str:
    """The spec's file for a user to save, with the lanes of the cable that `name` means."""
    path = spec_file(name)
    lanes = for_name(read_toml(path)["spec"], name).get("lanes")
    return re.sub(
        r"(?m)^lanes = .*\n(alias_lanes = .*\n)?", f"lanes = {lanes}\n", path.read_text("utf-8")
    )
