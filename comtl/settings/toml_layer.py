"""Reading a TOML configuration file as a layer of settings, and turning a layer into tables."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from comtl.errors import SettingError, naming_setting, unknown
from comtl.phy.cells import Cell, Place, Sheet
from comtl.phy.matlab import as_cell_value
from comtl.settings import keys
from comtl.settings.fixtures import relative_to
from comtl.settings.keys import is_package_keyword, metric_keyword, metric_keywords
from comtl.settings.model_file import is_model_file
from comtl.settings.preset_parts import whole_preset
from comtl.settings.setting import Entry, Layer
from comtl.settings.toml_file import read_marked_toml
from comtl.text import quoted

KEYWORD_TABLE = "com"
_NOTES = ("origin", "aliases", "host", "host_origin")
_BY_KEY = {setting.key: setting for setting in keys.ALL}
_TABLES = {key.rpartition(".")[0] for key in _BY_KEY} - {""}


def toml_layer(path: Path, *, is_preset: bool = False) -> Layer:
    """Read a TOML configuration file as a layer of settings.

    With `is_preset`, the keywords under [com] are not checked: the tests do that, which saves each
    run from importing their declarations.
    """
    content, is_export = (whole_preset(path), False) if is_preset else read_marked_toml(path)
    raw: dict[str, object] = {}
    keywords, about = content.pop(KEYWORD_TABLE, {}), content.pop("about", {})
    for key, value in content.items():
        is_table = key in _TABLES and isinstance(value, dict)
        raw |= {f"{key}.{k}": v for k, v in value.items()} if is_table else {key: value}
    if is_model_file(raw.get(keys.MODEL.key)):
        raw[keys.MODEL.key] = path.parent / str(raw[keys.MODEL.key])
    for key in raw.keys() & {setting.key for setting in keys.FIXTURES}:
        raw[key] = relative_to(path.parent, raw[key])
    with naming_setting(str(path)):
        for key in raw.keys() - _BY_KEY.keys():
            raise _unknown_key(key)
        cells = list(_cells(keywords))
        if not is_preset:
            cells = [_checked_keyword(path, cell) for cell in cells]
        if not (is_preset or Sheet(cells).find(".START")):  # that marks a workbook's copy
            cells = [_typed(cell) for cell in cells]
        if not isinstance(about, dict) or about.keys() - set(_NOTES):
            raise SettingError(
                f"[about] holds only these notes: {', '.join(_NOTES)}. Move the rest"
            )
    entries = [
        Entry(_BY_KEY[key], value, Place(file=str(path), key=key)) for key, value in raw.items()
    ]
    by_hand = not (is_preset or is_export or Sheet(cells).find(".START"))
    return Layer(str(path), entries, cells, about=about, by_hand=by_hand)


def _cells(table: object, block: str = "") -> Iterator[Cell]:
    if not isinstance(table, dict):
        raise SettingError(f"{KEYWORD_TABLE} must be a table. Write [{KEYWORD_TABLE}] above it")
    for name, value in table.items():
        if isinstance(value, dict) and not block:
            yield from _cells(value, name)
        else:
            yield Cell(name, as_cell_value(value), block)


def _checked_keyword(path: Path, cell: Cell) -> Cell:
    name = cell.keyword
    if keyword := metric_keyword(name):
        place = Place(file=str(path), key=name)
        return keys.with_truth_as_number(replace(cell, keyword=keyword, place=place))
    if key := next((s.key for s in keys.ALL if name in s.keywords), None):
        raise SettingError(f"{name} has a key of its own. Write it as {key}")
    raise unknown("keyword", name, metric_keywords().values(), page=keys.KEYWORD_PAGE)


def _typed(cell: Cell) -> Cell:
    """Mark a cell as written by the user, refusing it if it cannot belong to its package block."""
    if cell.block and not is_package_keyword(cell.keyword):
        raise SettingError(
            f"[{KEYWORD_TABLE}.{cell.block}] is read as a package block, to which {cell.keyword} "
            f"does not belong. Put it directly under [{KEYWORD_TABLE}]"
        )
    return replace(cell, typed=True)


def tables_of(layer: Layer) -> dict[tuple[str, ...], dict[str, object]]:
    """The layer's values by table and key."""
    tables: dict[tuple[str, ...], dict[str, object]] = {}
    for entry in layer.entries:
        *table, key = entry.setting.key.split(".")
        tables.setdefault(tuple(table), {})[key] = entry.raw
    for cell in layer.cells:
        name = (KEYWORD_TABLE, cell.block) if cell.block else (KEYWORD_TABLE,)
        tables.setdefault(name, {})[cell.keyword] = cell.value
    return tables


def _unknown_key(key: str) -> SettingError:
    """The error for a misspelt key, or a right one in the wrong table."""
    from difflib import get_close_matches

    table, _, leaf = key.lower().replace("-", "_").rpartition(".")
    if (dotted := leaf.replace("_", ".", 1)) in _BY_KEY:  # host_length, as --sweep writes it
        leaf = dotted.rpartition(".")[2]
    places = [known.rpartition(".") for known in _BY_KEY]
    close = get_close_matches(leaf, sorted({place[2] for place in places} | _TABLES), n=1)
    if not close:
        return SettingError(
            f"unknown key {quoted(key)}. docs/reference/configuration.md lists the keys"
        )
    homes = [place[0] for place in places if place[2] == close[0]]
    home = "" if table in homes or not homes else homes[0] or "top"
    where = {"": "", "top": " at the top of the file, above any [table]"}.get(home, f" in [{home}]")
    return SettingError(f'unknown key {quoted(key)}. Did you mean "{close[0]}"{where}?')
