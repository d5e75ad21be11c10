"""A run's settings, from layers: a preset, then configuration files, then flags."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from comtl.errors import SettingError
from comtl.notices import Accept, Notice, parse_causes, settings_note, texts
from comtl.phrases import Phrase
from comtl.phy.catalogue import DEFAULT_CONVENTION, find_convention
from comtl.phy.cells import REMOVED, Cell, Sheet
from comtl.phy.limits import Limits
from comtl.phy.matlab import parse_rows
from comtl.phy.models import CUSTOM, Host, LineModel, PackageModel, Phy, override_line
from comtl.settings import keys, mask_tables, sheets
from comtl.settings.model_file import is_model_file
from comtl.settings.phys import DEFAULT_PHY, find_phy
from comtl.settings.setting import Entry, Layer, Setting, Values
from comtl.settings.specs import Scope, spec_file
from comtl.settings.toml_layer import toml_layer
from comtl.touchstone.ports import (
    Lanes,
    Mode,
    Modes,
    PortOrder,
    modes_text,
    parse_lanes,
    parse_modes,
)


@dataclass(frozen=True, kw_only=True)
class Config:
    """What configuration files say, ready for the arguments of the same names."""

    phy: Phy
    limits: Limits
    convention: str
    ports: tuple[PortOrder, ...]
    modes: tuple[Mode, ...] | None
    package: PackageModel | str | None = None
    files: tuple[str, ...] = ()  # every file that was read, model files too
    warnings: tuple[str, ...] = ()
    strict: bool = False
    accept: tuple[str, ...] = ()  # the causes in spite of which lanes are judged
    scope: Scope | None = None  # of a clause's limits
    notices: tuple[Notice, ...] = ()


def load_config(*paths: str | os.PathLike[str], spec: str | None = None) -> Config:
    """Read TOML files or COM workbooks, over a clause's `spec`. A later one outranks an earlier."""
    return combine([*spec_layers(spec), *(file_layer(Path(path)) for path in paths)])


def spec_layers(name: str | None) -> list[Layer]:
    return [] if name is None else [replace(toml_layer(spec_file(name)), name="")]


def from_arguments(
    phy: str | Phy,
    ports: Lanes,
    modes: Modes,
    limits: Limits | None,
    strict: bool,
    accept: Accept = (),
    convention: str = DEFAULT_CONVENTION,
) -> Config:
    """The arguments that the public functions share."""
    return Config(
        phy=find_phy(phy),
        limits=limits or Limits(),
        convention=find_convention(convention).name,
        ports=parse_lanes(ports),
        modes=None if modes is None else parse_modes(modes),
        strict=strict,
        accept=parse_causes(accept),
    )


def file_layer(path: Path, used: Iterable[Setting[Any]] = keys.ALL) -> Layer:
    is_workbook = path.suffix.lower() in sheets.SUFFIXES
    if not is_workbook:
        return toml_layer(path)
    from comtl.settings.workbook import workbook_layer

    return workbook_layer(path, used)


