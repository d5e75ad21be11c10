"""From what a command or a function was given to its Config. Both come through `configure`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from pathlib import Path
from typing import Any

from comtl.errors import SettingError, naming_setting
from comtl.files.content import digests_of_settings
from comtl.notices import Accept, parse_causes, settings_note, texts
from comtl.phrases import Phrase, Text
from comtl.phy.cells import Sheet, normalised
from comtl.phy.limits import SCALAR_LIMITS, DefaultValue, Limits
from comtl.phy.models import CUSTOM, DEFAULT_CONVENTION, Phy, find_convention
from comtl.phy.switches import is_on
from comtl.settings import keys, mask_tables
from comtl.settings.config import Config, combine, file_layer, spec_layers
from comtl.settings.fixtures import NamedFixtures, parse_fixtures, parse_two_x_thru
from comtl.settings.overrides import Keywords, with_entries, with_keywords
from comtl.settings.phys import DEFAULT_PHY, PHYS, find_phy
from comtl.settings.setting import Entry, Layer, parse_count
from comtl.text import quoted
from comtl.touchstone.ports import Lanes, Modes, parse_lanes, parse_modes

# The workbook's keyword for each limit that it can set.
_THRESHOLDS = {
    "min_com": "COM Pass threshold",
    "min_erl": "ERL Pass threshold",
    "min_eh": "EH_min",
    "max_eh": "EH_max",
    "max_vec": "VEC Pass threshold",
}

_HOST_ARGUMENTS = ("model=", "host_length_mm=", "host_zc=")

File = str | os.PathLike[str]
Configs = Config | File | Iterable[File] | None


@dataclass(frozen=True)
class Uses:
    """The settings that one kind of work reads. A workbook is read for these and for no others."""

    flagged: keys.Settings = ()  # its command has a flag for each
    _: KW_ONLY
    unflagged: keys.Settings = ()
    default_phy: str | None = DEFAULT_PHY
    shows_default: bool = True  # --help names the default PHY
    keywords: bool = False  # it takes --set
    every_lane: bool = False  # a port order from a file picks no lane of a larger file

    @property
    def settings(self) -> keys.Settings:
        return (*self.flagged, *self.unflagged)


def configure(
    uses: Uses, spec: str | None, files: Sequence[File], given: Sequence[Entry]
) -> Config:
    """The settings of a spec, then of each file, then those `given`. Later ones outrank earlier."""
    if spec is not None and any(entry.setting is keys.PHY for entry in given):
        raise _two_phys()
    with digests_of_settings() as digests:
        layers = [*spec_layers(spec), *(file_layer(Path(file), uses.settings) for file in files)]
        config = combine([*layers, Layer("", given)], uses.default_phy)
    read = tuple((file, digests[file]) for file in config.files if file in digests)
    return replace(config, _digests=read)


def with_overrides(
    uses: Uses, config: Config, keywords: Keywords | None, *, ports_given: bool
) -> Config:
    """`config` with single workbook keywords changed.

    A port order that the caller gave picks a lane. One from a file or a keyword may not.
    """
    changed = with_keywords(config, keywords, used=uses.settings) if keywords else config
    changed = _with_stricter_thresholds(changed)
    if keys.HOST_LENGTH in uses.flagged:
        for typed in changed._typed:
            if typed.names[0].startswith("host.") and not typed.place.file:
                require_boards(changed.phy, typed.place.text)
    if ports_given:
        return replace(changed, ports=config.ports)
    return replace(changed, ports=tuple(replace(o, usual=uses.every_lane) for o in changed.ports))


def require_boards(phy: Phy, option: Text) -> None:
    """Refuse an option for the host boards, if this PHY's COM adds none."""
    if not is_on(Sheet(phy.keywords), "Include PCB"):
        cell = Sheet(phy.keywords).find("Include PCB")
        if phy.host.line is not None and (phy.name == CUSTOM or (cell and cell.place.flag)):
            finding = "{} is for host boards, and Include PCB is off. Set it to 1, or leave out {}"
            raise SettingError(Phrase(finding, option, option))
        raise SettingError(
            Phrase(
                "{} is for host boards, and the PHY {} adds none: its channel is the whole path. "
                "Take a cable's PHY, such as 100gbase-cr1, or join a board to the channel with "
                "cascade",
                option,
                phy.name,
            )
        )


def limit_over(config: Config, keyword: str) -> str | None:
    """The name of the limit that takes the place of a threshold's keyword, if that limit is set."""
    for name, threshold in _THRESHOLDS.items():
        if normalised(keyword) == normalised(threshold) and config.limits.scalar(name) is not None:
            return name
    return None


def _with_stricter_thresholds(config: Config) -> Config:
    """`config` with each limit raised to the PHY's own threshold, where that was meant to count.

    A limit outranks a workbook's threshold. But a spec's limit is only a floor, and a threshold
    that was typed as a single keyword is as deliberate as a limit. Of those, the stricter applies.
    """
    sheet, limits, notices = Sheet(config.phy.keywords), config.limits, list(config.notices)
    for name, keyword in _THRESHOLDS.items():
        scalar, limit, cell = SCALAR_LIMITS[name], limits.scalar(name), sheet.find(keyword)
        if limit is None or cell is None or not cell.text():
            continue
        is_floor = any(clause.limits.scalar(name) == limit for clause in config._clauses)
        is_typed = bool(cell.place.flag) or cell.typed
        if (is_floor or cell.place.flag) and scalar.is_stricter(cell.number(), limit):
            stricter: dict[str, Any] = {scalar.field: cell.number()}
            limits = replace(limits, **stricter)
        elif is_typed and cell.number() != limit and (is_floor or cell.place.flag):
            finding = Phrase("{} is not applied: {} is {:g}", cell.label, name, limit)
            notices.append(settings_note(finding, f"To loosen the limit, set {name}"))
    return replace(config, limits=limits, notices=tuple(notices), warnings=texts(notices))


