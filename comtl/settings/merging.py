"""How layers of settings outrank one another, and the PHY that results from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from comtl.errors import SettingError
from comtl.notices import Notice, settings_note
from comtl.phrases import Phrase
from comtl.phy.cells import REMOVED, Cell, Sheet
from comtl.phy.matlab import parse_rows
from comtl.phy.models import CUSTOM, Host, LineModel, Phy, override_line
from comtl.settings import keys, mask_tables
from comtl.settings.setting import Entry, Layer, Setting, Values

_OVERRIDDEN = "; overridden: "


@dataclass
class Merged:
    """The settings that remain once each layer has overridden those before it."""

    values: Values = field(default_factory=Values)
    cells: list[Cell] = field(default_factory=list)
    cells_of_another_preset: list[Cell] = field(default_factory=list)  # given before it changed
    notices: list[Notice] = field(default_factory=list)
    phy_file: str = ""  # the last file that chose or defined the PHY; empty for flags and specs
    # What was given after the last Include PCB, and so outranks it.
    after_include_pcb: Values = field(default_factory=Values)


def merge(layers: Sequence[Layer]) -> Merged:
    """Parse the layers and apply them in order.

    Masks and accepted causes add up, and a later spec cannot lower a cable's lane count.
    """
    merged = Merged()
    values = merged.values
    for layer in layers:
        new = _parsed(layer)
        if new.get(keys.MODEL):
            values.drop(LineModel)
        if keys.PHY in new.known:
            _change_phy(merged, layer, new)
        new.known[keys.MASKS] = mask_tables.merged(
            values.get(keys.MASKS) or (), new.get(keys.MASKS) or ()
        )
        new.known[keys.ACCEPT] = (*(values.get(keys.ACCEPT) or ()), *(new.get(keys.ACCEPT) or ()))
        if (scope := new.get(keys.SCOPE)) and (earlier := values.get(keys.SCOPE)):
            lanes = max(scope.lanes or 0, earlier.lanes or 0) or None
            new.known[keys.SCOPE] = replace(scope, lanes=lanes)
        values.known |= new.known
        if Sheet(layer.cells).find("Include PCB"):
            merged.after_include_pcb = Values()
        else:
            merged.after_include_pcb.known |= new.known
        merged.cells += layer.cells
        merged.notices += layer.notices
    return merged


def _change_phy(merged: Merged, layer: Layer, new: Values) -> None:
    """Prepare `merged` for a layer that names a PHY, and note what becomes of earlier values.

    A change to or from a custom PHY discards the PHY's earlier values. A change from one preset
    to another keeps them as overrides.
    """
    values = merged.values
    was_custom = keys.PHY in values.known and values.get(keys.PHY) is None
    if was_custom or new.get(keys.PHY) is None:
        if values.drop(Phy, Host, LineModel) or merged.cells:
            place = next(entry.place for entry in layer.entries if entry.setting is keys.PHY)
            finding = Phrase("{} replaces the PHY's values given before", place.text)
            merged.notices.append(settings_note(finding))
        merged.cells = []
    elif kept := [s.key for s in replace(values).drop(Phy, Host, LineModel) if s not in new.known]:
        merged.notices.append(_still_overrides(kept))
    if values.get(keys.PHY) not in (None, new.get(keys.PHY)):
        merged.cells_of_another_preset = list(merged.cells)
    merged.phy_file = layer.name


def _still_overrides(names: list[str]) -> Notice:
    return settings_note(f"the configuration still overrides the PHY's {', '.join(names)}")


def _changed_keywords(cells: list[Cell], preset: Phy) -> list[str]:
    """The keywords of the cells that differ from the preset's, as `--set` would name them."""
    changed = (cell for cell in cells if cell not in preset.keywords)
    return list(dict.fromkeys(".".join(filter(None, (c.block, c.keyword))) for c in changed))


