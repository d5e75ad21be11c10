"""Every key of a configuration file, and how its value is read. Flags use the same keys."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from comtl import units
from comtl.core.limits import SCALAR_LIMITS, Mask, MaskSegment
from comtl.core.models import CUSTOM, ft_from_rise_time
from comtl.core.ports import parse_lanes, parse_modes
from comtl.core.presets import find_convention, find_package, find_phy
from comtl.errors import SettingError, naming_setting, unknown
from comtl.settings.model_file import resolve_model
from comtl.text import quoted

Parser = Callable[[Any], Any]

_SEGMENT_KEYS = ("fmin", "fmax", "a0", "a1", "a2", "a4")
_MASK_KEYS = ("name", "quantity", "bound", "points", "segments")
_USUAL_BOUND = {"il": "max", "ild": "abs", "rl": "min"}


def _phy(value: object) -> object:
    return CUSTOM if str(value).lower() == CUSTOM else find_phy(str(value))


def _rise_time(value: object) -> float:
    return ft_from_rise_time(units.RISE_TIME.parse(value))


def _each_end(quantity: units.Quantity, value: object) -> tuple[float, float]:
    """One value for both ends, or [TX, RX]."""
    ends = [quantity.parse(item) for item in (value if isinstance(value, list) else [value])]
    if len(ends) not in (1, 2):
        raise SettingError("give one value, or two as [TX, RX]")
    return ends[0], ends[-1]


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
    if len(table) == 2:
        raise SettingError("a segment needs at least one of a0, a1, a2 and a4")
    edges = (units.FREQUENCY.parse(table[key]) for key in _SEGMENT_KEYS[:2])
    return MaskSegment(*edges, *(units.LEVEL.parse(table.get(k, 0)) for k in _SEGMENT_KEYS[2:]))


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
    name = "_".join(words or [quantity, bound, "mask"])  # it names columns
    if ("points" in table) == ("segments" in table):
        raise SettingError("give either points or segments")
    if "points" in table:
        points = _list(table["points"], "[[0.05, 2], [12.89, 15]]")
        return Mask.from_points(name, quantity, bound, [_point(point) for point in points])
    segments = _list(table["segments"], "[{fmin = 0.05, fmax = 13, a0 = 1, a2 = 0.9}]")
    return Mask(name, quantity, bound, tuple(map(_segment, segments)))


def _masks(value: object) -> tuple[Mask, ...]:
    masks = []
    for number, table in enumerate(_list(value, "[[masks]], in double brackets"), 1):
        with naming_setting(f"mask {number}"):
            masks.append(_mask(table))
    return tuple(masks)


PARSERS: Mapping[str, Parser] = {
    "phy": _phy,
    "fb": units.RATE.parse,
    "tt": _rise_time,
    "ft": units.parse_cutoff,
    "fr": units.parse_cutoff,
    "fmin": units.parse_frequency,
    "fmax": units.parse_frequency,
    "r0": units.IMPEDANCE.parse,
    "ports": parse_lanes,
    "modes": parse_modes,
    "convention": lambda value: find_convention(str(value)).name,
    "icn.tt": _rise_time,
    **dict.fromkeys(("icn.ft", "icn.ft_fext", "icn.ft_next"), units.parse_cutoff),
    **dict.fromkeys(("icn.a_fext", "icn.a_next"), units.AMPLITUDE.parse),
    "icn.fmax": units.parse_frequency,
    "host.model": resolve_model,
    **{f"host.{name}": quantity.parse for name, quantity in units.LINE_PARAMETERS.items()},
    "host.zc": partial(_each_end, units.IMPEDANCE),
    **{
        f"host.{name}_length": units.LENGTH.parse
        for name in ("tx", "rx", "aggressor", "fext", "next", "package")
    },
    **dict.fromkeys(("host.c0", "host.c1"), partial(_each_end, units.CAPACITANCE)),
    "host.package": lambda value: find_package(str(value)),
    **{f"limits.{name}": limit.quantity.parse for name, limit in SCALAR_LIMITS.items()},
    "masks": _masks,
}

# Keys that stand for others.
SHORTHANDS = {
    "tt": ("ft",),
    "icn.tt": ("icn.ft_fext", "icn.ft_next"),
    "icn.ft": ("icn.ft_fext", "icn.ft_next"),
    "host.aggressor_length": ("host.fext_length", "host.next_length"),
}
TABLES = ("icn", "host", "limits")


def unknown_key(key: str) -> SettingError:
    """The error for a misspelt key, or a right one in the wrong table."""
    from difflib import get_close_matches

    table, _, leaf = key.lower().replace("-", "_").rpartition(".")
    leaves = {known.rpartition(".")[2] for known in PARSERS}
    close = get_close_matches(leaf, sorted(leaves | set(TABLES)), n=1)
    if not close:
        return SettingError(f"unknown key {quoted(key)}. docs/configuration.md lists the keys")
    homes = [known.rpartition(".")[0] for known in PARSERS if known.rpartition(".")[2] == close[0]]
    home = "" if table in homes or not homes else homes[0] or "top"
    where = {"": "", "top": " at the top of the file, above any [table]"}.get(home, f" in [{home}]")
    return SettingError(f'unknown key {quoted(key)}. Did you mean "{close[0]}"{where}?')
