"""A line or a package over frequency, and how it is written and drawn."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from comtl import units
from comtl.channels.channel import Channel, sdd_columns
from comtl.core import parts
from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats, loss_db
from comtl.display.plots import Panel, Trace
from comtl.display.tables import Column, Row
from comtl.errors import SettingError
from comtl.files.csv_file import row_lines
from comtl.files.output import write_text
from comtl.notices import Notice, texts
from comtl.phy import describe
from comtl.phy.models import Line, check_band

MAX_POINTS = 10_000_000
COLUMNS = (
    Column("model"),
    Column("length_mm", "Length", "mm", ".7g"),
    Column("f_ghz", "Frequency", "GHz", ".10g"),
    Column("il_db", "IL", "dB", "z.5f"),
    Column("rl_db", "Return loss", "dB", ".3f"),
    Column("group_delay_ps", "Group delay", "ps", "z.3f"),
)
_DEEPEST_DB = 80.0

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
    notices: tuple[Notice, ...] = field(default=(), repr=False)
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
            notices=self.notices,
            provenance=(*self.provenance, f"Length {self.length_mm.item():.15g} mm"),
            _computed=True,
        )

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write one length as .s2p or .s4p, or any number of them as .csv."""
        if Path(path).suffix.lower() != ".csv":
            return self.channel().write(path, force=force)
        entries = sdd_columns(self.sdd)
        points = zip(*(map(float, column.flat) for column in entries.values()), strict=True)
        whole = (
            row | dict(zip(entries, point, strict=True))
            for row, point in zip(rows(self), points, strict=True)
        )
        names = [*(column.key for column in COLUMNS), *entries]
        return write_text(Path(path), row_lines(names, whole), force=force)


def _by_length(response: Response, *curves: Floats) -> Iterator[tuple[Any, ...]]:
    flat = (curve.reshape(-1, len(response.f_ghz)) for curve in curves)
    return zip(response.length_mm.ravel().tolist(), *flat, strict=True)


def rows(response: Response) -> Iterator[Row]:
    """A row for each length and frequency, made only as it is needed."""
    keys = [column.key for column in COLUMNS]
    curves = (response.il_db, response.rl_db, response.group_delay_ps)
    for length_mm, *of_length in _by_length(response, *curves):
        for point in zip(response.f_ghz, *of_length, strict=True):
            yield dict(zip(keys, (response.name, length_mm, *map(float, point)), strict=True))


def curves(response: Response) -> list[Panel]:
    losses = {
        ("insertion_loss", "Insertion loss"): response.il_db,
        ("return_loss", f"Return loss, up to {_DEEPEST_DB:g}"): np.minimum(
            response.rl_db, _DEEPEST_DB
        ),
    }
    return [
        Panel(
            key,
            title,
            "dB",
            [Trace(response.f_ghz, db, f"{mm:.6g} mm") for mm, db in _by_length(response, curve)],
            downward=True,
        )
        for (key, title), curve in losses.items()
    ]


def frequency_grid(fmin_ghz: float, fmax_ghz: float, step_ghz: float) -> Floats:
    """Even steps from `fmin_ghz` that end at `fmax_ghz` or just below it."""
    check_band(fmin_ghz, fmax_ghz)
    count = int((fmax_ghz - fmin_ghz + ONE_HERTZ_GHZ / 1e3) / step_ghz + 1e-9) + 1
    _check_size(count)
    return (fmin_ghz + step_ghz * np.arange(count, dtype=np.float64)).round(12)


def respond(
    name: str, model: Line, length_mm: ArrayLike, f_ghz: ArrayLike, build: Builder, *story: str
) -> Response:
    lengths, f = _checked(length_mm, f_ghz)
    notices = describe.range_notes(model, float(f.max()))
    return Response(
        name=name,
        length_mm=lengths,
        f_ghz=f,
        r0_ohm=model.r0,
        warnings=texts(notices),
        notices=notices,
        provenance=(
            "Synthetic: computed from a model, not measured",
            describe.line_text(model),
            *story,
        ),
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
