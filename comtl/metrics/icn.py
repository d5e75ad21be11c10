"""Integrated crosstalk noise of a through channel's aggressors."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import numpy as np

from comtl.channels.channel import Channel
from comtl.channels.fillers import require_crosstalk
from comtl.channels.sets import ChannelSet, Kind, Victim
from comtl.core.arrays import Floats, loss_db
from comtl.core.band import (
    Band,
    indices_in,
    points_inside,
    require_points,
    select_band,
    shared_span,
)
from comtl.core.icn import crosstalk_noise_v
from comtl.core.ild import weighting
from comtl.display.plots import Panel, Trace
from comtl.display.tables import FILE, PORTS, Block, Column, Row, Table
from comtl.errors import SettingError, naming_file
from comtl.metrics import registry
from comtl.metrics.base import Metric, Plots, Tables
from comtl.metrics.columns import HEAD, TAIL, ResultColumn
from comtl.metrics.expected_aggressors import undriven_notes
from comtl.metrics.mask_traces import mask_traces
from comtl.metrics.results import Judged, with_inherited_attributes
from comtl.notices import Notice, about, doubt
from comtl.phrases import Phrase, joined
from comtl.phy import describe
from comtl.phy.models import CONVENTIONS, Convention, Phy
from comtl.text import numbered
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs, mask_needs
from comtl.verdict.quantities import LABELS, Curve, measured_curve

_NO_AGGRESSOR = Phrase(
    "ICN needs at least one aggressor. Give {--fext} or {--next}, or the folder that holds the set"
)
_OF_AGGRESSOR: dict[str, Callable[["Aggressor"], object]] = {
    "file": lambda one: one.file,
    "ports": lambda one: one.ports,
    "mv": lambda one: one.noise_mv,
    "share_pct": lambda one: one.share_pct,
}


@dataclass(frozen=True, kw_only=True)
class Aggressor:
    """One aggressor's part in the integrated crosstalk noise.

    Attributes
    ----------
    file : str
        Its file, or the name of its network.
    path : {"fext", "next"}
        Its kind.
    ports : str
        The port order in which it was read.
    noise_mv : float
        Its own noise, in mV RMS.
    share_pct : float
        Its share of the total noise power, in percent.
    """

    file: str
    path: Kind
    ports: str
    noise_mv: float
    share_pct: float


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IcnResult(Judged):
    """One lane's integrated crosstalk noise.

    Attributes
    ----------
    convention : str
        Whose arithmetic was followed.
    points : int
        The number of the file's points in the band.
    fmin_ghz, fmax_ghz : float
        The first and the last of them, in GHz.
    clipped : bool
        Whether the data ends inside the PHY's band.
    icn_mv, fext_mv, next_mv : float
        The total noise, and that of each kind of aggressor, in mV RMS.
    fext_count, next_count : int
        The number of aggressors of each kind.
    aggressors : tuple of Aggressor
        Each aggressor's own noise.
    f_ghz : ndarray
        The band's frequencies in GHz.
    il_db : ndarray
        The through channel's loss at each, in dB.
    fext_loss_db, next_loss_db : ndarray
        The power-sum crosstalk loss of each kind in dB; infinite where there is no such aggressor.
    """

    _HEADLINE = ("icn_mv",)

    convention: str
    points: int
    fmin_ghz: float
    fmax_ghz: float
    clipped: bool
    icn_mv: float
    fext_mv: float
    next_mv: float
    fext_count: int
    next_count: int
    aggressors: tuple[Aggressor, ...]
    f_ghz: Floats
    il_db: Floats
    fext_loss_db: Floats
    next_loss_db: Floats


class Icn(Metric[IcnResult]):
    declared = registry.ICN

    def why_absent(self, victim: Victim) -> str | None:
        phy = self.config.phy
        if phy.a_fext_v is None and phy.a_next_v is None:
            return "the PHY has no aggressor amplitudes"
        return None if victim.aggressors else "there are no aggressors"

    def needs(self, victim: Victim) -> list[Needs]:
        phy, band = self.config.phy, self.config.phy.icn_band_ghz
        noise = Needs(
            of="ICN",
            limits=self.declared.limits,
            used_ghz=band,
            band_ghz=band,
            step_ghz=self.limits.step_ghz(*band),
            aggressors=True,
            clips=True,
        )
        return [
            noise,
            *(n for mask in self.masks for n in mask_needs(mask, phy, self.limits, band)),
        ]

    def analyse(self, victim: Victim, evidence: Evidence) -> IcnResult:
        if not victim.aggressors:
            raise SettingError(joined(": ", [victim.through.name, _NO_AGGRESSOR]))
        phy, convention = self.config.phy, CONVENTIONS[self.config.convention]
        through = victim.through
        kinds, channels = zip(*victim.aggressors, strict=True)
        band, il_db = _common_band(through, list(channels), phy, convention)
        magnitudes = np.array(
            [np.interp(band.f_ghz, c.f_ghz, np.abs(c.sdd[:, 1, 0])) for c in channels]
        )
        noise_mv = np.array(
            [_noise_mv(k, band, m, phy, convention) for k, m in zip(kinds, magnitudes, strict=True)]
        )
        total_mv, is_fext = math.hypot(*noise_mv), np.array(kinds) == "fext"
        notices = [n for one in channels for n in about(one.name, _grid_doubt(one, band))]
        if not self.margins:
            notices = [replace(notice, effect="note") for notice in notices]
        notices += undriven_notes(victim, {"fext": phy.a_fext_v, "next": phy.a_next_v})
        # More band can only add noise power, but some conventions divide that by the band's end.
        divided = band.fmax_ghz / phy.icn_band_ghz[1] if convention.divisor == "band" else 1
        least_mv = total_mv * math.sqrt(divided)
        icr = self.icr(victim) if self.masks else None
        return IcnResult(
            file=through.name,
            ports=through.ports,
            convention=convention.name,
            points=len(band.f_ghz),
            fmin_ghz=float(band.f_ghz[0]),
            fmax_ghz=float(band.f_ghz[-1]),
            clipped=band.clipped,
            icn_mv=total_mv,
            fext_mv=math.hypot(*noise_mv[is_fext]),
            next_mv=math.hypot(*noise_mv[~is_fext]),
            fext_count=kinds.count("fext"),
            next_count=kinds.count("next"),
            aggressors=tuple(
                Aggressor(
                    file=channel.name,
                    path=kind,
                    ports=channel.ports,
                    noise_mv=mv,
                    share_pct=100 * (mv / total_mv) ** 2 if total_mv else 0.0,
                )
                for (kind, channel), mv in zip(victim.aggressors, noise_mv.tolist(), strict=True)
            ),
            notices=tuple(notices),
            checks=(
                *evidence.judge(self.limits, "max_icn", total_mv, at_least=least_mv),
                *(evidence.judge_mask(mask, icr) for mask in self.masks if icr),
            ),
            f_ghz=band.f_ghz,
            il_db=il_db,
            fext_loss_db=loss_db(np.linalg.norm(magnitudes[is_fext], axis=0)),
            next_loss_db=loss_db(np.linalg.norm(magnitudes[~is_fext], axis=0)),
        )

    def icr(self, victim: Victim) -> Curve:
        """Return ICR: the power-sum crosstalk loss minus the insertion loss, in dB."""
        il = measured_curve(victim.through, "il")
        paths = [np.interp(il.f_ghz, c.f_ghz, np.abs(c.sdd[:, 1, 0])) for _, c in victim.aggressors]
        return replace(il, db=loss_db(np.linalg.norm(paths, axis=0)) - il.db)

    @property
    def tables(self) -> "IcnTables":
        return IcnTables(self)

    @property
    def plots(self) -> "IcnPlots":
        return IcnPlots(self)


class IcnTables(Tables[Icn, IcnResult]):
    def columns(self) -> list[ResultColumn[IcnResult]]:
        column = ResultColumn[IcnResult]
        return [
            *HEAD,
            column("points", get=lambda r: r.points),
            column("fmin_ghz", get=lambda r: r.fmin_ghz),
            column("fmax_ghz", get=lambda r: r.fmax_ghz),
            column("clipped", get=lambda r: r.clipped),
            column(
                "icn_mv",
                "ICN",
                "mV",
                ".2f",
                worst="high",
                limits=("max_icn",),
                get=lambda r: r.icn_mv,
            ),
            column("fext_mv", "FEXT", "mV", ".2f", get=lambda r: r.fext_mv),
            column("next_mv", "NEXT", "mV", ".2f", get=lambda r: r.next_mv),
            *TAIL,
            column("convention", get=lambda r: r.convention),
            column("fext_count", "FEXT", "paths", "d", get=lambda r: r.fext_count),
            column("next_count", "NEXT", "paths", "d", get=lambda r: r.next_count),
        ]

    def known(self, item: ChannelSet) -> Row:
        names = numbered(one.kind for one in item.aggressors)
        blank = dict.fromkeys(f"{name}_{key}" for name in names for key in _OF_AGGRESSOR)
        return {"convention": self.metric.config.convention, **blank}

    def cells(self, result: IcnResult) -> Row:
        names = numbered(one.path for one in result.aggressors)
        return {
            f"{name}_{key}": get(one)
            for name, one in zip(names, result.aggressors, strict=True)
            for key, get in _OF_AGGRESSOR.items()
        }

    def values(self) -> Row:
        return describe.icn_values(self.metric.config.phy) | {
            "convention": self.metric.config.convention
        }

    def heading(self) -> list[str]:
        return [
            describe.icn_text(self.metric.config.phy),
            describe.convention_text(self.metric.config.convention),
        ]

    def details(self, result: IcnResult) -> list[Block]:
        columns = [
            replace(FILE, title="Aggressor"),
            Column("path", "Path"),
            PORTS,
            Column("noise_mv", "Noise", "mV", ".3f"),
            Column("share_pct", "Share of", "power %", ".1f"),
        ]
        return [Table(columns, [asdict(one) for one in result.aggressors])]


class IcnPlots(Plots[Icn, IcnResult]):
    def curves(self, result: IcnResult, victim: Victim) -> list[Panel]:
        losses = {
            ("through", "through"): result.il_db,
            ("fext_power_sum", "FEXT power sum"): result.fext_loss_db,
            ("next_power_sum", "NEXT power sum"): result.next_loss_db,
            ("all_crosstalk", "all crosstalk"): crosstalk_loss_db(result),
        }
        traces = [
            Trace(result.f_ghz, db, label, key=key)
            for (key, label), db in losses.items()
            if np.isfinite(db).any()
        ]
        key, title = "through_and_crosstalk_loss", "Through and crosstalk loss"
        panels = [Panel(key, title, "dB", traces, downward=True, group="Crosstalk")]
        if self.metric.masks:
            icr = self.metric.icr(victim)
            panels.append(
                Panel(
                    "icr",
                    LABELS["icr"],
                    "dB",
                    [Trace(icr.f_ghz, icr.db), *mask_traces(self.metric.masks, icr, result.checks)],
                    group="Crosstalk",
                )
            )
        return panels


def crosstalk_loss_db(result: IcnResult) -> Floats:
    """Return the power-sum loss of all FEXT and NEXT aggressors at each frequency, in dB."""
    return loss_db(np.hypot(10 ** (-result.fext_loss_db / 20), 10 ** (-result.next_loss_db / 20)))


def _common_band(
    victim: Channel, aggressors: list[Channel], phy: Phy, convention: Convention
) -> tuple[Band, Floats]:
    """Return the part of the ICN band that every file covers, and the victim's loss there in dB."""
    everything = [victim, *aggressors]
    for channel in everything:
        with naming_file(channel.name):
            require_points(channel.f_ghz, *phy.icn_band_ghz)
    for aggressor in aggressors:
        require_crosstalk(aggressor)
    low, high = shared_span([channel.f_ghz for channel in everything])
    with naming_file(victim.name):
        shared = require_points(victim.f_ghz, low, high)
        f = victim.f_ghz[shared]
        widen_to = np.ones(len(f), dtype=bool) if convention.like_com else None
        band = select_band(f, *phy.icn_band_ghz, widen_to)
    return band, victim.il_db[shared][band.points]


