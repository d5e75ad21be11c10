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
from comtl.channels.channel import DEEPEST_PLOTTED_DB, Channel, sdd_columns
from comtl.channels.notebook import DataFrame, Figure, Network, as_dataframe, as_figure, span_text
from comtl.core import laminate, parts
from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats, loss_db
from comtl.display.plots import Panel, Trace
from comtl.display.tables import Column, Row
from comtl.errors import SettingError
from comtl.files.csv_file import row_lines
from comtl.files.output import write_text
from comtl.notices import Notice, texts
from comtl.phy import describe
from comtl.phy.models import Line, check_band
from comtl.verdict.own_line import saved_doubts

MAX_POINTS = 10_000_000  # lengths times frequencies
MAX_CHANNEL_POINTS = 1_000_000  # of a four-port, which takes about 1 kB a point to build
_POINTS_AT_ONCE = 50_000
COLUMNS = (
    Column("model"),
    Column("length_mm", "Length", "mm", ".7g"),
    Column("f_ghz", "Frequency", "GHz", ".10g"),
    Column("il_db", "IL", "dB", "z.5f"),
    Column("rl_db", "Return loss", "dB", ".3f"),
    Column("group_delay_ps", "Group delay", "ps", "z.3f"),
    Column("loss_db_per_in", "Line loss", "dB/in", "z.4f"),
)

