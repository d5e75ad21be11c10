"""Fitted insertion loss, ILD and FOM_ILD of one channel, held against any limits."""

from dataclasses import dataclass, field, replace

import numpy as np

from comtl.channels.channel import Channel
from comtl.channels.doubts import unmeasured, warnings_within
from comtl.channels.reading import Source, read_channel
from comtl.core import margins, metrics, quality
from comtl.core.arrays import Flags, Floats, loss_db, reaches, value_at
from comtl.core.band import Band, require_transmission, select_band, shortfall
from comtl.core.limits import Check, Limits, Mask, Status, status
from comtl.core.models import Convention, Phy
from comtl.core.ports import Lanes, Modes
from comtl.core.presets import DEFAULT_CONVENTION, DEFAULT_PHY, find_convention, find_phy
from comtl.errors import naming_file


@dataclass(frozen=True, kw_only=True, eq=False)
class IldResult:
    """One lane's figures, named as the command's columns, and its curves over the band."""

    file: str
    ports: str
    convention: str
    points: int
    fmin_ghz: float
    fmax_ghz: float
    clipped: bool
    il_nyquist_db: float | None
    fitted_il_nyquist_db: float | None
    a0: float
    a1: float
    a2: float
    a4: float
    ild_min_db: float
    ild_max_db: float
    fom_ild_db: float
    ild_rms: float  # the superseded figure
    warnings: tuple[str, ...]
    checks: tuple[Check, ...] = ()
    f_ghz: Floats = field(repr=False)
    il_db: Floats = field(repr=False)
    fitted_il_db: Floats = field(repr=False)
    ild_db: Floats = field(repr=False)
    weight: Floats = field(repr=False)

    @property
    def status(self) -> Status:
        """`ok` if no limit was given, else `pass` or `fail`."""
        return status(self.checks)


def ild(
    source: Source,
    *,
    phy: str | Phy = DEFAULT_PHY,
    ports: Lanes = None,
    modes: Modes = None,
    convention: str = DEFAULT_CONVENTION,
    limits: Limits | None = None,
) -> IldResult:
    """Fitted loss, ILD and FOM_ILD (93A-53 to 93A-55) of a path, a `skrf.Network` or a Channel.

    For a file with several lanes give `ports`, or use `ild_batch`.
    """
    settings, rules = find_phy(phy), find_convention(convention)
    channel = read_channel(source, ports=ports, modes=modes, r0_ohm=settings.r0_ohm)
    return analyse(channel, settings, rules, limits or Limits())


def analyse(channel: Channel, phy: Phy, convention: Convention, limits: Limits) -> IldResult:
    """The same for a channel that is already at the PHY's R0."""
    magnitude = np.abs(channel.sdd[:, 1, 0])
    with naming_file(channel.name):
        widen_to = _transmits(channel, magnitude) if convention.like_com else None
        band = select_band(channel.f_ghz, *phy.band_ghz, limits.step_ghz(*phy.band_ghz), widen_to)
        require_transmission(band.f_ghz, unmeasured(channel)[band.points, 1, 0])
    f, whole_il_db = band.f_ghz, loss_db(magnitude)
    il_db = whole_il_db[band.points]
    coefficients = metrics.fit_loss(f, magnitude[band.points], band.share_ghz)
    fitted_db = metrics.fitted_loss_db(coefficients, f)
    ild_db = il_db - fitted_db
    weight = metrics.weighting(f, phy.fb_gbd, phy.ghz(phy.ft), phy.ghz(phy.fr))
    if convention.like_com:
        fitted_nyquist_db = _second_fit_db(channel.f_ghz, magnitude, phy.nyquist_ghz)
    elif reaches(f, phy.nyquist_ghz):
        fitted_nyquist_db = float(metrics.fitted_loss_db(coefficients, np.array(phy.nyquist_ghz)))
    else:
        fitted_nyquist_db = None
    a0, a1, a2, a4 = coefficients.tolist()
    noisy = quality.noise_floor(f, il_db)
    result = IldResult(
        file=channel.name,
        ports=channel.ports,
        convention=convention.name,
        points=len(f),
        fmin_ghz=float(f[0]),
        fmax_ghz=float(f[-1]),
        clipped=band.clipped,
        il_nyquist_db=value_at(channel.f_ghz, whole_il_db, phy.nyquist_ghz),
        fitted_il_nyquist_db=fitted_nyquist_db,
        a0=a0,
        a1=a1,
        a2=a2,
        a4=a4,
        ild_min_db=float(ild_db.min()),
        ild_max_db=float(ild_db.max()),
        fom_ild_db=float(metrics.fom_ild_db(band, ild_db, weight, phy.fb_gbd, convention)),
        ild_rms=float(metrics.superseded_ild_rms(band, ild_db, weight)),
        warnings=(
            *warnings_within(channel, *used_ghz(phy, limits)),
            *band.warnings,
            *([noisy] if noisy else []),
        ),
        f_ghz=f,
        il_db=il_db,
        fitted_il_db=fitted_db,
        ild_db=ild_db,
        weight=weight,
    )
    return replace(result, checks=_checks(result, channel, band, phy, limits))


