"""Every setting, declared once with its TOML key, flag and keyword; and each command's set."""

from collections.abc import Iterable
from dataclasses import fields, replace
from decimal import Decimal
from functools import cache
from typing import Any

from comtl import units
from comtl.errors import SettingError
from comtl.notices import CAUSES, parse_causes
from comtl.phy.cells import Cell, normalised
from comtl.phy.keywords import SKEWS, InUnit, keywords_of, switch
from comtl.phy.limits import SCALAR_LIMITS, Limits
from comtl.phy.models import (
    CONVENTIONS,
    CUSTOM,
    DEFAULT_CONVENTION,
    Host,
    LineModel,
    Phy,
    find_convention,
    ft_from_rise_time,
)
from comtl.settings.fixtures import parse_fixtures, parse_two_x_thru
from comtl.settings.mask_tables import parse_masks
from comtl.settings.model_file import MODELS, PACKAGES, package_or_case, resolve_model
from comtl.settings.preset_files import every_phy_name, preset_phy_name
from comtl.settings.setting import Setting, parse_count, parse_switch
from comtl.settings.specs import parse_scope
from comtl.touchstone.ports import parse_lanes, parse_modes
from comtl.units import parse_cutoff, parse_frequency

Settings = tuple[Setting[Any], ...]

KEYWORD_PAGE = "docs/reference/keywords.md"


def _phy(value: object) -> str | None:
    """The name of the preset PHY that `value` means, or None for "custom"."""
    return None if str(value).lower() == CUSTOM else preset_phy_name(str(value))


def _rise_time(value: object) -> float:
    return ft_from_rise_time(units.RISE_TIME.parse(value))


def _names(value: object) -> tuple[str, ...]:
    return tuple(str(name).lower() for name in (value if isinstance(value, list) else [value]))


def _each_end(quantity: units.Quantity, value: object) -> tuple[float, float]:
    """Parse one value for both ends, or a list [TX, RX], into a (TX, RX) pair."""
    ends = [quantity.parse(item) for item in (value if isinstance(value, list) else [value])]
    if len(ends) not in (1, 2):
        raise SettingError("give one value, or two as [TX, RX]")
    return ends[0], ends[-1]


def _ends(cell: Cell, exponent: int = 0) -> float | list[float]:
    ends = [float(Decimal(repr(value)).scaleb(exponent)) for value in cell.numbers(1, 2)]
    return ends if len(ends) > 1 else ends[0]


def _port_order(cell: Cell) -> object:
    return ",".join(f"{port:g}" for port in cell.numbers(4)) if cell.text() else []


def _corner(key: str, field: str, keyword: str, help: str = "") -> Setting[units.Frequency]:
    return Setting(
        key,
        parse_cutoff,
        "GHz",
        help,
        fills=(Phy, field),
        keywords=(keyword,),
        cell=lambda cell: f"{cell.number()!r}fb",
        absent="4fb",
    )


def _amplitude(path: str, end: str, *keywords: str) -> Setting[float]:
    """Declare an aggressor's amplitude for ICN: in a workbook, the largest of any package case."""
    return Setting(
        f"icn.a_{path}",
        units.AMPLITUDE.parse,
        "V",
        f"The {end}-end aggressors' peak amplitude.",
        fills=(Phy, f"a_{path}_v"),
        keywords=keywords,
        cell=lambda cell: max(cell.numbers()),
    )


def _gamma(index: int, name: str) -> Setting[float]:
    return _line(name, ("board_tl_gamma0_a1_a2",), cell=lambda cell: cell.numbers(3)[index])


def _line(name: str, keywords: tuple[str, ...], **more: Any) -> Setting[float]:
    quantity = units.LINE_PARAMETERS[name]
    return Setting(
        f"host.{name}",
        quantity.parse,
        quantity.unit,
        LINE_HELP[name],
        fills=(LineModel, name),
        keywords=keywords,
        **more,
    )


def _length(end: str, absent_mm: float, help: str = "") -> Setting[float]:
    return Setting(
        f"host.{end}_length",
        units.LENGTH.parse,
        "mm",
        help,
        fills=(Host, f"{end}_length_mm"),
        keywords=(f"z_bp ({end.upper()})",),
        absent=absent_mm,
    )


def _capacitor(number: int, side: str) -> Setting[tuple[float, float]]:
    return Setting(
        f"host.c{number}",
        lambda value: _each_end(units.CAPACITANCE, value),
        "fF",
        f"Each board's capacitor on the {side} side.",
        fills=(Host, f"c{number}_ff"),
        keywords=(f"C_{number}",),
        cell=lambda cell: _ends(cell, 6),
        absent=0.0,
    )