Builder = Callable[[Floats, Floats], parts.Part]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Response:
    """The S-parameters of a modelled line or package, from `tline` or `package`.

    Each curve has the shape of `length_mm`, written "..." below, and then an axis for frequency.

    Attributes
    ----------
    name : str
        The model's name.
    length_mm : ndarray, shape (...)
        The lengths in mm. For a package, those of its first line segment.
    f_ghz : ndarray, shape (F,)
        The frequencies in GHz, in the order given.
    r0_ohm : float
        The reference impedance of each leg, in ohms.
    provenance : tuple of str
        The model's values and origin. `write` puts these lines into the Touchstone comments.
    warnings : tuple of str
        What to know about the data, as one line of text each.
    notices : tuple of Notice
        The warnings as values, each with its cause and remedy.
    sdd : complex ndarray, shape (..., F, 2, 2)
        Linear differential S-parameters, referenced to 2 * `r0_ohm`.
    il_db : ndarray, shape (..., F)
        Insertion loss in dB, positive for a loss.
    rl_db : ndarray, shape (..., F)
        Return loss at port 1 in dB; infinite where the match is perfect.
    group_delay_ps : ndarray, shape (..., F)
        Group delay in ps; NaN at DC.
    loss_db_per_in : ndarray, shape (..., F)
        The line's own loss in dB/in. Unlike `il_db` it has no mismatch, and no length changes it.
    """

    name: str
    length_mm: Floats
    f_ghz: Floats
    r0_ohm: float
    warnings: tuple[str, ...]
    provenance: tuple[str, ...]
    notices: tuple[Notice, ...] = field(default=(), repr=False)
    _build: Builder = field(repr=False)
    _line: Line = field(repr=False)

    def __repr__(self) -> str:
        lengths = span_text(self.length_mm, "lengths", "mm")
        return f"<Response {self.name!r}: {lengths}, {span_text(self.f_ghz, 'points', 'GHz')}>"

    def _blocks(self) -> Iterator[tuple[tuple[slice, slice], Floats, Floats]]:
        """Yield the points in blocks, so that the model's working arrays stay small.

        Each is its place in (lengths, frequencies), its frequencies, and its lengths as a column.
        """
        lengths = self.length_mm.reshape(-1, 1)
        lengths_at_once = max(_POINTS_AT_ONCE // len(self.f_ghz), 1)
        for i in range(0, len(lengths), lengths_at_once):
            for j in range(0, len(self.f_ghz), _POINTS_AT_ONCE):
                down, across = slice(i, i + lengths_at_once), slice(j, j + _POINTS_AT_ONCE)
                yield (down, across), self.f_ghz[across], lengths[down]

    @cached_property
    def _sdd(self) -> Complexes:
        sdd = np.empty((self.length_mm.size, len(self.f_ghz), 2, 2), dtype=complex)
        for place, f_ghz, length_mm in self._blocks():
            sdd[place] = self._build(f_ghz, length_mm).sdd
        return sdd.reshape(*self.length_mm.shape, -1, 2, 2)

    @property
    def sdd(self) -> Complexes:
        """The differential two-port, (..., frequencies, 2, 2), referenced to 2*R0."""
        return self._sdd

    @property
    def il_db(self) -> Floats:
        """Differential insertion loss in dB, positive for a loss."""
        return loss_db(self.sdd[..., 1, 0])

    @property
    def rl_db(self) -> Floats:
        """Return loss at port 1 in dB; infinite where the match is perfect."""
        return loss_db(self.sdd[..., 0, 0])

    @property
    def group_delay_ps(self) -> Floats:
        """Group delay of Sdd21 in ps; NaN at DC, where the model's delay is unbounded."""
        delay_ps = np.empty((self.length_mm.size, len(self.f_ghz)))
        for place, f_ghz, length_mm in self._blocks():
            half_step = 1e-6 * f_ghz
            below, above = (
                self._build(f, length_mm) for f in (f_ghz - half_step, f_ghz + half_step)
            )
            delay_ps[place] = parts.group_delay_ps(below, above, 2 * half_step)
        return delay_ps.reshape(*self.length_mm.shape, -1)

    @property
    def loss_db_per_in(self) -> Floats:
        """The line's own loss in dB/in, without that of any mismatch."""
        per_inch = laminate.loss_db_per_in(self._line, self.f_ghz)
        return np.broadcast_to(per_inch, (*self.length_mm.shape, len(self.f_ghz)))

    def channel(self) -> Channel:
        """Convert a response of one length to a Channel, for `ild`, `com` or `cascade`.

        Returns
        -------
        Channel
            The four-port, with its frequencies sorted and distinct.

        Raises
        ------
        SettingError
            If the response has several lengths, or over a million frequencies.
        """
        if self.length_mm.size != 1:
            raise SettingError(
                f"a Touchstone file or channel holds one length, not {self.length_mm.size}. "
                "Give one, or write .csv"
            )
        f_ghz = np.unique(self.f_ghz)
        if len(f_ghz) > MAX_CHANNEL_POINTS:
            raise SettingError(
                f"{len(f_ghz):,} frequencies are over the limit of {MAX_CHANNEL_POINTS:,} for a "
                "Touchstone file or channel. Give a larger step or a narrower band, or write .csv"
            )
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

    def to_network(self) -> Network:
        """Convert a response of one length to a scikit-rf network.

        Returns
        -------
        skrf.Network
            A single-ended four-port at `r0_ohm`, whose through paths are 1->2 and 3->4.
        """
        return self.channel().to_network()

    def to_dataframe(self) -> DataFrame:
        """Tabulate the response as its .csv file does, with a row for each length and frequency.

        Returns
        -------
        pandas.DataFrame
            `model`, `length_mm` in mm, `f_ghz` in GHz, `il_db` and `rl_db` in dB,
            `group_delay_ps` in ps, `loss_db_per_in`, then `sdd11_re`, `sdd11_im` and so on.
        """
        lengths_mm, f_ghz = np.broadcast_arrays(self.length_mm[..., None], self.f_ghz)
        arrays = {
            "length_mm": lengths_mm,
            "f_ghz": f_ghz,
            "il_db": self.il_db,
            "rl_db": self.rl_db,
            "group_delay_ps": self.group_delay_ps,
            "loss_db_per_in": self.loss_db_per_in,
            **sdd_columns(self.sdd),
        }
        return as_dataframe({"model": self.name, **{key: a.ravel() for key, a in arrays.items()}})

    def plot(self) -> Figure:
        """Plot insertion and return loss, with a curve for each length. This needs matplotlib.

        Returns
        -------
        matplotlib.figure.Figure
            Losses in dB against frequency in GHz. A notebook shows it; `savefig` saves it.
        """
        return as_figure(self.name, curves(self))

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the response as a Touchstone or CSV file.

        Parameters
        ----------
        path : str or path-like
            Ends in .s2p or .s4p for one length, or in .csv for any number of lengths.
        force : bool, default False
            Whether to replace a file that exists.

        Raises
        ------
        ComtlError
            If the file exists or cannot be written, or its suffix does not suit the data.
        """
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
    """Yield a row of output for each length and frequency of a response."""
    keys = [column.key for column in COLUMNS]
    curves = (response.il_db, response.rl_db, response.group_delay_ps, response.loss_db_per_in)
    for length_mm, *of_length in _by_length(response, *curves):
        for point in zip(response.f_ghz, *of_length, strict=True):
            yield dict(zip(keys, (response.name, length_mm, *map(float, point)), strict=True))


def curves(response: Response) -> list[Panel]:
    """Return the plots of a response's insertion and return loss, with a curve for each length."""
    losses = {
        ("insertion_loss", "Insertion loss"): response.il_db,
        ("return_loss", f"Return loss, up to {DEEPEST_PLOTTED_DB:g}"): np.minimum(
            response.rl_db, DEEPEST_PLOTTED_DB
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
    """Return evenly spaced frequencies from `fmin_ghz` up to `fmax_ghz` or just below it."""
    check_band(fmin_ghz, fmax_ghz)
    count = int((fmax_ghz - fmin_ghz + ONE_HERTZ_GHZ / 1e3) / step_ghz + 1e-9) + 1
    _check_size(count)
    return (fmin_ghz + step_ghz * np.arange(count, dtype=np.float64)).round(12)


def build_response(
    name: str,
    model: Line,
    length_mm: ArrayLike,
    f_ghz: ArrayLike,
    build: Builder,
    *description: str,
) -> Response:
    """Check the lengths and frequencies, and return the Response that `build` will compute."""
    lengths, f = _checked(length_mm, f_ghz)
    notices = (*describe.range_notes(model, float(f.max())), *saved_doubts(model))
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
            *description,
        ),
        _build=build,
        _line=model,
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