def build_phy(base: Phy | None, merged: Merged) -> tuple[Phy, list[Notice]]:
    """`base` with the merged settings applied, and any notes on it. None makes a custom PHY."""
    phy = _phy(base, merged.values, merged.cells, merged.phy_file)
    if (scope := merged.values.get(keys.SCOPE)) and phy.name == CUSTOM and not merged.phy_file:
        phy = replace(phy, name=scope.name, origin=scope.clause)
    in_force = [cell for cell in merged.cells_of_another_preset if cell in phy.keywords]
    kept = _changed_keywords(in_force, base) if base else []
    notes = [_still_overrides(kept)] if kept else []
    boards = Sheet(phy.keywords).find("Include PCB")
    if boards and parse_rows(boards.value) == ((2.0,),) and phy.host.line:
        host = _without_tx_board(phy.host, merged.after_include_pcb)
        finding = Phrase("{} is 2, so there is the receiver's board alone", boards.label)
        return replace(phy, host=host), [*notes, settings_note(finding)]
    return phy, notes


def _parsed(layer: Layer) -> Values:
    setters: dict[Setting[Any], Entry] = {}
    for entry in layer.entries:
        for target in entry.setting.sets or (entry.setting,):
            if (first := setters.setdefault(target, entry)) is not entry:
                other = first.place.without_file or first.place.file
                raise SettingError(
                    Phrase(
                        "{}: it sets the same value as {}. Give one of them",
                        entry.place.text,
                        other,
                    )
                )
    return Values({target: entry.value() for target, entry in setters.items()})


def _phy(base: Phy | None, values: Values, cells: list[Cell], source: str) -> Phy:
    changes = values.of(Phy)
    sheet = Sheet([*(base.keywords if base else ()), *cells])
    keywords = tuple(cell for cell in sheet if cell.value != REMOVED)
    if base is None:
        if values.get(keys.FB) is None:
            raise SettingError("a custom PHY needs its signalling rate. Give fb")
        origin = f"from {Path(source).name}" if source else "given by the user"
        return Phy(**changes, host=_host(Host(), values), origin=origin, keywords=keywords)
    phy = replace(
        base, **changes, host=_host(base.host._as_written or base.host, values), keywords=keywords
    )
    filling = ((s.key, s.fills[1]) for s in keys.ALL if s.fills and s.fills[0] is Phy)
    changed = [key for key, name in filling if getattr(phy, name) != getattr(base, name)]
    changed += _changed_keywords(cells, base)
    return replace(phy, origin=_with_overrides(base.origin, changed)) if changed else phy


def _with_overrides(origin: str, changed: list[str]) -> str:
    """A PHY's origin, with these names added to its list of what was overridden."""
    own, _, earlier = origin.partition(_OVERRIDDEN)
    names = dict.fromkeys([*filter(None, earlier.split(", ")), *changed])
    return f"{own}{_OVERRIDDEN}{', '.join(names)}"


def _host(base: Host, values: Values) -> Host:
    host, overrides = replace(base, **values.of(Host)), values.of(LineModel)
    tx_zc, rx_zc = overrides.pop("zc", (None, None if values.get(keys.MODEL) else base.rx_zc))
    if host.line is not None:
        line = override_line(host.line, **overrides, zc=tx_zc)
        host = replace(host, line=line, rx_zc=None if rx_zc == tx_zc else rx_zc)
    elif overrides or tx_zc:
        raise SettingError(
            "this PHY has no host boards, so their line's values have no model to start from. Take "
            "a cable's PHY, such as 100gbase-cr1, or give the boards' model"
        )
    return host if host == base else replace(host, name=CUSTOM, origin="given by the user")


def _without_tx_board(host: Host, later: Values) -> Host:
    """The host for Include PCB = 2: no transmitter's board, but for values given `later`."""
    absent: dict[str, Any] = dict.fromkeys(
        ("tx_length_mm", "fext_length_mm", "next_length_mm"), 0.0
    )
    absent |= {"c0_ff": (0.0, host.c0_ff[1]), "c1_ff": (0.0, host.c1_ff[1])}
    return replace(host, **absent | later.of(Host), _as_written=host)
