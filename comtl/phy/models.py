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
    """The corner frequency of the transmitter's filter for a rise time, from ft*Tt = 0.2365.

    Parameters
    ----------
    tt_ps : float
        The 20% to 80% rise time, in ps.

    Returns
    -------
    float
        The corner in GHz, as `Phy` takes it for `ft`, `ft_fext` and `ft_next`.

    Raises
    ------
    SettingError
        If the rise time is not from 0.2 to 2000 ps.
    """
    return 236.5 / units.RISE_TIME.check(tt_ps)


@dataclass(frozen=True, kw_only=True)
class LineModel:
    """A uniform differential transmission line, by Equations 93A-9 to 93A-14.

    `comtl.MODELS` holds the presets. An implausible value raises a SettingError.

    Attributes
    ----------
    gamma0 : float
        The propagation coefficient at DC, in 1/mm.
    a1 : float
        The coefficient of the term in sqrt(f), for conductor loss, in ns^0.5/mm.
    a2 : float
        The coefficient of the term in f, for dielectric loss, in ns/mm.
    tau : float
        The delay, in ns/mm.
    zc : float
        The differential characteristic impedance, in ohm.
    r0 : float
        The single-ended reference impedance, in ohm.
    name, origin : str
        What reports call it, and where its values come from.
    fitted_to_ghz : float
        The highest frequency that the values were fitted to, in GHz. Use above it gets a note.
    data_sheet_ghz : float or None
        For a line made from a data sheet, the frequency in GHz at which its loss is right.
    """

    gamma0: float = 0.0
    a1: float
    a2: float
    tau: float
    zc: float
    r0: float = 50.0
    name: str = CUSTOM
    origin: str = "given by the user"
    fitted_to_ghz: float = math.inf
    data_sheet_ghz: float | None = None
    _doubts: tuple[str, ...] = field(default=(), compare=False)  # those of the fit that made it

    def __post_init__(self) -> None:
        for name, quantity in units.LINE_PARAMETERS.items():
            _check(self, quantity, name)
        _check(self, units.IMPEDANCE, "r0")

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={getattr(self, name):.5g}" for name in units.LINE_PARAMETERS)
        return f"LineModel({self.name}: {values})"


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

    def __repr__(self) -> str:
        return f"SectionModel({self.name})"


Line = LineModel | SectionModel


def override_line(line: Line, *, r0: float | None = None, **values: float | None) -> Line:
    """A copy of `line` with each value that is not None. If one but r0 differs, it is "custom"."""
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
    """A device package. From the die outward: Cd1, Ls1, Cd2, Ls2, ..., Cb, line segments, Cp.

    `comtl.PACKAGES` holds the presets. An implausible value raises a SettingError.

    Attributes
    ----------
    line : LineModel
        The loss and delay of every segment, and the impedance of the first.
    length_mm : float
        The length of the first segment, in mm.
    cd_ff : tuple of float
        The shunt capacitances of the die's ladder, in fF.
    ls_nh : tuple of float
        The series inductance after each of `cd_ff`, in nH. 0 leaves one out.
    cb_ff : float
        The bump's capacitance, in fF.
    cp_ff : float
        The capacitance between the package and the board, in fF.
    segments : tuple of (float, float)
        The length in mm and the differential impedance in ohm of each segment after the first.
    name, origin : str
        What reports call it, and where its values come from.
    """

    line: LineModel
    length_mm: float
    cd_ff: tuple[float, ...] = ()
    ls_nh: tuple[float, ...] = ()
    cb_ff: float = 0.0
    cp_ff: float = 0.0
    segments: tuple[tuple[float, float], ...] = ()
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

    def __repr__(self) -> str:
        lengths = " + ".join(f"{mm:g}" for mm in (self.length_mm, *(mm for mm, _ in self.segments)))
        return f"PackageModel({self.name}: {lengths} mm of {self.line.name})"