def _noise_mv(kind: Kind, band: Band, magnitude: Floats, phy: Phy, convention: Convention) -> float:
    ft, amplitude_v = (phy.ft_fext, phy.a_fext_v) if kind == "fext" else (phy.ft_next, phy.a_next_v)
    if amplitude_v is None:
        keywords = "A_ft or A_fe" if kind == "fext" else "A_nt or A_ne"
        raise SettingError(
            Phrase(
                "the settings give no {} amplitude ({} in a workbook). Give {}",
                kind.upper(),
                keywords,
                Phrase("{--a-fext}" if kind == "fext" else "{--a-next}"),
            )
        )
    weight = weighting(band.f_ghz, phy.fb_gbd, phy.ghz(ft), phy.ghz(phy.fr))
    volts = crosstalk_noise_v(band, magnitude, weight, amplitude_v, phy.fb_gbd, convention)
    return 1e3 * float(volts)


def _grid_doubt(channel: Channel, band: Band) -> tuple[Notice, ...]:
    own = channel.f_ghz[points_inside(channel.f_ghz, band.f_ghz[0], band.f_ghz[-1])]
    if indices_in(channel.f_ghz, band.f_ghz) is not None:
        return ()
    text = (
        f"its frequency grid differs from the through file's ({len(own)} points in the band "
        f"against {len(band.f_ghz)}), so its magnitude was interpolated"
    )
    return (doubt("step", text),)
