"""Quantities as people type them (`5.9in`, `10 MHz`, `0.75fb`), and their plausible ranges."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from comtl.errors import SettingError
from comtl.text import quoted

_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,3})?)\s*(.*)", re.I | re.S)
_SPELLINGS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{GREEK SMALL LETTER MU}": "u"})
_SYNONYMS = {
    "\N{GREEK SMALL LETTER OMEGA}": "ohm",
    "ohms": "ohm",
    "inch": "in",
    "inches": "in",
    "mils": "mil",
    "db/inch": "db/in",
    "gbaud": "gbd",
}


class CommaError(SettingError):
    """A value has a comma: a decimal one, or that of a list."""


def _split(value: object) -> tuple[Decimal, str]:
    """The number and the lower-case unit in `value`."""
    text = str(value).casefold().translate(_SPELLINGS).strip()
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise SettingError(f"{quoted(value)} is not a number. Write one such as 12.5")
    if "," in match[2]:
        raise CommaError(f"{quoted(value)} has a comma. Give one number, with a decimal point")
    return Decimal(match[1]), _SYNONYMS.get(match[2], match[2])


@dataclass(frozen=True)
class Quantity:
    """A physical quantity's units and plausible range.

    `scales` gives each unit's size in the first one, which is the unit of bare numbers, of parsed
    values and of `low`, `high` and `typical`.
    """

    noun: str
    scales: Mapping[str, str]
    low: float
    high: float
    typical: float
    zero_allowed: bool = False

    @property
    def unit(self) -> str:
        return next(iter(self.scales))

    def parse(self, value: object) -> float:
        """`value`, a number or text with an optional unit, in this quantity's own unit."""
        number, unit = _split(value)
        scales = {name.lower(): Decimal(scale) for name, scale in self.scales.items()}
        if unit and unit not in scales:
            raise SettingError(
                f"{quoted(value)} is not a {self.noun}. Use a unit from: {', '.join(self.scales)}"
            )
        return self.check(float(number * scales.get(unit, 1)), guess=not unit)

    def check(self, value: float, *, guess: bool = True) -> float:
        """Return `value` if it is in range, or raise a SettingError.

        With `guess`, the error suggests the unit that was probably meant.
        """
        if isinstance(value, str | list | tuple) or getattr(value, "size", 1) != 1:
            raise SettingError(f"a {self.noun} is one number, in {self.unit}, not {quoted(value)}")
        if self._plausible(value):
            return value + 0.0
        shown = f"{value:.10g} {self.unit}"
        if value <= 0 <= self.low:
            bound = "zero or more" if self._plausible(0) else "more than zero"
            raise SettingError(f"a {self.noun} must be {bound}, not {shown}")
        remedy = f"Give {self.low:g} to {self.high:g} {self.unit}"
        readings = [
            (value * float(scale), name)
            for name, scale in self.scales.items()
            if guess and value > 0 and self._plausible(value * float(scale))
        ]
        if readings:
            meant, name = min(readings, key=lambda r: abs(math.log(r[0] / self.typical)))
            remedy = f"Did you mean {meant:.10g} {self.unit} ({value:.10g} {name})?"
        raise SettingError(f"{shown} is not a plausible {self.noun}. {remedy}")

    def _plausible(self, value: float) -> bool:
        return self.low <= value <= self.high or (self.zero_allowed and value == 0)


_HERTZ = {"GHz": "1", "THz": "1e3", "MHz": "1e-3", "kHz": "1e-6", "Hz": "1e-9"}
_METRES = {"mm": "1", "um": "1e-3", "cm": "10", "m": "1e3", "mil": "0.0254", "in": "25.4"}
_SECONDS = {"ps": "1", "fs": "1e-3", "ns": "1e3", "us": "1e6", "s": "1e12"}
_DELAYS = {"ns/mm": "1", "ps/mm": "1e-3", "ns/m": "1e-3", "s/m": "1e6", "s/mm": "1e9"}
_FARADS = {"fF": "1", "pF": "1e3", "nF": "1e6", "F": "1e15"}

