"""TOML in and out, for configuration and model files."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from comtl.errors import InputError, naming_file
from comtl.files.content import read_settings
from comtl.files.decode import foreign_kind, narrow, to_text
from comtl.text import printable, quoted

SCHEMA = 1
# A line on which a double-quoted string holds a backslash that starts none of TOML's escapes.
_ESCAPE = r'\\(?:[btnfr"\\]|u[0-9a-fA-F]{4}|U00[0-9a-fA-F]{6})'
_TEXT = rf'(?:[^"\\\n]|{_ESCAPE})*'
_STRAY_BACKSLASH = re.compile(
    rf"""^(?:[^"'#\n]|'[^'\n]*'|"{_TEXT}")*"{_TEXT}(?!{_ESCAPE})\\""", re.M
)
# DEL and the no-break space are escaped. A byte of a file's name that is no UTF-8 reaches Python as
# a lone surrogate, which TOML cannot hold, so it is written as the Latin-1 letter that it may be.
_SPELLINGS = {
    **{0xDC00 + byte: f"\\u{byte:04x}" for byte in range(0x80, 0x100)},
    **{code: f"\\u{code:04x}" for code in (0x7F, 0xA0)},
}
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
        data = narrow(read_settings(path))
        if kind := foreign_kind(data):
            raise InputError(f"not TOML: the file is {kind}. Give a .toml file or a COM workbook")
        try:
            content = _parsed("\n".join(map(to_text, data.splitlines())))
        except (ValueError, RecursionError) as error:
            if kind := _kind_by_suffix(path.suffix.lower()):
                raise InputError(
                    f"not TOML: the file is {kind}. Give a .toml file or a COM workbook"
                ) from None
            if _STRAY_BACKSLASH.search(to_text(data)):
                raise InputError(
                    f"not valid TOML: {error}. Between double quotes, a backslash starts an "
                    'escape. Write a path with forward slashes, as in "C:/lot/cable.s4p"'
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


def _parsed(text: str) -> dict[str, Any]:
    """A no-break space is kept in a string, and is read as a space where TOML does not allow it."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))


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
    text = json.dumps(value, ensure_ascii=False).translate(_SPELLINGS)
    return f"{_key(key)} = {text}\n"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.A) else json.dumps(name)
