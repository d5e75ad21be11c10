"""A preset PHY's file with its shared parts put in, so that it is a plain configuration.

A preset may use three shorthands, which a user's file may not:

- `include = ["NAME"]` starts from the files of that name in the folder `shared`;
- in a package block, `like = "NAME"` starts from the table [packages.NAME];
- in a package block, `z_p` stands for each of the four keywords z_p (TX) to z_p (NEXT).
"""

from pathlib import Path
from typing import Any

from comtl.settings.toml_file import read_toml

Table = dict[str, Any]

_LENGTHS = ("z_p (TX)", "z_p (FEXT)", "z_p (RX)", "z_p (NEXT)")


def whole_preset(path: Path) -> Table:
    """The content of a preset's file, with every shorthand written out."""
    content = _with_includes(path, path.parent / "shared")
    packages = content.pop("packages", {})
    for name, value in content.get("com", {}).items():
        if isinstance(value, dict):
            content["com"][name] = _whole_block(value, packages)
    return content


def _with_includes(path: Path, shared: Path) -> Table:
    own, content = read_toml(path), Table()
    for name in own.pop("include", ()):
        content = _merged(content, _with_includes(shared / f"{name}.toml", shared))
    return _merged(content, own)


def _merged(earlier: Table, later: Table) -> Table:
    """Both tables as one, at every depth. A later value outranks an earlier one."""
    both = {
        key: _merged(earlier[key], value)
        for key, value in later.items()
        if isinstance(earlier.get(key), dict)
    }
    return earlier | later | both


def _whole_block(block: Table, packages: Table) -> Table:
    own = dict(block)
    inherited = _whole_block(packages[own.pop("like")], packages) if "like" in own else {}
    lengths = dict.fromkeys(_LENGTHS, own.pop("z_p")) if "z_p" in own else {}
    return inherited | lengths | own
