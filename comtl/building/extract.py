"""The inverse of `tline`: a line model fitted to measured coupons."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from comtl import units
from comtl.channels.channel import Channel
from comtl.channels.fixtures import Fixtures
from comtl.channels.notebook import Figure, as_figure
from comtl.channels.reading import Source, only_lane, read_lanes
from comtl.channels.sets import Victim, fingerprint
from comtl.core import coupon, coupon_series, laminate, linefit
from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Flags, Floats, Integers, loss_db
from comtl.core.band import MIN_POINTS, require_points
from comtl.display.plots import Panel, Trace
from comtl.display.tables import Block, Column, Row, Table
from comtl.errors import InputError, SettingError, naming_file
from comtl.files.csv_file import finite
from comtl.notices import Accept, Notice, about, apply_accept, doubt, note, parse_causes, texts
from comtl.phrases import Phrase, joined, worded
from comtl.phy.models import LineModel, check_band
from comtl.settings.model_file import save_model
from comtl.settings.request import named_fixtures
from comtl.text import counted, listed, printable
from comtl.touchstone.ports import Lanes, Modes, one_order
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs
from comtl.verdict.removal import examined_fixtures, naming_fixtures, taken_off

_MOST_DK = 6.0  # FR-4 has about 4.5, and high-speed laminates have less
_LEAST_DK = 1.7  # a microstrip on PTFE has more, but a foamed cable may not
_LONGEST_BOARD_MM = 500.0  # a longer coupon is taken for a cable
_USUAL_GHZ = 12.89


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Extraction:
    """A line model that `extract` fitted to coupons, and how well it fits them.

    Attributes
    ----------
    model : LineModel
        The fit: gamma0 in 1/mm, a1 in sqrt(ns)/mm, a2 and tau in ns/mm, and zc in ohms.
    uncertainty : mapping of str to float or None
        One standard deviation of each parameter, in its unit; None if it was fixed or estimated.
    at_ghz : float
        The frequency of the next three values, in GHz.
    loss_db_per_in : float
        The fitted line's own loss, in dB/in.
    dk, df : float
        Its effective permittivity and loss tangent, as `line_from_loss` takes them. Df holds all
        the loss that rises as f, so rough copper raises it.
    rms_error_db : float
        The RMS difference in loss between `measured` and `modelled`, in dB.
    rms_error_deg : float
        The RMS difference in phase, in degrees.
    files : tuple of str
        Each coupon's name.
    ports : tuple of str
        Each coupon's port order.
    lengths_mm : tuple of float
        Each coupon's length in mm.
    length_errors_mm, loss_errors_db : tuple of float
        With three coupons or more, what each has beyond the fitted line at the centre of the band:
        delay, as a length in mm, and loss in dB. Otherwise they are empty.
    warnings : tuple of str
        What to know about the data, as one line of text each.
    notices : tuple of Notice
        The warnings as values, each with its cause and remedy.
    f_ghz : ndarray, shape (F,)
        The frequencies that were fitted, in GHz.
    measured : complex ndarray, shape (F,)
        For one coupon, its linear Sdd21; for more, exp(-gamma*z) of the longest less the shortest.
    modelled : complex ndarray, shape (F,)
        What the model gives for `measured`.
    """

    model: LineModel
    uncertainty: Mapping[str, float | None]  # one standard deviation; None if fixed or estimated
    at_ghz: float
    loss_db_per_in: float
    dk: float
    df: float
    rms_error_db: float
    rms_error_deg: float
    files: tuple[str, ...]
    ports: tuple[str, ...]
    lengths_mm: tuple[float, ...]
    length_errors_mm: tuple[float, ...] = ()
    loss_errors_db: tuple[float, ...] = ()
    warnings: tuple[str, ...]
    f_ghz: Floats = field(repr=False)
    measured: Complexes = field(repr=False)
    modelled: Complexes = field(repr=False)
    notices: tuple[Notice, ...] = field(default=(), repr=False)
    _fixtures: Fixtures | None = field(default=None, repr=False)

    def __repr__(self) -> str:
        files = " and ".join(repr(os.path.basename(file)) for file in self.files)
        facts = [f"{name} {getattr(self.model, name):.4g}" for name in ("a1", "a2", "tau", "zc")]
        facts.append(f"RMS error {self.rms_error_db:.2g} dB")
        if self.warnings:
            facts.append(counted(len(self.warnings), "warning"))
        return f"<Extraction {files}: {', '.join(facts)}>"

    def to_dict(self) -> dict[str, object]:
        """Return the fit as its row of `comtl extract --format json`.

        Returns
        -------
        dict
            Plain values, with None for any that is missing or not finite. A key ending in `_std`
            is a parameter's uncertainty. As in the JSON, warnings name flags and not arguments.
        """
        return {key: finite(value) for key, value in row(self).items()}

    def plot(self) -> Figure:
        """Plot the measured and modelled loss, and the fit's errors. This needs matplotlib.

        Returns
        -------
        matplotlib.figure.Figure
            Loss in dB, and errors in dB and degrees, against frequency in GHz.
        """
        return as_figure(f"Line {self.model.origin}", curves(self))

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the fitted model as the TOML file that `tline` and `--model` accept.

        Parameters
        ----------
        path : str or path-like
            The file to write, ending in .toml.
        force : bool, default False
            Whether to replace a file that exists.

        Raises
        ------
        ComtlError
            If the file exists or cannot be written, or its suffix does not suit the data.
        """
        save_model(self.model, path, force=force)


