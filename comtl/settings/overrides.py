"""Single settings by their workbook keyword, as `--set` and `--sweep` give them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from comtl import units
from comtl.errors import SettingError, naming_setting, unknown
from comtl.phrases import Either, Phrase, Text
from comtl.phy.cells import REMOVED, Cell, Place, Sheet, normalised
from comtl.phy.matlab import as_cell_value, parse_rows
from comtl.settings import keys
from comtl.settings.config import Config, combine
from comtl.settings.keys import is_package_keyword, metric_keyword, metric_keywords
from comtl.settings.setting import Entry, Layer, Setting, Typed
from comtl.text import quoted

MAX_SWEEP_POINTS = 1000
_SET = Phrase("{}", Either(command="--set", python="settings"))

_NUMBER_AND_UNIT = re.compile(
    r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(\s*(?!ones|zeros)[^\W\d_]+)?", re.IGNORECASE
)
_QUANTITIES = {"mm": units.LENGTH, "ohm": units.IMPEDANCE}  # whose units a keyword's value may have

Keywords = Mapping[str, object]


def parse_assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.strip("'").partition("=")  # cmd.exe passes single quotes on
    if not (equals and name.strip()):
        raise SettingError(f"{quoted(text)} is not KEYWORD=VALUE. Write it like N_b=16")
    return name.strip(), value.strip()


def parse_sweep(text: str) -> tuple[str, tuple[float, ...]]:
    name, listed = parse_assignment(text)
    bare = str(_without_units(name, listed))
    rows = parse_rows(bare if bare.startswith("[") else f"[{bare}]")
    if not rows or len(rows) > 1 or not 0 < len(rows[0]) <= MAX_SWEEP_POINTS:
        with_units = ", or [2in:1in:8in]" if keys.keyword_unit(name) == "mm" else ""
        raise SettingError(
            f"{quoted(listed)} is no list of up to {MAX_SWEEP_POINTS} numbers. "
            f"Write it like [50:10:200]{with_units}"
        )
    return name, rows[0]


def _without_units(keyword: str, value: float | str) -> float | str:
    """A length such as `4in` or `[2in:1in:8in]` in bare mm, and an impedance in bare ohms."""
    found = _NUMBER_AND_UNIT.findall(value) if isinstance(value, str) else []
    if not any(unit for _, unit in found):
        return value
    own_unit = keys.keyword_unit(keyword)
    if (quantity := _QUANTITIES.get(own_unit)) is None:
        if own_unit and _NUMBER_AND_UNIT.fullmatch(str(value)):
            raise SettingError(
                f"{keyword} takes no unit, and is given {quoted(value)}. Give a bare number, in "
                f"{own_unit}"
            )
        return value
    if any(float(number) and not unit for number, unit in found):
        raise SettingError(
            f"{quoted(value)} has numbers with a unit and without. Give each its unit, as in "
            "[2in:1in:8in]"
        )
    return _NUMBER_AND_UNIT.sub(lambda one: repr(quantity.parse(one[0])), str(value))


def with_entries(config: Config, entries: Sequence[Entry]) -> Config:
    """A copy of `config` whose PHY has these settings, as if flags had given them."""
    changed = combine([Layer("", entries)], config.phy)
    files, typed = (*config.files, *changed.files), (*config._typed, *changed._typed)
    return replace(config, phy=changed.phy, files=files, _typed=typed)


def with_keywords(
    config: Config,
    given: Keywords | None,
    option: Text = _SET,
    used: Iterable[Setting[Any]] = keys.ALL,
) -> Config:
    """A copy of `config` as if its workbook held the `given` values, by keyword.

    An empty value removes its keyword. Messages name `option` as the values' source. As in a
    workbook, only the settings in `used` are read.
    """
    wanted = keys.settings_to_read(used)
    entries, cells, typed = [], [], []
    for name, value in (given or {}).items():
        place = Place(flag=option, key=name)
        with naming_setting(option):
            bare = _without_units(name, as_cell_value(value))
        if host := keys.host_setting(name):
            entries.append(Entry(host, host.cell(Cell(name, bare, place=place)), place))
            typed.append(Typed(tuple(one.key for one in host.sets or (host,)), place))
            continue
        with naming_setting(option):
            cell = _cell(config, name, bare, place)
        matching = [s for s in keys.ALL if s.keywords and normalised(s.keywords[0]) == cell.key[1]]
        matching += [keys.FMAX] if keys.ICN_FMAX in matching and config.phy.icn_fmax is None else []
        matching += _icn_amplitudes(config, cell, given or {})
        if cell.value != "":
            names = (cell.keyword, *(setting.key for setting in matching))
            typed.append(Typed(names, cell.place, cell))
        for setting in wanted.intersection(matching):
            use_absent = cell.value == "" and setting.absent not in (None, keys.REQUIRED)
            entries.append(
                Entry(setting, setting.absent if use_absent else setting.cell(cell), cell.place)
            )
        if metric_keyword(cell.keyword):
            cells.append(replace(cell, value=REMOVED) if cell.value == "" else cell)
    cells += _resized_tap_limits(Sheet(config.phy.keywords), Sheet(cells))
    changed = combine([Layer("", entries, cells)], config.phy)
    ports = changed.ports if any(entry.setting is keys.PORTS for entry in entries) else config.ports
    return replace(config, phy=changed.phy, _typed=(*config._typed, *typed), ports=ports)


def _icn_amplitudes(config: Config, cell: Cell, given: Keywords) -> list[Setting[Any]]:
    """The amplitude of ICN that follows A_fe or A_ne, unless A_ft or A_nt is given too.

    Of package blocks, the transmitter's has the FEXT's amplitude and the receiver's the NEXT's.
    """
    for end, setting in enumerate((keys.A_FEXT, keys.A_NEXT)):
        own, of_com = setting.keywords
        if cell.keyword == of_com and cell.text() and normalised(own) not in map(normalised, given):
            pairs = Sheet(config.phy.keywords).package_pairs() or [("", "")]
            return [setting] if all(normalised(one[end]) == cell.key[0] for one in pairs) else []
    return []


def _resized_tap_limits(before: Sheet, given: Sheet) -> list[Cell]:
    """The lists b_max(2..N_b) and b_min(2..N_b), resized for a newly given N_b.

    A list that fitted the old N_b is cut short, or its last value is repeated.
    """
    old, new = before.find("N_b"), given.find("N_b")
    if not (old and new) or new.value == REMOVED:
        return []
    resized, count = [], max(min(int(new.number()), 1000) - 1, 1)
    for keyword in ("b_max(2..N_b)", "b_min(2..N_b)"):
        cell = None if given.find(keyword) else before.find(keyword)
        if cell and cell.text() and 1 < len(limits := cell.numbers()) == old.number() - 1:
            resized.append(
                replace(cell, value=as_cell_value([*limits, *limits[-1:] * count][:count]))
            )
    return resized


def _cell(config: Config, name: str, value: float | str, place: Place) -> Cell:
    """The cell for one override. `name` is a keyword, or BLOCK.keyword for a package block's."""
    blocks = {cell.key[0]: cell.block for cell in config.phy.keywords if cell.block}
    prefix, _, rest = name.partition(".")
    block, name = (blocks[normalised(prefix)], rest) if normalised(prefix) in blocks else ("", name)
    general = {normalised(s.keywords[0]): s.keywords[0] for s in keys.ALL if s.keywords}
    keyword = metric_keyword(name) or (None if block else general.get(normalised(name)))
    if not keyword:
        known = [*general.values(), *metric_keywords().values(), *keys.HOST_KEYWORDS]
        raise unknown("keyword", name, known, page=keys.KEYWORD_PAGE)
    in_blocks = is_package_keyword(keyword)
    if block and not in_blocks:
        raise SettingError(f"{keyword} does not belong to a package block. Leave out {block}")
    if block and normalised(block) not in map(
        normalised, Sheet(config.phy.keywords).package_blocks()
    ):
        return Cell(keyword, value, block, place, typed=True)  # refused, unless PKG_NAME follows
    if in_blocks and not block and (names := Sheet(config.phy.keywords).package_blocks()):
        raise SettingError(f"{keyword} comes from the package blocks. Write {names[0]}.{keyword}")
    return keys.with_truth_as_number(Cell(keyword, value, block, place))
