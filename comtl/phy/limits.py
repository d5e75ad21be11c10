"""A lab's limits and masks, and the outcome of checking a channel against one."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from numbers import Real
from typing import Any, Literal, get_args

from comtl import units
from comtl.errors import SettingError, naming_setting, unknown
from comtl.phrases import Text, joined, worded
from comtl.phy.models import check_band
from comtl.text import quoted

MaskQuantity = Literal["il", "ild", "rl", "rlcd", "rldc", "rlcc", "cl", "cl_il", "icr"]
MaskBound = Literal["max", "min", "abs"]
# A passive lane has at least 0 dB of each of these, so a lower limit is idle below that.
_LOSSES = ("il", "rl", "rlcd", "rldc", "rlcc", "cl")
# These can fall below 0 dB, but only where the disturbance exceeds the signal.
_SIGNAL_RATIOS = ("icr", "cl_il")
_LOWER_LIMITS_ON_A_LOSS = ("min_il", "min_erl")
_NO_THRESHOLD_DB = -100  # workbooks switch ERL's threshold off with a value such as -1000
_HOW_TO_WRITE = "Losses are positive here: write 12 where an analyser shows -12 dB"
Status = Literal["ok", "pass", "fail"]


class DefaultValue(float):
    """A default, told apart from the same number given on purpose, which outranks a file's."""


@dataclass(frozen=True)
class Scalar:
    """A limit on one figure. Its name, such as max_fom, starts with the side that it bounds."""

    name: str
    field: str  # of Limits
    label: str
    quantity: units.Quantity
    located: bool  # its outcome names the worst frequency

    @property
    def is_max(self) -> bool:
        return self.name.startswith("max")

    def is_stricter(self, value: float, than: float) -> bool:
        """Whether the first of two values of this limit lets fewer lanes pass."""
        return value < than if self.is_max else value > than


def _limit(label: str, quantity: units.Quantity, *, located: bool = False) -> Any:
    return field(default=None, metadata={"label": label, "quantity": quantity, "located": located})


@dataclass(frozen=True)
class MaskSegment:
    """One piece of a mask: a0 + a1*sqrt(f) + a2*f + a4*f^2 + log*log10(f/f0), in dB.

    Parameters
    ----------
    fmin_ghz, fmax_ghz : float
        Its band in GHz, which may be one frequency.
    a0, a1, a2, a4, log : float, default 0
        The coefficients, for f in GHz and a limit in dB.
    f0_ghz : float, default 1
        The reference frequency of the logarithm, in GHz.
    """

    fmin_ghz: float
    fmax_ghz: float
    a0: float = 0.0
    a1: float = 0.0
    a2: float = 0.0
    a4: float = 0.0
    log: float = 0.0
    f0_ghz: float = 1.0

    def __post_init__(self) -> None:
        if units.FREQUENCY.check(self.fmin_ghz) != units.FREQUENCY.check(self.fmax_ghz):
            check_band(self.fmin_ghz, self.fmax_ghz)
        if not all(abs(a) < 1e12 for a in (self.a0, self.a1, self.a2, self.a4, self.log)):
            raise SettingError("a mask's coefficients must be finite numbers")
        if not self.f0_ghz > 0 or (self.log and not self.fmin_ghz):
            raise SettingError("log10(f/f0) has no value at zero. Give an fmin and an f0 above it")

    def _range_db(self) -> tuple[float, float]:
        """The limit's lowest and highest value over the segment, from 65 even samples."""
        span_ghz = self.fmax_ghz - self.fmin_ghz
        samples = [round(self._at(self.fmin_ghz + span_ghz * i / 64), 9) for i in range(65)]
        return min(samples), max(samples)

    @property
    def _is_negative(self) -> bool:
        """Whether the limit goes below 0 dB, and nowhere above it."""
        lowest_db, highest_db = self._range_db()
        return lowest_db < 0 and highest_db <= 0

    def _at(self, f_ghz: float) -> float:
        db = self.a0 + self.a1 * math.sqrt(f_ghz) + self.a2 * f_ghz + self.a4 * f_ghz**2
        return db + self.log * math.log10(f_ghz / self.f0_ghz) if self.log else db