def from_call(
    uses: Uses,
    *,
    spec: str | None,
    config: Configs,
    phy: str | Phy | None,
    ports: Lanes,
    modes: Modes,
    strict: bool | None,
    accept: Accept,
    limits: Limits | None = None,
    convention: str | None = None,
    settings: Keywords | None = None,
    expect_fext: int | None = None,
    expect_next: int | None = None,
    fixture: object = None,
    two_x_thru: object = None,
    model: object = None,
    host_length: object = None,
    host_zc: object = None,
) -> Config:
    """The Config for a public function's arguments, which outrank `config` as flags do."""
    _require_kind("spec", spec, str, "a spec's name")
    _require_kind("phy", phy, str | Phy, "a PHY's name, or a Phy")
    _require_kind("limits", limits, Limits, "a Limits; a file of limits goes to config=")
    _require_kind("settings", settings, Mapping, 'a dict, such as {"N_b": 16}')
    if isinstance(strict, str):
        raise SettingError("strict= cannot take text. Give True or False")
    base = _base(uses, spec, config, phy)
    orders = parse_lanes(ports)
    merged = replace(
        base,
        limits=_limits_over(base.limits, limits),
        convention=base.convention if convention is None else find_convention(convention).name,
        ports=orders or base.ports,
        modes=base.modes if modes is None else parse_modes(modes),
        strict=base.strict if strict is None else bool(strict),
        accept=parse_causes([*base.accept, *parse_causes(accept or ())]),
        expect_fext=_count("expect_fext", expect_fext, base.expect_fext),
        expect_next=_count("expect_next", expect_next, base.expect_next),
        _fixtures=named_fixtures(fixture, two_x_thru) or base._fixtures,
    )
    hosts = zip(keys.HOSTS, (model, host_length, host_zc), _HOST_ARGUMENTS, strict=True)
    if entries := [Entry(setting, raw, name) for setting, raw, name in hosts if raw is not None]:
        merged = with_entries(merged, entries)
    return with_overrides(uses, merged, settings, ports_given=bool(orders))


def named_fixtures(fixture: object, two_x_thru: object) -> NamedFixtures | None:
    """What a function's `fixture=` and `two_x_thru=` name; None if neither is given."""
    if two_x_thru is None:
        with naming_setting("fixture="):
            return None if fixture is None else parse_fixtures(fixture)
    if fixture is not None:
        raise SettingError("two_x_thru= holds the fixtures of both ends. Leave out fixture=")
    with naming_setting("two_x_thru="):
        return parse_two_x_thru(two_x_thru)


def _count(argument: str, value: int | None, otherwise: int | None) -> int | None:
    with naming_setting(f"{argument}="):
        return otherwise if value is None else parse_count(value)


def _require_kind(argument: str, value: object, kind: Any, wanted: str) -> None:
    if value is not None and not isinstance(value, kind):
        raise SettingError(f"{argument}= cannot take a {type(value).__name__}. Give {wanted}")


def _two_phys() -> SettingError:
    return SettingError(Phrase("{--spec} brings its own PHY. Leave out {--phy}"))


def _base(uses: Uses, spec: str | None, config: Configs, phy: str | Phy | None) -> Config:
    """What the spec, the files and the PHY say."""
    if spec is not None and phy is not None:
        raise _two_phys()
    if isinstance(config, Config):
        if spec is not None:
            raise SettingError("this Config is complete. Give spec= to load_config instead")
        return config if phy is None else _with_phy(config, find_phy(phy))
    files = _files(config)
    if phy is not None and not files:
        return Config(
            phy=find_phy(phy), limits=Limits(), convention=DEFAULT_CONVENTION, ports=(), modes=None
        )
    if isinstance(phy, Phy) and PHYS.get(phy.name) != phy:
        return _with_phy(configure(replace(uses, default_phy=DEFAULT_PHY), None, files, []), phy)
    name = phy.name if isinstance(phy, Phy) else phy
    return configure(uses, spec, files, [] if name is None else [Entry(keys.PHY, name, "phy=")])


def _with_phy(config: Config, phy: Phy) -> Config:
    """`config` with a whole other PHY, unless that would lose what it says about its own."""
    is_plain_preset = config.scope is None and PHYS.get(config.phy.name) == config.phy
    if phy != config.phy and not is_plain_preset:
        raise SettingError(
            "config= has settings of its own for the PHY, which phy= would drop. Leave out phy=, "
            "or give a preset's name with the files' paths"
        )
    return replace(config, phy=phy, _phy_assumed=False)


def _files(config: object) -> list[File]:
    if config is None:
        return []
    files: list[Any] = [config]
    if isinstance(config, Iterable) and not isinstance(config, str | dict):
        files = [*config]
    for file in files:
        if not isinstance(file, str | os.PathLike) or file == "":
            raise SettingError(
                f"config= cannot take {quoted(file)}. Give a path, a list of paths, or one Config "
                "from load_config"
            )
    return files


def _limits_over(earlier: Limits, later: Limits | None) -> Limits:
    """Each limit that `later` sets, and the others of `earlier`. Masks are replaced by name."""
    if later is None:
        return earlier
    values = {own.name: getattr(later, own.name) for own in fields(Limits)}
    given: dict[str, Any] = {
        name: value
        for name, value in values.items()
        if not (
            value is None or isinstance(value, DefaultValue) or (name, value) == ("advisory", ())
        )
    }
    given["masks"] = mask_tables.merged(earlier.masks, later.masks)
    return replace(earlier, **given)