def extract(
    source: Source | Sequence[Source],
    length_mm: float | Sequence[float],
    *,
    second: Source | None = None,
    second_length_mm: float | None = None,
    at_ghz: float | None = None,
    fit_gamma0: bool = False,
    fmin_ghz: float = 0.0,
    fmax_ghz: float = units.FREQUENCY.high,
    r0_ohm: float = 50.0,
    ports: Lanes = None,
    modes: Modes = None,
    strict: bool = False,
    accept: Accept = (),
    fixture: Source | Sequence[Source] | None = None,
    two_x_thru: Source | None = None,
) -> Extraction:
    """Fit the line model of IEEE 802.3 93A.1.2.3 to coupons of known length.

    This is the inverse of `tline`. It fits a1, a2, tau and Zc. With a second coupon of another
    length the launches cancel, and Zc is only an estimate. Three or more are fitted by least
    squares, with a warning if they disagree.

    Parameters
    ----------
    source : str, path-like, skrf.Network, Channel or a list of them
        The measured coupon, or several with the same line, launches and frequencies.
    length_mm : float or sequence of float
        Each coupon's length in mm.
    second : str, path-like, skrf.Network or Channel, optional
        A coupon with the same line and launches, measured at the same frequencies.
    second_length_mm : float, optional
        The second coupon's length in mm.
    at_ghz : float, optional
        Where to report the loss per inch, Dk and Df, in GHz. By default it is 12.89 GHz, or the
        fitted band's edge that is nearest to that.
    fit_gamma0 : bool, default False
        Whether to fit the loss at DC too. Otherwise gamma0 is 0.
    fmin_ghz, fmax_ghz : float, optional
        The band to fit, in GHz. By default, all the data above DC.
    ports : str or sequence of int, optional
        The lane's ports as in+, in-, out+, out-, such as "1,3,2,4". By default they are detected.
    modes : str or sequence of str, optional
        Each port's mode, such as "D1,D2,C1,C2", for mixed-mode data that does not declare them.
    r0_ohm : float, default 50
        The result's reference impedance on each leg, in ohms.
    strict : bool, default False
        Whether doubtful data raises an InputError, and not only a warning.
    accept : str or iterable of str, optional
        Causes of doubt to waive, such as "passivity".
    fixture : path, skrf.Network, Channel or a list of two, optional
        The fixture to take off both ends of each coupon, or one for each end. Its first port, or
        pair, faces the analyser. A two-port near 50 ohm is one leg.
    two_x_thru : path, skrf.Network or Channel, optional
        The two fixtures back to back, to be split and taken off. It excludes `fixture`.

    Returns
    -------
    Extraction
        The model, its uncertainty and the errors of the fit.
    """
    given = _coupons_and_lengths(source, length_mm, second, second_length_mm)
    lengths = tuple(mm for _, mm in given)
    span_mm = max(lengths) - min(lengths) if len(lengths) > 1 else lengths[0]
    if span_mm < 1e-3:
        raise SettingError("give a coupon longer than zero, or two coupons that differ in length")
    at_ghz = None if at_ghz is None else units.CUTOFF.check(at_ghz)
    check_band(units.FREQUENCY.check(fmin_ghz), units.FREQUENCY.check(fmax_ghz))
    channels = [only_lane(read_lanes(s, one_order(ports), modes, r0_ohm)) for s, _ in given]
    _refuse_copies(channels, lengths)
    fixtures, named = None, named_fixtures(fixture, two_x_thru)
    if named and named.sources:
        fixtures = examined_fixtures(named)
        channels = [taken_off(Victim(one), fixtures).through for one in channels]
    files = tuple(channel.name for channel in channels)
    origin = f"fitted by comtl extract to {listed([os.path.basename(file) for file in files])}"
    for name, sha256 in fixtures.digests if fixtures else ():
        origin += f", less {os.path.basename(name)} (SHA-256 {sha256:.12})"
    band, data = _shared_points(channels, fmin_ghz, fmax_ghz)
    with naming_file(files[0]):
        if len(data) == 1:
            signal = coupon.has_signal(band, data)
        else:
            signal = coupon_series.has_signal(band, data, lengths)
        notices = _faint_point_doubts(band, signal)
        f = band[signal]
        coupons = [
            coupon_series.Coupon(file, mm, sdd[signal])
            for file, mm, sdd in zip(files, lengths, data, strict=True)
        ]
        fit, departures = _fit(f, coupons, r0_ohm, fit_gamma0)
    at_ghz = at_ghz or float(np.clip(_USUAL_GHZ, f[0], f[-1]))
    if not f[0] - ONE_HERTZ_GHZ <= at_ghz <= f[-1] + ONE_HERTZ_GHZ:
        finding = (
            f"the loss per inch, Dk and Df at {at_ghz:g} GHz are extrapolated from a fit over "
            f"{f[0]:.7g} to {f[-1]:.7g} GHz"
        )
        notices.append(note("method", finding))
    notices += [*fit.notices, *linefit.delay_doubts(band, fit.values["tau"], span_mm)]
    for channel in channels[::-1]:
        own = Evidence(Victim(channel), [Needs(of="the fit", used_ghz=(f[0], f[-1]))]).notices
        own = naming_fixtures(own, fixtures) if fixtures else own
        notices[:0] = about(channel.name, own) if len(channels) > 1 else own
    fitted: dict[str, Any] = dict(fit.values)
    model = LineModel(
        **fitted, r0=r0_ohm, name="extracted", origin=origin, fitted_to_ghz=float(f[-1])
    )
    dk, df = laminate.dk_and_df(model, at_ghz)
    notices += _length_doubts(dk, max(lengths))
    settled = apply_accept(files[0], notices, parse_causes(accept), strict=strict)
    doubts = (joined(": ", [one.about, one._finding]) for one in settled if one.is_doubt)
    return Extraction(
        model=replace(model, _doubts=tuple(printable(worded(one, "command")) for one in doubts)),
        at_ghz=at_ghz,
        loss_db_per_in=float(laminate.loss_db_per_in(model, at_ghz)),
        dk=dk,
        df=df,
        length_errors_mm=departures.length_mm if departures else (),
        loss_errors_db=departures.loss_db if departures else (),
        uncertainty={name: fit.deviations.get(name) for name in units.LINE_PARAMETERS},
        rms_error_db=fit.error_db,
        rms_error_deg=fit.error_deg,
        files=files,
        ports=tuple(channel.ports for channel in channels),
        lengths_mm=lengths,
        warnings=texts(settled),
        notices=settled,
        f_ghz=f,
        measured=fit.measured,
        modelled=fit.modelled,
        _fixtures=fixtures,
    )