@dataclass(frozen=True, kw_only=True)
class Host:
    """The host boards at the two ends of a link. From each device outward: C0, a line, C1.

    Attributes
    ----------
    line : LineModel or None
        The boards' trace, such as ``comtl.MODELS["ck-host"]``. None if there are no boards.
    tx_length_mm : float or None
        The length of the transmitter's board on a signal path, in mm.
    rx_length_mm : float or None
        The length of the receiver's board, in mm.
    fext_length_mm, next_length_mm : float or None
        The length of the aggressor's board on a FEXT path and on a NEXT path, in mm.
    c0_ff : (float, float)
        The shunt capacitance on the device side of the (TX, RX) boards, in fF.
    c1_ff : (float, float)
        The shunt capacitance on the connector side of the (TX, RX) boards, in fF.
    rx_zc : float or None
        The differential impedance of the receiver's board in ohm, if it is not that of `line`.
    name, origin : str
        What reports call it, and where its values come from.
    """

    line: Line | None = None
    tx_length_mm: float | None = None
    rx_length_mm: float | None = None
    fext_length_mm: float | None = None
    next_length_mm: float | None = None
    c0_ff: tuple[float, float] = (0.0, 0.0)
    c1_ff: tuple[float, float] = (0.0, 0.0)
    rx_zc: float | None = None
    name: str = CUSTOM
    origin: str = "given by the user"
    # Where Include PCB = 2 has taken the transmitter's board away, the host with it.
    _as_written: "Host | None" = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        lengths = ("tx_length_mm", "rx_length_mm", "fext_length_mm", "next_length_mm")
        _check(self, units.LENGTH, *lengths)
        _check(self, units.CAPACITANCE, "c0_ff", "c1_ff")
        _check(self, units.IMPEDANCE, "rx_zc")

    def __repr__(self) -> str:
        lengths = {"TX": self.tx_length_mm, "RX": self.rx_length_mm}
        parts = [self.line.name if self.line else "no line"]
        parts += [f"{end} {mm:g} mm" for end, mm in lengths.items() if mm is not None]
        return f"Host({self.name}: {', '.join(parts)})"


@dataclass(frozen=True, kw_only=True)
class Phy:
    """The settings of a physical layer: its rate, band, filters, host boards and COM keywords.

    `comtl.PHYS` holds the presets; `dataclasses.replace` makes a changed copy of one. The defaults
    are those of the COM script for a workbook that gives the rate alone.

    Attributes
    ----------
    fb_gbd : float
        The signalling rate, in GBd.
    ft, fr : float or TimesFb
        The corners of the transmitter's and the receiver's filters, in GHz or as multiples of fb.
    fmin, fmax : float or TimesFb
        The edges of the band for ILD and ICN, in GHz or as multiples of fb.
    r0_ohm : float
        The single-ended reference impedance, in ohm.
    host : Host
        The host boards.
    ft_fext, ft_next : float or TimesFb
        The corners of the far-end and near-end aggressors' filters, in GHz or as multiples of fb.
    a_fext_v, a_next_v : float or None
        The far-end and near-end aggressors' peak amplitudes for ICN, in V.
    icn_fmax : float or TimesFb or None
        The upper edge of ICN's band, in GHz or as a multiple of fb. None means `fmax`.
    name, origin : str
        What reports call it, and where its values come from.
    keywords : tuple
        The workbook keywords that COM, ERL and TDR read, with their values as written.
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
    icn_fmax: Frequency | None = None
    name: str = CUSTOM
    origin: str = "given by the user"
    keywords: tuple[Cell, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        _check(self, units.RATE, "fb_gbd")
        _check(self, units.CUTOFF, "ft", "fr", "ft_fext", "ft_next")
        _check(self, units.FREQUENCY, "fmin", "fmax", "icn_fmax")
        _check(self, units.IMPEDANCE, "r0_ohm")
        _check(self, units.AMPLITUDE, "a_fext_v", "a_next_v")
        check_band(*self.band_ghz)
        check_band(*self.icn_band_ghz)

    def __repr__(self) -> str:
        fmin_ghz, fmax_ghz = self.band_ghz
        return f"Phy({self.name}: {self.fb_gbd:.10g} GBd, {fmin_ghz:.4g} to {fmax_ghz:.4g} GHz)"

    def ghz(self, frequency: Frequency) -> float:
        """Convert a frequency to GHz at this PHY's signalling rate.

        Parameters
        ----------
        frequency : float or TimesFb
            In GHz, or as a multiple of fb.

        Returns
        -------
        float
            The frequency in GHz.
        """
        return frequency.factor * self.fb_gbd if isinstance(frequency, TimesFb) else frequency

    @property
    def nyquist_ghz(self) -> float:
        """Half the signalling rate, in GHz."""
        return self.fb_gbd / 2

    @property
    def band_ghz(self) -> tuple[float, float]:
        """The lower and upper edges of ILD's band, in GHz."""
        return self.ghz(self.fmin), self.ghz(self.fmax)

    @property
    def icn_band_ghz(self) -> tuple[float, float]:
        """The lower and upper edges of ICN's band, in GHz."""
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
    """One way to evaluate FOM_ILD and ICN; docs/methods/loss.md compares them."""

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