LINE_HELP = {
    "gamma0": "Override the line's loss at DC.",
    "a1": "Override the line's sqrt(f) term.",
    "a2": "Override the line's term in f.",
    "tau": "Override the line's delay.",
    "zc": "Override the line's differential impedance.",
}
REQUIRED = object()  # as `absent`: a workbook must have the keyword

PHY = Setting(
    "phy",
    _phy,
    "NAME",
    "The PHY; comtl presets lists them.",
    absent=CUSTOM,
    choices=every_phy_name,
)
FB = Setting(
    "fb",
    units.RATE.parse,
    "GBd",
    "Signalling rate.",
    fills=(Phy, "fb_gbd"),
    keywords=("f_b",),
    absent=REQUIRED,
)
FMIN = Setting(
    "fmin",
    parse_frequency,
    "GHz",
    "Lower edge of the band.",
    fills=(Phy, "fmin"),
    keywords=("f_1", "f_min"),
    absent=REQUIRED,
)
FMAX = Setting(
    "fmax",
    parse_frequency,
    "GHz",
    "Upper edge of the band. It may be a multiple of the rate, such as 1fb.",
    fills=(Phy, "fmax"),
    keywords=("f_2_ILD", "f_2"),
    absent="1fb",
)
FT = _corner(
    "ft",
    "ft",
    "f_v",
    "The transmitter's filter corner, in GHz or as a multiple of the rate, such as 4fb.",
)
TT = Setting("tt", _rise_time, "ps", "The transmitter's 20% to 80% rise time; sets ft.", sets=(FT,))
FR = _corner(
    "fr",
    "fr",
    "f_r",
    "The receiver's filter corner, in GHz or as a multiple of the rate, such as 0.75fb.",
)
R0 = Setting(
    "r0",
    units.IMPEDANCE.parse,
    "ohm",
    "Single-ended reference impedance.",
    fills=(Phy, "r0_ohm"),
    keywords=("R_0",),
    absent=50.0,
)
PORTS = Setting(
    "ports",
    parse_lanes,
    "ORDER",
    "in+,in-,out+,out- such as 1,3,2,4, or D1,D2 for mixed-mode data. Picks a lane "
    "and overrides detection.",
    keywords=("Port Order",),
    cell=_port_order,
    repeatable=True,
)
MODES = Setting(
    "modes",
    parse_modes,
    "LIST",
    "Each port's mode, such as D1,D2,C1,C2, for a mixed-mode file that does not declare them.",
)
FIXTURE = Setting(
    "fixture",
    parse_fixtures,
    "FILE",
    "Take this fixture off both ends; its first port faces the analyser. Of two, the first is at "
    "the transmitter.",
    repeatable=True,
)
TWO_X_THRU = Setting(
    "2xthru",
    parse_two_x_thru,
    "FILE",
    "Split this 2x-thru into two fixtures, and take them off.",
    sets=(FIXTURE,),
    repeatable=True,  # so that a second one is refused, and does not replace the first
)
STRICT = Setting("strict", parse_switch, help="Refuse a lane whose data gets a warning.")
ACCEPT = Setting(
    "accept",
    parse_causes,
    "CAUSE",
    f"Judge in spite of this cause, also with --strict: {', '.join(CAUSES)}. Repeatable.",
    choices=CAUSES,
    repeatable=True,
)
EXPECT_FEXT = Setting(
    "expect_fext", parse_count, "N", "Warn if a lane has fewer FEXT aggressors than this."
)
EXPECT_NEXT = Setting(
    "expect_next", parse_count, "N", "Warn if a lane has fewer NEXT aggressors than this."
)
CONVENTION = Setting(
    "convention",
    lambda value: find_convention(str(value)).name,
    "NAME",
    f"{', '.join(CONVENTIONS)}: the standard's equations, or those of a version of the COM script."
    f"  [default: {DEFAULT_CONVENTION}]",
    choices=CONVENTIONS,
)

FT_FEXT = _corner("icn.ft_fext", "ft_fext", "f_f")
FT_NEXT = _corner("icn.ft_next", "ft_next", "f_n")
ICN_TT = Setting(
    "icn.tt",
    _rise_time,
    "ps",
    "The aggressors' 20% to 80% rise time; sets ft.",
    sets=(FT_FEXT, FT_NEXT),
)
ICN_FT = Setting(
    "icn.ft",
    parse_cutoff,
    "GHz",
    "The aggressors' filter corner, in GHz or as a multiple of the rate, such as 4fb.",
    sets=(FT_FEXT, FT_NEXT),
)
ICN_FMAX = Setting(
    "icn.fmax", parse_frequency, fills=(Phy, "icn_fmax"), keywords=("f_2",), absent="1fb"
)
A_FEXT = _amplitude("fext", "far", "A_ft", "A_fe")
A_NEXT = _amplitude("next", "near", "A_nt", "A_ne")