def _length_doubts(dk: float, longest_mm: float) -> list[Notice]:
    """A doubt if the line is slower or faster than on any laminate, as with a wrong length."""
    if dk > _MOST_DK:
        usual, exception = f"below {_MOST_DK:g}", "a ceramic"
    elif 1 <= dk < _LEAST_DK and longest_mm <= _LONGEST_BOARD_MM:  # below 1, tau has the doubt
        usual, exception = f"above {_LEAST_DK:g}", "a cable"
    else:
        return []
    finding = f"the effective Dk is {dk:.3g}, and a laminate's is {usual}"
    remedy = Phrase("Check each {--length}; for {}, give {--accept:reading}", exception)
    return [doubt("reading", finding, remedy)]


def _refuse_copies(channels: Sequence[Channel], lengths_mm: Sequence[float]) -> None:
    """Raise an InputError if one measurement is given for two lengths."""
    seen: dict[str, tuple[str, float]] = {}
    for channel, length_mm in zip(channels, lengths_mm, strict=True):
        name, first_mm = seen.setdefault(fingerprint(channel), (channel.name, length_mm))
        if first_mm != length_mm:
            cause = (
                f"it has the same data as {name}, but another length. Give each coupon's own file"
            )
            raise InputError(cause, file=channel.name)


def _coupons_and_lengths(
    source: Source | Sequence[Source],
    length_mm: float | Sequence[float],
    second: Source | None,
    second_length_mm: float | None,
) -> list[tuple[Source, float]]:
    sources: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    lengths = np.ravel(length_mm).tolist()
    if (
        not sources
        or len(sources) != len(lengths)
        or (second is None) != (second_length_mm is None)
    ):
        raise SettingError(
            Phrase("each coupon needs its length. Give one {--length} for each file")
        )
    if second is not None:
        sources, lengths = [*sources, second], [*lengths, second_length_mm]
    return list(zip(sources, map(units.LENGTH.check, lengths), strict=True))


