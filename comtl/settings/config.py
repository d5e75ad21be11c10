"""A run's settings, from layers: a preset, then configuration files, then flags."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from comtl.errors import SettingError
from comtl.notices import Notice, parse_causes, texts
from comtl.phrases import Phrase
from comtl.phy.limits import Limits
from comtl.phy.models import DEFAULT_CONVENTION, PackageModel, Phy
from comtl.settings import keys, sheets, specs
from comtl.settings.fixtures import NamedFixtures
from comtl.settings.merging import build_phy, merge
from comtl.settings.model_file import is_model_file
from comtl.settings.phys import DEFAULT_PHY, find_phy
from comtl.settings.setting import Layer, Setting, Typed, Values
from comtl.settings.specs import Clause, Scope, for_name, spec_file
from comtl.settings.toml_layer import toml_layer
from comtl.touchstone.ports import Mode, PortOrder, modes_text


@dataclass(frozen=True, kw_only=True)
class Config:
    """The settings of a run, as `load_config` reads them from files and a spec.

    Attributes
    ----------
    phy : Phy
        The PHY, with every override applied.
    limits : Limits
        The limits and masks that lanes are judged against.
    convention : str
        Whose arithmetic FOM_ILD and ICN follow: "standard", "com-band" or "com-baud".
    ports : tuple
        The port order of each lane to read. Empty if the order is to be detected.
    modes : tuple or None
        The mode of each port, for mixed-mode data whose file does not say so.
    package : PackageModel or str or None
        The package that `pcb_path` adds, or the name of a COM package case, such as "case2".
    files : tuple of str
        Every file that was read, model files too.
    warnings : tuple of str
        The text of each of `notices`.
    strict : bool
        Whether a doubt about a lane's data is an error.
    accept : tuple of str
        The causes of doubt, such as "band", in spite of which lanes are judged.
    scope : Scope or None
        Under a spec: its name, its clause, and the requirements that its limits leave unjudged.
    notices : tuple of Notice
        Notes on the settings, such as a cell that the COM script would read differently.
    expect_fext, expect_next : int or None
        How many aggressors of each kind a lane should have. With None, a cable's spec says.
    """

    phy: Phy
    limits: Limits
    convention: str
    ports: tuple[PortOrder, ...]
    modes: tuple[Mode, ...] | None
    package: PackageModel | str | None = None
    files: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    strict: bool = False
    accept: tuple[str, ...] = ()
    scope: Scope | None = None
    notices: tuple[Notice, ...] = ()
    _clauses: tuple[Clause, ...] = field(default=(), compare=False)  # of each spec in it
    # The SHA-256 of the bytes that were read for each of `files`.
    _digests: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    expect_fext: int | None = None
    expect_next: int | None = None
    _typed: tuple[Typed, ...] = field(default=(), compare=False)
    _fixtures: NamedFixtures = field(default_factory=NamedFixtures)
    _phy_assumed: bool = field(default=False, compare=False)  # nothing named a PHY

    def __repr__(self) -> str:
        parts = [f"phy={self.phy.name!r}"]
        if self.scope:
            parts.append(f"spec={self.scope.name!r}")
        if self.files:
            parts.append(f"files={[Path(file).name for file in self.files]}")
        return f"Config({', '.join(parts)})"


def load_config(*paths: str | os.PathLike[str], spec: str | None = None) -> Config:
    """Read settings from TOML files or COM workbooks.

    Parameters
    ----------
    *paths : str or path
        TOML files, or workbooks (.xlsx, .xlsm, .xls, .csv, .mat). A later file outranks an
        earlier one.
    spec : str, optional
        The name of a clause's PHY and limits to start from, such as "100gbase-cr1". The files
        outrank it.

    Returns
    -------
    Config
        The settings. The PHY is 100gbase-cr4 if neither a file nor the spec gives one.

    Raises
    ------
    InputError
        If a file cannot be read.
    SettingError
        If a key, a value or the spec's name cannot be used.
    """
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise SettingError("load_config takes each path as an argument. Write load_config(*paths)")
    return combine([*spec_layers(spec), *(file_layer(Path(path)) for path in paths)])


def spec_layers(name: str | None) -> list[Layer]:
    """The layer of the spec with this name, in a list; an empty list for None."""
    if name is None:
        return []
    layer = toml_layer(spec_file(name))
    entries = [
        replace(entry, raw=for_name(entry.raw, name)) if entry.setting is keys.SCOPE else entry
        for entry in layer.entries
    ]
    return [replace(layer, name="", entries=entries)]


def file_layer(path: Path, used: Iterable[Setting[Any]] = keys.ALL) -> Layer:
    """Read a TOML file or a workbook as a layer. Of a workbook, only the settings in `used`."""
    is_workbook = path.suffix.lower() in sheets.SUFFIXES
    if not is_workbook:
        return toml_layer(path)
    from comtl.settings.workbook import workbook_layer

    return workbook_layer(path, used)


def combine(layers: Sequence[Layer], base: str | Phy | None = DEFAULT_PHY) -> Config:
    """The Config that `layers` give, each outranking those before it.

    `base` is the PHY to use if no layer names one. With None, a layer must name one.
    """
    return replace(_config(layers, base), _clauses=tuple(_clauses(layers)))


def _clauses(layers: Sequence[Layer]) -> Iterator[Clause]:
    """What each spec among the layers asks for. One that has a built-in spec's name is that."""
    for count, layer in enumerate(layers, 1):
        for entry in layer.entries:
            if entry.setting is keys.SCOPE:
                scope, own = specs.parse_scope(entry.raw), layers[:count]
                if layer.name and scope.name in specs.names():
                    own = spec_layers(scope.name)
                config = _config(own, DEFAULT_PHY)
                has_phy = any(e.setting is keys.PHY for one in own for e in one.entries)
                title = scope.clause or f"the spec {scope.name}"
                yield Clause(
                    title, config.limits, config.phy if has_phy else None, config.convention
                )


def _config(layers: Sequence[Layer], base: str | Phy | None) -> Config:
    merged = merge(layers)
    values = merged.values
    if keys.PHY not in values.known and base is None:
        raise SettingError(
            Phrase(
                "there is no default PHY here. Give {--spec}, {--phy}, or {--config} with a "
                "workbook"
            )
        )
    named = values.known.get(keys.PHY, base)
    phy, phy_notices = build_phy(None if named is None else find_phy(named), merged)
    notices = [*merged.notices, *phy_notices]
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
        expect_fext=values.get(keys.EXPECT_FEXT),
        expect_next=values.get(keys.EXPECT_NEXT),
        _typed=tuple(typed for layer in layers for typed in layer.typed()),
        _fixtures=values.get(keys.FIXTURE) or NamedFixtures(),
        _phy_assumed=keys.PHY not in values.known,
        strict=bool(values.get(keys.STRICT)),
        accept=parse_causes(values.get(keys.ACCEPT) or ()),
    )


def _files(layer: Layer) -> list[str]:
    models = [e.raw for e in layer.entries if e.setting is keys.MODEL and is_model_file(e.raw)]
    return [str(file) for file in (layer.name, *models) if file]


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
    """How the inputs were read, as the named values that go into a result's settings."""
    return {
        "ports": [str(order) for order in config.ports] or None,
        "modes": modes_text(config.modes) if config.modes else None,
        "config": list(config.files),
        "strict": config.strict,
        "accept": list(config.accept),
        "warnings": list(texts(config.notices, "command")),
    }