MODEL = Setting(
    "host.model",
    resolve_model,
    "NAME",
    "The boards' line: a preset, or a .toml file from tline or extract.",
    fills=(Host, "line"),
    absent="bj-host",
    choices=MODELS,
)
GAMMA0, A1, A2 = _gamma(0, "gamma0"), _gamma(1, "a1"), _gamma(2, "a2")
TAU = _line("tau", ("board_tl_tau",))
ZC = Setting(
    "host.zc",
    lambda value: _each_end(units.IMPEDANCE, value),
    "ohm",
    LINE_HELP["zc"],
    fills=(LineModel, "zc"),
    keywords=("board_Z_c",),
    cell=_ends,
)
TX_LENGTH = _length("tx", 151.0, "The transmitter's board on a signal path.")
RX_LENGTH = _length("rx", 151.0, "The receiver's board, on every path.")
FEXT_LENGTH, NEXT_LENGTH = _length("fext", 72.0), _length("next", 72.0)
AGGRESSOR_LENGTH = Setting(
    "host.aggressor_length",
    units.LENGTH.parse,
    "mm",
    "The transmitter's board on a crosstalk path.",
    sets=(FEXT_LENGTH, NEXT_LENGTH),
)
HOST_LENGTH = Setting(
    "host.length",
    units.LENGTH.parse,
    "mm",
    "The length of all four host boards: TX, RX, FEXT and NEXT.",
    sets=(TX_LENGTH, RX_LENGTH, FEXT_LENGTH, NEXT_LENGTH),
    flag_name="--host-length",
)
C0, C1 = _capacitor(0, "device"), _capacitor(1, "connector")
PACKAGE = Setting(
    "host.package",
    lambda value: package_or_case(str(value)),
    "NAME",
    "Add packages, die to die: a preset, or those of the COM settings as config, case1, case2, ...",
    choices=lambda: [*PACKAGES, "config"],
)
PACKAGE_LENGTH = Setting(
    "host.package_length", units.LENGTH.parse, "mm", "The packages' first segment."
)

LIMITS = {
    name: Setting(
        f"limits.{name}",
        limit.quantity.parse,
        limit.quantity.unit,
        f"Fail {'above' if limit.is_max else 'below'} this {limit.label}.",
        fills=(Limits, limit.field),
    )
    for name, limit in SCALAR_LIMITS.items()
}
MAX_STEP = Setting(
    "limits.max_step",
    units.PERCENT_OF_BAND.parse,
    "%",
    "The widest frequency step that covers a limit, as a share of the band.  "
    f"[default: {Limits().max_step_pct:g}]",
    fills=(Limits, "max_step_pct"),
)
TMIN = Setting(
    "limits.tmin",
    units.TIME.parse,
    "ns",
    "The round trip at which the window starts.  [default: just inside the channel]",
    fills=(Limits, "tmin_ns"),
)
TMAX = Setting(
    "limits.tmax",
    units.TIME.parse,
    "ns",
    "The round trip at which the window ends.  [default: just before the far end]",
    fills=(Limits, "tmax_ns"),
)
IL_AT = Setting(
    "limits.il_at",
    units.FREQUENCY.parse,
    "GHz",
    "Where --max-il and --min-il apply.  [default: Nyquist]",
    fills=(Limits, "il_at_ghz"),
)
ADVISORY = Setting("limits.advisory", _names, fills=(Limits, "advisory"))
MASKS = Setting("masks", parse_masks)
SCOPE = Setting("spec", parse_scope)

ALL: Settings = (
    *(declared for declared in list(globals().values()) if isinstance(declared, Setting)),
    *LIMITS.values(),
)


def settings_to_read(used: Iterable[Setting[Any]]) -> set[Setting[Any]]:
    """The settings to read from a workbook for a command that uses those in `used`."""
    return {PHY, FB, *(target for setting in used for target in (setting, *setting.sets))}


def limits(*names: str) -> Settings:
    """The settings of the limits with these names, and those that say where the limits apply."""
    il_at = [IL_AT] if "max_il" in names else []
    return (*(LIMITS[name] for name in names), *il_at, MAX_STEP)