def _fit(
    f_ghz: Floats, coupons: list[coupon_series.Coupon], r0_ohm: float, fit_gamma0: bool
) -> tuple[linefit.Fit, coupon_series.Departures | None]:
    """Fit the line by the method that suits the number of coupons."""
    if len(coupons) > 2:
        return coupon_series.fit_series(f_ghz, coupons, r0_ohm, fit_gamma0)
    short, *rest = sorted(coupons, key=lambda one: one.length_mm)
    if not rest:
        return linefit.fit_coupon(f_ghz, short.sdd, short.length_mm, r0_ohm, fit_gamma0), None
    (long,) = rest
    lengths = short.length_mm, long.length_mm
    return linefit.fit_pair(f_ghz, short.sdd, long.sdd, *lengths, r0_ohm, fit_gamma0), None


_LAMINATE = ("at_ghz", "loss_db_per_in", "dk", "df")
COLUMNS = (
    *("file", "ports", "status", "length_mm", "second_file", "second_ports", "second_length_mm"),
    *("points", "fmin_ghz", "fmax_ghz", *units.LINE_PARAMETERS, "rms_error_db", "rms_error_deg"),
    *(f"{name}_std" for name in units.LINE_PARAMETERS),
    *("warnings", "error", "verdict"),
    *(*_LAMINATE, "coupons", "max_length_error_mm", "max_loss_error_db"),
)


def row(result: Extraction) -> Row:
    """Return an extraction as its row of CSV or JSON output."""
    f = result.f_ghz
    values: Row = dict.fromkeys(COLUMNS) | {
        "status": "ok",
        "verdict": "ok",
        "warnings": list(texts(result.notices, "command")),
    }
    values |= {"points": len(f), "fmin_ghz": float(f[0]), "fmax_ghz": float(f[-1])}
    values |= {"rms_error_db": result.rms_error_db, "rms_error_deg": result.rms_error_deg}
    values |= {name: getattr(result, name) for name in _LAMINATE}
    values |= {
        "coupons": len(result.files),
        "max_length_error_mm": max(map(abs, result.length_errors_mm), default=None),
        "max_loss_error_db": max(map(abs, result.loss_errors_db), default=None),
    }
    for name, deviation in result.uncertainty.items():
        values |= {name: getattr(result.model, name), f"{name}_std": deviation}
    coupons = zip(("", "second_"), result.files, result.ports, result.lengths_mm, strict=False)
    for prefix, file, ports, length_mm in coupons:
        values |= {f"{prefix}file": file, f"{prefix}ports": ports, f"{prefix}length_mm": length_mm}
    return values


def blocks(result: Extraction) -> list[Block]:
    """Return an extraction as the text and the table that the command prints."""
    coupons = zip(result.files, result.lengths_mm, result.ports, strict=True)
    remarks = {"gamma0": "held at 0; --gamma0 fits it", "zc": "only an estimate"}
    parameters = [
        {"name": name, "value": getattr(result.model, name), "std": deviation}
        | {
            "unit": units.LINE_PARAMETERS[name].unit,
            "note": remarks[name] if deviation is None else "",
        }
        for name, deviation in result.uncertainty.items()
    ]
    columns = [
        Column("name", "Parameter"),
        Column("value", "Value", spec=".6g"),
        Column("std", "Uncertainty", "(1 sigma)", ".2g"),
        Column("unit", "Unit"),
        Column("note", " "),
    ]
    return [
        *(
            f"Coupon {f}: {mm:.7g} mm, ports {p}, R0 {result.model.r0:g} ohm"
            for f, mm, p in coupons
        ),
        *([result._fixtures.description] if result._fixtures else []),
        Table(columns, parameters),
        f"At {result.at_ghz:.7g} GHz: {result.loss_db_per_in:.4f} dB/in, effective Dk "
        f"{result.dk:.3f}, effective Df {result.df:.5f}.",
        f"RMS error {result.rms_error_db:.4f} dB and {result.rms_error_deg:.3f} degrees, over "
        f"{len(result.f_ghz)} points from {result.f_ghz[0]:.7g} to {result.f_ghz[-1]:.7g} GHz.",
        *_departure_blocks(result),
    ]


