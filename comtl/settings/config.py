"""A run's settings, from layers: a preset, then configuration files, then flags."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from comtl.core.limits import SCALAR_LIMITS, Limits
from comtl.core.models import CUSTOM, Host, PackageModel, Phy, override_line
from comtl.core.ports import Mode, PortOrder
from comtl.core.presets import DEFAULT_CONVENTION, DEFAULT_PHY, PHYS
from comtl.errors import SettingError, naming_setting
from comtl.settings import workbook
from comtl.settings.keys import PARSERS, SHORTHANDS, TABLES, unknown_key
from comtl.settings.model_file import is_model_file
from comtl.settings.toml_file import read_toml
from comtl.units import LINE_PARAMETERS

_PHY_FIELDS = {
    "fb": "fb_gbd",
    "r0": "r0_ohm",
    "icn.fmax": "icn_fmax",
    **{key: key for key in ("ft", "fr", "fmin", "fmax")},
    **{f"icn.ft_{path}": f"ft_{path}" for path in ("fext", "next")},
    **{f"icn.a_{path}": f"a_{path}_v" for path in ("fext", "next")},
}
_HOST_FIELDS = {
    **{f"host.{end}_length": f"{end}_length_mm" for end in ("tx", "rx", "fext", "next")},
    **{f"host.{name}": f"{name}_ff" for name in ("c0", "c1")},
}
_LINE_KEYS = tuple(f"host.{name}" for name in LINE_PARAMETERS)


@dataclass(frozen=True, kw_only=True)
class Config:
    """What configuration files say, ready for the arguments of the same names."""

    phy: Phy
    limits: Limits
    convention: str
    ports: tuple[PortOrder, ...]
    modes: tuple[Mode, ...] | None
    package: PackageModel | None
    files: tuple[str, ...]  # every file that was read, model files too
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Layer:
    """Values as written, by key. `place` names a key's flag or cell for an error."""

    name: str
    raw: Mapping[str, object]
    place: Callable[[str], str]


def load_config(*paths: str | os.PathLike[str]) -> Config:
    """Read TOML files or COM workbooks. A later file outranks an earlier one."""
    return combine([file_layer(Path(path)) for path in paths])


def file_layer(path: Path) -> Layer:
    if path.suffix.lower() in workbook.SUFFIXES:
        found = workbook.read_workbook(path)
        return Layer(str(path), found.values, lambda key: f"{path}: {found.places.get(key, key)}")
    raw: dict[str, object] = {}
    for key, value in read_toml(path).items():
        is_table = key in TABLES and isinstance(value, dict)
        raw |= {f"{key}.{k}": v for k, v in value.items()} if is_table else {key: value}
    if is_model_file(raw.get("host.model")):
        raw["host.model"] = path.parent / str(raw["host.model"])
    with naming_setting(str(path)):
        for key in raw:
            if key not in PARSERS:
                raise unknown_key(key)
    return Layer(str(path), raw, lambda key: f"{path}: {key}")


def combine(layers: Sequence[Layer]) -> Config:
    values: dict[str, Any] = {}
    warnings, files = [], []
    source = ""  # the layer that defined a custom PHY
    for layer in layers:
        new = _parsed(layer)
        if "phy" in new:
            earlier = [k for k in values if k in (*_PHY_FIELDS, *_HOST_FIELDS, *_LINE_KEYS)]
            if CUSTOM in (new["phy"], values.get("phy")):  # a custom PHY stands or falls whole
                values = {k: v for k, v in values.items() if k not in (*earlier, "host.model")}
                if earlier:
                    warnings.append(f"{layer.place('phy')} replaces the PHY's values given before")
            elif kept := [key for key in earlier if key not in new]:
                warnings.append(f"the configuration still overrides the PHY's {', '.join(kept)}")
            source = layer.name
        if "host.model" in new:
            values = {k: v for k, v in values.items() if k not in _LINE_KEYS}
        if "masks" in new:
            renewed = {mask.name for mask in new["masks"]}
            new["masks"] += tuple(m for m in values.get("masks", ()) if m.name not in renewed)
        values |= new
        files += [layer.name] if layer.name else []
        files += [str(model)] if is_model_file(model := layer.raw.get("host.model")) else []
    scalars = {s.field: values.get(f"limits.{name}") for name, s in SCALAR_LIMITS.items()}
    return Config(
        phy=_phy(values, source),
        limits=Limits(**scalars, masks=values.get("masks", ())),
        convention=values.get("convention", DEFAULT_CONVENTION),
        ports=values.get("ports", ()),
        modes=values.get("modes"),
        package=_package(values),
        files=tuple(files),
        warnings=tuple(warnings),
    )


def _parsed(layer: Layer) -> dict[str, Any]:
    values: dict[str, Any] = {}
    setters: dict[str, str] = {}
    for key, raw in layer.raw.items():
        with naming_setting(layer.place(key)):
            value = PARSERS[key](raw)
            for target in SHORTHANDS.get(key, (key,)):
                if target in setters:
                    other = layer.place(setters[target]).rpartition(": ")[2]
                    raise SettingError(f"it sets the same value as {other}. Give one of them")
                values[target], setters[target] = value, key
    return values


def _fields(values: Mapping[str, Any], fields: Mapping[str, str]) -> dict[str, Any]:
    return {field: values[key] for key, field in fields.items() if key in values}


def _phy(values: Mapping[str, Any], source: str) -> Phy:
    base, changes = values.get("phy", PHYS[DEFAULT_PHY]), _fields(values, _PHY_FIELDS)
    if base == CUSTOM:
        if "fb" not in values:
            raise SettingError("a custom PHY needs its signalling rate. Give fb")
        origin = f"from {Path(source).name}" if source else "given by the user"
        return Phy(**changes, host=_host(Host(), values), origin=origin)
    phy: Phy = replace(base, **changes, host=_host(base.host, values))
    changed = [key for key, f in _PHY_FIELDS.items() if getattr(phy, f) != getattr(base, f)]
    if changed:
        return replace(phy, origin=f"{base.origin}; overridden: {', '.join(changed)}")
    return phy


def _host(base: Host, values: Mapping[str, Any]) -> Host:
    line = values.get("host.model", base.line)
    overrides = {key.removeprefix("host."): values[key] for key in _LINE_KEYS if key in values}
    tx_zc, rx_zc = overrides.pop("zc", (None, None))
    if line is not None:
        line = override_line(line, **overrides, zc=tx_zc)
    elif overrides or tx_zc:
        raise SettingError("the host's line values need a model to start from. Give its model")
    host = replace(
        base, **_fields(values, _HOST_FIELDS), line=line, rx_zc=None if rx_zc == tx_zc else rx_zc
    )
    return host if host == base else replace(host, name=CUSTOM, origin="given by the user")


def _package(values: Mapping[str, Any]) -> PackageModel | None:
    package: PackageModel | None = values.get("host.package")
    if "host.package_length" not in values:
        return package
    if package is None:
        raise SettingError("a package length needs a package. Give --package too")
    return replace(package, length_mm=values["host.package_length"])