def combine(layers: Sequence[Layer], base: str | Phy | None = DEFAULT_PHY) -> Config:
    """`base` is the PHY if no layer names one."""
    values, cells = Values(), list[Cell]()
    notices: list[Notice] = []
    source = ""  # the layer that defined a custom PHY
    after_boards = Values()  # what was given after the last Include PCB, and so outranks it
    for layer in layers:
        new = _parsed(layer)
        if keys.PHY in new.known:
            custom = None in (new.get(keys.PHY), values.known.get(keys.PHY, base or CUSTOM))
            if custom:  # a custom PHY stands or falls whole
                place = next(e.place for e in layer.entries if e.setting is keys.PHY)
                if values.drop(Phy, Host, LineModel) or cells:
                    replaces = Phrase("{} replaces the PHY's values given before", place.text)
                    notices.append(settings_note(replaces))
                cells = []
            elif kept := [
                s.key for s in replace(values).drop(Phy, Host, LineModel) if s not in new.known
            ]:
                finding = f"the configuration still overrides the PHY's {', '.join(kept)}"
                notices.append(settings_note(finding))
            source = layer.name
        if new.get(keys.MODEL):
            values.drop(LineModel)
        new.known[keys.MASKS] = mask_tables.merged(
            values.get(keys.MASKS) or (), new.get(keys.MASKS) or ()
        )
        new.known[keys.ACCEPT] = (*(values.get(keys.ACCEPT) or ()), *(new.get(keys.ACCEPT) or ()))
        values.known |= new.known
        sets_boards = Sheet(layer.cells).find("Include PCB")
        after_boards.known = {} if sets_boards else after_boards.known | new.known
        cells += layer.cells
        notices += layer.notices
    if keys.PHY not in values.known and base is None:
        raise SettingError(
            Phrase(
                "there is no default PHY here. Give {--spec}, {--phy}, or {--config} with a "
                "workbook"
            )
        )
    named = values.known.get(keys.PHY, base)
    phy = _phy(None if named is None else find_phy(named), values, cells, source)
    if (scope := values.get(keys.SCOPE)) and phy.name == CUSTOM and not source:
        phy = replace(phy, name=scope.name, origin=scope.clause)
    boards = Sheet(phy.keywords).find("Include PCB")
    if boards and parse_rows(boards.value) == ((2.0,),) and phy.host.line:
        phy = replace(phy, host=_receivers_board_alone(phy.host, after_boards))
        notices.append(
            settings_note(Phrase("{} is 2, so there is the receiver's board alone", boards.label))
        )
    return Config(
        phy=phy,
        limits=Limits(**values.of(Limits), masks=values.get(keys.MASKS) or ()),
        convention=values.get(keys.CONVENTION) or DEFAULT_CONVENTION,
        ports=values.get(keys.PORTS) or (),
        modes=values.get(keys.MODES),
        package=_package(values),
        files=tuple(file for layer in layers for file in _files(layer)),
        warnings=texts(notices),
        notices=tuple(notices),
        scope=values.get(keys.SCOPE),
        strict=bool(values.get(keys.STRICT)),
        accept=parse_causes(values.get(keys.ACCEPT) or ()),
    )


def _files(layer: Layer) -> list[str]:
    models = [e.raw for e in layer.entries if e.setting is keys.MODEL and is_model_file(e.raw)]
    return [str(file) for file in (layer.name, *models) if file]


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
    changed += dict.fromkeys(cell.keyword for cell in cells if cell not in base.keywords)
    return (
        replace(phy, origin=f"{base.origin}; overridden: {', '.join(changed)}") if changed else phy
    )


def _host(base: Host, values: Values) -> Host:
    host, overrides = replace(base, **values.of(Host)), values.of(LineModel)
    tx_zc, rx_zc = overrides.pop("zc", (None, None if values.get(keys.MODEL) else base.rx_zc))
    if host.line is not None:
        line = override_line(host.line, **overrides, zc=tx_zc)
        host = replace(host, line=line, rx_zc=None if rx_zc == tx_zc else rx_zc)
    elif overrides or tx_zc:
        raise SettingError("the host's line values need a model to start from. Give its model")
    return host if host == base else replace(host, name=CUSTOM, origin="given by the user")


def _receivers_board_alone(host: Host, later: Values) -> Host:
    absent: dict[str, Any] = dict.fromkeys(
        ("tx_length_mm", "fext_length_mm", "next_length_mm"), 0.0
    )
    absent |= {"c0_ff": (0.0, host.c0_ff[1]), "c1_ff": (0.0, host.c1_ff[1])}
    return replace(host, **absent | later.of(Host), _as_written=host)


def _package(values: Values) -> PackageModel | str | None:
    package, length_mm = values.get(keys.PACKAGE), values.get(keys.PACKAGE_LENGTH)
    if length_mm is None:
        return package
    if not isinstance(package, PackageModel):
        raise SettingError(
            Phrase("a package length needs a preset package. Give {--package}, such as ck")
        )
    return replace(package, length_mm=length_mm)


def reading_values(config: Config) -> dict[str, object]:
    return {
        "ports": [str(order) for order in config.ports] or None,
        "modes": modes_text(config.modes) if config.modes else None,
        "config": list(config.files),
        "strict": config.strict,
        "accept": list(config.accept),
        "warnings": list(texts(config.notices, "command")),
    }