def _departure_blocks(result: Extraction) -> list[Block]:
    """Return the table of how far each of three or more coupons is from the fitted line."""
    if not result.length_errors_mm:
        return []
    columns = [
        Column("file", "Coupon", folds=True),
        Column("length_mm", "Length", "mm", ".7g"),
        Column("delay", "Extra delay", "as mm", "+z.2f"),
        Column("loss", "Extra loss", "dB", "+z.3f"),
    ]
    keys = [column.key for column in columns]
    cells = zip(
        result.files, result.lengths_mm, result.length_errors_mm, result.loss_errors_db, strict=True
    )
    centre_ghz = (result.f_ghz[0] + result.f_ghz[-1]) / 2
    return [
        f"Each coupon against the fitted line, at {centre_ghz:.4g} GHz:",
        Table(columns, [dict(zip(keys, one, strict=True)) for one in cells]),
    ]


def curves(result: Extraction) -> list[Panel]:
    """Return the plots of an extraction: its loss, and its errors in loss and in phase."""
    f, measured_db, model_db = result.f_ghz, loss_db(result.measured), loss_db(result.modelled)
    label = "measured" if len(result.files) == 1 else "the coupons' difference"
    losses = [Trace(f, measured_db, label), Trace(f, model_db, "model")]
    degrees = np.angle(result.measured * result.modelled.conj(), deg=True)
    return [
        Panel("insertion_loss", "Insertion loss", "dB", losses, downward=True),
        Panel("loss_error", "Measured - model", "dB", [Trace(f, measured_db - model_db)]),
        Panel("phase_error", "Measured - model", "degrees", [Trace(f, degrees)]),
    ]


def _shared_points(
    channels: list[Channel], fmin_ghz: float, fmax_ghz: float
) -> tuple[Floats, list[Complexes]]:
    """Return the band's frequencies above DC that all coupons have, and each one's Sdd there."""
    f = channels[0].f_ghz
    with naming_file(channels[0].name):
        f = f[require_points(f, max(fmin_ghz, 2 * ONE_HERTZ_GHZ), fmax_ghz)]
    for channel in channels[1:]:
        nearest = channel.f_ghz[_indices(channel.f_ghz, f)]
        f = f[np.abs(nearest - f) <= ONE_HERTZ_GHZ]
        if len(f) < MIN_POINTS:
            raise InputError(
                f"its grid shares {len(f)} frequencies with {channels[0].name}, and phase cannot "
                "be interpolated safely. Measure both coupons on one grid",
                file=channel.name,
            )
    return f, [channel.sdd[_indices(channel.f_ghz, f)] for channel in channels]


def _faint_point_doubts(f_ghz: Floats, signal: Flags) -> list[Notice]:
    """Return a doubt naming the points too faint to fit; raise if too few others remain."""
    if signal.sum() < MIN_POINTS:
        raise InputError(
            f"no transmission: only {signal.sum()} of {len(signal)} points have signal enough to "
            "fit. Check the port order, and that both directions were measured"
        )
    edges = np.flatnonzero(np.diff(np.concatenate([[True], signal, [True]]))).reshape(-1, 2)
    spans = [f"{f_ghz[start]:.5g} to {f_ghz[stop - 1]:.5g}" for start, stop in edges]
    listed = ", ".join(spans[:4]) + (", ..." if len(spans) > 4 else "")
    count = counted(int(np.sum(~signal)), "point")
    finding = f"left out {count} in a stop band or in noise: {listed} GHz"
    return [doubt("reading", finding)] if spans else []


def _indices(own_ghz: Floats, f_ghz: Floats) -> Integers:
    return np.minimum(np.searchsorted(own_ghz, f_ghz - ONE_HERTZ_GHZ), len(own_ghz) - 1)
