"""The values that describe a line, a package, a host board and a PHY."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from comtl import units
from comtl.errors import SettingError, naming_setting, unknown
from comtl.phy.cells import Cell
from comtl.units import Frequency, Quantity, TimesFb

PathKind = Literal["signal", "fext", "next"]
CUSTOM = "custom"


def _check(owner: object, quantity: Quantity, *fields: str) -> None:
    """Refuse implausible values in `fields`, each a number, a tuple of them, or unset."""
    for name in fields:
        value = getattr(owner, name)
        with naming_setting(name):
            for item in value if isinstance(value, tuple | list) else (value,):
                if item is not None and not isinstance(item, TimesFb):
                    quantity.check(item)


def ft_from_rise_time(tt_ps: float) -> float:
    """The transmitter filter's corner in GHz for a 20% to 80% rise time: ft*Tt = 0.2365."""
    return 236.5 / units.RISE_TIME.check(tt_ps)


@dataclass(frozen=True, kw_only=True)
class LineModel:
    """The parameters of Equations 93A-9 to 93A-14, in the standard's own symbols."""

    gamma0: float = 0.0  # 1/mm
    a1: float  # ns^0.5/mm
    a2: float  # ns/mm
    tau: float  # ns/mm
    zc: float  # ohm, differential
    r0: float = 50.0  # ohm, single-ended
    name: str = CUSTOM
    origin: str = "given by the user"
    fitted_to_ghz: float = math.inf

    def __post_init__(self) -> None:
        for name, quantity in units.LINE_PARAMETERS.items():
            _check(self, quantity, name)
        _check(self, units.IMPEDANCE, "r0")


@dataclass(frozen=True, kw_only=True)
class SectionModel:
    """A superseded line made of whole 1 mm sections, defined at 100 ohm differential."""

    rho0: float
    rho1: float
    tau: float
    g0: float
    g1: complex
    g2: complex
    g4: complex
    r0: float = 50.0
    name: str
    origin: str
    fitted_to_ghz: float = math.inf


Line = LineModel | SectionModel


def override_line(line: Line, *, r0: float | None = None, **values: float | None) -> Line:
    """`line` with the values that are not None. A changed line no longer bears its name."""
    line = line if r0 is None else replace(line, r0=r0)
    given: dict[str, Any] = {key: value for key, value in values.items() if value is not None}
    if not given:
        return line
    if isinstance(line, SectionModel):
        raise SettingError(
            f"{line.name} is a section model, so {', '.join(given)} cannot be set. "
            "Start from a model such as bj-host"
        )
    changed = [key for key, value in given.items() if value != getattr(line, key)]
    if not changed:
        return line
    origin = f"{line.name} with {', '.join(changed)} overridden"
    return replace(line, name=CUSTOM, origin=origin, **given)


@dataclass(frozen=True, kw_only=True)
class PackageModel:
    """A device package from the die: Cd1, Ls1, Cd2, Ls2, ..., Cb, line segments, Cp."""

    line: LineModel  # its zc is the first segment's
    length_mm: float  # of the first segment
    cd_ff: tuple[float, ...] = ()
    ls_nh: tuple[float, ...] = ()
    cb_ff: float = 0.0
    cp_ff: float = 0.0
    segments: tuple[tuple[float, float], ...] = ()  # (mm, ohm) of each after the first
    name: str = CUSTOM
    origin: str = "given by the user"

    def __post_init__(self) -> None:
        _check(self, units.LENGTH, "length_mm")
        _check(self, units.CAPACITANCE, "cd_ff", "cb_ff", "cp_ff")
        _check(self, units.INDUCTANCE, "ls_nh")
        for length_mm, zc in self.segments:
            units.LENGTH.check(length_mm)
            units.IMPEDANCE.check(zc)
        if len(self.cd_ff) != len(self.ls_nh):
            raise SettingError(
                f"the die ladder has {len(self.cd_ff)} Cd and {len(self.ls_nh)} Ls values. "
                "Give as many of each; 0 leaves one out"
            )


