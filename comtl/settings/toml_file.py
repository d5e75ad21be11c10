"""TOML in and out, for configuration and model files."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from comtl.errors import InputError, naming_file
from comtl.files.decode import MAX_SETTINGS_BYTES, binary_kind, narrow, read_bytes, to_text
from comtl.text import printable, quoted

SCHEMA = 1


def read_toml(path: Path) -> dict[str, Any]:
    """The file's content without its `schema` key, which must be one that we can read."""
    with naming_file(str(path)):
        data = narrow(read_bytes(path, MAX_SETTINGS_BYTES))
        if kind := binary_kind(data):
            raise InputError(f"not TOML: the file is {kind}. Give a .toml, .xlsx or .xls file")
        lines = (to_text(line).replace("\N{NO-BREAK SPACE}", " ") for line in data.splitlines())
        try:
            content = tomllib.loads("\n".join(lines))
        except (ValueError, RecursionError) as error:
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
        return content


def toml_lines(comment: str, content: Mapping[str, object]) -> Iterator[str]:
    """`content` as TOML, where a key such as `host.zc` goes into the table `[host]`."""
    yield f"# {printable(comment)}\nschema = {SCHEMA}\n"
    tables: dict[str, list[str]] = {"": []}
    for dotted, value in content.items():
        table, _, key = dotted.rpartition(".")
        shown = printable(value) if isinstance(value, str) else value
        # JSON spells these numbers, strings and arrays as TOML does.
        tables.setdefault(table, []).append(f"{key} = {json.dumps(shown, ensure_ascii=False)}\n")
    for table, lines in tables.items():
        yield f"\n[{table}]\n" if table else ""
        yield from lines
