"""Integrated crosstalk noise of a through channel's aggressors."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from comtl.channels.channel import Channel
from comtl.channels.doubts import crosstalk_shortfall, warnings_within
from comtl.channels.reading import Source, as_sources, read_aggressor, read_channel
from comtl.core import margins, metrics
from comtl.core.arrays import ONE_HERTZ_GHZ, Floats, loss_db
from comtl.core.band import Band, points_inside, require_points, select_band
from comtl.core.limits import Check, Limits, Status, status
from comtl.core.models import Convention, Phy
from comtl.core.ports import Lanes, Modes, Ports, one_order
from comtl.core.presets import DEFAULT_CONVENTION, DEFAULT_PHY, find_convention, find_phy
from comtl.errors import SettingError, about, naming_file

Kind = Literal["fext", "next"]


@dataclass(frozen=True, kw_only=True)
class Aggressor:
    """One aggressor's own noise, and its share of the total noise power."""

    file: str
    path: Kind
    ports: str
    noise_mv: float
    share_pct: float


@dataclass(frozen=True, kw_only=True, eq=False)
class IcnResult:
    """The figures, named as the command's columns, and the losses over the band."""

    file: str
    ports: str
    convention: str
    points: int
    fmin_ghz: float
    fmax_ghz: float
    clipped: bool
    icn_mv: float
    fext_mv: float
    next_mv: float
    aggressors: tuple[Aggressor, ...]
    warnings: tuple[str, ...]
    checks: tuple[Check, ...]
    f_ghz: Floats = field(repr=False)
    il_db: Floats = field(repr=False)
    fext_loss_db: Floats = field(repr=False)  # of the power sum; infinite with no aggressor
    next_loss_db: Floats = field(repr=False)

    @property
    def status(self) -> Status:
        """`ok` if no limit was given, else `pass` or `fail`."""
        return status(self.checks)


def icn(
    through: Source,
    *,
    fext: Iterable[Source] = (),
    next: Iterable[Source] = (),
    phy: str | Phy = DEFAULT_PHY,
    ports: Lanes = None,
    aggressor_ports: Ports = None,
    modes: Modes = None,
    convention: str = DEFAULT_CONVENTION,
    limits: Limits | None = None,
) -> IcnResult:
    """The integrated crosstalk noise in mV, on the through channel's frequencies.

    The aggressors take the through channel's port order, unless `aggressor_ports` is given.
    """
    settings, rules = find_phy(phy), find_convention(convention)
    sources: list[tuple[Kind, Source]] = [
        *(("fext", source) for source in as_sources(fext)),
        *(("next", source) for source in as_sources(next)),
    ]
    if not sources:
        raise SettingError("ICN needs at least one aggressor. Give --fext or --next")
    victim = read_channel(through, ports=ports, modes=modes, r0_ohm=settings.r0_ohm)
    order = one_order(aggressor_ports) or one_order(ports) or one_order(victim.ports or None)
    paths = [(kind, read_aggressor(s, order, modes, settings.r0_ohm)) for kind, s in sources]
    return _integrate(victim, paths, settings, rules, limits or Limits())