@dataclass(frozen=True, kw_only=True)
class Host:
    """The two host boards: from each device, C0, the line, then C1. Pairs are (TX, RX)."""

    line: Line | None = None
    tx_length_mm: float | None = None
    rx_length_mm: float | None = None
    fext_length_mm: float | None = None
    next_length_mm: float | None = None
    c0_ff: tuple[float, float] = (0.0, 0.0)
    c1_ff: tuple[float, float] = (0.0, 0.0)
    rx_zc: float | None = None  # ohm, where the receiver's line differs from the transmitter's
    name: str = CUSTOM
    origin: str = "given by the user"
    # Where Include PCB = 2 has taken the transmitter's board away, the host with it.
    _as_written: "Host | None" = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        lengths = ("tx_length_mm", "rx_length_mm", "fext_length_mm", "next_length_mm")
        _check(self, units.LENGTH, *lengths)
        _check(self, units.CAPACITANCE, "c0_ff", "c1_ff")
        _check(self, units.IMPEDANCE, "rx_zc")


@dataclass(frozen=True, kw_only=True)
class Phy:
    """A PHY's settings. Each frequency is in GHz or a TimesFb; `ghz` resolves it.

    The defaults are those of the COM script for a workbook that gives the rate alone.
    """

    fb_gbd: float
    ft: Frequency = TimesFb(4.0)
    fr: Frequency = TimesFb(4.0)
    fmin: Frequency = 0.05
    fmax: Frequency = TimesFb(1.0)
    r0_ohm: float = 50.0
    host: Host = Host()
    ft_fext: Frequency = TimesFb(4.0)
    ft_next: Frequency = TimesFb(4.0)
    a_fext_v: float | None = None
    a_next_v: float | None = None
    icn_fmax: Frequency | None = None  # where ICN's band ends elsewhere than ILD's
    name: str = CUSTOM
    origin: str = "given by the user"
    keywords: tuple[Cell, ...] = field(default=(), repr=False)  # read by the figure that uses them

    def __post_init__(self) -> None:
        _check(self, units.RATE, "fb_gbd")
        _check(self, units.CUTOFF, "ft", "fr", "ft_fext", "ft_next")
        _check(self, units.FREQUENCY, "fmin", "fmax", "icn_fmax")
        _check(self, units.IMPEDANCE, "r0_ohm")
        _check(self, units.AMPLITUDE, "a_fext_v", "a_next_v")
        check_band(*self.band_ghz)
        check_band(*self.icn_band_ghz)

    def ghz(self, frequency: Frequency) -> float:
        """`frequency` in GHz at this PHY's rate."""
        return frequency.factor * self.fb_gbd if isinstance(frequency, TimesFb) else frequency

    @property
    def nyquist_ghz(self) -> float:
        return self.fb_gbd / 2

    @property
    def band_ghz(self) -> tuple[float, float]:
        return self.ghz(self.fmin), self.ghz(self.fmax)

    @property
    def icn_band_ghz(self) -> tuple[float, float]:
        return self.ghz(self.fmin), self.ghz(self.fmax if self.icn_fmax is None else self.icn_fmax)


def check_band(fmin_ghz: float, fmax_ghz: float) -> None:
    """Refuse a band that is empty or upside down."""
    if not fmin_ghz < fmax_ghz:
        raise SettingError(
            f"the band is upside down or empty: fmin {fmin_ghz:.10g} GHz, "
            f"fmax {fmax_ghz:.10g} GHz. Give an fmin below fmax"
        )


@dataclass(frozen=True)
class Convention:
    """One way to evaluate FOM_ILD and ICN; docs/conventions.md compares them."""

    name: str
    matches: str
    like_com: bool  # widens the band to the next point, and fits again for the Nyquist value
    divisor: Literal["points", "band", "baud"]


DEFAULT_CONVENTION = "standard"
CONVENTIONS = {
    convention.name: convention
    for convention in (
        Convention("standard", "Equation 93A-54", like_com=False, divisor="points"),
        Convention("com-band", "COM 2.76 to 4.50", like_com=True, divisor="band"),
        Convention("com-baud", "COM 4.80, 4.14 and 4.18", like_com=True, divisor="baud"),
    )
}


def find_convention(name: str) -> Convention:
    """The convention with this name, in any letter case."""
    if convention := CONVENTIONS.get(name.strip().lower()):
        return convention
    raise unknown("convention", name, CONVENTIONS)