READING: Settings = (PORTS, MODES, STRICT, ACCEPT)
FIXTURES: Settings = (FIXTURE, TWO_X_THRU)
EXPECTED: Settings = (EXPECT_FEXT, EXPECT_NEXT)
LOSS: Settings = (PHY, R0, FB, TT, FT, FR, FMIN, FMAX, CONVENTION)
CROSSTALK: Settings = (
    *(PHY, R0, FB, ICN_TT, ICN_FT, FR, FMIN, replace(FMAX, sets=(FMAX, ICN_FMAX))),
    *(A_FEXT, A_NEXT, CONVENTION),
)
BOARDS: Settings = (MODEL, TX_LENGTH, RX_LENGTH, AGGRESSOR_LENGTH, GAMMA0, A1, A2, TAU, ZC, C0, C1)
# What `com` and `check` take of the boards. Beside the packages' impedance, --zc would be unclear.
HOSTS: Settings = (
    MODEL,
    HOST_LENGTH,
    replace(
        ZC, help="The host boards' impedance, at both ends.", sets=(ZC,), flag_name="--host-zc"
    ),
)
# The names under which --set and --sweep take the last two.
HOST_KEYWORDS: dict[str, Setting[Any]] = {"host_length": HOST_LENGTH, "host_zc": ZC}


# The workbook keywords that COM, ERL and TDR read for themselves, with no Setting. Their
# declarations are imported on first use, so that a run without COM settings starts sooner.


def _declarations() -> list[type]:
    from comtl.phy import cases, com, erl, eye
    from comtl.phy.ffe import Ffe

    declared: list[type] = [
        com.Link,
        com.Equalisers,
        com.Dfe,
        com.Calibration,
        eye.EyeLimits,
        eye.Window,
    ]
    return [*declared, cases.Dies, cases.Block, Ffe, erl.Probe, erl.Gate]


@cache
def metric_keywords() -> dict[str, str]:
    """The usual spelling of every keyword that COM, ERL or TDR reads, by its normalised form."""
    from comtl.phy import erl, unsupported

    refused = {*unsupported.WITH_DFE, *unsupported.WITH_FFE, *erl.UNSUPPORTED}
    names = (
        *sorted(refused),
        "PKG_NAME",
        ".START",
        *(name for cls in _declarations() for name in keywords_of(cls)),
    )
    return {normalised(name): name for name in names}


def metric_keyword(text: str) -> str | None:
    """The usual spelling of `text` if it is a keyword that COM, ERL or TDR reads; else None."""
    from comtl.phy.com import TX_TAP

    key = normalised(text)
    return key if TX_TAP.fullmatch(key) else metric_keywords().get(key)


def with_truth_as_number(cell: Cell) -> Cell:
    """The cell with 1 for TRUE and 0 for FALSE, unless its keyword takes a quantity."""
    truth = {"true": 1.0, "false": 0.0}.get(cell.shown.lower())
    if truth is None or not metric_keyword(cell.keyword):
        return cell
    declared = (field.metadata for cls in _declarations() for field in fields(cls))
    quantities = {
        name for one in declared if one and one["read"] is not switch for name in one["keywords"]
    }
    is_quantity = cell.keyword in {*quantities, *SKEWS} - {"Include PCB", "ERL"}
    return cell if is_quantity or cell.keyword.startswith("c(") else replace(cell, value=truth)


def is_package_keyword(keyword: str) -> bool:
    """Whether the keyword is one that a package block, from .START to .END, can hold."""
    from comtl.phy.cases import Block

    return keyword in keywords_of(Block)


def host_setting(keyword: str) -> Setting[Any] | None:
    """The setting behind `host_length` or `host_zc`; None for any other keyword."""
    return HOST_KEYWORDS.get(normalised(keyword).replace("-", "_"))


def keyword_unit(keyword: str) -> str:
    """The unit in which --set and --sweep take a keyword's numbers; empty if it has none."""
    if host := host_setting(keyword):
        return host.unit
    name = normalised(keyword.rpartition(".")[2] if ".." not in keyword else keyword)
    in_own_unit = (FB, FMIN, FMAX, R0, TAU, ZC, TX_LENGTH, RX_LENGTH, FEXT_LENGTH, NEXT_LENGTH)
    known = {setting.keywords[0]: setting.unit for setting in in_own_unit}
    known |= dict.fromkeys(SKEWS, "ps") | {"C_0": "nF", "C_1": "nF", "f_r": "fb"}
    for declared in (field.metadata for cls in _declarations() for field in fields(cls)):
        if declared and isinstance(declared["read"], InUnit):
            known |= dict.fromkeys(declared["keywords"], declared["read"].unit)
    return {normalised(own): unit for own, unit in known.items()}.get(name, "")