def masked_curve(mask: Mask, result: IldResult, channel: Channel) -> tuple[Floats, Floats]:
    """The frequencies and values that `mask` judges. IL and return loss span the whole file."""
    if mask.quantity == "ild":
        return result.f_ghz, result.ild_db
    missing = unmeasured(channel)
    if mask.quantity == "il":
        return channel.f_ghz[~missing[:, 1, 0]], channel.il_db[~missing[:, 1, 0]]
    measured = ~(missing[:, 0, 0] | missing[:, 1, 1])
    return channel.f_ghz[measured], channel.rl_db[measured]


def used_ghz(phy: Phy, limits: Limits) -> tuple[float, float]:
    """The span of the band, Nyquist and the masks."""
    edges = [*phy.band_ghz, phy.nyquist_ghz, *(f for mask in limits.masks for f in mask.band_ghz)]
    return min(edges), max(edges)


def _transmits(channel: Channel, magnitude: Floats) -> Flags:
    """All but the points that were not measured, and the DC point of an AC-coupled lane."""
    blocked = (channel.f_ghz == 0) & (magnitude < 0.1 * magnitude[:2].max())
    return np.asarray(~(unmeasured(channel)[:, 1, 0] | blocked))


def _second_fit_db(f_ghz: Floats, magnitude: Floats, at_ghz: float) -> float | None:
    """COM's fitted loss: from another fit, over the whole file, interpolated on the grid."""
    coefficients = metrics.fit_loss(f_ghz, magnitude, np.gradient(f_ghz))
    return value_at(f_ghz, metrics.fitted_loss_db(coefficients, f_ghz), at_ghz)


def _checks(
    result: IldResult, channel: Channel, band: Band, phy: Phy, limits: Limits
) -> tuple[Check, ...]:
    il_db, worst = result.il_nyquist_db, int(np.abs(result.ild_db).argmax())
    measured = channel.f_ghz[~unmeasured(channel)[:, 1, 0]]
    no_nyquist = shortfall(
        measured, phy.nyquist_ghz, phy.nyquist_ghz, limits.step_ghz(*phy.band_ghz)
    )
    if il_db is None:
        no_nyquist = f"there is no data at {phy.nyquist_ghz:.7g} GHz"
    peak_db, peak_ghz = abs(float(result.ild_db[worst])), float(result.f_ghz[worst])
    return (
        *margins.check_scalar(limits, "max_fom", result.fom_ild_db, band.shortfall),
        *margins.check_scalar(limits, "max_il", il_db, no_nyquist),
        *margins.check_scalar(limits, "min_il", il_db, no_nyquist),
        *margins.check_scalar(limits, "max_ild", peak_db, band.shortfall, peak_ghz),
        *(_check_mask(mask, result, channel, phy, limits) for mask in limits.masks),
    )


def _check_mask(mask: Mask, result: IldResult, channel: Channel, phy: Phy, limits: Limits) -> Check:
    f_ghz, values_db = masked_curve(mask, result, channel)
    step_ghz = max(limits.step_ghz(*phy.band_ghz), limits.step_ghz(*mask.band_ghz))
    note = ""
    if mask.quantity == "ild":
        note = " (ILD exists only in the fitted band)"
    elif missing := len(channel.f_ghz) - len(f_ghz):
        note = f" ({missing} points hold zeros or -200 dB, which stand for not measured)"
    return margins.check_mask(mask, f_ghz, values_db, step_ghz, note)
