"""Lines and device packages, made from their models."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from comtl import units
from comtl.analyses import describe
from comtl.channels.channel import Channel
from comtl.core import line, parts
from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats, loss_db
from comtl.core.models import Line, PackageModel, check_band
from comtl.core.presets import find_package
from comtl.errors import SettingError, unknown
from comtl.settings.model_file import resolve_model

MAX_POINTS = 10_000_000

Builder = Callable[[Floats, Floats], parts.Part]


@dataclass(frozen=True, kw_only=True, eq=False)
class Response:
    """A line or package. Curves have the shape of `length_mm`, then an axis for `f_ghz`."""

    name: str
    length_mm: Floats
    f_ghz: Floats
    r0_ohm: float
    warnings: tuple[str, ...]
    provenance: tuple[str, ...]
    _build: Builder = field(repr=False)

    @cached_property
    def _part(self) -> parts.Part:
        return self._at(self.f_ghz)

    def _at(self, f_ghz: Floats) -> parts.Part:
        return self._build(f_ghz, self.length_mm[..., None])

    @property
    def sdd(self) -> Complexes:
        """The differential two-port, (..., frequencies, 2, 2), referenced to 2*R0."""
        return self._part.sdd

    @property
    def il_db(self) -> Floats:
        return loss_db(self.sdd[..., 1, 0])

    @property
    def rl_db(self) -> Floats:
        """Return loss at port 1; infinite where the match is perfect."""
        return loss_db(self.sdd[..., 0, 0])

    @property
    def group_delay_ps(self) -> Floats:
        """NaN at DC, where the model's delay has no limit."""
        half_step = 1e-6 * self.f_ghz
        below, above = self._at(self.f_ghz - half_step), self._at(self.f_ghz + half_step)
        return parts.group_delay_ps(below, above, 2 * half_step)

    def channel(self) -> Channel:
        """This response, which must be of one length, as a source for `ild` or `pcb_path`."""
        if self.length_mm.size != 1:
            raise SettingError(
                f"a Touchstone file or channel holds one length, not {self.length_mm.size}. "
                "Give one, or write .csv"
            )
        f_ghz = np.unique(self.f_ghz)
        part = self._build(f_ghz, self.length_mm.reshape(1))
        return Channel(
            name=self.name,
            f_ghz=f_ghz,
            sdd=part.sdd,
            single_ended=part.single_ended(),
            r0_ohm=self.r0_ohm,
            ports="1,3,2,4",
            warnings=self.warnings,
            provenance=(*self.provenance, f"Length {self.length_mm.item():.15g} mm"),
        )

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write one length as .s2p, .s4p or .csv."""
        self.channel().write(path, force=force)


def tline(model: str | os.PathLike[str] | Line, length_mm: ArrayLike, f_ghz: ArrayLike) -> Response:
    """The line of 93A.1.2.3 for each length and frequency.

    `model` is a preset's name, a model, or a TOML file that `extract` wrote.
    """
    chosen = resolve_model(model)
    lengths, f = _checked(length_mm, f_ghz)
    line.check_length(chosen, lengths)
    return _response(chosen.name, chosen, lengths, f, partial(parts.bare_line, chosen))


def lengths_for_loss(
    model: str | os.PathLike[str] | Line, loss_db: float, f_ghz: float
) -> tuple[float, ...]:
    """Every length in mm that loses `loss_db` at `f_ghz`, shortest first.

    Mismatch ripple can give several. A section model gives its nearest whole length.
    """
    chosen = resolve_model(model)
    found = line.lengths_for_loss(chosen, units.LOSS.check(loss_db), units.FREQUENCY.check(f_ghz))
    if not len(found) or found[0] > units.LENGTH.high:
        raise SettingError(
            f"no length of {chosen.name} up to {units.LENGTH.high / 1e3:g} m loses {loss_db:g} dB "
            f"at {f_ghz:g} GHz. Give a higher frequency or a smaller loss"
        )
    return tuple(found.tolist())


def package(
    model: str | PackageModel,
    f_ghz: ArrayLike,
    *,
    length_mm: ArrayLike | None = None,
    direction: Literal["tx", "rx"] = "tx",
) -> Response:
    """A device package: port 1 is the die for "tx" and the board for "rx".

    `length_mm` sets the first line segment; by default it is the model's longer case.
    """
    chosen = find_package(model)
    if direction not in ("tx", "rx"):
        raise unknown("direction", direction, ("tx", "rx"))
    lengths, f = _checked(chosen.length_mm if length_mm is None else length_mm, f_ghz)
    response = _response(chosen.name, chosen.line, lengths, f, partial(_package, chosen, direction))
    ends = "die to board" if direction == "tx" else "board to die"
    story = (*response.provenance, describe.package_text(chosen), f"From {ends}")
    return replace(response, provenance=story)


def frequency_grid(fmin_ghz: float, fmax_ghz: float, step_ghz: float) -> Floats:
    """Even steps from `fmin_ghz` that end at `fmax_ghz` or just below it."""
    check_band(fmin_ghz, fmax_ghz)
    count = int((fmax_ghz - fmin_ghz + ONE_HERTZ_GHZ / 1e3) / step_ghz + 1e-9) + 1
    _check_size(count)
    return (fmin_ghz + step_ghz * np.arange(count, dtype=np.float64)).round(12)


def _package(model: PackageModel, direction: str, f_ghz: Floats, length_mm: Floats) -> parts.Part:
    part = parts.package(model, f_ghz, length_mm)
    return part if direction == "tx" else part.reversed()


def _response(name: str, model: Line, lengths: Floats, f: Floats, build: Builder) -> Response:
    return Response(
        name=name,
        length_mm=lengths,
        f_ghz=f,
        r0_ohm=model.r0,
        warnings=describe.range_warnings(model, float(f.max())),
        provenance=("Synthetic: computed from a model, not measured", describe.line_text(model)),
        _build=build,
    )


def _checked(length_mm: ArrayLike, f_ghz: ArrayLike) -> tuple[Floats, Floats]:
    try:
        lengths, f = np.asarray(length_mm, dtype=float), np.asarray(f_ghz, dtype=float)
    except (TypeError, ValueError):
        raise SettingError("lengths and frequencies must be numbers, in mm and GHz") from None
    if not (lengths.size and f.size) or f.ndim > 1:
        raise SettingError("give at least one length, and one frequency or a flat list of them")
    _check_size(lengths.size * f.size)
    for quantity, values in ((units.LENGTH, lengths), (units.FREQUENCY, f)):
        quantity.check(float(values.min()))
        quantity.check(float(values.max()))
    return lengths.copy(), np.atleast_1d(f).copy()


def _check_size(points: int) -> None:
    if points > MAX_POINTS:
        raise SettingError(
            f"{points:,} points are over the limit of {MAX_POINTS:,}. "
            "Give a larger step, a narrower band or fewer lengths"
        )