@dataclass(frozen=True)
class Mask:
    """A limit over frequency on a loss, on ILD or on ICR, all in dB. Losses are positive.

    Parameters
    ----------
    name : str
        It names the mask's columns, so it takes letters, digits and _.
    quantity : {"il", "ild", "rl", "rlcd", "rldc", "rlcc", "cl", "cl_il", "icr"}
        The curve that it bounds.
    bound : {"max", "min", "abs"}
        Whether it is the most, the least, or the largest magnitude allowed.
    segments : tuple of MaskSegment
        Its pieces. `from_points` makes straight ones.
    advisory : bool, default False
        It has a margin, and changes no status.
    edges : bool, default False
        The data must reach each end of the mask, and the margin counts there too.
    """

    name: str
    quantity: MaskQuantity
    bound: MaskBound
    segments: tuple[MaskSegment, ...]
    advisory: bool = False  # it has a margin, and changes no status
    edges: bool = False

    @property
    def band_ghz(self) -> tuple[float, float]:
        return min(s.fmin_ghz for s in self.segments), max(s.fmax_ghz for s in self.segments)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w+", self.name) or self.name in SCALAR_LIMITS:
            raise SettingError(
                f"{quoted(self.name)} cannot name a mask's columns. "
                "Use letters, digits and _, and no other limit's name"
            )
        if self.quantity not in get_args(MaskQuantity):
            raise unknown("mask quantity", self.quantity, get_args(MaskQuantity))
        if self.bound not in ("max", "min", "abs"):
            raise unknown("mask bound", self.bound, ("max", "min", "abs"))
        if not self.segments:
            raise SettingError("a mask needs at least one segment, or two points")
        if self.bound == "min" and self.quantity in _LOSSES:
            self._require_breakable()

    def _require_breakable(self) -> None:
        """Refuse a lower limit on a loss that has a piece all below 0 dB."""
        for segment in self.segments:
            if segment._is_negative:
                lowest_db, highest_db = segment._range_db()
                raise SettingError(
                    f"no passive lane can break this mask from {segment.fmin_ghz:g} to "
                    f"{segment.fmax_ghz:g} GHz, where it asks for {self.quantity} of at least "
                    f"{highest_db or lowest_db:.4g} dB. {_HOW_TO_WRITE}"
                )

    @classmethod
    def from_points(
        cls,
        name: str,
        quantity: MaskQuantity,
        bound: MaskBound,
        points: Sequence[tuple[float, float]],
    ) -> "Mask":
        """A mask of straight lines between points.

        Parameters
        ----------
        name, quantity, bound : str
            As for `Mask`.
        points : sequence of (float, float)
            Each as (GHz, dB), from the lowest frequency. A repeated frequency makes a step.

        Returns
        -------
        Mask
        """
        points = [(f, db) for f, db in points]
        segments = []
        for (f1, db1), (f2, db2) in pairwise(points):
            if f2 < f1:
                raise SettingError(
                    f"{f2:g} GHz follows {f1:g} GHz. List the points from the lowest"
                )
            if f2 > f1:
                slope = (db2 - db1) / (f2 - f1)
                segments.append(MaskSegment(f1, f2, a0=db1 - slope * f1, a2=slope))
        ends = {point for pair in pairwise(points) if pair[0][0] < pair[1][0] for point in pair}
        if segments:  # a step at either end, or within a step, belongs to no line
            segments += [MaskSegment(f, f, a0=db) for f, db in points if (f, db) not in ends]
        return cls(name, quantity, bound, tuple(segments))


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What a lane must meet. A limit that is None does not apply.

    Parameters
    ----------
    max_fom_db, max_ild_db : float, optional
        The most FOM_ILD, and the largest magnitude of ILD, in dB.
    max_il_db, min_il_db : float, optional
        The most and the least insertion loss, in dB.
    il_at_ghz : float, optional
        The frequency in GHz at which those two apply. The default is Nyquist.
    max_icn_mv : float, optional
        The most integrated crosstalk noise, in mV RMS.
    min_com_db, min_erl_db : float, optional
        The least COM and ERL, in dB.
    max_skew_ps : float, optional
        The most skew between the two legs, in ps.
    min_z_ohm, max_z_ohm : float, optional
        The lowest and the highest differential impedance, in ohm.
    tmin_ns, tmax_ns : float, optional
        The round trips in ns between which the impedance is judged.
    min_eh_mv, max_eh_mv : float, optional
        The least and the most eye height, in mV.
    max_vec_db : float, optional
        The most vertical eye closure, in dB.
    masks : tuple of Mask, optional
        Limits over frequency.
    advisory : tuple of str, optional
        The limits, such as "max_fom", that have a margin and change no status.
    max_step_pct : float, default 2
        The widest frequency step with which data covers a limit, in percent of the band.
    """

    max_fom_db: float | None = _limit("FOM_ILD", units.LOSS)
    max_il_db: float | None = _limit("IL at Nyquist", units.LOSS)
    min_il_db: float | None = _limit("IL at Nyquist", units.LOSS)
    max_ild_db: float | None = _limit("|ILD|", units.LOSS, located=True)
    max_icn_mv: float | None = _limit("ICN", units.NOISE)
    masks: tuple[Mask, ...] = ()
    max_step_pct: float = DefaultValue(2.0)
    min_com_db: float | None = _limit("COM", units.LEVEL)
    min_erl_db: float | None = _limit("ERL", units.LEVEL)
    max_skew_ps: float | None = _limit("P/N skew", units.SKEW)
    min_z_ohm: float | None = _limit("impedance", units.IMPEDANCE)
    max_z_ohm: float | None = _limit("impedance", units.IMPEDANCE)
    tmin_ns: float | None = None
    tmax_ns: float | None = None
    min_eh_mv: float | None = _limit("eye height", units.EYE_HEIGHT)
    max_eh_mv: float | None = _limit("eye height", units.EYE_HEIGHT)
    max_vec_db: float | None = _limit("VEC", units.LEVEL)
    il_at_ghz: float | None = None
    advisory: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, kind in (("masks", Mask), ("advisory", str)):  # one may come without its tuple
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, kind) else tuple(given))
        for scalar in SCALAR_LIMITS.values():
            if (value := self.scalar(scalar.name)) is not None:
                with naming_setting(scalar.field):
                    if not isinstance(value, Real):
                        raise SettingError(f"give a number in {scalar.quantity.unit}, not text")
                    if scalar.name in _LOWER_LIMITS_ON_A_LOSS and value < 0:
                        raise SettingError(
                            f"no passive lane can break a limit of at least {value:g} dB. "
                            f"{_HOW_TO_WRITE}"
                        )
                    scalar.quantity.check(value)
        units.PERCENT_OF_BAND.check(self.max_step_pct)
        units.FREQUENCY.check(self.il_at_ghz or 0)
        for name in set(self.advisory) - SCALAR_LIMITS.keys():
            raise unknown("advisory limit", name, SCALAR_LIMITS)
        if self.max_il_db is not None and (self.min_il_db or 0) > self.max_il_db:
            raise SettingError(
                f"no channel can lose at least {self.min_il_db:g} dB and at most "
                f"{self.max_il_db:g} dB. Exchange the two limits"
            )
        if self.max_z_ohm is not None and (self.min_z_ohm or 0) > self.max_z_ohm:
            raise SettingError("min_z is above max_z. Exchange the two limits")
        if self.tmax_ns is not None and not 0 <= (self.tmin_ns or 0) < self.tmax_ns:
            raise SettingError("the time window is empty. Give a tmin below tmax")
        names = [mask.name for mask in self.masks]
        for name in names:
            if names.count(name) > 1:
                raise SettingError(f'two masks are named "{name}". Give each a name of its own')

    def __repr__(self) -> str:
        values = ((own, getattr(self, own.name)) for own in fields(self) if own.name != "masks")
        shown = [f"{own.name}={value!r}" for own, value in values if value != own.default]
        if self.masks:
            shown.append(f"masks=({', '.join(mask.name for mask in self.masks)})")
        return f"Limits({', '.join(shown)})"

    def scalar(self, name: str) -> float | None:
        """The value of the limit with this name, such as "min_com"; None if it is not set."""
        value: float | None = getattr(self, SCALAR_LIMITS[name].field)
        return value

    def _only_gain_breaks(self, name: str) -> bool:
        """Whether the limit or mask of this name asks for a loss of at least 0 dB, and no more."""
        if name in SCALAR_LIMITS:
            return name in _LOWER_LIMITS_ON_A_LOSS and self.scalar(name) == 0
        mask = next(mask for mask in self.masks if mask.name == name)
        is_on_a_loss = mask.bound == "min" and mask.quantity in _LOSSES
        return is_on_a_loss and not any(segment._range_db()[1] for segment in mask.segments)

    def _lets_signal_drown(self, name: str) -> bool:
        """Whether this is a lower limit, all below 0 dB, on the signal over what disturbs it."""
        if name in SCALAR_LIMITS:
            return name == "min_com" and (self.min_com_db or 0) < 0
        mask = next(mask for mask in self.masks if mask.name == name)
        is_on_a_ratio = mask.bound == "min" and mask.quantity in _SIGNAL_RATIOS
        return is_on_a_ratio and all(segment._is_negative for segment in mask.segments)

    def is_advisory(self, name: str) -> bool:
        """Return whether the named limit or mask is advisory, and so cannot fail a lane."""
        return name in self.advisory or any(m.advisory and m.name == name for m in self.masks)

    def label(self, name: str) -> str:
        """Return the label of the figure that the named limit bounds, such as "FOM_ILD"."""
        if name in ("max_il", "min_il") and self.il_at_ghz is not None:
            return f"IL at {self.il_at_ghz:.7g} GHz"
        return SCALAR_LIMITS[name].label

    def over(self, **thresholds: float | None) -> "Limits":
        """Return a copy in which `thresholds`, keyed by field name, fill any limits not yet set."""
        unset: dict[str, Any] = {k: v for k, v in thresholds.items() if getattr(self, k) is None}
        if (unset.get("min_erl_db") or 0) <= _NO_THRESHOLD_DB:
            del unset["min_erl_db"]
        return replace(self, **unset)

    @property
    def ild_names(self) -> list[str]:
        """The names of the limits that `ild` checks."""
        scalars = [name for name in ILD_LIMITS if self.scalar(name) is not None]
        return scalars + [mask.name for mask in self.masks if mask.quantity != "icr"]

    def step_ghz(self, fmin_ghz: float, fmax_ghz: float) -> float:
        """Return the widest frequency step in GHz that `max_step_pct` allows in this band."""
        return self.max_step_pct / 100 * (fmax_ghz - fmin_ghz)


_SCALARS = (
    Scalar(own.name.rpartition("_")[0], own.name, **own.metadata)
    for own in fields(Limits)
    if own.metadata
)
SCALAR_LIMITS = {scalar.name: scalar for scalar in _SCALARS}
COM_LIMITS = ("min_com", "min_eh", "max_eh", "max_vec")
ILD_LIMITS = ("max_fom", "max_il", "min_il", "max_ild")


@dataclass(frozen=True, kw_only=True)
class Check:
    """The outcome of holding one lane against one limit or mask.

    Attributes
    ----------
    name : str
        The limit's name, such as "min_com", or the mask's.
    unit : str
        The unit of `margin`, `value` and `limit`.
    margin : float or None
        Positive inside the limit and negative outside; None if the data does not cover the limit.
    worst_ghz : float or None
        The frequency of the least margin in GHz, for a mask or a limit on ILD.
    detail : str
        The outcome as a sentence.
    value, limit : float or None
        The figure and its limit; for a mask, at the worst frequency.
    advisory : bool
        Whether the limit is only advice, and so changes no status.
    reason : str or None
        Why the lane fails it, where that is known.
    covered : bool
        False where the data can show neither a pass nor a failure. It then does not pass.
    """

    name: str
    unit: str
    margin: float | None
    worst_ghz: float | None = None
    detail: str
    value: float | None = None
    limit: float | None = None
    advisory: bool = False
    reason: str | None = None
    covered: bool = True
    # `detail` and `reason` before they were worded for Python.
    _detail: Text = field(default="", repr=False, compare=False)
    _reason: Text = field(default="", repr=False, compare=False)

    @property
    def passed(self) -> bool:
        """Whether the data covers the limit and meets it."""
        return self.margin is not None and self.margin >= 0

    @property
    def fails(self) -> bool:
        """Whether this check fails its lane: the limit is not met, and is not advisory."""
        return not (self.passed or self.advisory)

    def because(self, reason: Text | None) -> "Check":
        """Return this check with `reason` added, if its figure lies outside the limit."""
        if reason is None or self.value is None or self.passed:
            return self
        explained = with_detail(self, joined(": ", [detail_of(self), reason]))
        return replace(explained, reason=worded(reason, "python"), _reason=reason)


def detail_of(check: Check) -> Text:
    """The check's sentence, not yet worded for a reader."""
    return check._detail or check.detail


def reason_of(check: Check) -> Text:
    """Why the lane fails the check, not yet worded for a reader; empty if that is not known."""
    return check._reason or check.reason or ""


def with_detail(check: Check, detail: Text) -> Check:
    """Return a copy of `check` with `detail` as the sentence that states its outcome."""
    return replace(check, detail=worded(detail, "python"), _detail=detail)


def status(checks: Sequence[Check]) -> Status:
    """Return `pass` or `fail` for these checks, or `ok` if there are none or all are advisory."""
    if all(check.advisory for check in checks):
        return "ok"
    return "fail" if any(check.fails for check in checks) else "pass"