FREQUENCY = Quantity("frequency", _HERTZ, 0, 2000, 10)
STEP = Quantity("frequency step", _HERTZ, 1e-9, 100, 0.01)
CUTOFF = replace(FREQUENCY, low=0.01)
RATE = Quantity(
    "signalling rate", {"GBd": "1", "MBd": "1e-3", "Bd": "1e-9", **_HERTZ}, 0.1, 500, 50
)
RATE_MULTIPLE = Quantity("multiple of the signalling rate", {"fb": "1"}, 1e-6, 100, 1)
LENGTH = Quantity("length", _METRES, 0, 1e5, 150)
RISE_TIME = Quantity("rise time", _SECONDS, 0.2, 2000, 10)
TIME = Quantity(
    "round-trip time",
    {"ns": "1", "ps": "1e-3", "us": "1e3", "s": "1e9"},
    1e-4,
    1e4,
    2,
    zero_allowed=True,
)
SKEW = Quantity("skew", _SECONDS, 1e-3, 1e4, 5, zero_allowed=True)
LOSS = Quantity("loss", {"dB": "1"}, 0, 1000, 10)
_PER_INCH = {"dB/in": "1", "dB/mm": "25.4", "dB/cm": "2.54", "dB/m": "0.0254"}
LOSS_PER_LENGTH = Quantity(
    "loss per length", {**_PER_INCH, "dB/ft": str(Decimal(1) / 12)}, 0.001, 30, 1
)
LEVEL = Quantity("level", {"dB": "1"}, -1e4, 1e4, 10)
IMPEDANCE = Quantity("line or reference impedance", {"ohm": "1"}, 1, 1000, 100)
AMPLITUDE = Quantity("peak amplitude", {"V": "1", "mV": "1e-3"}, 1e-3, 10, 0.6, zero_allowed=True)
NOISE = Quantity("noise voltage", {"mV": "1", "uV": "1e-3", "V": "1e3"}, 0, 1000, 5)
EYE_HEIGHT = replace(NOISE, noun="eye height", low=-1e4, high=1e4, typical=15)
PERCENT_OF_BAND = Quantity("share of the band", {"%": "1"}, 0.001, 100, 2)
CAPACITANCE = Quantity("capacitance", _FARADS, 0.5, 1e4, 50, zero_allowed=True)
INDUCTANCE = Quantity(
    "series inductance", {"nH": "1", "pH": "1e-3", "H": "1e9"}, 1e-4, 10, 0.1, zero_allowed=True
)

LINE_PARAMETERS = {
    "gamma0": Quantity("gamma0", {"1/mm": "1", "/mm": "1"}, 0, 1, 5e-4),
    "a1": Quantity("value of a1", {"ns^0.5/mm": "1"}, 0, 0.1, 1e-3),
    "a2": Quantity("value of a2", {"ns/mm": "1"}, 0, 0.1, 2e-4),
    "tau": Quantity("delay per length", _DELAYS, 1e-5, 0.5, 6e-3, zero_allowed=True),
    "zc": IMPEDANCE,
}


def parse_dk(value: object) -> float:
    """A dielectric's relative permittivity."""
    number, unit = _split(value)
    if unit or not 1 <= number <= 15:
        raise SettingError(
            f"{quoted(value)} is not a plausible Dk. Give a plain number from 1, for air, to 15"
        )
    return float(number)


def parse_df(value: object) -> float:
    """A dielectric's loss tangent, as a fraction."""
    number, unit = _split(value)
    if not unit and 0 <= float(number) < 0.1:
        return float(number) + 0.0
    remedy = "Give a plain number from 0 to below 0.1, such as 0.002"
    if unit in ("", "%") and 0 < number < 10:
        remedy = f"It is a fraction: for {float(number):g}%, give {float(number / 100):g}"
    raise SettingError(f"{quoted(value)} is not a plausible Df. {remedy}")


@dataclass(frozen=True)
class TimesFb:
    """A frequency as a multiple of the signalling rate fb, so that it changes with the rate.

    Attributes
    ----------
    factor : float
        The multiple, which has no unit. ``TimesFb(0.75)`` is 19.34 GHz at 25.78125 GBd.
    """

    factor: float

    def __post_init__(self) -> None:
        RATE_MULTIPLE.check(self.factor)

    def __str__(self) -> str:
        return f"{self.factor!r}fb"


Frequency = float | TimesFb


def parse_frequency(value: object) -> Frequency:
    """A frequency in GHz, or a multiple of the signalling rate such as `0.75fb`."""
    if str(value).strip().lower() == "fb":
        return TimesFb(1.0)
    number, unit = _split(value)
    if unit.lstrip("* ") == "fb":
        return TimesFb(float(number))
    return FREQUENCY.parse(value)


def parse_cutoff(value: object) -> Frequency:
    """Parse a filter's corner frequency, in GHz or as a multiple of fb such as `0.75fb`.

    A bare number up to 4 is refused, since in a COM workbook it would mean a multiple of fb.
    """
    frequency = parse_frequency(value)
    if isinstance(frequency, TimesFb):
        return frequency
    if 0 < frequency <= 4 and not _split(value)[1]:
        raise SettingError(
            f"{frequency:g} GHz is not a plausible filter corner. "
            f"Did you mean {frequency:g}fb? If not, write {frequency:g}GHz"
        )
    return CUTOFF.check(frequency)
