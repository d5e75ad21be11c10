"""TOML in and out, for configuration and model files."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from comtl.errors import InputError, naming_file
from comtl.files.content import MAX_SETTINGS_BYTES, read_bytes
from comtl.files.decode import foreign_kind, narrow, to_text
from comtl.text import printable, quoted

SCHEMA = 1
# It ends the first line of every file that `presets` prints, and so marks a copy of a workbook.
UNITS_REMARK = (
    "Bare numbers are in GBd, GHz, ohm, V, mm, ns/mm and fF; [com] has a workbook's units."
)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's content without its `schema` key, which must be one that we can read."""
    return read_marked_toml(path)[0]


def read_marked_toml(path: Path) -> tuple[dict[str, Any], bool]:
    """The content as `read_toml` gives it, and whether `presets` printed the file."""
    with naming_file(str(path)):
        data = narrow(read_bytes(path, MAX_SETTINGS_BYTES))
        if kind := foreign_kind(data):
            raise InputError(f"not TOML: the file is {kind}. Give a .toml file or a COM workbook")
        lines = (to_text(line).replace("\N{NO-BREAK SPACE}", " ") for line in data.splitlines())
        try:
            content = tomllib.loads("\n".join(lines))
        except (ValueError, RecursionError) as error:
            if kind := _kind_by_suffix(path.suffix.lower()):
                raise InputError(
                    f"not TOML: the file is {kind}. Give a .toml file or a COM workbook"
                ) from None
            raise InputError(
                f"not valid TOML: {error}. Use decimal points, and put a value that has a unit "
                'in straight quotes, as in fmax = "20GHz"'
            ) from None
        if not content:  # a limits file lost in a copy would otherwise let everything pass
            raise InputError("the file holds no settings. Restore it, or leave it out")
        schema = content.pop("schema", SCHEMA)
        if str(schema) != str(SCHEMA):
            raise InputError(
                f"its schema is {quoted(schema)} and this comtl reads {SCHEMA}. Upgrade comtl"
            )
        return content, UNITS_REMARK.encode() in data


def _kind_by_suffix(suffix: str) -> str | None:
    if re.fullmatch(r"\.(s[0-9]+p|ts)", suffix):
        return "Touchstone data"
    return {".json": "JSON", ".yaml": "YAML", ".yml": "YAML", ".ini": "an INI file"}.get(suffix)


def toml_lines(
    comment: str, tables: Mapping[tuple[str, ...], Mapping[str, object]]
) -> Iterator[str]:
    """Yield a TOML file's text. `tables` is keyed by table path; () holds the top-level keys."""
    yield f"# {printable(comment)}\nschema = {SCHEMA}\n"
    for name in sorted(tables, key=bool):
        yield f"\n[{'.'.join(map(_key, name))}]\n" if name else ""
        yield from (toml_line(key, value) for key, value in tables[name].items())


def toml_line(key: str, value: object) -> str:
    # JSON spells these numbers, strings and arrays as TOML does.
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return f"{_key(key)} = {text}\n"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.A) else json.dumps(name)
