"""Masks as a TOML file gives them, and how those of several files combine."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from comtl import units
from comtl.errors import SettingError, naming_setting, unknown
from comtl.phy.limits import Mask, MaskSegment
from comtl.settings.setting import parse_switch
from comtl.text import quoted

_SEGMENT_KEYS = ("fmin", "fmax", "a0", "a1", "a2", "a4", "log", "f0")
_MASK_KEYS = ("name", "quantity", "bound", "points", "segments", "advisory", "edges")
_USUAL_BOUND = {
    "il": "max",
    "ild": "abs",
    **dict.fromkeys(("rl", "rlcd", "rldc", "rlcc", "cl", "cl_il", "icr"), "min"),
}
_UNNAMED = "UNNAMED"  # a name from a file is in lower case


def _table(value: object, keys: tuple[str, ...], required: tuple[str, ...]) -> Mapping[str, Any]:
    if not isinstance(value, dict):
        raise SettingError(f"{quoted(value)} must be a table with {' and '.join(required)}")
    for key in value:
        if key not in keys:
            raise unknown("key", key, keys)
    for key in required:
        if key not in value:
            raise SettingError(f"{key} is missing. Add it")
    return value


def _list(value: object, example: str) -> list[Any]:
    if not isinstance(value, list):
        raise SettingError(f"{quoted(value)} must be a list. Write it like {example}")
    return value


def _segment(value: object) -> MaskSegment:
    table = _table(value, _SEGMENT_KEYS, ("fmin", "fmax"))
    terms = _SEGMENT_KEYS[2:-1]
    if not table.keys() & terms:
        raise SettingError("a segment needs at least one of a0, a1, a2, a4 and log")
    if ("log" in table) != ("f0" in table):
        raise SettingError("the term log*log10(f/f0) needs both log and f0. Give both")
    fmin, fmax, f0 = (units.FREQUENCY.parse(table.get(key, 1)) for key in ("fmin", "fmax", "f0"))
    return MaskSegment(
        fmin, fmax, **{k: units.LEVEL.parse(table.get(k, 0)) for k in terms}, f0_ghz=f0
    )


def _point(value: object) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise SettingError(f"{quoted(value)} is not a point. Write each as [GHz, dB]")
    return units.FREQUENCY.parse(value[0]), units.LEVEL.parse(value[1])


def _mask(value: object) -> Mask:
    table = _table(value, _MASK_KEYS, ("quantity",))
    quantity: Any = str(table["quantity"]).lower()
    if quantity not in _USUAL_BOUND:
        raise unknown("mask quantity", quantity, _USUAL_BOUND)
    bound: Any = str(table.get("bound", _USUAL_BOUND[quantity])).lower()
    words = re.findall(r"\w+", str(table.get("name", "")).lower())
    name = "_".join(words or [_UNNAMED])  # it names columns
    if ("points" in table) == ("segments" in table):
        raise SettingError("give either points or segments")
    if "points" in table:
        points = _list(table["points"], "[[0.05, 2], [12.89, 15]]")
        mask = Mask.from_points(name, quantity, bound, [_point(point) for point in points])
    else:
        segments = _list(table["segments"], "[{fmin = 0.05, fmax = 13, a0 = 1, a2 = 0.9}]")
        mask = Mask(name, quantity, bound, tuple(map(_segment, segments)))
    advisory, edges = (parse_switch(table.get(key, False)) for key in ("advisory", "edges"))
    return replace(mask, advisory=advisory, edges=edges)


def parse_masks(value: object) -> tuple[Mask, ...]:
    masks = []
    for number, table in enumerate(_list(value, "[[masks]], in double brackets"), 1):
        with naming_setting(f"mask {number}"):
            masks.append(_mask(table))
    return tuple(masks)


def merged(earlier: Sequence[Mask], later: Sequence[Mask]) -> tuple[Mask, ...]:
    """The masks of two layers together. A later mask replaces an earlier one of the same name.

    A mask without a name replaces nothing, and is given an unused name such as il_max_mask_2.
    """
    renewed = {mask.name for mask in later}
    kept = [mask for mask in earlier if mask.name not in renewed]
    masks: list[Mask] = []
    for mask in later:
        if mask.name == _UNNAMED:
            taken = renewed | {other.name for other in (*kept, *masks)}
            base = f"{mask.quantity}_{mask.bound}_mask"
            names = (f"{base}_{n}" if n > 1 else base for n in count(1))
            mask = replace(mask, name=next(name for name in names if name not in taken))
        masks.append(mask)
    return (*masks, *kept)
