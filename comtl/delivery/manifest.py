"""Channel sets as a TOML file, which `--list` prints and any command with sets takes back."""

import os
from collections.abc import Iterator
from pathlib import Path

from comtl.channels.reading import source_name
from comtl.channels.sets import ChannelSet, aggressor_sources
from comtl.delivery.sorting import Delivery
from comtl.errors import SettingError, naming_setting, unknown
from comtl.files import archives
from comtl.phrases import Phrase, worded
from comtl.settings.toml_file import read_toml, toml_line, toml_lines
from comtl.text import printable, quoted
from comtl.touchstone.ports import parse_lanes

_KEYS = ("through", "fext", "next", "ports", "aggressor_ports", "reverse")
# What TOML makes of the backslash in "lot\thru.s4p", "lot\fext.s4p" and the like, and back.
_ESCAPES = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"})


def manifest_lines(delivery: Delivery) -> Iterator[str]:
    """Yield a delivery's sets and unplaced files as the text of a TOML manifest."""
    yield from toml_lines(
        "Channel sets. Correct them, then give this file in place of the folder.", {}
    )
    if delivery.unplaced:
        yield "\n# Move each of these into a set, or delete it.\nunplaced = [\n"
        for file, why in delivery.unplaced.items():
            yield f"    {_path(file)},  # {printable(worded(why, 'command'))}\n"
        yield "]\n"
    for one in delivery.sets:
        yield f"\n[[sets]]\nthrough = {_path(source_name(one.through))}\n"
        for kind in ("fext", "next"):
            files = "".join(
                f"\n    {_path(source_name(a.source))}," for a in one.aggressors if a.kind == kind
            )
            yield f"{kind} = [{files}\n]\n" if files else f"{kind} = []\n"
        orders = {
            "ports": one.ports,
            "aggressor_ports": [a.ports for a in one.aggressors if a.ports],
        }
        yield from (toml_line(key, list(map(str, own))) for key, own in orders.items() if own)
        yield toml_line("reverse", one.reverse) if one.reverse else ""


def _path(file: str) -> str:
    return toml_line("file", Path(file).as_posix()).partition(" = ")[2].rstrip()


def read_manifest(path: Path) -> Delivery:
    """Read the channel sets in a TOML manifest; raise a SettingError if it is malformed."""
    content = read_toml(path)
    with naming_setting(str(path)):
        tables, unplaced = content.pop("sets", []), content.pop("unplaced", [])
        if content or not (isinstance(tables, list) and tables):
            raise SettingError(
                Phrase("this is no manifest of [[sets]]. Settings and limits go after {--config}")
            )
        folder = _folder(path, tables)
        delivery = Delivery(
            unplaced=dict.fromkeys(_files(folder, unplaced), "the manifest leaves it unplaced")
        )
        for number, table in enumerate(tables, 1):
            with naming_setting(f"set {number}"):
                delivery.sets.append(_set(folder, table))
    return delivery


def _folder(path: Path, tables: list[object]) -> Path:
    """Return the folder to which a manifest's paths are relative.

    That is the manifest's own if a through file is found there. Otherwise it is the working
    directory, from which `--list` printed them.
    """
    throughs = [
        _as_stored(path.parent, str(table.get("through")))
        for table in tables
        if isinstance(table, dict)
    ]
    return path.parent if any(os.path.exists(f) or archives.split(f) for f in throughs) else Path()


def _files(folder: Path, value: object) -> list[str]:
    names = value if isinstance(value, list) else [value]
    if not all(isinstance(name, str) and name.strip() for name in names):
        raise SettingError(f'{quoted(value)} is no list of files. Write it like ["a.s4p", "b.s4p"]')
    return [_file(folder, str(name)) for name in names]


def _file(folder: Path, name: str) -> str:
    """Return the path of a manifest's file; raise a SettingError if a backslash has spoilt it."""
    file, typed = _as_stored(folder, name), name.translate(_ESCAPES)
    if typed != name:
        cause = "between double quotes, TOML reads a backslash as an escape"
    elif "\\" in name and os.sep != "\\":
        cause = "a backslash separates folders only on Windows"
    else:
        return str(file)
    inside = archives.split(file)
    if os.path.lexists(file) or (inside and inside[1] in archives.names(inside[0])):
        return str(file)
    forward = printable(typed.replace("\\", "/"))
    raise SettingError(f'{printable(typed)} is not found: {cause}. Write "{forward}"')


def _as_stored(folder: Path, name: str) -> Path:
    """The path of a manifest's file. A name that is Latin-1 on the disk is spelt out in TOML."""
    path = folder
    for part in Path(name).parts:
        in_latin_1 = "".join(chr(0xDC00 + ord(c)) if 0x80 <= ord(c) <= 0xFF else c for c in part)
        is_latin_1 = not os.path.lexists(path / part) and os.path.lexists(path / in_latin_1)
        path /= in_latin_1 if is_latin_1 else part
    return path


def _set(folder: Path, table: object) -> ChannelSet:
    if not isinstance(table, dict) or not (
        isinstance(through := table.get("through"), str) and through.strip()
    ):
        raise SettingError('it has no through file. Add one, as in through = "cable.s4p"')
    for key in table.keys() - _KEYS:
        raise unknown("key", key, _KEYS)
    reverse = table.get("reverse", [])
    if not (isinstance(reverse, list) and all(type(n) is int and n > 0 for n in reverse)):
        raise SettingError("reverse lists lanes, counted from 1. Write it like [2, 4]")
    fext, near = (_files(folder, table.get(kind, [])) for kind in ("fext", "next"))
    aggressors = aggressor_sources(fext, near, table.get("aggressor_ports"))
    return ChannelSet(
        _file(folder, through),
        aggressors,
        parse_lanes(table.get("ports")),
        tuple(reverse),
    )
