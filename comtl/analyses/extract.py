"""The inverse of `tline`: a line model fitted to one measured coupon, or to a pair."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from comtl import units
from comtl.channels.channel import Channel
from comtl.channels.reading import Source, read_channel
from comtl.core import linefit
from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats, Integers
from comtl.core.band import MIN_POINTS, require_points, require_transmission
from comtl.core.models import LineModel, check_band
from comtl.core.ports import Lanes, Modes
from comtl.errors import InputError, SettingError, naming_file
from comtl.settings.model_file import write_model


@dataclass(frozen=True, kw_only=True, eq=False)
class Extraction:
    """A fitted model, and how well it describes `measured`.

    For one coupon `measured` is its Sdd21; for two, exp(-gamma*z) of their difference in length.
    """

    model: LineModel
    uncertainty: Mapping[str, float | None]  # one standard deviation; None if fixed or estimated
    rms_error_db: float
    rms_error_deg: float
    files: tuple[str, ...]
    ports: tuple[str, ...]
    lengths_mm: tuple[float, ...]
    warnings: tuple[str, ...]
    f_ghz: Floats = field(repr=False)
    measured: Complexes = field(repr=False)
    modelled: Complexes = field(repr=False)

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the model as the TOML file that `tline` and `--model` accept."""
        write_model(Path(path), self.model, force=force)


def extract(
    source: Source,
    length_mm: float,
    *,
    second: Source | None = None,
    second_length_mm: float | None = None,
    fit_gamma0: bool = False,
    fmin_ghz: float = 0.0,
    fmax_ghz: float = units.FREQUENCY.high,
    r0_ohm: float = 50.0,
    ports: Lanes = None,
    modes: Modes = None,
) -> Extraction:
    """Fit a1, a2, tau and Zc, and gamma0 if asked, to a coupon of known length.

    With a `second` coupon of another length the launches cancel, and Zc is only an estimate.
    """
    if (second is None) != (second_length_mm is None):
        raise SettingError("each coupon needs its length. Give one --length for each file")
    given = [(source, length_mm)]
    if second is not None and second_length_mm is not None:
        given.append((second, second_length_mm))
    lengths = tuple(units.LENGTH.check(mm) for _, mm in given)
    span_mm = abs(lengths[0] - sum(lengths[1:]))
    if span_mm < 1e-3:
        raise SettingError("give a coupon longer than zero, or two coupons that differ in length")
    check_band(units.FREQUENCY.check(fmin_ghz), units.FREQUENCY.check(fmax_ghz))
    channels = [read_channel(s, ports=ports, modes=modes, r0_ohm=r0_ohm) for s, _ in given]
    f, data = _shared_points(channels, fmin_ghz, fmax_ghz)
    if len(data) == 1:
        fit = linefit.fit_coupon(f, data[0], span_mm, r0_ohm, fit_gamma0)
    else:
        short, long = data if lengths[0] < lengths[1] else data[::-1]
        fit = linefit.fit_pair(f, short, long, min(lengths), max(lengths), r0_ohm, fit_gamma0)
    files = tuple(channel.name for channel in channels)
    if len(channels) == 1:
        read_warnings = list(channels[0].warnings)
    else:
        read_warnings = [f"{c.name}: {warning}" for c in channels for warning in c.warnings]
    return Extraction(
        model=LineModel(
            **fit.values,
            r0=r0_ohm,
            name="extracted",
            origin=f"fitted by comtl extract to {' and '.join(map(os.path.basename, files))}",
            fitted_to_ghz=float(f[-1]),
        ),
        uncertainty={name: fit.deviations.get(name) for name in units.LINE_PARAMETERS},
        rms_error_db=fit.error_db,
        rms_error_deg=fit.error_deg,
        files=files,
        ports=tuple(channel.ports for channel in channels),
        lengths_mm=lengths,
        warnings=(*read_warnings, *fit.warnings),
        f_ghz=f,
        measured=fit.measured,
        modelled=fit.modelled,
    )


def _shared_points(
    channels: list[Channel], fmin_ghz: float, fmax_ghz: float
) -> tuple[Floats, list[Complexes]]:
    """The band's frequencies above DC that all the coupons have, and each one's Sdd there."""
    f = channels[0].f_ghz
    with naming_file(channels[0].name):
        f = f[require_points(f, max(fmin_ghz, 2 * ONE_HERTZ_GHZ), fmax_ghz)]
    for channel in channels[1:]:
        nearest = channel.f_ghz[_places(channel.f_ghz, f)]
        f = f[np.abs(nearest - f) <= ONE_HERTZ_GHZ]
        if len(f) < MIN_POINTS:
            raise InputError(
                f"its grid shares {len(f)} frequencies with {channels[0].name}, and phase cannot "
                "be interpolated safely. Measure both coupons on one grid",
                file=channel.name,
            )
    data = [channel.sdd[_places(channel.f_ghz, f)] for channel in channels]
    for channel, sdd in zip(channels, data, strict=True):
        with naming_file(channel.name):
            require_transmission(f, np.abs(sdd[:, 1, 0]))
            if len(data) > 1:
                require_transmission(f, np.abs(sdd[:, 0, 1]))
    return f, data


def _places(own_ghz: Floats, f_ghz: Floats) -> Integers:
    return np.minimum(np.searchsorted(own_ghz, f_ghz - ONE_HERTZ_GHZ), len(own_ghz) - 1)