def _integrate(
    victim: Channel,
    paths: list[tuple[Kind, Channel]],
    phy: Phy,
    convention: Convention,
    limits: Limits,
) -> IcnResult:
    channels = [channel for _, channel in paths]
    step_ghz = limits.step_ghz(*phy.icn_band_ghz)
    band, il_db = _common_band(victim, channels, phy, step_ghz, convention)
    magnitudes = [np.interp(band.f_ghz, c.f_ghz, np.abs(c.sdd[:, 1, 0])) for c in channels]
    noise_mv = [
        _noise_mv(kind, band, magnitude, phy, convention)
        for (kind, _), magnitude in zip(paths, magnitudes, strict=True)
    ]
    total_mv = math.hypot(*noise_mv)
    is_fext = np.array([kind == "fext" for kind, _ in paths])
    gaps = ((c.name, crosstalk_shortfall(c, *phy.icn_band_ghz, step_ghz)) for c in channels)
    uncovered = [f"{name}: {gap}" for name, gap in gaps if gap]
    warnings = [*warnings_within(victim, *phy.icn_band_ghz), *band.warnings, *uncovered]
    for channel in channels:
        notes = (*warnings_within(channel, *phy.icn_band_ghz), *_grid_warning(channel, band))
        warnings += about(channel.name, notes)
    missing = uncovered[0] if uncovered else band.shortfall
    return IcnResult(
        file=victim.name,
        ports=victim.ports,
        convention=convention.name,
        points=len(band.f_ghz),
        fmin_ghz=float(band.f_ghz[0]),
        fmax_ghz=float(band.f_ghz[-1]),
        clipped=band.clipped,
        icn_mv=total_mv,
        fext_mv=float(np.linalg.norm(np.array(noise_mv)[is_fext])),
        next_mv=float(np.linalg.norm(np.array(noise_mv)[~is_fext])),
        aggressors=tuple(
            Aggressor(
                file=channel.name,
                path=kind,
                ports=channel.ports,
                noise_mv=mv,
                share_pct=100 * (mv / total_mv) ** 2 if total_mv else 0.0,
            )
            for (kind, channel), mv in zip(paths, noise_mv, strict=True)
        ),
        warnings=tuple(warnings),
        checks=tuple(margins.check_scalar(limits, "max_icn", total_mv, missing)),
        f_ghz=band.f_ghz,
        il_db=il_db,
        fext_loss_db=loss_db(np.linalg.norm(np.array(magnitudes)[is_fext], axis=0)),
        next_loss_db=loss_db(np.linalg.norm(np.array(magnitudes)[~is_fext], axis=0)),
    )


def _common_band(
    victim: Channel, aggressors: list[Channel], phy: Phy, step_ghz: float, convention: Convention
) -> tuple[Band, Floats]:
    """The band among the victim's points that every file reaches, and the victim's loss there."""
    everything = [victim, *aggressors]
    for channel in everything:
        with naming_file(channel.name):
            require_points(channel.f_ghz, *phy.icn_band_ghz)
    low, high = max(c.f_ghz[0] for c in everything), min(c.f_ghz[-1] for c in everything)
    with naming_file(victim.name):
        shared = require_points(victim.f_ghz, low, high)
        f = victim.f_ghz[shared]
        widen_to = np.ones(len(f), dtype=bool) if convention.like_com else None
        band = select_band(f, *phy.icn_band_ghz, step_ghz, widen_to)
    return band, victim.il_db[shared][band.points]


def _noise_mv(kind: Kind, band: Band, magnitude: Floats, phy: Phy, convention: Convention) -> float:
    ft, amplitude_v = (phy.ft_fext, phy.a_fext_v) if kind == "fext" else (phy.ft_next, phy.a_next_v)
    if amplitude_v is None:
        keywords = "A_ft or A_fe" if kind == "fext" else "A_nt or A_ne"
        raise SettingError(
            f"the settings give no {kind.upper()} amplitude ({keywords} in a workbook). "
            f"Give --a-{kind}"
        )
    weight = metrics.weighting(band.f_ghz, phy.fb_gbd, phy.ghz(ft), phy.ghz(phy.fr))
    volts = metrics.crosstalk_noise_v(band, magnitude, weight, amplitude_v, phy.fb_gbd, convention)
    return 1e3 * float(volts)


def _grid_warning(channel: Channel, band: Band) -> tuple[str, ...]:
    own = channel.f_ghz[points_inside(channel.f_ghz, band.f_ghz[0], band.f_ghz[-1])]
    if own.shape == band.f_ghz.shape and np.abs(own - band.f_ghz).max() <= ONE_HERTZ_GHZ:
        return ()
    return (
        f"its frequency grid differs from the through file's ({len(own)} points in the band "
        f"against {len(band.f_ghz)}), so its magnitude was interpolated",
    )
